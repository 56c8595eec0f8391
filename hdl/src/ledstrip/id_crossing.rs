use super::Id;
use crate::common::Register;
use crate::common::{Mailbox, ResetCrossing};
use crate::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Letter {
    id: Id,
    /// The IDs that were replaced while the mailbox was busy. It is as wide as the total, so the
    /// total is exact at any ratio of the clocks.
    overtaken: Bits<32>,
}

/// Brings released IDs to the bus clock. The newest always wins, and each loser is counted.
///
/// A reset drops every ID on both sides and between them. The handshake itself is never reset, since
/// that could look like a new ID.
#[derive(LogicBlock, Default)]
pub struct IdCrossing {
    pub event_clock: Signal<In, Clock>,
    pub released_id: Signal<In, Id>,
    pub released: Signal<In, Bit>,
    /// `reset`, on the event clock.
    pub event_reset: Signal<Out, Bit>,
    /// The clock of the ports from here on.
    pub bus_clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// A newer ID may replace it before it is taken.
    pub id: Signal<Out, Id>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    pub skipped: Signal<Out, Bits<32>>,
    resets: ResetCrossing,
    mailbox: Mailbox<Letter>,
    newest: Register<Id>,
    is_unsent: Register<Bit>,
    overtaken: Register<Bits<32>>,
    arrives: Signal<Local, Bit>,
    is_untaken: Register<Bit>,
    skipped_count: Register<Bits<32>>,
}

impl Logic for IdCrossing {
    #[hdl_gen]
    fn update(&mut self) {
        self.resets.send_clock.next = self.bus_clock.val();
        self.resets.receive_clock.next = self.event_clock.val();
        self.resets.reset.next = self.reset.val();
        self.event_reset.next = self.resets.received.val();

        dff_setup!(self, event_clock, newest, is_unsent, overtaken);
        self.mailbox.send_clock.next = self.event_clock.val();
        self.mailbox.data.next.id = self.newest.q.val();
        self.mailbox.data.next.overtaken = self.overtaken.q.val();
        self.mailbox.valid.next = self.is_unsent.q.val();
        if self.mailbox.ready.val() | self.resets.received.val() {
            self.is_unsent.d.next = false;
            self.overtaken.d.next = 0.into();
        } else if self.released.val() & self.is_unsent.q.val() {
            self.overtaken.d.next = self.overtaken.q.val() + 1;
        }
        if self.released.val() {
            self.newest.d.next = self.released_id.val();
            self.is_unsent.d.next = !self.resets.received.val();
        }

        dff_setup!(self, bus_clock, is_untaken, skipped_count);
        self.mailbox.receive_clock.next = self.bus_clock.val();
        self.arrives.next = self.mailbox.arrived.val() & !self.resets.under_way.val();
        self.id.next = self.mailbox.received.val().id;
        self.valid.next = self.arrives.val() | self.is_untaken.q.val();
        self.skipped.next = self.skipped_count.q.val();
        self.is_untaken.d.next = self.valid.val() & !self.ready.val();
        if self.arrives.val() {
            self.skipped_count.d.next =
                self.skipped_count.q.val() + self.mailbox.received.val().overtaken + self.is_untaken.q.val();
        }
        if self.reset.val() {
            self.is_untaken.d.next = false;
            self.skipped_count.d.next = 0.into();
        }
    }
}
