use crate::common::{Register, Synchronizer, with_defaults};
use crate::prelude::*;

/// Takes a reset to another clock by a four-phase handshake, so that even one cycle of it gets
/// there, however slow that clock is.
#[derive(LogicBlock)]
pub struct ResetCrossing {
    /// The clock of `reset` and `under_way`.
    pub send_clock: Signal<In, Clock>,
    /// The reset to pass on.
    pub reset: Signal<In, Bit>,
    /// On `send_clock`: high from the cycle after `reset` until the other side has come out of it.
    pub under_way: Signal<Out, Bit>,
    /// The clock of `received`.
    pub receive_clock: Signal<In, Clock>,
    /// The reset, for at least one cycle of `receive_clock`.
    pub received: Signal<Out, Bit>,
    /// A reset is waiting for the last handshake to end.
    is_due: Register<Bit>,
    request: Register<Bit>,
    seen_request: Synchronizer,
    acknowledge: Register<Bit>,
    seen_acknowledge: Synchronizer,
}

impl Default for ResetCrossing {
    fn default() -> Self {
        with_defaults! {
            [send_clock, reset, under_way, receive_clock, received, is_due, request, acknowledge],
            seen_request: Synchronizer::new(false),
            seen_acknowledge: Synchronizer::new(false),
        }
    }
}

impl Logic for ResetCrossing {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, send_clock, is_due, request);
        self.seen_acknowledge.clock.next = self.send_clock.val();
        self.seen_acknowledge.raw.next = self.acknowledge.q.val();
        self.is_due.d.next = (self.reset.val() | self.is_due.q.val()) & !self.request.q.val();
        if self.seen_acknowledge.level.val() {
            self.request.d.next = self.request.q.val() & self.reset.val();
        } else {
            self.request.d.next = self.request.q.val() | self.is_due.q.val();
        }
        self.under_way.next = self.is_due.q.val() | self.request.q.val() | self.seen_acknowledge.level.val();

        dff_setup!(self, receive_clock, acknowledge);
        self.seen_request.clock.next = self.receive_clock.val();
        self.seen_request.raw.next = self.request.q.val();
        self.acknowledge.d.next = self.seen_request.level.val();
        self.received.next = self.seen_request.level.val();
    }
}
