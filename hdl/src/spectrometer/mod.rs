//! A spectrometer: a linear image sensor and its ADC, behind a UART or an FT221X.
//! `docs/spectrometer.md` gives the protocol.
//!
//! ```text
//! host <-> bridge <-SPI-> sensor side <-> image sensor, ADC
//! ```
//!
//! Each half is a design of its own, and [`Spectrometer`] is both in one chip.

mod bridge;
mod command;
mod command_decoder;
mod config;
mod pacer;
mod sensor;

use crate::common::{Optional, with_defaults};
use crate::prelude::*;
use crate::{ConfigError, Design, DesignClock, Options};
pub use bridge::Bridge;
pub use command::Command;
pub use config::{BridgeConfig, BusWidth, Config, EndCheck, Link, Ready, Sensor, SensorConfig};
pub use sensor::SensorSide;

/// Sub-circuits that are tested or proved alone. They may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use super::bridge::Ft1248Master;
    pub use super::sensor::AdcReader;
}

/// The whole spectrometer. It programs its sensor at power-up, and then waits for commands.
///
/// The ports are those of [`Bridge`] and [`SensorSide`], less the SPI link between them.
#[derive(LogicBlock)]
pub struct Spectrometer {
    /// At `clock_hz`.
    pub clock: Signal<In, Clock>,
    /// See [`Bridge::rx`].
    pub rx: Optional<Signal<In, Bit>>,
    /// See [`Bridge::tx`].
    pub tx: Optional<Signal<Out, Bit>>,
    /// See [`Bridge::ft_sclk`].
    pub ft_sclk: Optional<Signal<Out, Bit>>,
    /// See [`Bridge::ft_cs_n`].
    pub ft_cs_n: Optional<Signal<Out, Bit>>,
    /// See [`Bridge::ft_miso`].
    pub ft_miso: Optional<Signal<In, Bit>>,
    /// See [`Bridge::ft_data_in`].
    pub ft_data_in: Optional<Signal<In, Bits<8>>>,
    /// See [`Bridge::ft_data_out`].
    pub ft_data_out: Optional<Signal<Out, Bits<8>>>,
    /// See [`Bridge::ft_data_oe`].
    pub ft_data_oe: Optional<Signal<Out, Bits<8>>>,
    /// See [`SensorSide::sensor_clk`].
    pub sensor_clk: Signal<Out, Bit>,
    /// See [`SensorSide::sensor_start`].
    pub sensor_start: Signal<Out, Bit>,
    /// See [`SensorSide::pix_select`].
    pub pix_select: Signal<Out, Bit>,
    /// See [`SensorSide::sensor_sync`].
    pub sensor_sync: Signal<In, Bit>,
    /// See [`SensorSide::adc_conv`].
    pub adc_conv: Signal<Out, Bit>,
    /// See [`SensorSide::adc_sck`].
    pub adc_sck: Signal<Out, Bit>,
    /// See [`SensorSide::adc_sdo`].
    pub adc_sdo: Signal<In, Bit>,
    /// See [`Bridge::light`].
    pub light: Signal<Out, Bit>,
    /// See [`Bridge::bridge_led`].
    pub bridge_led: Signal<Out, Bits<2>>,
    /// See [`SensorSide::sensor_led0`].
    pub sensor_led0: Signal<Out, Bits<2>>,
    /// See [`SensorSide::sensor_led1`].
    pub sensor_led1: Signal<Out, Bits<2>>,
    bridge: Bridge,
    sensor: SensorSide,
    has_uart: Constant<Bit>,
    has_ready_wire: Constant<Bit>,
}

impl Design for Spectrometer {
    const NAME: &'static str = "spectrometer";
    const SUMMARY: &'static str = "Linear image sensor, ADC and auto-exposure, behind a UART or an FT221X";

    type Config = Config;

    fn new(config: &Config) -> Result<Self, ConfigError> {
        config.check_ranges()?;
        let has_uart = config.link == Link::Uart;
        Ok(with_defaults! {
            [clock, sensor_clk, sensor_start, pix_select, sensor_sync, adc_conv, adc_sck, adc_sdo],
            [light, bridge_led, sensor_led0, sensor_led1],
            rx: Optional::port(has_uart),
            tx: Optional::port(has_uart),
            ft_sclk: Optional::port(!has_uart),
            ft_cs_n: Optional::port(!has_uart),
            ft_miso: Optional::port(!has_uart),
            ft_data_in: Optional::port(!has_uart),
            ft_data_out: Optional::port(!has_uart),
            ft_data_oe: Optional::port(!has_uart),
            bridge: Bridge::new(&config.clone().into())?,
            sensor: SensorSide::new(&config.clone().into())?,
            has_uart: Constant::new(has_uart),
            has_ready_wire: Constant::new(config.ready == Ready::Wire),
        })
    }

    fn clocks(config: &Config) -> Vec<DesignClock> {
        vec![DesignClock::new("clock", config.clock_hz)]
    }
}

impl Logic for Spectrometer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bridge, sensor);

        if self.has_uart.val() {
            self.bridge.rx.next = self.rx.val();
            self.tx.next = self.bridge.tx.val();
        } else {
            self.ft_sclk.next = self.bridge.ft_sclk.val();
            self.ft_cs_n.next = self.bridge.ft_cs_n.val();
            self.bridge.ft_miso.next = self.ft_miso.val();
            self.bridge.ft_data_in.next = self.ft_data_in.val();
            self.ft_data_out.next = self.bridge.ft_data_out.val();
            self.ft_data_oe.next = self.bridge.ft_data_oe.val();
        }
        self.light.next = self.bridge.light.val();
        self.bridge_led.next = self.bridge.bridge_led.val();

        self.sensor.sck.next = self.bridge.sck.val();
        self.sensor.mosi.next = self.bridge.mosi.val();
        self.sensor.ss_n.next = self.bridge.ss_n.val();
        // In place of the pull-up.
        self.bridge.miso.next = self.sensor.miso_out.val() | !self.sensor.miso_oe.val();
        if self.has_ready_wire.val() {
            self.bridge.ready_n.next = self.sensor.ready_n.val();
        }

        self.sensor_clk.next = self.sensor.sensor_clk.val();
        self.sensor_start.next = self.sensor.sensor_start.val();
        self.pix_select.next = self.sensor.pix_select.val();
        self.sensor.sensor_sync.next = self.sensor_sync.val();
        self.adc_conv.next = self.sensor.adc_conv.val();
        self.adc_sck.next = self.sensor.adc_sck.val();
        self.sensor.adc_sdo.next = self.adc_sdo.val();
        self.sensor_led0.next = self.sensor.sensor_led0.val();
        self.sensor_led1.next = self.sensor.sensor_led1.val();
    }
}
