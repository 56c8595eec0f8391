use crate::{choices, options};

/// The display's clock. Host programs compute strobe dividers from it, so it is no option.
pub const CLOCK_HZ: u32 = 40_000_000;

choices! {
    /// The colour that bits 0, 1 and 2 of the panel's data lines carry.
    pub enum ChannelOrder {
        /// Red, green, blue.
        Rgb = "rgb",
        /// Red, blue, green.
        Rbg = "rbg",
        /// Green, red, blue.
        Grb = "grb",
        /// Green, blue, red.
        Gbr = "gbr",
        /// Blue, red, green.
        Brg = "brg",
        /// Blue, green, red.
        Bgr = "bgr",
    }
}

impl ChannelOrder {
    /// The colour in each place: 0 is red, 1 green and 2 blue.
    pub fn colours(self) -> [usize; 3] {
        std::array::from_fn(|place| "rgb".find(&self.name()[place..=place]).unwrap_or(0))
    }
}

choices! {
    /// How far the picture is turned clockwise.
    pub enum Rotation {
        /// Not at all.
        None = "0",
        /// A quarter.
        Right = "90",
        /// A half.
        Half = "180",
        /// Three quarters, which gives what other HUB75 drivers show.
        Left = "270",
    }
}

choices! {
    /// The panel's driver chips.
    pub enum Panel {
        /// Plain shift registers.
        Plain = "plain",
        /// FM6126A, which stay dark until two of their registers are written.
        Fm6126a = "fm6126a",
    }
}

options! {
    /// The display's options.
    pub struct Config {
        /// Make up for a panel that shows the picture one row and one column late.
        corrector: bool = false,
        /// The colours on bits 0, 1 and 2 of `rgb_top` and `rgb_bottom`.
        channel_order: ChannelOrder = ChannelOrder::Rgb,
        /// Dark panel cycles around each latch pulse and change of row.
        blanking: u32 = 2; 1..=31,
        /// Ignore `sclk` while `ce_n` is high, to share the bus.
        use_ce: bool = false,
        /// The panel's driver chips.
        panel: Panel = Panel::Plain,
        /// The FM6126A's first register, which holds its current gain.
        register_word: u32 = 0x7FFF; 0..=0xFFFF,
        /// Turn the picture clockwise; 270 gives what other HUB75 drivers show.
        rotate: Rotation = Rotation::None,
        /// Swap left and right, after any turn.
        mirror: bool = false,
        /// The panel's clock is the fastest of 20, 10 and 5 MHz that does not exceed this.
        panel_clock_hz: u32 = 20_000_000; 5_000_000..=20_000_000,
    }
}

impl Config {
    /// The panel cycles that each column takes: 1, 2 or 4.
    pub(super) fn column_cycles(&self) -> u32 {
        (CLOCK_HZ / 2).div_ceil(self.panel_clock_hz).next_power_of_two()
    }
}
