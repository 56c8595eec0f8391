//! Sets and reads a `Signal` whose Rust type is not known.
//!
//! To check a circuit that it has only as a `Block`, Luxgate must give its signals values. rust-hdl
//! shows each as a `&dyn Atom`, which can only be read. So this module finds out where a signal keeps
//! its bits, and writes them there. It is the one place where Luxgate touches a circuit's memory.
//!
//! Rust does not fix a type's layout, so the places are measured, once for each type:
//!
//! 1. The type must be made of rust-hdl's own types, `LogicState` enums and `LogicStruct`s, and the
//!    signal must have just the size that those give. Any other signal gets no handle.
//! 2. The signal is saved and filled with bytes of 1. That is a valid value of each such type: `true`,
//!    an enum's second state, or `Bits` in its long form, which has a `bool` for each bit.
//! 3. Each byte in turn is set to 0, which is valid too, and `Atom::verilog` tells which bit that was.
//! 4. The signal is restored, and two patterns must then read back through `Atom::verilog`.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::rc::Rc;

use num_bigint::BigUint;
use rust_hdl::prelude::{Atom, In, Signal, TypeDescriptor, TypeKind};
use rustc_hash::FxHashMap;

use crate::expr::ones;
use crate::quiet;
use crate::scan::{Pin, Scope, value_of};

/// `Bits` of up to this width are a `u32`, which lies this far into them.
const SHORT_BITS: usize = 32;
const SHORT_OFFSET: usize = 4;

/// How a part of a value is stored.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// A `bool`, or an enum with this many states.
    Byte(u64),
    Word,
    /// One byte for each bit.
    Long,
}

struct Leaf {
    form: Form,
    first_bit: usize,
    width: usize,
    /// From the start of the signal to this part of its present value.
    offset: usize,
}

struct Layout {
    leaves: Vec<Leaf>,
    /// The size of a value. `next` lies just before the present one.
    stride: usize,
}

/// Adds a type's leaves, and gives its size and alignment. `None` for a type of the user's own making.
fn survey(descriptor: &TypeDescriptor, leaves: &mut Vec<Leaf>) -> Option<(usize, usize)> {
    let first_bit = leaves.last().map_or(0, |leaf| leaf.first_bit + leaf.width);
    let name = descriptor.name.as_str();
    let (form, width, size) = match &descriptor.kind {
        TypeKind::Bits(1) if name == "Bit" || name == "clock" => (Form::Byte(2), 1, 1),
        &(TypeKind::Bits(width) | TypeKind::Signed(width))
            if [format!("Bits::<{width}>"), format!("Signed::<{width}>")].contains(&descriptor.name) =>
        {
            let form = if width <= SHORT_BITS { Form::Word } else { Form::Long };
            (form, width, width.next_multiple_of(4).max(8))
        }
        TypeKind::Enum(states)
            if (2..=256).contains(&states.len())
                && states.iter().all(|state| state.starts_with(&format!("{name}::"))) =>
        {
            (Form::Byte(states.len() as u64), states.len().next_power_of_two().ilog2() as usize, 1)
        }
        TypeKind::Composite(fields) => {
            let fields: Vec<_> =
                fields.iter().map(|field| survey(&field.kind, leaves)).collect::<Option<_>>()?;
            let alignment = fields.iter().map(|&(_, alignment)| alignment).max()?;
            return Some((
                fields.iter().map(|&(size, _)| size).sum::<usize>().next_multiple_of(alignment),
                alignment,
            ));
        }
        _ => return None,
    };
    leaves.push(Leaf { form, first_bit, width, offset: 0 });
    Some((size, size.min(4)))
}

/// The size of a `Signal` whose three values have `stride` bytes each.
fn signal_size(stride: usize) -> usize {
    let (empty, flags) = (size_of::<Signal<In, bool>>() - 8, 4);
    (empty + flags + 3 * stride).next_multiple_of(8)
}

/// # Safety
/// `atom` is alive, and nothing else refers to it.
unsafe fn measure(atom: *const dyn Atom) -> Option<Layout> {
    // SAFETY: it is alive. No reference outlives a call, so none is held across a write.
    let (descriptor, size) = unsafe { ((*atom).descriptor(), size_of_val(&*atom)) };
    // SAFETY: as above. Every byte is 0 or 1, or as it was, so its value is valid.
    let present = || quiet::catch(|| unsafe { value_of(&*atom) }).ok();
    let mut leaves = Vec::new();
    let (stride, _) = survey(&descriptor, &mut leaves).filter(|&(stride, _)| size == signal_size(stride))?;

    let bytes = atom.cast::<MaybeUninit<u8>>().cast_mut();
    // SAFETY: these are the signal's own bytes, and they are put back before anything else reads them.
    let saved = unsafe { std::slice::from_raw_parts(bytes, size) }.to_vec();
    // SAFETY: as above.
    let restore = || unsafe { bytes.copy_from_nonoverlapping(saved.as_ptr(), size) };
    // SAFETY: as above.
    let set = |at: usize, byte: u8| unsafe { bytes.add(at).write_volatile(MaybeUninit::new(byte)) };
    (0..size).for_each(|at| set(at, 1));
    let (filled, mut places) = (present(), FxHashMap::default());
    for at in 0..size {
        set(at, 0);
        let changed = filled.as_ref().zip(present()).map(|(filled, cleared)| filled ^ cleared);
        // The tag of `Bits` can change one bit too, but it comes before the bits themselves.
        places.extend(
            changed
                .filter(|bits| bits.count_ones() == 1)
                .and_then(|bits| Some((bits.trailing_zeros()? as usize, at))),
        );
        set(at, 1);
    }
    restore();
    for leaf in &mut leaves {
        let first = *places.get(&leaf.first_bit).filter(|&&at| at >= stride)?;
        leaf.offset = if leaf.form == Form::Word { first / 4 * 4 + SHORT_OFFSET } else { first };
        let length = if leaf.form == Form::Word { 4 } else { leaf.width };
        (leaf.offset + length <= size).then_some(())?;
    }

    let handle = Handle { address: bytes.cast(), layout: Rc::new(Layout { leaves, stride }) };
    let reads_back = [0x5555_5555_5555_5555, 0xAAAA_AAAA_AAAA_AAAA].into_iter().all(|pattern| {
        let mut words = vec![pattern; handle.width().div_ceil(64)];
        handle.make_valid(&mut words);
        handle.write(Slot::Present, &words);
        present() == Some(number(&words))
    });
    restore();
    reads_back.then(|| Rc::into_inner(handle.layout)).flatten()
}

pub(crate) fn number(words: &[u64]) -> BigUint {
    words.iter().rev().fold(BigUint::ZERO, |high, &word| high << 64 | BigUint::from(word))
}

/// Which of a signal's values.
#[derive(Clone, Copy, PartialEq)]
pub enum Slot {
    /// What `update` assigns, and what `val` gives for an `Out` or a `Local`.
    Next,
    /// What `val` gives for an `In` or an `InOut`.
    Present,
}

/// A signal of a circuit that its maker has borrowed mutably, and does not move.
pub(crate) struct Handle {
    address: *mut u8,
    layout: Rc<Layout>,
}

fn field(words: &[u64], first_bit: usize, width: usize) -> u64 {
    let pair =
        u128::from(words[first_bit / 64]) | u128::from(*words.get(first_bit / 64 + 1).unwrap_or(&0)) << 64;
    (pair >> (first_bit % 64)) as u64 & crate::flat::low_bits(width)
}

fn flip_field(words: &mut [u64], first_bit: usize, bits: u64) {
    let pair = u128::from(bits) << (first_bit % 64);
    words[first_bit / 64..]
        .iter_mut()
        .zip([pair as u64, (pair >> 64) as u64])
        .for_each(|(word, bits)| *word ^= bits);
}

impl Handle {
    fn width(&self) -> usize {
        self.layout.leaves.iter().map(|leaf| leaf.width).sum()
    }

    /// Cuts `words` to the signal's width, and turns each code that is no state into one.
    pub fn make_valid(&self, words: &mut [u64]) {
        words.iter_mut().zip(ones(self.width()).iter_u64_digits()).for_each(|(word, mask)| *word &= mask);
        for leaf in &self.layout.leaves {
            if let Form::Byte(states) = leaf.form {
                let code = field(words, leaf.first_bit, leaf.width);
                flip_field(words, leaf.first_bit, code ^ (code % states));
            }
        }
    }

    fn place(&self, leaf: &Leaf, slot: Slot) -> *mut u8 {
        self.address.wrapping_add(leaf.offset - if slot == Slot::Next { self.layout.stride } else { 0 })
    }

    pub fn write(&self, slot: Slot, words: &[u64]) {
        for leaf in &self.layout.leaves {
            let (place, bits) =
                (self.place(leaf, slot), |at, width| field(words, leaf.first_bit + at, width));
            // SAFETY: the place was measured to hold this part, and each value is valid for it.
            unsafe {
                match leaf.form {
                    Form::Byte(states) => place.write((bits(0, leaf.width) % states) as u8),
                    Form::Word => place.cast::<u32>().write(bits(0, leaf.width) as u32),
                    Form::Long => (0..leaf.width).for_each(|at| place.add(at).write(bits(at, 1) as u8)),
                }
            }
        }
    }

    pub fn read(&self, slot: Slot, words: &mut [u64]) {
        words.fill(0);
        for leaf in &self.layout.leaves {
            let place = self.place(leaf, slot);
            let mut put = |at: usize, bits: u64| flip_field(words, leaf.first_bit + at, bits);
            // SAFETY: the place was measured to hold this part.
            unsafe {
                match leaf.form {
                    Form::Byte(_) => put(0, place.read().into()),
                    Form::Word => put(0, place.cast::<u32>().read().into()),
                    Form::Long => (0..leaf.width).for_each(|at| put(at, place.add(at).read().into())),
                }
            }
        }
    }
}

/// The layouts that have been measured, by the type's table of methods.
///
/// Every [`Pin`] and [`Scope`] that it is given must come from a scan of a circuit that the caller
/// has borrowed mutably and has not moved since.
#[derive(Default)]
pub(crate) struct Handles(FxHashMap<*const dyn Atom, Option<Rc<Layout>>>);

impl Handles {
    pub fn of(&mut self, atom: *const dyn Atom) -> Option<Handle> {
        // SAFETY: see the type's own condition.
        let layout = self.0.entry(atom.with_addr(1)).or_insert_with(|| unsafe { measure(atom) }.map(Rc::new));
        Some(Handle { address: atom.cast::<u8>().cast_mut(), layout: layout.clone()? })
    }

    pub fn present(&self, pin: &Pin) -> BigUint {
        // SAFETY: see the type's own condition.
        value_of(unsafe { &*pin.atom })
    }

    /// Runs the block's own `update`, or with `all` a whole pass over it. An error is a panic.
    pub fn update(&self, scope: &Scope, all: bool) -> Result<(), String> {
        let Some(block) = scope.block else { return Ok(()) };
        // SAFETY: see the type's own condition.
        let block = unsafe { &mut *block.cast_mut() };
        quiet::catch(|| if all { block.update_all() } else { block.update() })
    }

    /// Whether the `update` of `scope` assigns `pin`, or may do so for all that can be seen.
    pub fn is_written_by(&mut self, scope: &Scope, pin: &Pin) -> bool {
        let Some(handle) = self.of(pin.atom) else { return true };
        let mut before = vec![0; pin.signal.ty.width.div_ceil(64)];
        handle.read(Slot::Next, &mut before);
        let is_overwritten = [0, 1].into_iter().any(|word| {
            let (mut written, mut found) = (before.clone(), before.clone());
            written[0] = word;
            handle.write(Slot::Next, &written);
            self.update(scope, false).ok();
            handle.read(Slot::Next, &mut found);
            found != written
        });
        handle.write(Slot::Next, &before);
        is_overwritten
    }
}

#[cfg(test)]
mod tests {
    use rust_hdl::prelude::*;

    use super::{Handles, Slot, number};
    use crate::erase::erase_atom;
    use crate::scan::bits_of;

    #[allow(dead_code)]
    #[derive(Clone, Copy, Debug, PartialEq, LogicState)]
    enum Three {
        A,
        B,
        C,
    }

    #[derive(Clone, Copy, Debug, PartialEq, LogicState)]
    #[allow(dead_code)]
    #[repr(u32)]
    enum Large {
        A,
        B,
    }

    #[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
    struct Flags {
        state: Three,
        flag: bool,
    }

    #[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
    struct Mixed {
        flag: bool,
        narrow: Bits<3>,
        inner: Flags,
        wide: Bits<70>,
        byte: Bits<8>,
    }

    fn round_trip<T: Synth>() {
        let mut signal = Signal::<In, T>::default();
        let handle = Handles::default().of(erase_atom(&signal)).unwrap();
        for seed in [0x0123_4567_89AB_CDEF, u64::MAX, 2, 0] {
            let (mut words, mut back) = (vec![seed; T::BITS.div_ceil(64)], vec![0; T::BITS.div_ceil(64)]);
            handle.make_valid(&mut words);
            handle.write(Slot::Next, &words);
            std::hint::black_box(&mut signal).update_all();
            handle.read(Slot::Present, &mut back);
            assert_eq!((bits_of(&signal.val().verilog(), T::BITS), &back), (number(&words), &words));
        }
    }

    #[test]
    fn every_kind_of_type_is_written_and_read() {
        macro_rules! widths {
            ($($width:literal)+) => {$( round_trip::<Bits<$width>>(); round_trip::<Signed<$width>>(); )+};
        }
        widths!(1 2 3 4 5 7 8 9 12 16 31 32 33 35 36 63 64 65 128 200);
        round_trip::<bool>();
        round_trip::<Clock>();
        round_trip::<Three>();
        round_trip::<Flags>();
        round_trip::<Mixed>();
    }

    #[test]
    fn a_type_of_another_size_is_left_alone() {
        assert!(Handles::default().of(erase_atom(&Signal::<In, Large>::default())).is_none());
    }
}
