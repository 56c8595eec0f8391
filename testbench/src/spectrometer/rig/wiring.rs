//! Which parts each of the three circuits meets, and at which ports.

use luxgate_hdl::Design;
use luxgate_hdl::spectrometer::{Bridge, Config, Link, Ready, SensorSide, Spectrometer};
use luxgate_sim::{Attached, Bench};

use super::board::{Board, BoardPorts};
use super::clock_period_of;
use super::head::{Head, HeadPorts};
use super::host::{Ft1248Ports, Host, LinkPorts};
use super::master::{Master, MasterPorts};

/// A circuit has a host or a master on one side, and a head or a board on the other.
#[derive(Default)]
pub struct Parts {
    pub(super) host: Option<Attached<Host>>,
    pub(super) master: Option<Attached<Master>>,
    pub(super) head: Option<Attached<Head>>,
    pub(super) board: Option<Attached<Board>>,
}

/// The spectrometer, or one of its halves.
pub trait Wired: Design<Config: From<Config> + Into<Config>> {
    /// Starts the clock and connects the parts.
    fn wire(bench: &mut Bench<Self>, config: &Config) -> Parts;
}

/// The whole design and a half name their ports alike, but share no type.
macro_rules! head {
    ($bench:ident, $config:ident) => {{
        let ports = HeadPorts {
            outputs: [
                $bench.output(|d| &mut d.sensor_clk),
                $bench.output(|d| &mut d.sensor_start),
                $bench.output(|d| &mut d.pix_select),
                $bench.output(|d| &mut d.adc_conv),
                $bench.output(|d| &mut d.adc_sck),
            ],
            sync: $bench.input(|d| &mut d.sensor_sync),
            sdo: $bench.input(|d| &mut d.adc_sdo),
            leds: [$bench.output(|d| &mut d.sensor_led0), $bench.output(|d| &mut d.sensor_led1)],
        };
        Some($bench.attach(Head::new($config, ports), ()))
    }};
}

macro_rules! host {
    ($bench:ident, $config:ident) => {{
        let ports = if $config.link == Link::Uart {
            LinkPorts::Uart { rx: $bench.input(|d| &mut *d.rx), tx: $bench.output(|d| &mut *d.tx) }
        } else {
            LinkPorts::Ft1248(Ft1248Ports {
                sclk: $bench.output(|d| &mut *d.ft_sclk),
                cs_n: $bench.output(|d| &mut *d.ft_cs_n),
                miso: $bench.input(|d| &mut *d.ft_miso),
                data_in: $bench.input(|d| &mut *d.ft_data_in),
                data_out: $bench.output(|d| &mut *d.ft_data_out),
                data_oe: $bench.output(|d| &mut *d.ft_data_oe),
            })
        };
        let lights = ($bench.output(|d| &mut d.light), $bench.output(|d| &mut d.bridge_led));
        Some($bench.attach(Host::new($config, ports, lights), ()))
    }};
}

impl Wired for Spectrometer {
    fn wire(bench: &mut Bench<Self>, config: &Config) -> Parts {
        bench.clock(|d| &mut d.clock, clock_period_of(config));
        Parts { host: host!(bench, config), head: head!(bench, config), ..Parts::default() }
    }
}

impl Wired for SensorSide {
    fn wire(bench: &mut Bench<Self>, config: &Config) -> Parts {
        bench.clock(|d| &mut d.clock, clock_period_of(config));
        let ports = MasterPorts {
            sck: bench.input(|d| &mut d.sck),
            mosi: bench.input(|d| &mut d.mosi),
            ss_n: bench.input(|d| &mut d.ss_n),
            miso_out: bench.output(|d| &mut d.miso_out),
            miso_oe: bench.output(|d| &mut d.miso_oe),
            ready_n: (config.ready == Ready::Wire).then(|| bench.output(|d| &mut *d.ready_n)),
        };
        Parts {
            master: Some(bench.attach(Master::new(config, ports), ())),
            head: head!(bench, config),
            ..Parts::default()
        }
    }
}

impl Wired for Bridge {
    fn wire(bench: &mut Bench<Self>, config: &Config) -> Parts {
        bench.clock(|d| &mut d.clock, clock_period_of(config));
        let ports = BoardPorts {
            outputs: [
                bench.output(|d| &mut d.sck),
                bench.output(|d| &mut d.mosi),
                bench.output(|d| &mut d.ss_n),
            ],
            miso: bench.input(|d| &mut d.miso),
            ready_n: (config.ready == Ready::Wire).then(|| bench.input(|d| &mut *d.ready_n)),
        };
        Parts {
            host: host!(bench, config),
            board: Some(bench.attach(Board::new(config, ports), ())),
            ..Parts::default()
        }
    }
}
