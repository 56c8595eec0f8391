//! Every released ID is shown or counted.

use luxgate_hdl::common::Register;
use luxgate_hdl::ledstrip::internal::IdCrossing;
use luxgate_netlist::prelude::*;
use luxgate_toolkit::Property;

pub const PROPERTY: Property = Property {
    name: "shown-or-counted",
    claim: "once nothing is on its way, every released ID has been handed to the sequencer or counted as skipped",
    scope: "the crossing as shipped, with no reset, both sides on one clock, and the counts compared modulo 8",
    harness: || Box::<ShownOrCounted>::default(),
    planted_bug: Some(("crossing", "overtaken.d = overtaken.q - 1")),
};

/// More cycles than two handshakes take.
const QUIET: u64 = 15;

#[derive(LogicBlock, Default)]
struct ShownOrCounted {
    clock: Signal<In, Clock>,
    released: Signal<In, Bit>,
    ready: Signal<In, Bit>,
    assert_all_accounted_for: Signal<Out, Bit>,
    cover_some_skipped: Signal<Out, Bit>,
    crossing: IdCrossing,
    /// Released, and not handed on.
    unshown: Register<Bits<3>>,
    quiet: Register<Bits<4>>,
}

impl Logic for ShownOrCounted {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, unshown, quiet);
        self.crossing.event_clock.next = self.clock.val();
        self.crossing.bus_clock.next = self.clock.val();
        self.crossing.released_id.next = 0.into();
        self.crossing.released.next = self.released.val();
        self.crossing.reset.next = false;
        self.crossing.ready.next = self.ready.val();
        let taken = bits::<3>(0).replace_bit(0, self.crossing.valid.val() && self.ready.val());
        self.unshown.d.next = self.unshown.q.val() + self.released.val() - taken;
        let is_quiet = self.quiet.q.val() == QUIET;
        self.quiet.d.next = if self.released.val() { bits::<4>(0) } else { self.quiet.q.val() + !is_quiet };

        let skipped = self.crossing.skipped.val().get_bits::<3>(0);
        let is_settled = is_quiet && !self.crossing.valid.val();
        self.assert_all_accounted_for.next = !is_settled || skipped == self.unshown.q.val();
        self.cover_some_skipped.next = is_settled && skipped == 2;
    }
}
