//! A 64 x 64 HUB75E panel with a strobe, fed over SPI. `docs/display.md` gives the protocol.
//!
//! ```text
//! SPI communicator -> frame buffer -> masker -> corrector -> row reader -> HUB75 writer
//!         `-> control register -> strobe divider -'
//! ```

mod channel_mapper;
mod config;
mod control_register;
mod corrector;
mod fm6126a_setup;
mod frame_buffer;
mod hub75_writer;
#[allow(missing_docs)]
mod masker;
mod row_reader;
#[allow(missing_docs)]
mod spi_communicator;
mod strobe_divider;

use crate::common::{Optional, with_defaults};
use crate::prelude::*;
use crate::{ConfigError, Design, DesignClock, Options};
use channel_mapper::ChannelMapper;
pub use config::{CLOCK_HZ, ChannelOrder, Config, Panel, Rotation};
use control_register::ControlRegister;
use corrector::Corrector;
use fm6126a_setup::Fm6126aSetup;
use frame_buffer::FrameBuffer;
use hub75_writer::Hub75Writer;
use masker::Masker;
use row_reader::RowReader;
use spi_communicator::SpiCommunicator;
use strobe_divider::StrobeDivider;

/// Sub-circuits that are tested or proved alone. They may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use super::masker::Masker;
    pub use super::spi_communicator::SpiCommunicator;
}

/// The whole display. From power-up the panel is scanned and dark.
#[derive(LogicBlock)]
pub struct Display {
    /// 40 MHz.
    pub clock: Signal<In, Clock>,
    /// SPI data, most significant bit first.
    pub mosi: Signal<In, Bit>,
    /// SPI clock, mode 0, up to 10 MHz.
    pub sclk: Signal<In, Bit>,
    /// SPI chip enable, ignored without `use_ce`.
    pub ce_n: Signal<In, Bit>,
    /// Low for the image, high for the control word.
    pub alt: Signal<In, Bit>,
    /// Red, green and blue of rows 0 to 31, from bit 0 up.
    pub rgb_top: Signal<Out, Bits<3>>,
    /// The same for rows 32 to 63.
    pub rgb_bottom: Signal<Out, Bits<3>>,
    /// The row address, A in bit 0.
    pub row: Signal<Out, Bits<5>>,
    /// The panel shifts on its rising edge.
    pub panel_clk: Signal<Out, Bit>,
    /// High to move the shifted row to the LEDs.
    pub latch: Signal<Out, Bit>,
    /// Low to light the row.
    pub oe_n: Signal<Out, Bit>,
    spi: SpiCommunicator,
    control: ControlRegister,
    strobe: StrobeDivider,
    frame_buffer: FrameBuffer,
    masker: Masker,
    corrector: Optional<Corrector>,
    channels: ChannelMapper,
    reader: RowReader,
    setup: Optional<Fm6126aSetup>,
    writer: Hub75Writer,
    has_corrector: Constant<Bit>,
    has_setup: Constant<Bit>,
}

impl Design for Display {
    const NAME: &'static str = "display";
    const SUMMARY: &'static str = "64 x 64 HUB75E panel with a strobe, fed over SPI";

    type Config = Config;

    fn new(config: &Config) -> Result<Self, ConfigError> {
        config.check_ranges()?;
        let has_setup = config.panel == Panel::Fm6126a;
        if has_setup && config.column_cycles() > 1 {
            let reason = "a slower clock leaves no time in a row for the FM6126A's set-up: the `matrix` design has both";
            return Err(ConfigError::unmet("panel_clock_hz", reason));
        }
        Ok(with_defaults! {
            [clock, mosi, sclk, ce_n, alt, rgb_top, rgb_bottom, row, panel_clk, latch, oe_n, control],
            [strobe, masker],
            frame_buffer: FrameBuffer::new(config),
            reader: RowReader::new(config.column_cycles()),
            spi: SpiCommunicator::new(config.use_ce),
            corrector: Optional::new(config.corrector, Corrector::default()),
            channels: ChannelMapper::new(config.channel_order),
            setup: Optional::new(has_setup, Fm6126aSetup::new(config.blanking, config.register_word)),
            writer: Hub75Writer::new(config.blanking, config.column_cycles()),
            has_corrector: Constant::new(config.corrector),
            has_setup: Constant::new(has_setup),
        })
    }

    fn clocks(_: &Config) -> Vec<DesignClock> {
        vec![DesignClock::new("clock", CLOCK_HZ)]
    }
}

impl Logic for Display {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, spi, control, strobe, frame_buffer, masker, reader, writer);

        self.spi.mosi.next = self.mosi.val();
        self.spi.sclk.next = self.sclk.val();
        self.spi.ce_n.next = self.ce_n.val();
        self.spi.alt.next = self.alt.val();

        self.control.word.next = self.spi.word.val();
        self.control.write.next = self.spi.control_valid.val();
        self.strobe.d1.next = self.control.d1.val();
        self.strobe.d2.next = self.control.d2.val();

        self.frame_buffer.word.next = self.spi.word.val();
        self.frame_buffer.pointer.next = self.spi.pointer.val();
        self.frame_buffer.write.next = self.spi.image_valid.val();

        self.masker.enable.next = self.control.masker_on.val();
        self.masker.phase.next = self.strobe.phase.val();
        self.masker.sample.next = self.reader.row_done.val();
        self.masker.planes.next = self.frame_buffer.planes.val();

        if self.has_corrector.val() {
            self.corrector.clock.next = self.clock.val();
            self.corrector.row.next = self.reader.read_row.val();
            self.corrector.column.next = self.reader.read_column.val();
            self.frame_buffer.row.next = self.corrector.source_row.val();
            self.frame_buffer.column.next = self.corrector.source_column.val();
            self.corrector.source_pixel.next = self.masker.pixel.val();
            self.channels.pixel.next = self.corrector.pixel.val();
        } else {
            self.frame_buffer.row.next = self.reader.read_row.val();
            self.frame_buffer.column.next = self.reader.read_column.val();
            self.channels.pixel.next = self.masker.pixel.val();
        }
        self.reader.pixel.next = self.channels.lines.val();

        self.writer.pair.next = self.reader.pair.val();
        self.writer.pair_valid.next = self.reader.pair_valid.val();
        self.writer.command.next = false;
        self.writer.show.next = self.reader.row_done.val();
        self.writer.address.next = self.reader.read_row.val().get_bits::<5>(0);
        self.writer.cycle.next = self.reader.cycle.val();
        self.writer.brightness.next = self.control.brightness.val();
        if self.has_setup.val() {
            self.setup.clock.next = self.clock.val();
            self.setup.pair_valid.next = self.reader.pair_valid.val();
            self.setup.row_done.next = self.reader.row_done.val();
            self.setup.cycle.next = self.reader.cycle.val();
            self.setup.is_second_half.next = self.reader.is_second_half.val();
            self.writer.cycle.next = self.setup.light_cycle.val();
            if self.setup.writes.val() {
                self.writer.pair.next = self.setup.pair.val();
                self.writer.pair_valid.next = true;
                self.writer.command.next = self.setup.command.val();
            }
            if self.setup.is_starting.val() {
                self.writer.show.next = false;
            }
        }

        self.rgb_top.next = self.writer.rgb.val().get_bits::<3>(0);
        self.rgb_bottom.next = self.writer.rgb.val().get_bits::<3>(3);
        self.row.next = self.writer.row.val();
        self.panel_clk.next = self.writer.panel_clk.val();
        self.latch.next = self.writer.latch.val();
        self.oe_n.next = self.writer.oe_n.val();
    }
}
