//! Finds the dividers of a PLL.

use std::ops::RangeInclusive;

use crate::{Result, refuse};

/// A PLL whose output is its input x multiplier / input divider / output divider.
pub(super) struct Pll {
    pub input_dividers: RangeInclusive<u32>,
    pub multipliers: RangeInclusive<u32>,
    pub output_dividers: RangeInclusive<u32>,
    /// The limits of the phase detector and of the oscillator, in hertz.
    pub detector: RangeInclusive<f64>,
    pub oscillator: RangeInclusive<f64>,
}

#[derive(Debug, PartialEq)]
pub(super) struct Setting {
    pub input_divider: u32,
    pub multiplier: u32,
    pub output_divider: u32,
}

impl Pll {
    /// A setting that gives exactly `output`, with the oscillator nearest to 1 GHz.
    pub fn solve(&self, input: f64, output: u32) -> Result<Setting> {
        let mut settings = Vec::new();
        for input_divider in self
            .input_dividers
            .clone()
            .filter(|&divider| self.detector.contains(&(input / f64::from(divider))))
        {
            for multiplier in self.multipliers.clone() {
                let oscillator = input * f64::from(multiplier) / f64::from(input_divider);
                let nearest = (oscillator / f64::from(output)).round() as u32;
                let output_divider =
                    nearest.clamp(*self.output_dividers.start(), *self.output_dividers.end());
                let made = oscillator / f64::from(output_divider);
                if self.oscillator.contains(&oscillator) {
                    let rank = (
                        (made - f64::from(output)).abs().round() as u64,
                        input_divider,
                        (oscillator - 1e9).abs() as u64,
                    );
                    settings.push((rank, made, Setting { input_divider, multiplier, output_divider }));
                }
            }
        }
        let (input, wanted) = (input / 1e6, f64::from(output) / 1e6);
        match settings.into_iter().min_by_key(|(rank, ..)| *rank) {
            Some(((0, ..), _, setting)) => Ok(setting),
            Some((_, made, _)) => refuse!(
                "the board cannot make a clock of {wanted} MHz from its {input} MHz: the nearest is {} MHz",
                made.round() / 1e6
            ),
            None => refuse!("the board cannot make a clock of {wanted} MHz: its PLL cannot take {input} MHz"),
        }
    }
}
