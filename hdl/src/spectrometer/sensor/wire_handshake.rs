use crate::common::{Register, with_defaults};
use crate::prelude::*;

/// Offers a reply a byte at a time: the wire is low from a byte's loading to its eighth bit.
///
/// The next byte waits for the deselection, so the master always sees the wire high in between.
#[derive(LogicBlock)]
pub(super) struct WireHandshake {
    pub clock: Signal<In, Clock>,
    pub is_selected: Signal<In, Bit>,
    pub is_complete: Signal<In, Bit>,
    pub reply_valid: Signal<In, Bit>,
    pub loads: Signal<Out, Bit>,
    /// While it is high, what the master sends is a request.
    pub ready_n: Signal<Out, Bit>,
    is_empty: Register<Bit>,
}

impl WireHandshake {
    pub fn new() -> Self {
        with_defaults! {
            [clock, is_selected, is_complete, reply_valid, loads, ready_n],
            is_empty: Register::starting_at(true),
        }
    }
}

impl Logic for WireHandshake {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_empty);
        self.ready_n.next = self.is_empty.q.val();
        self.loads.next = false;
        if !self.is_empty.q.val() {
            self.is_empty.d.next = self.is_complete.val();
        } else if self.reply_valid.val() & !self.is_selected.val() {
            self.loads.next = true;
            self.is_empty.d.next = false;
        }
    }
}
