use crate::common::{Register, Synchronizer, constant, with_defaults};
use crate::prelude::*;

/// Synchronises one bus line, and ignores any pulse of up to `debounce_cycles`.
#[derive(LogicBlock)]
pub(super) struct LineFilter {
    pub clock: Signal<In, Clock>,
    pub pin: Signal<In, Bit>,
    /// High from power-up.
    pub level: Signal<Out, Bit>,
    synchronizer: Synchronizer,
    debounce_cycles: Constant<Bits<8>>,
    differing_cycles: Register<Bits<8>>,
    accepted: Register<Bit>,
}

impl LineFilter {
    pub fn new(sync_stages: u32, debounce_cycles: u32) -> Self {
        with_defaults! {
            [clock, pin, level, differing_cycles],
            synchronizer: Synchronizer::with_stages(true, sync_stages as usize),
            debounce_cycles: constant(debounce_cycles),
            accepted: Register::starting_at(true),
        }
    }

    /// The clock edges from a change of the pin to that of `level`.
    pub fn latency(sync_stages: u32, debounce_cycles: u32) -> u32 {
        sync_stages + debounce_cycles + 1
    }
}

impl Logic for LineFilter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, synchronizer);
        dff_setup!(self, clock, differing_cycles, accepted);
        self.synchronizer.raw.next = self.pin.val();
        self.level.next = self.accepted.q.val();
        self.differing_cycles.d.next = 0.into();
        if self.synchronizer.level.val() != self.accepted.q.val() {
            if self.differing_cycles.q.val() == self.debounce_cycles.val() {
                self.accepted.d.next = self.synchronizer.level.val();
            } else {
                self.differing_cycles.d.next = self.differing_cycles.q.val() + 1;
            }
        }
    }
}
