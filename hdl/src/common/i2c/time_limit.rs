use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

/// Tells when a condition has lasted for some milliseconds without a break.
#[derive(LogicBlock)]
pub(super) struct TimeLimit {
    pub clock: Signal<In, Clock>,
    pub condition: Signal<In, Bit>,
    /// High for one cycle, and only while `condition` is.
    pub reached: Signal<Out, Bit>,
    limit: Constant<Bits<27>>,
    cycles: Register<Bits<27>>,
    is_at_limit: Register<Bit>,
}

impl TimeLimit {
    pub fn new(clock_hz: u32, milliseconds: u64) -> Self {
        with_defaults! {
            [clock, condition, reached, cycles, is_at_limit],
            limit: constant((u64::from(clock_hz) * milliseconds).div_ceil(1000)),
        }
    }
}

impl Logic for TimeLimit {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, cycles, is_at_limit);
        self.reached.next = self.condition.val() & self.is_at_limit.q.val();
        if self.condition.val() {
            self.cycles.d.next = self.cycles.q.val() + 1;
            self.is_at_limit.d.next = self.cycles.q.val() == self.limit.val();
        } else {
            self.cycles.d.next = 0.into();
            self.is_at_limit.d.next = false;
        }
    }
}
