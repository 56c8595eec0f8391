//! What holds for the FT1248 master whatever the chip answers and the bridge asks.

use luxgate_hdl::common::Register;
use luxgate_hdl::spectrometer::internal::Ft1248Master;
use luxgate_hdl::spectrometer::{BusWidth, Config};
use rust_hdl::prelude::*;

use super::Property;

pub fn all() -> Vec<Property> {
    let property = |name, harness| Property {
        name,
        claim: "FT1248's two sides never drive together",
        harness,
        planted_bug: ("master", "if !is_data.q | (job.q != Job.Write)"),
    };
    vec![
        property("ft1248-1-line", || Box::new(OneDriver::new(BusWidth::One))),
        property("ft1248-2-lines", || Box::new(OneDriver::new(BusWidth::Two))),
        property("ft1248-4-lines", || Box::new(OneDriver::new(BusWidth::Four))),
        property("ft1248-8-lines", || Box::new(OneDriver::new(BusWidth::Eight))),
    ]
}

/// Follows the bus as the chip does. That drives while it is deselected, and in a read from the
/// clock after the turn-around. A whole cycle must pass between one side's driving and the other's.
#[derive(LogicBlock)]
struct OneDriver {
    clock: Signal<In, Clock>,
    miso: Signal<In, Bit>,
    data_in: Signal<In, Bits<8>>,
    request_ready: Signal<In, Bit>,
    reply: Signal<In, Bits<8>>,
    reply_valid: Signal<In, Bit>,
    flush: Signal<In, Bit>,
    assert_one_driver: Signal<Out, Bit>,
    cover_chip_sends_data: Signal<Out, Bit>,
    cover_master_sends_data: Signal<Out, Bit>,
    master: Ft1248Master,
    /// The clock, from 1, and the line on which a command says that it is a read.
    read_clock: Constant<Bits<5>>,
    read_line: Constant<Bits<8>>,
    turn_around_clock: Constant<Bits<5>>,
    chip_drives: Signal<Local, Bit>,
    is_data: Signal<Local, Bit>,
    /// The rising edges of this selection, with one that has only just come.
    clocks: Signal<Local, Bits<5>>,
    earlier_clocks: Register<Bits<5>>,
    was_high: Register<Bit>,
    is_read: Register<Bit>,
    chip_drove: Register<Bit>,
    master_drove: Register<Bit>,
}

impl OneDriver {
    fn new(width: BusWidth) -> Self {
        let (mut config, lines) = (Config::default(), u64::from(width.lines()));
        config.ft1248_width = width;
        Self {
            clock: Signal::default(),
            miso: Signal::default(),
            data_in: Signal::default(),
            request_ready: Signal::default(),
            reply: Signal::default(),
            reply_valid: Signal::default(),
            flush: Signal::default(),
            assert_one_driver: Signal::default(),
            cover_chip_sends_data: Signal::default(),
            cover_master_sends_data: Signal::default(),
            master: Ft1248Master::new(&config),
            read_clock: Constant::new(bits(6 / lines + 1)),
            read_line: Constant::new(bits(1 << (6 % lines))),
            turn_around_clock: Constant::new(bits(8 / lines + 1)),
            chip_drives: Signal::default(),
            is_data: Signal::default(),
            clocks: Signal::default(),
            earlier_clocks: Register::default(),
            was_high: Register::default(),
            is_read: Register::default(),
            chip_drove: Register::default(),
            master_drove: Register::default(),
        }
    }
}

impl Logic for OneDriver {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, master);
        dff_setup!(self, clock, earlier_clocks, was_high, is_read, chip_drove, master_drove);
        self.master.miso.next = self.miso.val();
        self.master.data_in.next = self.data_in.val();
        self.master.request_ready.next = self.request_ready.val();
        self.master.reply.next = self.reply.val();
        self.master.reply_valid.next = self.reply_valid.val();
        self.master.flush.next = self.flush.val();

        self.was_high.d.next = self.master.sclk.val();
        self.clocks.next = self.earlier_clocks.q.val() + (self.master.sclk.val() & !self.was_high.q.val());
        self.earlier_clocks.d.next = self.clocks.val();
        if self.master.cs_n.val() {
            self.earlier_clocks.d.next = 0.into();
        }
        if self.master.sclk.val() & (self.clocks.val() == self.read_clock.val()) {
            self.is_read.d.next =
                ((self.master.data_out.val() | !self.master.data_oe.val()) & self.read_line.val()).any();
        }
        self.is_data.next = !self.master.cs_n.val() & (self.clocks.val() > self.turn_around_clock.val());
        self.chip_drives.next = self.master.cs_n.val() | (self.is_data.val() & self.is_read.q.val());

        self.chip_drove.d.next = self.chip_drives.val();
        self.master_drove.d.next = self.master.data_oe.val().any();
        self.assert_one_driver.next = !(self.master.data_oe.val().any() | self.master_drove.q.val())
            | !(self.chip_drives.val() | self.chip_drove.q.val());
        self.cover_chip_sends_data.next = self.is_data.val() & self.chip_drives.val();
        self.cover_master_sends_data.next = self.is_data.val() & self.master.data_oe.val().any();
    }
}
