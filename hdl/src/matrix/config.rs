use crate::display::ChannelOrder;
use crate::{ConfigError, Options, choices, options};

/// The most pixels on one chain.
const MAX_PIXELS: u32 = 1 << 16;
/// A chain of MBI5124 needs 53 ns for each clock.
const MBI5124_HZ: u32 = 18_800_000;
/// With `lsb_ns` at `auto`, the planes of a row are lit for about so many cycles together.
const ROW_LIGHT_CYCLES: u64 = 2048;

choices! {
    /// How a pixel's value becomes an amount of light.
    pub enum Curve {
        /// CIE 1931 lightness, whose steps look even.
        Cie = "cie",
        /// In proportion.
        Linear = "linear",
    }
}

choices! {
    /// The panel's driver chips.
    pub enum Panel {
        /// Shift registers with no set-up, such as the ICN2037.
        Plain = "plain",
        /// Also for the FM6124 and the ICN2038S.
        Fm6126a = "fm6126a",
        /// It has a third register.
        Fm6127 = "fm6127",
        /// It needs no set-up, but a slower clock.
        Mbi5124 = "mbi5124",
    }
}

options! {
    /// The matrix's options. Their names and numbers follow rpi-rgb-led-matrix.
    pub struct Config {
        /// The height of one panel, which is even.
        rows: u32 = 64; 8..=64,
        /// The width of one panel.
        cols: u32 = 64; 16..=256,
        /// The panels in each chain.
        chain: u32 = 1; 1..=16,
        /// The chains, each of which takes six more pins.
        parallel: u32 = 1; 1..=3,
        /// The bit planes of each colour.
        bits: u32 = 11; 1..=11,
        /// From a pixel's value to its light.
        curve: Curve = Curve::Cie,
        /// The wiring of an outdoor panel; there is no 9, 15, 16 or 19.
        multiplexing: u32 = 0; 0..=22,
        /// How the pins A to E choose a row.
        row_address_type: u32 = 0; 0..=5,
        /// The panel's driver chips.
        panel: Panel = Panel::Plain,
        /// The first register of an FM6126A or FM6127, which holds its current gain.
        register_word: Option<u32> = None; 0..=0xFFFF,
        /// The panel's clock is the fastest that does not exceed this.
        panel_clock_hz: u32 = 20_000_000; 2_000_000..=20_000_000,
        /// The dark time around each latch pulse and change of row, in steps of 50 ns.
        blanking: u32 = 2; 1..=63,
        /// The colours on bits 0, 1 and 2 of `rgb_top` and `rgb_bottom`.
        channel_order: ChannelOrder = ChannelOrder::Rgb,
        /// The light of the lowest plane; more is brighter, and refreshes less often.
        lsb_ns: Option<u32> = None; 40..=3000,
        /// Go dark when no frame has come for so long; 0 is never.
        blank_after_ms: u32 = 0; 0..=60_000,
        /// The clock, which must be four times SPI's at least.
        clock_hz: u32 = 40_000_000; 8_000_000..=50_000_000,
    }
}

impl Config {
    /// How many times as long as a panel is wide its shift registers are.
    fn stretch(&self) -> u32 {
        match self.multiplexing {
            0 => 1,
            7 | 18 => 4,
            _ => 2,
        }
    }

    /// The clocks for each latch pulse.
    pub(super) fn columns(&self) -> u64 {
        (self.cols * self.stretch() * self.chain).into()
    }

    /// The rows that each data line serves.
    pub(super) fn addresses(&self) -> u64 {
        (self.rows / self.stretch() / 2).into()
    }

    /// The fewest cycles that last so long.
    pub(super) fn cycles(&self, nanoseconds: u32) -> u64 {
        (u64::from(nanoseconds) * u64::from(self.clock_hz)).div_ceil(1_000_000_000)
    }

    /// The cycles for which the panel's clock is high, and low.
    pub(super) fn half_period(&self) -> u64 {
        let most = if self.panel == Panel::Mbi5124 { MBI5124_HZ } else { u32::MAX };
        self.clock_hz.div_ceil(2 * self.panel_clock_hz.min(most)).into()
    }

    /// The shortest light that the drivers can give, in cycles.
    pub(super) fn least_light(&self) -> u64 {
        self.cycles(if self.panel == Panel::Mbi5124 { 50 } else { 40 })
    }

    /// The light of the lowest plane, in cycles.
    pub(super) fn lsb(&self) -> u64 {
        self.lsb_ns.map_or(ROW_LIGHT_CYCLES >> self.bits, |ns| self.cycles(ns)).max(self.least_light())
    }

    /// Each write of the drivers' set-up: its word, and the clocks under the latch that name its register.
    pub(super) fn set_up(&self) -> Vec<(u64, u64)> {
        let first = |usual| self.register_word.map_or(usual, u64::from);
        match self.panel {
            Panel::Fm6126a => vec![(first(0x7FFF), 11), (0x0040, 12)],
            Panel::Fm6127 => vec![(first(0xFFCE), 11), (0xE062, 12), (0x5F00, 10)],
            Panel::Plain | Panel::Mbi5124 => Vec::new(),
        }
    }

    pub(super) fn check(&self) -> Result<(), ConfigError> {
        self.check_ranges()?;
        let Self { rows, cols, multiplexing, .. } = *self;
        let (width_step, height_step) = match multiplexing {
            0 => (1, 2),
            1 | 17 | 20 => (1, 4),
            2 | 6 => (2, 4),
            3 | 10 | 21 => (4, 4),
            22 => (8, 4),
            4 | 5 | 7 | 8 | 11..=14 | 18 => (8, 8),
            _ => return Err(ConfigError::unmet("multiplexing", format!("map {multiplexing} is not known"))),
        };
        let pixels = rows * cols * self.chain;
        let (key, reason) = if rows % height_step != 0 {
            (
                "rows",
                format!(
                    "with multiplexing {multiplexing} it must be a multiple of {height_step}, not {rows}"
                ),
            )
        } else if cols % width_step != 0 {
            (
                "cols",
                format!("with multiplexing {multiplexing} it must be a multiple of {width_step}, not {cols}"),
            )
        } else if multiplexing == 7 && cols != 32 {
            ("cols", format!("multiplexing 7 is for panels of 32 columns, not {cols}"))
        } else if pixels > MAX_PIXELS {
            ("chain", format!("it would have {pixels} pixels, and the most is {MAX_PIXELS}"))
        } else if self.row_address_type == 2 && self.addresses() > 4 {
            ("row_address_type", format!("type 2 has 4 addresses, and this panel needs {}", self.addresses()))
        } else if self.register_word.is_some() && self.set_up().is_empty() {
            ("register_word", "only `panel=fm6126a` and `panel=fm6127` have that register".into())
        } else {
            return Ok(());
        };
        Err(ConfigError::unmet(key, reason))
    }
}
