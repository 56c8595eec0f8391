//! Bodies of which rust-hdl's macro loses a part. Each is held against plain integer arithmetic.

use luxgate_netlist::{PortNames, export, export_with};
use luxgate_sim::{Bench, Engine, Error, Setup, Time};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Gear {
    Park,
    Drive,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, LogicStruct)]
struct Version {
    major: Bits<8>,
    minor: Bits<8>,
}

const THRESHOLD: u64 = 77;

/// For each body, a circuit with our macro, and the value that `output` must have for every `input` and `i`.
/// Under `both`, the same body with rust-hdl's macro must be refused or be right too.
macro_rules! bodies {
    (@ours $($rest:tt)*) => {};
    (@both $hash:tt $attribute:tt $this:ident $($field:ident: $ty:ty,)* { $($body:tt)* } $expected:expr) => {
        bodies!(@circuit Theirs $hash $attribute; $this $($field: $ty,)* { $($body)* });

        #[test]
        fn with_rust_hdls_macro() -> Result<(), Error> {
            if export(Theirs::default, "theirs").is_ok() { Theirs::sweep($expected) } else { Ok(()) }
        }
    };
    (@circuit $circuit:ident $hash:tt $attribute:tt; $this:ident $($field:ident: $ty:ty,)* { $($body:tt)* }) => {
        #[derive(LogicBlock, Default)]
        struct $circuit {
            a: Signal<In, Bits<8>>,
            i: Signal<In, Bits<4>>,
            y: Signal<Out, Bits<16>>,
            $($field: $ty,)*
        }

        impl Logic for $circuit {
            $hash $attribute
            fn update(&mut $this) { $($body)* }
        }

        impl $circuit {
            fn sweep(expected: fn(u64, u64) -> u64) -> Result<(), Error> {
                let mut bench = Bench::new(Self::default(), &Setup::lockstep([Engine::Jit, Engine::RustHdl]))?;
                let (a, i, y) = (bench.input(|d| &mut d.a), bench.input(|d| &mut d.i), bench.output(|d| &mut d.y));
                for (byte, nibble) in (0..256).flat_map(|byte| (0..16).map(move |nibble| (byte, nibble))) {
                    bench.set(a, byte);
                    bench.set(i, nibble);
                    assert_eq!(bench.get(y), expected(byte, nibble), "a = {byte}, i = {nibble}");
                }
                bench.finish()
            }
        }
    };
    ($theirs:tt $theirs_name:tt $($macros:ident $name:ident($this:ident $(, $field:ident: $ty:ty)*) $body:tt => $expected:expr;)+) => {$(
        mod $name {
            use super::*;

            bodies!(@circuit Ours #[luxgate_netlist::hdl_gen]; $this $($field: $ty,)* $body);
            bodies!(@$macros $theirs $theirs_name $this $($field: $ty,)* $body $expected);

            #[test]
            fn with_our_macro() -> Result<(), Error> {
                export(Ours::default, "ours")?;
                Ours::sweep($expected)
            }
        }
    )+};
}

bodies! {
    // rust-hdl's macro sees the bodies' `self` only if it is named here.
    #[hdl_gen]
    both rare_guard(self) {
        match self.i.val().index() {
            9 if self.a.val() != 0xFF => self.y.next = 1.into(),
            _ => self.y.next = 2.into(),
        }
    } => |a, i| if i == 9 && a != 0xFF { 1 } else { 2 };

    both inclusive_range(self) {
        self.y.next = 0.into();
        for bit in 0..=7 {
            self.y.next = self.y.val() + self.a.val().get_bit(bit);
        }
    } => |a, _| a.count_ones().into();

    both sum_of_indices(self) {
        self.y.next = (self.a.val().index() + self.i.val().index()).to_bits();
    } => |a, i| a + i;

    both inverted_index(self) {
        self.y.next = bit_cast::<16, 1>(bit_cast::<32, 8>(self.a.val()).get_bit(!self.i.val().index() & 31).into());
    } => |a, i| a >> (31 - i) & 1;

    both counter_named_as_a_field(self) {
        self.y.next = 0.into();
        for i in 0..3 {
            if self.a.val().get_bit(i) {
                self.y.next = self.y.val() + bit_cast::<16, 4>(self.i.val());
            }
        }
    } => |a, i| u64::from((a & 7).count_ones()) * i;

    both logic_that_is_configured_away(self) {
        self.y.next = bit_cast::<16, 8>(self.a.val());
        #[cfg(any())]
        if self.i.val().any() {
            self.y.next = 0.into();
        }
    } => |a, _| a;

    both larger_of_two(self) {
        self.y.next = bit_cast::<16, 8>(Bits::<8>::max(self.a.val(), bit_cast::<8, 4>(self.i.val())));
    } => |a, i| a.max(i);

    both order_of_structs(self, old: Signal<Local, Version>, new: Signal<Local, Version>) {
        self.old.next.major = bit_cast::<8, 4>(self.i.val());
        self.old.next.minor = self.a.val();
        self.new.next.major = 7.into();
        self.new.next.minor = 100.into();
        self.y.next = bit_cast::<16, 1>((self.old.val() < self.new.val()).into());
    } => |a, i| ((i, a) < (7, 100)).into();

    both named_constant(self) {
        self.y.next = bit_cast::<16, 1>((self.a.val() > THRESHOLD).into());
    } => |a, _| (a > 77).into();

    both sign_extended_part_way(self) {
        self.y.next = unsigned_cast(signed_bit_cast::<11, 8>(signed_cast(self.a.val() | 1))).index().to_bits();
    } => |a, _| (a | 1) as i8 as u64 & 0x7FF;

    ours bindings_and_values(self) {
        use Gear::*;
        let gear = if self.i.val() == 0 { Park } else { Drive };
        let speed = self.a.val();
        let speed = bit_cast::<16, 8>(speed);
        self.y.next = match (gear, self.i.val().index()) {
            (Park, _) => 0.into(),
            (Drive, 1 | 2) => speed,
            (Drive, 3..=9) if speed > THRESHOLD => speed * 3,
            _ => speed * 250,
        };
    } => |a, i| match i { 0 => 0, 1 | 2 => a, 3..=9 if a > 77 => 3 * a, _ => 250 * a };

    ours arithmetic_shift(self) {
        self.y.next = bit_cast::<16, 8>(unsigned_cast(signed_cast(self.a.val()) >> self.i.val()));
    } => |a, i| (i64::from(a as i8) >> i) as u64 & 0xFF;

    ours array_by_signal(self, input: [Signal<Local, Bits<16>>; 5]) {
        for (lane, weight) in [2, 3, 5, 7, 11].into_iter().enumerate() {
            self.input[lane].next = self.a.val() * weight;
        }
        self.y.next = self.input[self.i.val().index() % 5].val();
    } => |a, i| a * [2, 3, 5, 7, 11][i as usize % 5];
}

#[derive(Clone, Copy, Debug, PartialEq, LogicStruct)]
struct Tagged {
    tag: Bits<8>,
}

impl Default for Tagged {
    fn default() -> Self {
        Self { tag: 0xA5.into() }
    }
}

#[test]
fn registers_and_memories_start_as_in_the_rust() -> Result<(), Error> {
    let setup = Setup::on(Engine::Jit);
    let starts: [fn(&mut DFF<Bits<8>>); 2] =
        [|dff| dff.q = Signal::new_with_default(9.into()), |dff| dff.q.next = 9.into()];
    for start in starts {
        let mut register = DFF::default();
        start(&mut register);
        let mut bench = Bench::new(register, &setup)?;
        let q = bench.output(|d| &mut d.q);
        assert_eq!(bench.get(q), 9);
    }
    let mut bench = Bench::new(RAM::<Tagged, 3>::default(), &setup)?;
    let (clock, data) =
        (bench.clock(|d| &mut d.read_clock, Time::ns(10)), bench.output(|d| &mut d.read_data));
    bench.set_value(|d| &mut d.read_address, 6.into());
    bench.tick(clock, 1)?;
    assert_eq!(bench.words(data), [0xA5]);
    Ok(())
}

/// Its `==` is not that of its bits, which no macro can see.
#[derive(Clone, Copy, Debug, Default, LogicStruct)]
struct Loose {
    value: Bits<4>,
    spare: Bits<4>,
}

impl PartialEq for Loose {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

#[derive(LogicBlock, Default)]
struct Compares {
    sides: [Signal<In, Loose>; 2],
    output: Signal<Out, Bit>,
}

impl Logic for Compares {
    #[luxgate_netlist::hdl_gen]
    fn update(&mut self) {
        self.output.next = self.sides[0].val() == self.sides[1].val();
    }
}

#[test]
fn a_difference_names_the_block_the_line_the_inputs_and_both_values() {
    let message = export(Compares::default, "compares").unwrap_err().to_string();
    for part in
        ["exactness.rs:", "`Compares`", "sides[0] = ", "`output` is 1 in the Rust but 0 in the netlist"]
    {
        assert!(message.contains(part), "{message}");
    }
}

/// It changes a constant under a signal's condition, behind the compiler's back.
#[derive(LogicBlock, Default)]
struct HidesState {
    input: Signal<In, Bit>,
    output: Signal<Out, Bit>,
}

impl Logic for HidesState {
    #[luxgate_netlist::hdl_gen]
    fn update(&mut self) {
        let seen = std::cell::Cell::new(false);
        if self.input.val() {
            seen.set(true);
        }
        self.output.next = seen.get();
    }
}

#[test]
fn a_constant_that_is_none_is_found_at_export() {
    let message = export(HidesState::default, "hides_state").unwrap_err().to_string();
    assert!(message.contains("`output` is 0 in the Rust but 1 in the netlist"), "{message}");
}

#[test]
fn rust_hdls_port_names_can_be_kept() -> Result<(), Error> {
    let names = |style| export_with(|| SPISlave::<8>::new(SPI), "spi", style);
    assert!(names(PortNames::RustHdl)?.contains("wires$mosi"));
    assert!(names(PortNames::Plain)?.contains("wires_mosi"));
    Ok(())
}

const SPI: SPIConfig = SPIConfig {
    clock_speed: 48_000_000,
    cs_off: true,
    mosi_off: true,
    speed_hz: 1_000_000,
    cpha: true,
    cpol: true,
};
