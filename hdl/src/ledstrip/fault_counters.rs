use crate::common::Register;
use crate::prelude::*;

/// Counts what goes wrong on the bus. Each counter wraps.
#[derive(LogicBlock, Default)]
pub(super) struct FaultCounters {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The I2C master has ended a command, with the next three as its outcome.
    pub command_done: Signal<In, Bit>,
    pub arbitration_lost: Signal<In, Bit>,
    pub not_acknowledged: Signal<In, Bit>,
    pub timed_out: Signal<In, Bit>,
    /// The sequencer has ended an update, with so many read-back errors.
    pub update_done: Signal<In, Bit>,
    pub errors: Signal<In, Bits<4>>,
    pub losses: Signal<Out, Bits<32>>,
    pub refusals: Signal<Out, Bits<32>>,
    pub time_outs: Signal<Out, Bits<32>>,
    pub read_back_errors: Signal<Out, Bits<32>>,
    loss_count: Register<Bits<32>>,
    refusal_count: Register<Bits<32>>,
    time_out_count: Register<Bits<32>>,
    error_count: Register<Bits<32>>,
}

impl Logic for FaultCounters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, loss_count, refusal_count, time_out_count, error_count);
        self.losses.next = self.loss_count.q.val();
        self.refusals.next = self.refusal_count.q.val();
        self.time_outs.next = self.time_out_count.q.val();
        self.read_back_errors.next = self.error_count.q.val();
        if self.command_done.val() {
            self.loss_count.d.next = self.loss_count.q.val() + self.arbitration_lost.val();
            self.refusal_count.d.next = self.refusal_count.q.val() + self.not_acknowledged.val();
            self.time_out_count.d.next = self.time_out_count.q.val() + self.timed_out.val();
        }
        if self.update_done.val() {
            self.error_count.d.next = self.error_count.q.val() + bit_cast::<32, 4>(self.errors.val());
        }
        if self.reset.val() {
            self.loss_count.d.next = 0.into();
            self.refusal_count.d.next = 0.into();
            self.time_out_count.d.next = 0.into();
            self.error_count.d.next = 0.into();
        }
    }
}
