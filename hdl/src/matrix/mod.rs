//! Full colour on any HUB75 panel, fed over SPI. `docs/matrix.md` gives the protocol.
//!
//! ```text
//! host link -> receiver -> frame stores -> scanner: shifter, row driver and light
//! ```

mod config;
mod frame_store;
mod host_link;
#[allow(missing_docs)]
mod light;
#[allow(missing_docs)]
mod receiver;
#[allow(missing_docs)]
mod row_driver;
#[allow(missing_docs)]
mod scanner;
#[allow(missing_docs)]
mod shifter;

pub use config::{Config, Curve, Panel};
use frame_store::FrameStore;
use host_link::HostLink;
use luxgate_netlist::prelude::*;
use receiver::Receiver;
use scanner::Scanner;

use crate::common::{Optional, with_defaults};
use crate::{ConfigError, Design, DesignClock};

/// Sub-circuits that are tested or proved alone. They may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use super::receiver::Receiver;
    pub use super::scanner::Scanner;
}

/// The whole matrix. It is dark until its first frame has come.
#[derive(LogicBlock)]
pub struct Matrix {
    /// At `clock_hz`.
    pub clock: Signal<In, Clock>,
    /// SPI's clock, mode 0: up to a quarter of `clock`, or a tenth where `miso` is read.
    pub sclk: Signal<In, Bit>,
    /// From the host, most significant bit first.
    pub mosi: Signal<In, Bit>,
    /// Low during a transfer.
    pub ce_n: Signal<In, Bit>,
    /// To the host. It is always driven.
    pub miso: Signal<Out, Bit>,
    /// R1, G1 and B1 from bit 0 up, with one chain.
    pub rgb_top: Optional<Signal<Out, Bits<3>>>,
    /// R2, G2 and B2.
    pub rgb_bottom: Optional<Signal<Out, Bits<3>>>,
    /// `rgb_top` with two chains. It has that name in the Verilog.
    pub rgb_top_of_2: Optional<Signal<Out, Bits<6>>>,
    /// `rgb_bottom` with two.
    pub rgb_bottom_of_2: Optional<Signal<Out, Bits<6>>>,
    /// `rgb_top` with three.
    pub rgb_top_of_3: Optional<Signal<Out, Bits<9>>>,
    /// `rgb_bottom` with three.
    pub rgb_bottom_of_3: Optional<Signal<Out, Bits<9>>>,
    /// A to E, from bit 0 up.
    pub row: Signal<Out, Bits<5>>,
    /// The panel shifts on its rising edge.
    pub panel_clk: Signal<Out, Bit>,
    /// High to move the shifted row to the LEDs.
    pub latch: Signal<Out, Bit>,
    /// Low to light the row.
    pub oe_n: Signal<Out, Bit>,
    link: HostLink,
    receiver: Receiver,
    stores: Vec<FrameStore>,
    scanner: Scanner,
}

impl Design for Matrix {
    const NAME: &'static str = "matrix";
    const SUMMARY: &'static str = "Full colour on any HUB75 panel, fed over SPI";

    type Config = Config;

    fn new(config: &Config) -> Result<Self, ConfigError> {
        config.check()?;
        let chains = config.parallel;
        Ok(with_defaults! {
            [clock, sclk, mosi, ce_n, miso, row, panel_clk, latch, oe_n],
            rgb_top: Optional::port(chains == 1),
            rgb_bottom: Optional::port(chains == 1),
            rgb_top_of_2: Optional::port(chains == 2).named("rgb_top"),
            rgb_bottom_of_2: Optional::port(chains == 2).named("rgb_bottom"),
            rgb_top_of_3: Optional::port(chains == 3).named("rgb_top"),
            rgb_bottom_of_3: Optional::port(chains == 3).named("rgb_bottom"),
            link: HostLink::new(config),
            receiver: Receiver::new(config),
            stores: (0..chains).map(|_| FrameStore::new(config)).collect(),
            scanner: Scanner::new(config),
        })
    }

    fn clocks(config: &Config) -> Vec<DesignClock> {
        vec![DesignClock::new("clock", config.clock_hz)]
    }
}

impl Logic for Matrix {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, link, receiver, scanner);
        self.link.sclk.next = self.sclk.val();
        self.link.mosi.next = self.mosi.val();
        self.link.ce_n.next = self.ce_n.val();
        self.miso.next = self.link.miso.val();
        self.link.figures.next = (bit_cast::<64, 32>(self.scanner.refreshes.val()) << 32
            | bit_cast::<64, 16>(self.receiver.dropped.val()) << 16
            | bit_cast::<64, 8>(self.receiver.brightness.val()) << 8)
            .replace_bit(0, self.receiver.is_waiting.val());

        self.receiver.byte.next = self.link.byte.val();
        self.receiver.valid.next = self.link.valid.val();
        self.receiver.is_command.next = self.link.is_command.val();
        self.receiver.swapped.next = self.scanner.swaps.val();
        self.scanner.is_waiting.next = self.receiver.is_waiting.val();
        self.scanner.brightness.next = self.receiver.brightness.val();

        let section = self.receiver.section.val();
        let back = !self.scanner.read_address.val().get_bit(0);
        let write_address = (bit_cast::<17, 15>(self.receiver.index.val()) << 2)
            .replace_bit(1, section.get_bit(0))
            .replace_bit(0, back);
        let mut lines = bits::<9>(0);
        for (chain, store) in self.stores.iter_mut().enumerate() {
            store.clock.next = self.clock.val();
            store.write_address.next = write_address;
            store.pixel.next = self.receiver.pixel.val();
            store.write.next = self.receiver.write.val() && section.get_bits::<2>(1) == chain as u64;
            store.read_address.next = self.scanner.read_address.val();
            store.plane.next = self.scanner.plane.val();
            lines = lines | bit_cast::<9, 3>(store.lines.val()) << (3 * chain as u64);
        }
        self.scanner.lines.next = lines;

        if self.stores.len() == 1 {
            self.rgb_top.next = self.scanner.rgb_top.val().get_bits::<3>(0);
            self.rgb_bottom.next = self.scanner.rgb_bottom.val().get_bits::<3>(0);
        } else if self.stores.len() == 2 {
            self.rgb_top_of_2.next = self.scanner.rgb_top.val().get_bits::<6>(0);
            self.rgb_bottom_of_2.next = self.scanner.rgb_bottom.val().get_bits::<6>(0);
        } else {
            self.rgb_top_of_3.next = self.scanner.rgb_top.val();
            self.rgb_bottom_of_3.next = self.scanner.rgb_bottom.val();
        }
        self.row.next = self.scanner.row.val();
        self.panel_clk.next = self.scanner.panel_clk.val();
        self.latch.next = self.scanner.latch.val();
        self.oe_n.next = self.scanner.oe_n.val();
    }
}
