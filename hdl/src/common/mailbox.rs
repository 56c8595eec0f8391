use crate::common::{Register, Synchronizer, with_defaults};
use crate::prelude::*;

/// Carries whole values between any two clocks, one at a time.
///
/// The sender holds a value and flips `request`. The receiver copies it once that flip has passed a
/// synchroniser, and flips `acknowledge`. Only the two flips are synchronised, so the path from
/// `held` to `captured` must take less than two cycles of the receiving clock.
#[derive(LogicBlock)]
pub struct Mailbox<T: Synth> {
    /// The clock of `data`, `valid` and `ready`.
    pub send_clock: Signal<In, Clock>,
    /// Taken at an edge with `valid` and `ready`. Until then it may change.
    pub data: Signal<In, T>,
    /// There is a value to send.
    pub valid: Signal<In, Bit>,
    /// High while no value is under way.
    pub ready: Signal<Out, Bit>,
    /// The clock of `received` and `arrived`.
    pub receive_clock: Signal<In, Clock>,
    /// The last value to arrive.
    pub received: Signal<Out, T>,
    /// High in the first cycle of each value.
    pub arrived: Signal<Out, Bit>,
    held: Register<T>,
    request: Register<Bit>,
    seen_acknowledge: Synchronizer,
    seen_request: Synchronizer,
    acknowledge: Register<Bit>,
    captured: Register<T>,
    is_new: Register<Bit>,
}

impl<T: Synth> Default for Mailbox<T> {
    fn default() -> Self {
        with_defaults! {
            [send_clock, data, valid, ready, receive_clock, received, arrived, held, request, acknowledge],
            [captured, is_new],
            seen_acknowledge: Synchronizer::new(false),
            seen_request: Synchronizer::new(false),
        }
    }
}

impl<T: Synth> Logic for Mailbox<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, send_clock, held, request);
        self.seen_acknowledge.clock.next = self.send_clock.val();
        self.seen_acknowledge.raw.next = self.acknowledge.q.val();
        self.ready.next = self.seen_acknowledge.level.val() == self.request.q.val();
        if self.valid.val() & self.ready.val() {
            self.held.d.next = self.data.val();
            self.request.d.next = !self.request.q.val();
        }

        dff_setup!(self, receive_clock, acknowledge, captured, is_new);
        self.seen_request.clock.next = self.receive_clock.val();
        self.seen_request.raw.next = self.request.q.val();
        self.acknowledge.d.next = self.seen_request.level.val();
        self.is_new.d.next = false;
        if self.seen_request.level.val() != self.acknowledge.q.val() {
            self.captured.d.next = self.held.q.val();
            self.is_new.d.next = true;
        }
        self.received.next = self.captured.q.val();
        self.arrived.next = self.is_new.q.val();
    }
}
