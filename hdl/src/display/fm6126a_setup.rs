use rust_hdl::prelude::*;

use crate::common::Register;

/// Takes over the first two rows after power-up, to write the registers of FM6126A drivers.
///
/// Each row is a 16-bit pattern four times over on all six lines. The number of clocks for which
/// `latch` is high at its end names the register.
#[derive(LogicBlock, Default)]
pub(super) struct Fm6126aSetup {
    pub clock: Signal<In, Clock>,
    pub pair_valid: Signal<In, Bit>,
    pub row_done: Signal<In, Bit>,
    /// High up to and including the second `row_done`.
    pub active: Signal<Out, Bit>,
    pub pair: Signal<Out, Bits<6>>,
    pub command: Signal<Out, Bit>,
    column: Register<Bits<6>>,
    is_second: Register<Bit>,
    is_done: Register<Bit>,
    level: Signal<Local, Bit>,
}

impl Logic for Fm6126aSetup {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, column, is_second, is_done);
        if self.pair_valid.val() {
            self.column.d.next = self.column.q.val() + 1;
        }
        if self.row_done.val() {
            self.is_second.d.next = true;
            self.is_done.d.next = self.is_second.q.val();
        }
        self.active.next = !self.is_done.q.val();
        if self.is_second.q.val() {
            // 0000000001000000, then 12 clocks.
            self.level.next = self.column.q.val().get_bits::<4>(0) == 9;
            self.command.next = self.column.q.val() >= 52;
        } else {
            // 0111111111111111, then 11 clocks.
            self.level.next = self.column.q.val().get_bits::<4>(0) != 0;
            self.command.next = self.column.q.val() >= 53;
        }
        self.pair.next = 0.into();
        if self.level.val() {
            self.pair.next = 0b111111.into();
        }
    }
}
