use crate::options::{choices, options};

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
    }
}
