use luxgate_netlist::prelude::*;

use super::Config;
use crate::common::{Register, with_defaults};

/// Drives the pins A to E, in any of rpi-rgb-led-matrix's ways.
///
/// The serial ways clock a single mark into a shift register, with A as the clock. Each clock is two
/// steps, low and high, and one more step leaves A low.
#[derive(LogicBlock)]
pub struct RowDriver {
    pub clock: Signal<In, Clock>,
    pub address: Signal<In, Bits<5>>,
    /// The pins move only while this is high, which it must be until `is_done`.
    pub select: Signal<In, Bit>,
    pub is_done: Signal<Out, Bit>,
    pub pins: Signal<Out, Bits<5>>,
    cycle: Register<Bits<4>>,
    step: Register<Bits<7>>,
    levels: Register<Bits<5>>,
    _kind: u32,
    _addresses: u64,
    _clocks: u64,
    _step_cycles: u64,
}

impl RowDriver {
    pub fn new(config: &Config) -> Self {
        let addresses = config.addresses();
        let clocks = [0, addresses + 1, 0, addresses, 8, 1][config.row_address_type as usize];
        with_defaults! {
            [clock, address, select, is_done, pins, cycle, step, levels],
            _kind: config.row_address_type,
            _addresses: addresses,
            _clocks: clocks,
            _step_cycles: if clocks == 0 { 1 } else { config.half_period().max(config.cycles(50)) },
        }
    }
}

impl Logic for RowDriver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, cycle, step, levels);
        let address = self.address.val();
        let is_last_step = self.step.q.val() == 2 * self._clocks;
        let ends_step = self.cycle.q.val() == self._step_cycles - 1;
        self.is_done.next = is_last_step && ends_step;
        self.pins.next = self.levels.q.val();
        if self.select.val() {
            self.cycle.d.next = self.cycle.q.val() + 1;
            if ends_step {
                self.cycle.d.next = 0.into();
                self.step.d.next = if is_last_step { bits::<7>(0) } else { self.step.q.val() + 1 };
            }
            let a = bits::<5>(0).replace_bit(0, self.step.q.val().get_bit(0));
            let number = self.step.q.val().get_bits::<6>(1);
            // The mark goes in so that the clocks after it bring it to its row.
            let is_mark = number + bit_cast::<6, 5>(address) == self._addresses - 1;
            if self._kind == 0 {
                self.levels.d.next = address;
            } else if self._kind == 1 {
                // B keeps its level for one further clock.
                let stays_marked = number >= self._addresses && address == 0;
                self.levels.d.next = a.replace_bit(1, !(is_mark || stays_marked));
            } else if self._kind == 2 {
                self.levels.d.next = !(bits::<5>(1) << address) & 0b1111;
            } else if self._kind == 3 {
                self.levels.d.next = a.replace_bit(2, is_mark);
            } else if self._kind == 4 {
                let is_mark_in_chip = number + bit_cast::<6, 5>(address & 7) == 7;
                self.levels.d.next =
                    (a | (address & 0b11000)).replace_bit(1, is_mark_in_chip).replace_bit(2, !is_last_step);
            } else {
                self.levels.d.next = a.replace_bit(1, !is_last_step).replace_bit(2, address == 0);
            }
        }
    }
}
