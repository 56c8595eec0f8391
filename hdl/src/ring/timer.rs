use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

/// Expires once in every so many cycles, counted from power-up or from the last `restart`.
#[derive(LogicBlock)]
pub(super) struct Timer {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, Bit>,
    /// High for one cycle.
    pub expired: Signal<Out, Bit>,
    reload: Constant<Bits<32>>,
    /// It counts down past zero, so that its top bit is the output and no comparison is needed.
    left: Register<Bits<32>>,
}

impl Timer {
    pub const MAX_CYCLES: u64 = 1 << 31;

    /// `cycles` is 2 at least.
    pub fn new(cycles: u64) -> Self {
        with_defaults! {
            [clock, restart, expired],
            reload: constant(cycles - 2),
            left: Register::starting_at((cycles - 2).into()),
        }
    }
}

impl Logic for Timer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, left);
        self.expired.next = self.left.q.val().get_bit(31);
        if self.restart.val() | self.left.q.val().get_bit(31) {
            self.left.d.next = self.reload.val();
        } else {
            self.left.d.next = self.left.q.val() - 1;
        }
    }
}
