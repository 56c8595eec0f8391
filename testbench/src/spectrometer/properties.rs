//! What holds for the spectrometer's buses whatever the chips answer and the commands ask.

use luxgate_hdl::common::Register;
use luxgate_hdl::spectrometer::internal::{AdcReader, Ft1248Master};
use luxgate_hdl::spectrometer::{BusWidth, Config};
use luxgate_netlist::prelude::*;

use luxgate_toolkit::Property;

pub fn of_sensor_side() -> Vec<Property> {
    vec![Property {
        name: "adc-readout",
        claim: "the ADC's SCK is still during a conversion, and pulses 16 times before the next",
        scope: "the ADC reader, at a slower clock",
        harness: || Box::new(WholeReadout::new()),
        planted_bug: Some(("adc", "if bits_read.q.any()")),
    }]
}

pub fn of_bridge() -> Vec<Property> {
    let property = |name, harness| Property {
        name,
        claim: "FT1248's two sides never drive together",
        scope: "the FT1248 master and a model of its chip, at a slower clock",
        harness,
        planted_bug: Some(("master", "if !is_data.q | (job.q != Job.Write)")),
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

#[derive(LogicBlock)]
struct WholeReadout {
    clock: Signal<In, Clock>,
    start: Signal<In, Bit>,
    sdo: Signal<In, Bit>,
    assert_still: Signal<Out, Bit>,
    assert_sixteen_pulses: Signal<Out, Bit>,
    cover_second_conversion: Signal<Out, Bit>,
    adc: AdcReader,
    converts_again: Signal<Local, Bit>,
    pulses: Register<Bits<5>>,
    was_low: Register<Bit>,
    was_converting: Register<Bit>,
    has_converted: Register<Bit>,
}

impl WholeReadout {
    /// At the slowest clock, where a conversion takes the fewest cycles.
    fn new() -> Self {
        let mut config = Config::default();
        config.clock_hz = 5_000_000;
        Self {
            clock: Signal::default(),
            start: Signal::default(),
            sdo: Signal::default(),
            assert_still: Signal::default(),
            assert_sixteen_pulses: Signal::default(),
            cover_second_conversion: Signal::default(),
            adc: AdcReader::new(&config),
            converts_again: Signal::default(),
            pulses: Register::default(),
            was_low: Register::default(),
            was_converting: Register::default(),
            has_converted: Register::default(),
        }
    }
}

impl Logic for WholeReadout {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, adc);
        dff_setup!(self, clock, pulses, was_low, was_converting, has_converted);
        self.adc.start.next = self.start.val();
        self.adc.sdo.next = self.sdo.val();
        self.was_low.d.next = !self.adc.sck.val();
        self.was_converting.d.next = self.adc.conv.val();
        self.pulses.d.next = self.pulses.q.val() + (self.adc.sck.val() & self.was_low.q.val());
        if self.adc.conv.val() {
            self.pulses.d.next = 0.into();
            self.has_converted.d.next = true;
        }
        self.converts_again.next =
            self.adc.conv.val() & !self.was_converting.q.val() & self.has_converted.q.val();
        self.assert_still.next = !self.adc.conv.val() | (self.adc.sck.val() & !self.was_low.q.val());
        self.assert_sixteen_pulses.next = !self.converts_again.val() | (self.pulses.q.val() == 16);
        self.cover_second_conversion.next = self.converts_again.val();
    }
}
