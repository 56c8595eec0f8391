//! The bridge.
//!
//! ```text
//! UART link or FT1248 master <-> dispatcher <-> relay <-> SPI master
//! ```

mod dispatcher;
#[allow(missing_docs)]
mod ft1248_master;
mod relay;
mod spi_master;
mod uart_link;

use super::{BridgeConfig, Config, Link, Ready};
use crate::common::{Optional, with_defaults};
use crate::prelude::*;
use crate::{ConfigError, Design, DesignClock, Options};
use dispatcher::Dispatcher;
pub use ft1248_master::Ft1248Master;
use relay::Relay;
use spi_master::SpiMaster;
use uart_link::UartLink;

/// Takes the host's commands, answers those for its own LED, and relays the rest over SPI.
///
/// It has the ports of only one host link. It waits for the sensor side without a time limit.
#[derive(LogicBlock)]
pub struct Bridge {
    /// At `clock_hz`.
    pub clock: Signal<In, Clock>,
    /// The UART's line from the host.
    pub rx: Optional<Signal<In, Bit>>,
    /// The UART's line to the host.
    pub tx: Optional<Signal<Out, Bit>>,
    /// The FT221X's SCLK.
    pub ft_sclk: Optional<Signal<Out, Bit>>,
    /// The FT221X's CS#.
    pub ft_cs_n: Optional<Signal<Out, Bit>>,
    /// The FT221X's MISO.
    pub ft_miso: Optional<Signal<In, Bit>>,
    /// The levels on MIOSIO. A narrow bus uses the lowest bits.
    pub ft_data_in: Optional<Signal<In, Bits<8>>>,
    /// What to drive on MIOSIO.
    pub ft_data_out: Optional<Signal<Out, Bits<8>>>,
    /// High for each line of MIOSIO that is to be driven.
    pub ft_data_oe: Optional<Signal<Out, Bits<8>>>,
    /// SPI clock, mode 0, at 1.25 MHz or a tenth of `clock`, whichever is slower.
    pub sck: Signal<Out, Bit>,
    /// SPI data to the sensor side, most significant bit first.
    pub mosi: Signal<Out, Bit>,
    /// Low to select the sensor side.
    pub ss_n: Signal<Out, Bit>,
    /// SPI data from the sensor side. It needs a pull-up.
    pub miso: Signal<In, Bit>,
    /// With `ready = wire`, low when a byte of the reply can be fetched.
    pub ready_n: Optional<Signal<In, Bit>>,
    /// High from just before a frame or an auto-exposure is requested until its data is ready.
    pub light: Signal<Out, Bit>,
    /// Green in bit 0 and red in bit 1, high to light.
    pub bridge_led: Signal<Out, Bits<2>>,
    uart: Optional<UartLink>,
    ft1248: Optional<Ft1248Master>,
    dispatcher: Dispatcher,
    relay: Relay,
    spi: SpiMaster,
    has_uart: Constant<Bit>,
    has_ready_wire: Constant<Bit>,
}

impl Design for Bridge {
    const NAME: &'static str = "spectrometer-bridge";
    const SUMMARY: &'static str = "The spectrometer's host half: a UART or an FT221X, and an SPI master";

    type Config = BridgeConfig;

    fn new(config: &BridgeConfig) -> Result<Self, ConfigError> {
        config.check_ranges()?;
        let config = Config::from(config.clone());
        let (has_uart, has_ready_wire) = (config.link == Link::Uart, config.ready == Ready::Wire);
        // The rate of a UART that is left out is no reason to refuse.
        let baud = if has_uart { config.baud } else { Config::default().baud };
        Ok(with_defaults! {
            [clock, sck, mosi, ss_n, miso, light, bridge_led],
            rx: Optional::port(has_uart),
            tx: Optional::port(has_uart),
            ft_sclk: Optional::port(!has_uart),
            ft_cs_n: Optional::port(!has_uart),
            ft_miso: Optional::port(!has_uart),
            ft_data_in: Optional::port(!has_uart),
            ft_data_out: Optional::port(!has_uart),
            ft_data_oe: Optional::port(!has_uart),
            ready_n: Optional::port(has_ready_wire),
            uart: Optional::new(has_uart, UartLink::new(config.clock_hz, baud)?),
            ft1248: Optional::new(!has_uart, Ft1248Master::new(&config)),
            dispatcher: Dispatcher::new(),
            relay: Relay::new(config.ready),
            spi: SpiMaster::new(&config),
            has_uart: Constant::new(has_uart),
            has_ready_wire: Constant::new(has_ready_wire),
        })
    }

    fn clocks(config: &BridgeConfig) -> Vec<DesignClock> {
        vec![DesignClock::new("clock", config.clock_hz)]
    }
}

impl Logic for Bridge {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, dispatcher, relay, spi);

        if self.has_uart.val() {
            self.uart.clock.next = self.clock.val();
            self.uart.rx.next = self.rx.val();
            self.tx.next = self.uart.tx.val();
            self.dispatcher.request.next = self.uart.request.val();
            self.dispatcher.request_valid.next = self.uart.request_valid.val();
            self.uart.request_ready.next = self.dispatcher.request_ready.val();
            self.uart.reply.next = self.dispatcher.reply.val();
            self.uart.reply_valid.next = self.dispatcher.reply_valid.val();
            self.dispatcher.reply_ready.next = self.uart.reply_ready.val();
            self.dispatcher.overflows.next = self.uart.overflows.val();
        } else {
            self.ft1248.clock.next = self.clock.val();
            self.ft_sclk.next = self.ft1248.sclk.val();
            self.ft_cs_n.next = self.ft1248.cs_n.val();
            self.ft1248.miso.next = self.ft_miso.val();
            self.ft1248.data_in.next = self.ft_data_in.val();
            self.ft_data_out.next = self.ft1248.data_out.val();
            self.ft_data_oe.next = self.ft1248.data_oe.val();
            self.dispatcher.request.next = self.ft1248.request.val();
            self.dispatcher.request_valid.next = self.ft1248.request_valid.val();
            self.ft1248.request_ready.next = self.dispatcher.request_ready.val();
            self.ft1248.reply.next = self.dispatcher.reply.val();
            self.ft1248.reply_valid.next = self.dispatcher.reply_valid.val();
            self.dispatcher.reply_ready.next = self.ft1248.reply_ready.val();
            self.ft1248.flush.next = self.dispatcher.reply_ends.val();
            self.dispatcher.overflows.next = false;
        }
        self.bridge_led.next = self.dispatcher.led.val();

        self.relay.start.next = self.dispatcher.relays.val();
        self.relay.command.next = self.dispatcher.command.val();
        self.relay.argument_bytes.next = self.dispatcher.argument_bytes.val();
        self.relay.reply_bytes.next = self.dispatcher.reply_bytes.val();
        self.relay.request.next = self.dispatcher.request.val();
        self.relay.request_valid.next = self.dispatcher.request_valid.val();
        self.relay.reply_ready.next = self.dispatcher.reply_ready.val();
        self.dispatcher.relay_takes.next = self.relay.request_ready.val();
        self.dispatcher.relayed.next = self.relay.reply.val();
        self.dispatcher.relayed_valid.next = self.relay.reply_valid.val();
        self.dispatcher.relay_is_idle.next = self.relay.is_idle.val();
        self.light.next = self.relay.light.val();

        self.spi.data.next = self.relay.spi_data.val();
        self.spi.valid.next = self.relay.spi_valid.val();
        self.spi.keeps_selected.next = self.relay.keeps_selected.val();
        self.relay.spi_ready.next = self.spi.ready.val();
        self.relay.received.next = self.spi.received.val();
        self.relay.slave_is_ready.next = self.spi.slave_is_ready.val();

        self.sck.next = self.spi.sck.val();
        self.mosi.next = self.spi.mosi.val();
        self.ss_n.next = self.spi.ss_n.val();
        self.spi.miso.next = self.miso.val();
        if self.has_ready_wire.val() {
            self.spi.ready_n.next = self.ready_n.val();
        }
    }
}
