//! Refusals and findings, with their lines.

use luxgate_netlist::prelude::*;
use luxgate_netlist::{Check, Problem, to_verilog};

#[derive(LogicBlock, Default)]
struct TwoLatches {
    enable: Signal<In, Bit>,
    first: Signal<Out, Bit>,
    second: Signal<Out, Bit>,
}

const FIRST_LINE: u32 = line!() + 5;
impl Logic for TwoLatches {
    #[hdl_gen]
    fn update(&mut self) {
        if self.enable.val() {
            self.first.next = true;
            self.second.next = true;
        }
    }
}

#[test]
fn all_refusals_come_at_once_with_their_lines() {
    let error = to_verilog(&TwoLatches::default(), "top").unwrap_err();
    let lines: Vec<_> = error.each().iter().map(|(_, origin)| origin.unwrap().line).collect();
    assert_eq!(lines, [FIRST_LINE, FIRST_LINE + 1]);
    assert!(
        error.to_string().lines().all(|line| line.contains("findings.rs:") && line.contains("`TwoLatches`"))
    );
}

#[derive(LogicBlock, Default)]
struct Forgot {
    a: Signal<In, Bit>,
    y: Signal<Out, Bit>,
}

impl Logic for Forgot {
    fn update(&mut self) {
        self.y.next = self.a.val();
    }
}

#[test]
fn a_missing_attribute_is_called_that() {
    assert!(to_verilog(&Forgot::default(), "top").unwrap_err().to_string().contains("#[hdl_gen]"));
}

#[derive(LogicBlock, Default)]
struct SplitBus {
    clock: Signal<In, Clock>,
    spare: Signal<In, Bit>,
    bus: Signal<In, Bits<2>>,
    value: Signal<Out, Bits<2>>,
    lanes: [BitSynchronizer; 2],
}

impl Logic for SplitBus {
    #[hdl_gen]
    fn update(&mut self) {
        self.value.next = 0.into();
        for bit in 0..2 {
            self.lanes[bit].clock.next = self.clock.val();
            self.lanes[bit].sig_in.next = self.bus.val().get_bit(bit);
            self.value.next = self.value.val().replace_bit(bit, self.lanes[bit].sig_out.val());
        }
    }
}

fn problems(check: &Check, circuit: &dyn Block) -> Vec<Problem> {
    check.run(circuit).unwrap().iter().map(|finding| finding.problem).collect()
}

#[test]
fn an_unused_input_and_a_bus_that_crosses_bit_by_bit_are_found() {
    let (check, circuit) = (Check::default().asynchronous("bus"), SplitBus::default());
    assert_eq!(problems(&check, &circuit), [Problem::Unused, Problem::Crossing]);
    assert_eq!(problems(&check.ignoring("spare").with_independent_bits("bus"), &circuit), []);
}

#[derive(LogicBlock, Default)]
struct ClockBuffer {
    input: Signal<In, Clock>,
    output: Signal<Out, Clock>,
}

impl Logic for ClockBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        self.output.next = self.input.val();
    }
}

#[derive(LogicBlock, Default)]
struct Detour {
    clock: Signal<In, Clock>,
    a: Signal<In, Bit>,
    y: Signal<Out, Bit>,
    detour: ClockBuffer,
    early: DFF<Bit>,
    late: DFF<Bit>,
}

impl Logic for Detour {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, early);
        self.detour.input.next = self.clock.val();
        self.late.clock.next = self.detour.output.val();
        self.early.d.next = self.a.val();
        self.late.d.next = self.early.q.val();
        self.y.next = self.late.q.val();
    }
}

#[test]
fn a_clock_that_takes_a_detour_is_found() {
    assert_eq!(problems(&Check::default(), &Detour::default()), [Problem::Race]);
}
