use crate::options::{choices, options};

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
        /// Four bytes for each LED, the last for white.
        rgbw: bool = false,
        /// How frames are marked.
        framing: Framing = Framing::Raw,
        /// A partial frame is dropped after this much silence.
        idle_gap_ms: u32 = 100; 1..=10_000,
        /// Send a record each second in place of the framing's replies; `auto` does so for `raw`.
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
    /// Three, or four with white.
    pub fn bytes_per_led(&self) -> u32 {
        3 + u32::from(self.rgbw)
    }

    /// Whether the ring sends its record each second.
    pub fn has_telemetry(&self) -> bool {
        self.telemetry.unwrap_or(self.framing == Framing::Raw)
    }
}
