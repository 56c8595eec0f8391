use crate::display::ChannelOrder;
use crate::{choices, options};

choices! {
    /// The pulse widths, named for the LEDs that they suit.
    pub enum Timing {
        /// The early WS2812B and the WS2812B-2020.
        Ws2812b = "ws2812b",
        /// The WS2812B-V5, which needs a longer low time after a one.
        Ws2812bV5 = "ws2812b-v5",
        /// The SK6812, with or without white.
        Sk6812 = "sk6812",
        /// The waveform of the firmware that this design replaces, at half the rate.
        Slow = "400khz",
    }
}

choices! {
    /// How frames are marked in the stream of bytes.
    pub enum Framing {
        /// Not at all: only counted.
        Raw = "raw",
        /// With the header that Hyperion and Prismatik send.
        Adalight = "adalight",
        /// As TPM2 packets.
        Tpm2 = "tpm2",
        /// As HyperHDR sends them: like Adalight, with a check.
        Awa = "awa",
        /// Any of those three, packet by packet.
        Auto = "auto",
    }
}

choices! {
    /// Where the white of RGBW LEDs comes from.
    pub enum White {
        /// The host sends a fourth byte for each LED.
        Sent = "sent",
        /// It stays off.
        None = "none",
        /// It is the least of red, green and blue.
        Brighter = "brighter",
        /// The same, and that much is taken off each colour.
        Accurate = "accurate",
    }
}

options! {
    /// The ring's options.
    pub struct Config {
        /// The clock.
        clock_hz: u32 = 50_000_000; 10_000..=200_000_000,
        /// The serial line's rate, which the clock must be 12 times at least.
        baud: u32 = 115_200; 300..=3_000_000,
        /// The number of LEDs.
        leds: u32 = 24; 1..=1024,
        /// The pulse widths.
        timing: Timing = Timing::Ws2812b,
        /// The LEDs have a white channel.
        rgbw: bool = false,
        /// Where that white comes from; with any but `sent`, the host sends three bytes for each LED.
        white: White = White::Sent,
        /// The order in which the LEDs take their colours.
        channel_order: ChannelOrder = ChannelOrder::Grb,
        /// The place of white among them.
        white_position: u32 = 4; 1..=4,
        /// How frames are marked.
        framing: Framing = Framing::Raw,
        /// A partial frame is dropped after this much silence.
        idle_gap_ms: u32 = 100; 1..=10_000,
        /// Go dark when no frame has come for so long; 0 is never.
        blank_after_ms: u32 = 0; 0..=60_000,
        /// Dim any frame that would take more, at 20 mA for each channel; 0 is no limit.
        current_limit_ma: u32 = 0; 0..=100_000,
        /// Send a record each second in place of the framing's replies; `auto` does so for `raw` and `awa`.
        telemetry: Option<bool> = None,
        /// The high time of a zero, in place of the preset's.
        zero_high_ns: Option<u32> = None; 50..=1_000_000,
        /// The low time of a zero.
        zero_low_ns: Option<u32> = None; 50..=1_000_000,
        /// The high time of a one.
        one_high_ns: Option<u32> = None; 50..=1_000_000,
        /// The low time of a one.
        one_low_ns: Option<u32> = None; 50..=1_000_000,
        /// The low time after a frame.
        latch_us: u32 = 300; 10..=5_000,
    }
}

impl Config {
    /// What the host sends for each LED: three bytes, or four with white.
    pub fn bytes_per_led(&self) -> u32 {
        3 + u32::from(self.rgbw && self.white == White::Sent)
    }

    /// Whether the ring takes packets of this kind.
    pub fn takes(&self, framing: Framing) -> bool {
        self.framing == framing || self.framing == Framing::Auto && framing != Framing::Raw
    }

    /// Whether the ring sends its record each second.
    pub fn has_telemetry(&self) -> bool {
        self.telemetry.unwrap_or(matches!(self.framing, Framing::Raw | Framing::Awa))
    }
}
