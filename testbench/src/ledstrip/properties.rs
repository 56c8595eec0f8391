//! What holds for the LED bar's circuits, whatever their inputs and clocks do.

use luxgate_hdl::common::Register;
use luxgate_hdl::ledstrip::I2cMaster;
use luxgate_hdl::{common::Mailbox, ledstrip::internal::GrayEncoder};
use luxgate_netlist::prelude::*;

use luxgate_toolkit::Property;

pub fn all() -> Vec<Property> {
    vec![
        Property {
            name: "gray-steps",
            claim: "the Gray codes of successive IDs differ in one LED, or in none if that bit is off the bar",
            scope: "the Gray encoder, as shipped",
            harness: || Box::<GraySteps>::default(),
            planted_bug: Some(("after", "code = id[31:0] | id[32:1]")),
        },
        Property {
            name: "id-never-torn",
            claim: "for any two clocks, each ID crosses once, and has been steady for two cycles when it is copied",
            scope: "the mailbox between the clocks, with a narrower word",
            harness: || Box::<IdNeverTorn>::default(),
            planted_bug: Some(("mailbox", "if valid | ready")),
        },
        Property {
            name: "sda-under-high-scl",
            claim: "the I2C master moves SDA under a high SCL only for a START or a STOP, or to let go of the bus",
            scope: "the I2C master, at a clock of 2 kHz so that its time-outs are short",
            harness: || Box::new(SdaUnderHighScl::new()),
            planted_bug: Some(("master.bit_layer", "scl_released.d = 1")),
        },
    ]
}

#[derive(LogicBlock, Default)]
struct GraySteps {
    clock: Signal<In, Clock>,
    id: Signal<In, Bits<33>>,
    assert_one_step: Signal<Out, Bit>,
    cover_top_led_steps: Signal<Out, Bit>,
    before: GrayEncoder,
    after: GrayEncoder,
    changed: Signal<Local, Bits<32>>,
}

impl Logic for GraySteps {
    #[hdl_gen]
    fn update(&mut self) {
        self.before.id.next = self.id.val();
        self.before.binary.next = false;
        self.after.id.next = self.id.val() + 1;
        self.after.binary.next = false;
        self.changed.next = self.before.code.val() ^ self.after.code.val();
        if self.id.val().get_bits::<32>(0).all() {
            self.assert_one_step.next = !self.changed.val().any();
        } else {
            self.assert_one_step.next =
                self.changed.val().any() & !(self.changed.val() & (self.changed.val() - 1)).any();
        }
        self.cover_top_led_steps.next = self.changed.val().get_bit(31);
    }
}

/// Ideal flip-flops cannot tear a value. What does so in a chip is a change close to the edge that
/// copies it, so the harness looks at the sender's value at that edge and at the two before.
#[derive(LogicBlock, Default)]
struct IdNeverTorn {
    event_clock: Signal<In, Clock>,
    bus_clock: Signal<In, Clock>,
    /// The mailbox treats all bits alike, so a few stand for the ID.
    id: Signal<In, Bits<4>>,
    valid: Signal<In, Bit>,
    assert_steady: Signal<Out, Bit>,
    assert_once_each: Signal<Out, Bit>,
    cover_fourth_id: Signal<Out, Bit>,
    mailbox: Mailbox<Bits<4>>,
    sent_id: Register<Bits<4>>,
    sent_count: Register<Bits<2>>,
    /// `sent_id` at the last three edges of the bus clock.
    samples: Register<Bits<12>>,
    sampled_count: Register<Bits<2>>,
    arrived_count: Register<Bits<2>>,
}

impl Logic for IdNeverTorn {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, event_clock, sent_id, sent_count);
        self.mailbox.send_clock.next = self.event_clock.val();
        self.mailbox.data.next = self.id.val();
        self.mailbox.valid.next = self.valid.val();
        if self.valid.val() & self.mailbox.ready.val() {
            self.sent_id.d.next = self.id.val();
            self.sent_count.d.next = self.sent_count.q.val() + 1;
        }

        dff_setup!(self, bus_clock, samples, sampled_count, arrived_count);
        self.mailbox.receive_clock.next = self.bus_clock.val();
        self.samples.d.next = (self.samples.q.val() << 4) | bit_cast::<12, 4>(self.sent_id.q.val());
        self.sampled_count.d.next = self.sent_count.q.val();
        self.arrived_count.d.next = self.arrived_count.q.val() + self.mailbox.arrived.val();
        self.assert_steady.next = !self.mailbox.arrived.val()
            | ((self.mailbox.received.val() == self.samples.q.val().get_bits::<4>(0))
                & (self.samples.q.val().get_bits::<8>(0) == self.samples.q.val().get_bits::<8>(4)));
        self.assert_once_each.next =
            !self.mailbox.arrived.val() | (self.sampled_count.q.val() == self.arrived_count.q.val() + 1);
        self.cover_fourth_id.next =
            self.mailbox.arrived.val() & self.arrived_count.q.val().all() & self.mailbox.received.val().any();
    }
}

/// The commands, the reset and both lines are free, so this covers any target and any other master.
#[derive(LogicBlock)]
struct SdaUnderHighScl {
    clock: Signal<In, Clock>,
    reset: Signal<In, Bit>,
    data: Signal<In, Bits<8>>,
    start: Signal<In, Bit>,
    read: Signal<In, Bit>,
    last: Signal<In, Bit>,
    stop: Signal<In, Bit>,
    valid: Signal<In, Bit>,
    others_scl: Signal<In, Bit>,
    others_sda: Signal<In, Bit>,
    assert_falls_only_for_start: Signal<Out, Bit>,
    assert_rises_only_for_stop: Signal<Out, Bit>,
    assert_no_clock_after_stop: Signal<Out, Bit>,
    cover_start: Signal<Out, Bit>,
    cover_stop_after_byte: Signal<Out, Bit>,
    master: I2cMaster,
    /// SCL is released on both sides of the last edge, and on either side.
    stays_high: Signal<Local, Bit>,
    touches_high: Signal<Local, Bit>,
    falls: Signal<Local, Bit>,
    rises: Signal<Local, Bit>,
    last_scl: Register<Bit>,
    last_sda: Register<Bit>,
    was_reset: Register<Bit>,
    /// The command has a START still to come.
    start_due: Register<Bit>,
    /// It is its transaction's first, so a bus clear's STOPs may come before it.
    may_clear: Register<Bit>,
    /// The command has a STOP, or may get one for a missing acknowledge.
    may_stop: Register<Bit>,
    /// SDA has risen outside a bus clear, so the command must have no more clocks.
    has_stopped: Register<Bit>,
    /// SDA rose where no STOP belongs, so the command must now end in a fault.
    must_give_up: Register<Bit>,
}

impl SdaUnderHighScl {
    /// On a clock so slow that the time-out is 50 cycles.
    fn new() -> Self {
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            data: Signal::default(),
            start: Signal::default(),
            read: Signal::default(),
            last: Signal::default(),
            stop: Signal::default(),
            valid: Signal::default(),
            others_scl: Signal::default(),
            others_sda: Signal::default(),
            assert_falls_only_for_start: Signal::default(),
            assert_rises_only_for_stop: Signal::default(),
            assert_no_clock_after_stop: Signal::default(),
            cover_start: Signal::default(),
            cover_stop_after_byte: Signal::default(),
            master: I2cMaster::new(2000, 2, 0).expect("the shortest filter is valid"),
            stays_high: Signal::default(),
            touches_high: Signal::default(),
            falls: Signal::default(),
            rises: Signal::default(),
            last_scl: Register::starting_at(true),
            last_sda: Register::starting_at(true),
            was_reset: Register::default(),
            start_due: Register::default(),
            may_clear: Register::default(),
            may_stop: Register::default(),
            has_stopped: Register::default(),
            must_give_up: Register::default(),
        }
    }
}

impl Logic for SdaUnderHighScl {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, master);
        dff_setup!(self, clock, last_scl, last_sda, was_reset);
        dff_setup!(self, clock, start_due, may_clear, may_stop, has_stopped, must_give_up);
        self.master.reset.next = self.reset.val();
        self.master.divider.next = 0.into();
        self.master.data.next = self.data.val();
        self.master.start.next = self.start.val();
        self.master.read.next = self.read.val();
        self.master.last.next = self.last.val();
        self.master.stop.next = self.stop.val();
        self.master.valid.next = self.valid.val();
        self.master.scl_in.next = self.master.scl_out.val() & self.others_scl.val();
        self.master.sda_in.next = self.master.sda_out.val() & self.others_sda.val();

        self.last_scl.d.next = self.master.scl_out.val();
        self.last_sda.d.next = self.master.sda_out.val();
        self.was_reset.d.next = self.reset.val();
        self.stays_high.next = self.master.scl_out.val() & self.last_scl.q.val();
        self.touches_high.next = self.master.scl_out.val() | self.last_scl.q.val();
        self.falls.next = self.touches_high.val() & self.last_sda.q.val() & !self.master.sda_out.val();
        self.rises.next = self.touches_high.val() & !self.last_sda.q.val() & self.master.sda_out.val();
        if self.valid.val() & self.master.ready.val() {
            self.start_due.d.next = self.start.val() | self.master.scl_out.val();
            self.may_stop.d.next = self.stop.val() | !self.read.val();
            self.may_clear.d.next = self.master.scl_out.val();
            self.has_stopped.d.next = false;
        } else if self.falls.val() {
            self.start_due.d.next = false;
            self.may_clear.d.next = false;
        } else if self.rises.val() & !self.may_clear.q.val() {
            self.has_stopped.d.next = true;
        }

        self.cover_start.next = self.falls.val() & self.stays_high.val() & self.start_due.q.val();
        self.cover_stop_after_byte.next =
            self.rises.val() & self.stays_high.val() & self.may_stop.q.val() & !self.start_due.q.val();
        self.must_give_up.d.next = self.rises.val()
            & !self.was_reset.q.val()
            & !self.cover_stop_after_byte.val()
            & !(self.stays_high.val() & self.may_clear.q.val());
        self.assert_no_clock_after_stop.next = !self.has_stopped.q.val() | self.master.scl_out.val();
        self.assert_falls_only_for_start.next = !self.falls.val() | self.cover_start.val();
        self.assert_rises_only_for_stop.next = !self.must_give_up.q.val()
            | self.was_reset.q.val()
            | (self.master.done.val() & (self.master.arbitration_lost.val() | self.master.timed_out.val()));
    }
}
