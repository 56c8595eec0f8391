//! Every documented Rust path of the release f619fae. The test is that this compiles.

#![allow(unused_imports)]

const _: () = {
    use luxgate_hdl::{ConfigError, Design, DesignClock, OptionInfo, Options};
};
const _: () = {
    use luxgate_hdl::common::{Optional, Register, Synchronizer, UartReceiver, UartTransmitter};
};
const _: () = {
    use luxgate_hdl::display::{CLOCK_HZ, ChannelOrder, Config, Display, Panel};
};
const _: () = {
    use luxgate_hdl::ledstrip::{Config, EVENT_CLOCK_HZ, I2cMaster, LedStrip, Standalone};
};
const _: () = {
    use luxgate_hdl::ledstrip::registers::{Field, Register};
};
const _: () = {
    use luxgate_hdl::ring::{Config, Framing, Ring, Timing};
};
const _: () = {
    use luxgate_hdl::spectrometer::{
        Bridge, BridgeConfig, BusWidth, Command, Config, EndCheck, Link, Ready, Sensor, SensorConfig,
        SensorSide, Spectrometer,
    };
};
const _: () = {
    use luxgate_netlist::{Check, Error, Finding, Problem, to_verilog};
};
const _: () = {
    use luxgate_sim::{
        Bench, ClockPort, Engine, Error, Failure, FromWords, Input, Output, Port, Scalar, Setup, Time, Trace,
    };
};
const _: () = {
    use luxgate_testbench::{Rules, Violation};
};
const _: () = {
    use luxgate_testbench::parts::evr::{Pins, Receiver};
};
const _: () = {
    use luxgate_testbench::parts::ft221x::{BUFFER_BYTES, Ft221x, LATENCY, Pins};
};
const _: () = {
    use luxgate_testbench::parts::hub75::{Light, Panel, Picture, Pins, Row, Variant};
};
const _: () = {
    use luxgate_testbench::parts::i2c::{
        Bus, Clamp, Device, Event, Interval, Line, Lines, Mode, Monitor, Rival, Spikes, transcript,
    };
};
const _: () = {
    use luxgate_testbench::parts::lis770i::{Lis770i, Program};
};
const _: () = {
    use luxgate_testbench::parts::ltc1864l::{CONVERSION, Ltc1864l, Pins, REFERENCE_VOLTS};
};
const _: () = {
    use luxgate_testbench::parts::optics::{Exposure, ImageSensor, Light, Pins, PixelArray};
};
const _: () = {
    use luxgate_testbench::parts::pca9955b::{Chip, Faults};
};
const _: () = {
    use luxgate_testbench::parts::pi_spi::{PiSpi, Pins};
};
const _: () = {
    use luxgate_testbench::parts::s13131::S13131;
};
const _: () = {
    use luxgate_testbench::parts::spi::{Format, Line, Monitor, Pins, Word};
};
const _: () = {
    use luxgate_testbench::parts::tcsr::{Master, Request, Response};
};
const _: () = {
    use luxgate_testbench::parts::uart::{Receiver, Sender};
};
const _: () = {
    use luxgate_testbench::parts::ws2812::{Chain, Frame, Part};
};
const _: () = {
    use luxgate_waves::{ParseTimeError, Time};
};

/// A port that an option may now leave out is used as it always was.
const _: fn(&mut luxgate_sim::Bench<luxgate_hdl::ledstrip::LedStrip>) = |bench| {
    let index: luxgate_sim::Input<rust_hdl::prelude::Bits<3>> = bench.input(|d| &mut d.tcsr_add);
    bench.set(index, 7);
    bench.set_value(|d| &mut d.tcsr_add, 7.into());
};
