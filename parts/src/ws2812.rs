//! A chain of WS2812B or SK6812 LEDs, which tells bits apart by the width of their pulses.

use std::ops::RangeInclusive;

use luxgate_sim::{Error, Output, Time, Wires};
use rust_hdl::prelude::Bit;

use crate::Rules;

/// A frame of a line that never latches is cut off here.
const MAX_BYTES: usize = 1 << 18;

/// One data sheet's limits, as third parties quote them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// The high time of a zero and of a one.
    pub high: [RangeInclusive<Time>; 2],
    /// The low time of a zero and of a one.
    pub low: [RangeInclusive<Time>; 2],
    /// A low time that is this long ends a frame.
    pub latch: Time,
}

impl Part {
    /// The names that [`named`](Self::named) knows.
    pub const NAMES: &[&str] =
        &["ws2812b", "ws2812b-early", "ws2812b-2020", "ws2812b-v5", "sk6812", "400khz"];

    /// The usual tolerance around a time.
    pub fn around(ns: u64) -> RangeInclusive<Time> {
        Time::ns(ns.saturating_sub(150))..=Time::ns(ns + 150)
    }

    /// The part with this name. `400khz` is no data sheet, but a waveform that a WS2812B ring took.
    pub fn named(name: &str) -> Option<Self> {
        let between = |(least, most)| Time::ns(least)..=Time::ns(most);
        let ([zero_high, zero_low, one_high, one_low], latch_us) = match name {
            "ws2812b" => ([350, 900, 900, 350].map(Self::around), 50),
            "ws2812b-early" => ([400, 850, 800, 450].map(Self::around), 50),
            "ws2812b-2020" => ([(220, 380), (580, 1000), (580, 1000), (220, 420)].map(between), 280),
            "ws2812b-v5" => ([(220, 380), (580, 1000), (580, 1000), (580, 1000)].map(between), 280),
            "sk6812" => ([300, 900, 600, 600].map(Self::around), 80),
            "400khz" => ([375, 2125, 875, 1625].map(Self::around), 50),
            _ => return None,
        };
        Some(Self { high: [zero_high, one_high], low: [zero_low, one_low], latch: Time::us(latch_us) })
    }

    /// A part with the usual tolerance around a zero's high and low time, and then a one's.
    pub fn with_times(ns: [u64; 4], latch: Time) -> Self {
        let [zero_high, zero_low, one_high, one_low] = ns.map(Self::around);
        Self { high: [zero_high, one_high], low: [zero_low, one_low], latch }
    }
}

/// A part's name, or its four times in nanoseconds and its latch time in microseconds.
impl std::str::FromStr for Part {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Result<Vec<u32>, _> = text.split(',').map(|number| number.trim().parse()).collect();
        match numbers.as_deref() {
            Ok(&[zero_high, zero_low, one_high, one_low, latch_us @ 1..=1_000_000])
                if zero_high < one_high =>
            {
                let times = [zero_high, zero_low, one_high, one_low].map(u64::from);
                Ok(Self::with_times(times, Time::us(latch_us.into())))
            }
            _ => Self::named(&text.trim().to_lowercase()).ok_or_else(|| {
                format!(
                    "give {}, or T0H,T0L,T1H,T1L in ns and the latch time in us, as in 350,900,900,350,50",
                    Self::NAMES.join(", ")
                )
            }),
        }
    }
}

/// The colours that the line sent between two latches.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// When the LEDs took it.
    pub time: Time,
    /// Red, green, blue and perhaps white, for one LED after another.
    pub bytes: Vec<u8>,
}

/// The chain. It is as long as the frames that it is sent.
#[derive(Clone, Debug)]
pub struct Chain {
    /// The checks.
    pub rules: Rules,
    part: Part,
    bytes_per_led: usize,
    /// The level, and since when.
    line: Option<(bool, Time)>,
    /// The latest bit of this frame.
    last_bit: Option<bool>,
    /// A capture may begin inside a frame, so only one after a whole latch time is counted.
    is_aligned: bool,
    has_edge: bool,
    bits: usize,
    bytes: Vec<u8>,
    frames: Vec<Frame>,
}

impl Chain {
    /// LEDs that take 32 bits each if they are `rgbw`, and else 24.
    pub fn new(part: Part, rgbw: bool) -> Self {
        let (rules, bytes_per_led) = (Rules::default(), 3 + usize::from(rgbw));
        Self {
            rules,
            part,
            bytes_per_led,
            line: None,
            last_bit: None,
            is_aligned: false,
            has_edge: false,
            bits: 0,
            bytes: Vec::new(),
            frames: Vec::new(),
        }
    }

    /// Takes the line's level at `now`. A frame is only complete once this is called at or after
    /// [`latch_due`](Self::latch_due), even with the same level.
    #[inline]
    pub fn observe(&mut self, now: Time, level: bool) {
        let (before, since) = *self.line.get_or_insert((level, now));
        if !before && now - since >= self.part.latch {
            self.latch(since + self.part.latch);
        }
        if level == before {
            return;
        }
        self.line = Some((level, now));
        // A pulse whose start the capture does not hold has no width.
        if !std::mem::replace(&mut self.has_edge, true) && !level {
            self.is_aligned = false;
        } else if !level {
            self.take_bit(now, now - since);
        } else if let Some(bit) = self.last_bit {
            self.check(
                now,
                ["low time of a zero", "low time of a one"][usize::from(bit)],
                now - since,
                self.part.low[usize::from(bit)].clone(),
            );
        }
    }

    /// When the frame that is under way will be latched if the line stays low, or [`Time::NEVER`].
    pub fn latch_due(&self) -> Time {
        match self.line {
            Some((false, since)) if self.bits > 0 => since + self.part.latch,
            _ => Time::NEVER,
        }
    }

    /// Ends a capture. If a frame is under way, its whole LEDs become the last frame, and this gives their
    /// number. One whose start was not seen either is kept only if it is of whole LEDs.
    pub fn end_capture(&mut self) -> Option<usize> {
        let (_, now) = self.line.filter(|_| self.bits > 0)?;
        let leds = self.bits / (8 * self.bytes_per_led);
        if self.is_aligned {
            self.bits = leds * 8 * self.bytes_per_led;
        }
        let before = self.frames.len();
        self.latch(now);
        Some(if self.frames.len() > before { leds } else { 0 })
    }

    /// Removes and returns the frames so far.
    pub fn take(&mut self) -> Vec<Frame> {
        std::mem::take(&mut self.frames)
    }

    fn check(&mut self, now: Time, rule: &'static str, measured: Time, limits: RangeInclusive<Time>) {
        self.rules.at_least(now, rule, measured, *limits.start());
        self.rules.at_most(now, rule, measured, *limits.end());
    }

    fn take_bit(&mut self, now: Time, width: Time) {
        let bit = width > (*self.part.high[0].end() + *self.part.high[1].start()) / 2;
        self.check(
            now,
            ["high time of a zero", "high time of a one"][usize::from(bit)],
            width,
            self.part.high[usize::from(bit)].clone(),
        );
        self.last_bit = Some(bit);
        if self.bits.is_multiple_of(8) && self.bytes.len() < MAX_BYTES {
            self.bytes.push(0);
        }
        if let Some(byte) = self.bytes.get_mut(self.bits / 8) {
            *byte = *byte << 1 | u8::from(bit);
        }
        self.bits += 1;
    }

    fn latch(&mut self, time: Time) {
        let (bits, mut bytes, per_led) =
            (std::mem::take(&mut self.bits), std::mem::take(&mut self.bytes), self.bytes_per_led);
        let (was_aligned, is_whole) =
            (std::mem::replace(&mut self.is_aligned, true), bits.is_multiple_of(8 * per_led));
        self.last_bit = None;
        if !is_whole && was_aligned {
            self.rules.broken(time, "bits in a frame", bits, format_args!("a multiple of {}", 8 * per_led));
        }
        bytes.truncate((bits / 8).min(MAX_BYTES) / per_led * per_led);
        // Green comes first on the wire.
        bytes.chunks_exact_mut(per_led).for_each(|led| led.swap(0, 1));
        if !bytes.is_empty() && (is_whole || was_aligned) {
            self.frames.push(Frame { time, bytes });
        }
    }
}

/// Its pin is the first LED's data input.
impl luxgate_sim::Part for Chain {
    type Pins = Output<Bit>;

    fn connect(&mut self, &data: &Self::Pins, wires: &mut Wires) {
        wires.watch(data);
    }

    #[inline]
    fn serve(&mut self, &data: &Self::Pins, wires: &mut Wires) -> Result<Time, Error> {
        self.observe(wires.now(), wires.get(data));
        self.rules.check(wires, "LEDs").map(|()| self.latch_due())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sends bits with these high and low times for a zero and a one, in nanoseconds.
    fn send(part: &str, bits: &str, [zero, one]: [(u64, u64); 2]) -> (Vec<Vec<u8>>, Vec<&'static str>) {
        let (mut chain, mut now) = (Chain::new(Part::named(part).unwrap(), false), Time::ms(1));
        chain.observe(Time::ZERO, false);
        for bit in bits.chars() {
            let (high, low) = if bit == '1' { one } else { zero };
            chain.observe(now, true);
            chain.observe(now + Time::ns(high), false);
            now += Time::ns(high + low);
        }
        chain.observe(chain.latch_due(), false);
        let mut rules: Vec<_> = chain.rules.take().iter().map(|violation| violation.rule).collect();
        rules.dedup();
        (chain.take().into_iter().map(|frame| frame.bytes).collect(), rules)
    }

    const LED: &str = "100000000100000000000011";

    #[test]
    fn green_comes_first_and_the_top_bit_first() {
        assert_eq!(send("ws2812b", LED, [(350, 900), (900, 350)]), (vec![vec![0x40, 0x80, 0x03]], vec![]));
    }

    #[test]
    fn each_time_is_held_to_the_chosen_part() {
        for (part, times, rule) in [
            ("ws2812b", [(199, 900), (900, 350)], "high time of a zero"),
            ("ws2812b-2020", [(381, 900), (900, 350)], "high time of a zero"),
            ("ws2812b", [(350, 1051), (900, 350)], "low time of a zero"),
            ("sk6812", [(350, 900), (900, 600)], "high time of a one"),
            ("ws2812b-v5", [(330, 920), (850, 400)], "low time of a one"),
        ] {
            assert_eq!(send(part, LED, times).1, [rule]);
        }
    }

    #[test]
    fn a_frame_must_end_with_a_whole_led() {
        assert_eq!(send("ws2812b", &format!("{LED}1"), [(350, 900), (900, 350)]).1, ["bits in a frame"]);
    }
}
