//! The LED line's times as cycles of the clock.

use super::{Config, Timing};
use crate::ConfigError;
use crate::config::format_hertz;

/// A time that the user gives may be missed by this much.
const TOLERANCE_NS: u32 = 75;

pub(super) struct Pulses {
    /// By the bit's value.
    pub high: [u32; 2],
    pub low: [u32; 2],
    pub latch: u32,
}

/// The least, the aim and the most in nanoseconds: high and low for a zero, then for a one.
fn preset(timing: Timing) -> [[u32; 3]; 4] {
    match timing {
        // What all three data sheets of these parts allow.
        Timing::Ws2812b => [[250, 330, 380], [750, 920, 1000], [750, 850, 950], [300, 400, 420]],
        Timing::Ws2812bV5 => [[220, 320, 380], [580, 930, 1000], [580, 660, 1000], [580, 590, 1000]],
        Timing::Sk6812 => [[150, 320, 450], [750, 930, 1050], [450, 660, 750], [450, 590, 750]],
        Timing::Slow => [375, 2125, 875, 1625].map(around),
    }
}

fn around(aim: u32) -> [u32; 3] {
    [aim.saturating_sub(TOLERANCE_NS).max(1), aim, aim + TOLERANCE_NS]
}

impl Pulses {
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        let chosen = [config.zero_high_ns, config.zero_low_ns, config.one_high_ns, config.one_low_ns];
        let names = ["high time of a zero", "low time of a zero", "high time of a one", "low time of a one"];
        let mut cycles = [0; 4];
        for (index, count) in cycles.iter_mut().enumerate() {
            let limits = chosen[index].map_or(preset(config.timing)[index], around);
            // A nanosecond inside the limits, since no crystal is exact.
            let [least, aim, most] = [limits[0] + 1, limits[1], limits[2] - 1]
                .map(|ns| f64::from(ns) * f64::from(config.clock_hz) / 1e9);
            if least.ceil() > most.floor() {
                let (clock, step) = (format_hertz(config.clock_hz.into()), 1e9 / f64::from(config.clock_hz));
                let (name, [least, _, most]) = (names[index], limits);
                let reason = format!(
                    "the {name} must be {least} to {most} ns, but {clock} gives steps of {step:.0} ns: use a faster clock"
                );
                return Err(ConfigError::unmet("clock_hz", reason));
            }
            *count = aim.round().clamp(least.ceil(), most.floor()) as u32;
        }
        let [zero_high, zero_low, one_high, one_low] = cycles;
        let latch = (u64::from(config.latch_us) * u64::from(config.clock_hz)).div_ceil(1_000_000) as u32;
        if zero_high >= one_high {
            return Err(ConfigError::unmet("one_high_ns", "a one must be high for longer than a zero"));
        } else if latch <= zero_low.max(one_low) {
            return Err(ConfigError::unmet("latch_us", "it must be longer than the low time of a bit"));
        }
        Ok(Self { high: [zero_high, one_high], low: [zero_low, one_low], latch })
    }
}
