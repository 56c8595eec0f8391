//! Finds, reads and sets any signal of a circuit whose Rust type is not known.

use std::cell::RefCell;

use rust_hdl::prelude::{Atom, AtomKind, Block, In, Probe, Signal, Synth, VCDValue};

use crate::access::{Handles, Slot};
use crate::erase::erase_atom;
use crate::error::join_path;
use crate::scan::value_of;
use crate::types::Type;

thread_local! {
    static HANDLES: RefCell<Handles> = RefCell::default();
}

/// A signal or a constant, anywhere in a circuit.
pub struct Located {
    pub path: String,
    pub ty: Type,
    /// How many signals and constants rust-hdl visits before it.
    pub ordinal: usize,
    pub address: usize,
}

/// Calls `visit` with each atom's ordinal, the names down to it, and the atom.
struct Walk<F> {
    visit: F,
    /// Left empty unless `needs_names`, since a simulation walks in every instant.
    names: Vec<String>,
    needs_names: bool,
    passed: usize,
}

impl<F: FnMut(usize, &[String], &dyn Atom)> Probe for Walk<F> {
    fn visit_start_scope(&mut self, name: &str, _: &dyn Block) {
        if self.needs_names {
            self.names.push(name.replace("r#", ""));
        }
    }

    fn visit_start_namespace(&mut self, name: &str, node: &dyn Block) {
        self.visit_start_scope(name, node);
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        self.names.pop();
    }

    fn visit_end_namespace(&mut self, _: &str, _: &dyn Block) {
        self.names.pop();
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        if self.needs_names {
            self.names.push(name.replace("r#", ""));
        }
        (self.visit)(self.passed, &self.names, atom);
        self.names.pop();
        self.passed += 1;
    }
}

fn walk(block: &dyn Block, needs_names: bool, visit: impl FnMut(usize, &[String], &dyn Atom)) {
    block.accept("top", &mut Walk { visit, names: Vec::new(), needs_names, passed: 0 });
}

/// Every signal of the circuit and of its sub-blocks.
pub fn signals_of(block: &dyn Block) -> Vec<Located> {
    let mut signals = Vec::new();
    walk(block, true, |ordinal, names, atom| {
        if atom.kind() != AtomKind::Constant {
            let path = join_path("", &names[1..].join("$"));
            let address = std::ptr::from_ref(atom).addr();
            signals.push(Located { path, ty: Type::of(&atom.descriptor()), ordinal, address });
        }
    });
    signals
}

/// Gives `take` the bits of each signal for whose ordinal `wants` is true.
pub fn read_signals(block: &dyn Block, wants: impl Fn(usize) -> bool, mut take: impl FnMut(usize, &[u64])) {
    walk(block, false, |ordinal, _, atom| {
        if wants(ordinal) {
            let mut words = value_of(atom).to_u64_digits();
            words.resize(atom.bits().div_ceil(64), 0);
            take(ordinal, &words);
        }
    });
}

/// Sets `.next` of each signal for whose ordinal `value` gives bits, except a bus that the circuit
/// drives. Returns false if one is of a type whose `Synth` was written by hand.
pub fn write_signals<'a>(block: &mut dyn Block, value: impl Fn(usize) -> Option<&'a [u64]>) -> bool {
    let mut targets = Vec::new();
    walk(block, false, |ordinal, _, atom| {
        if let Some(words) = value(ordinal).filter(|_| !is_driven_bus(atom)) {
            targets.push((erase_atom(atom), words));
        }
    });
    HANDLES.with_borrow_mut(|handles| {
        targets
            .into_iter()
            .all(|(atom, words)| handles.of(atom).map(|handle| handle.write(Slot::Next, words)).is_some())
    })
}

fn is_driven_bus(atom: &dyn Atom) -> bool {
    let is_level = |level| [false, true].map(VCDValue::from).contains(&VCDValue::Single(level));
    atom.kind() == AtomKind::InOutParameter
        && match atom.vcd() {
            VCDValue::Single(level) => is_level(level),
            VCDValue::Vector(levels) => levels.into_iter().all(is_level),
            _ => true,
        }
}

/// The value of any type that has these bits.
pub fn value_from_words<T: Synth>(words: &[u64]) -> Option<T> {
    let mut signal = Signal::<In, T>::default();
    write_signals(&mut signal, |_| Some(words)).then_some(signal.next)
}
