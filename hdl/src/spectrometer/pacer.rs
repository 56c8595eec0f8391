use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

/// Marks off equal spans of time.
#[derive(LogicBlock)]
pub(super) struct Pacer {
    pub clock: Signal<In, Clock>,
    /// While it is low, the span rests at its start.
    pub run: Signal<In, Bit>,
    /// High in the last cycle of each span.
    pub tick: Signal<Out, Bit>,
    count: Register<Bits<11>>,
    last: Constant<Bits<11>>,
}

impl Pacer {
    /// A span has from 2 to 2048 `cycles`.
    pub fn new(cycles: u32) -> Self {
        with_defaults! { [clock, run, tick, count], last: constant(cycles - 1) }
    }
}

impl Logic for Pacer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count);
        self.tick.next = self.count.q.val() == self.last.val();
        if self.run.val() & (self.count.q.val() != self.last.val()) {
            self.count.d.next = self.count.q.val() + 1;
        } else {
            self.count.d.next = 0.into();
        }
    }
}
