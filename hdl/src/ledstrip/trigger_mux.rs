use super::Id;
use crate::common::Mailbox;
use crate::common::{Register, with_defaults};
use crate::prelude::*;

/// Keeps the newest ID waiting until the selected trigger releases it.
///
/// The trigger is delayed by one cycle, as the ID is in the extractor, so at the pins the two keep
/// their order. The selection crosses whole, so no third trigger is ever selected on the way.
#[derive(LogicBlock)]
pub(super) struct TriggerMux {
    pub bus_clock: Signal<In, Clock>,
    /// The only port on `bus_clock`.
    pub select: Signal<In, Bits<4>>,
    pub event_clock: Signal<In, Clock>,
    /// Forgets the waiting ID.
    pub reset: Signal<In, Bit>,
    pub triggers: Signal<In, Bits<16>>,
    pub id: Signal<In, Id>,
    pub complete: Signal<In, Bit>,
    pub released_id: Signal<Out, Id>,
    /// High for one cycle for each ID.
    pub released: Signal<Out, Bit>,
    has_fixed_triggers: Constant<Bit>,
    levels: Signal<Local, Bits<16>>,
    selection: Mailbox<Bits<4>>,
    last_sent: Register<Bits<4>>,
    is_triggered: Register<Bit>,
    is_waiting: Register<Bit>,
    waiting_id: Register<Id>,
}

impl TriggerMux {
    pub fn new(fixed_triggers: bool) -> Self {
        with_defaults! {
            [bus_clock, select, event_clock, reset, triggers, id, complete, released_id, released, levels],
            [selection, last_sent, is_triggered, is_waiting, waiting_id],
            has_fixed_triggers: Constant::new(fixed_triggers),
        }
    }
}

impl Logic for TriggerMux {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, bus_clock, last_sent);
        self.selection.send_clock.next = self.bus_clock.val();
        self.selection.data.next = self.select.val();
        self.selection.valid.next = self.select.val() != self.last_sent.q.val();
        if self.selection.ready.val() {
            self.last_sent.d.next = self.select.val();
        }

        dff_setup!(self, event_clock, is_triggered, is_waiting, waiting_id);
        self.selection.receive_clock.next = self.event_clock.val();
        if self.has_fixed_triggers.val() {
            self.levels.next = self.triggers.val().replace_bit(0, true).replace_bit(1, false);
        } else {
            self.levels.next = self.triggers.val();
        }
        self.is_triggered.d.next = self.levels.val().get_bit(self.selection.received.val().index());

        self.released_id.next = self.waiting_id.q.val();
        self.released.next = self.is_waiting.q.val() & self.is_triggered.q.val();
        if self.complete.val() {
            self.waiting_id.d.next = self.id.val();
        }
        self.is_waiting.d.next = !self.reset.val()
            & (self.complete.val() | (self.is_waiting.q.val() & !self.is_triggered.q.val()));
    }
}
