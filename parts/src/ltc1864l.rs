//! The LTC1864L, a 16-bit ADC.
//!
//! It holds its input as CONV rises, shows the top bit as CONV falls, and moves on at each falling
//! edge of SCK that follows a rising one. So SCK may idle at either level.

use luxgate_sim::Time;

use super::spi::Line;
use crate::Rules;

/// The input that would read 65,536.
pub const REFERENCE_VOLTS: f64 = 1.8;
/// The least time for which CONV is high.
pub const CONVERSION: Time = Time::ns(4_660);
const SHORTEST_CYCLE: Time = Time::ns(6_666);
/// 8 MHz, with a duty of 40 to 60 %.
const SHORTEST_SCK_PERIOD: Time = Time::ns(125);
const SHORTEST_SCK_PULSE: Time = Time::ns(50);
const FIRST_BIT_DELAY: Time = Time::ns(120);
const BIT_DELAY: Time = Time::ns(60);
/// Keeps a level that is a whole number of counts from being rounded below it.
const ROUNDING_GUARD: f64 = 1e-6;

/// What the controller drives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    /// CONV.
    pub conv: bool,
    /// SCK.
    pub sck: bool,
}

/// The chip.
#[derive(Clone, Debug)]
pub struct Ltc1864l {
    /// The checks.
    pub rules: Rules,
    /// SDO. While the chip converts, it floats at its last level.
    pub sdo: Line,
    /// The result of every conversion so far. Clear it at will.
    pub codes: Vec<u16>,
    pins: Option<Pins>,
    shift: u16,
    /// The rising edges of SCK since the last conversion.
    pulses: usize,
    /// When CONV last fell and rose, and SCK.
    conv_edges: [Option<Time>; 2],
    sck_edges: [Option<Time>; 2],
}

impl Default for Ltc1864l {
    fn default() -> Self {
        Self {
            rules: Rules::default(),
            sdo: Line::driven(false, BIT_DELAY),
            codes: Vec::new(),
            pins: None,
            shift: 0,
            pulses: 0,
            conv_edges: [None; 2],
            sck_edges: [None; 2],
        }
    }
}

impl Ltc1864l {
    /// Takes the levels at `now`. `input` is asked for the volts as a conversion starts.
    #[inline]
    pub fn observe(&mut self, now: Time, pins: Pins, input: impl FnOnce() -> f64) {
        let Some(before) = self.pins.replace(pins) else { return };
        if before.conv != pins.conv {
            if pins.conv {
                self.convert(now, input());
            } else {
                self.rules.at_least_since(now, "CONV pulse", self.conv_edges[1], CONVERSION);
                self.sdo.drive(now + FIRST_BIT_DELAY - BIT_DELAY, Some(self.shift >= 0x8000));
            }
            self.conv_edges[usize::from(pins.conv)] = Some(now);
        }
        if before.sck != pins.sck {
            self.clock(now, pins);
        }
    }

    fn convert(&mut self, now: Time, volts: f64) {
        self.rules.at_least_since(now, "time between conversions", self.conv_edges[1], SHORTEST_CYCLE);
        if self.conv_edges[1].is_some() && self.pulses < 16 {
            self.rules.broken(now, "readout", format_args!("{} bits", self.pulses), 16);
        }
        (self.shift, self.pulses) = ((65_536.0 * volts / REFERENCE_VOLTS + ROUNDING_GUARD) as u16, 0);
        self.codes.push(self.shift);
    }

    fn clock(&mut self, now: Time, pins: Pins) {
        if pins.conv {
            self.rules.broken(now, "SCK", "moving during a conversion", "still");
        }
        let (same, other) =
            (self.sck_edges[usize::from(pins.sck)].replace(now), self.sck_edges[usize::from(!pins.sck)]);
        self.rules.at_least_since(now, "SCK period", same, SHORTEST_SCK_PERIOD);
        self.rules.at_least_since(now, "SCK pulse", other, SHORTEST_SCK_PULSE);
        if pins.sck {
            self.rules.at_least_since(now, "CONV to SCK", self.conv_edges[0], FIRST_BIT_DELAY);
            self.pulses += 1;
        } else if self.pulses > 0 {
            self.shift <<= 1;
            self.sdo.drive(now, Some(self.shift >= 0x8000));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Times are in nanoseconds.
    #[derive(Clone, Copy)]
    struct Timing {
        idles_high: bool,
        conv: u64,
        lead: u64,
        low: u64,
        high: u64,
        pulses: usize,
    }

    const GOOD: Timing = Timing { idles_high: true, conv: 4_660, lead: 100, low: 100, high: 100, pulses: 16 };

    /// Converts twice, and returns the bits of the second reading.
    fn read(volts: f64, timing: Timing) -> (u32, Vec<&'static str>) {
        let (mut adc, mut now, mut word) = (Ltc1864l::default(), Time::ZERO, 0);
        let mut after = |ns, conv, sck| {
            now += Time::ns(ns);
            let level = adc.sdo.advance(now);
            adc.observe(now, Pins { conv, sck }, || volts);
            level
        };
        for _ in 0..2 {
            after(timing.high, false, timing.idles_high);
            after(0, true, timing.idles_high);
            after(timing.conv, false, timing.idles_high);
            word = (0..timing.pulses).fold(0, |word, pulse| {
                after(if pulse == 0 { timing.lead } else { timing.high }, false, false);
                word << 1 | u32::from(after(timing.low, false, true))
            });
        }
        let mut rules: Vec<_> = adc.rules.take().iter().map(|violation| violation.rule).collect();
        rules.sort_unstable();
        rules.dedup();
        (word, rules)
    }

    #[test]
    fn the_code_is_read_with_either_idle_level_and_is_limited() {
        for idles_high in [true, false] {
            for (volts, code) in [(1.125, 0xA000), (0.1, 3640), (-0.1, 0), (2.0, 0xFFFF)] {
                assert_eq!(read(volts, Timing { idles_high, ..GOOD }), (code, vec![]));
            }
        }
        assert_eq!(read(2.0, Timing { pulses: 18, ..GOOD }).0, 0xFFFF << 2);
    }

    #[test]
    fn each_broken_rule_is_reported() {
        assert_eq!(read(1.0, Timing { conv: 4_650, ..GOOD }).1, ["CONV pulse"]);
        assert_eq!(read(1.0, Timing { lead: 10, ..GOOD }).1, ["CONV to SCK"]);
        assert_eq!(read(1.0, Timing { high: 40, ..GOOD }).1, ["SCK pulse"]);
        assert_eq!(read(1.0, Timing { low: 60, high: 60, ..GOOD }).1, ["SCK period"]);
        assert_eq!(read(1.0, Timing { pulses: 8, ..GOOD }).1, ["readout", "time between conversions"]);
        let mut adc = Ltc1864l::default();
        [false, true].into_iter().for_each(|sck| adc.observe(Time::ZERO, Pins { conv: true, sck }, || 0.0));
        assert_eq!(adc.rules.violations()[0].rule, "SCK");
    }
}
