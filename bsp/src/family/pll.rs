//! Finds the dividers of a PLL.

use std::ops::RangeInclusive;

use crate::{Result, refuse};

/// A PLL's limits. Rates are in hertz.
pub(super) struct Pll {
    pub input_dividers: RangeInclusive<u32>,
    pub multipliers: RangeInclusive<u32>,
    pub output_dividers: RangeInclusive<u32>,
    /// Which of those exist.
    pub has_divider: fn(u32) -> bool,
    /// The output divider is inside the loop, so it sets the oscillator and not the output.
    pub feeds_back_output: bool,
    pub detector: RangeInclusive<f64>,
    pub oscillator: RangeInclusive<f64>,
    /// Of equal settings, the one with its oscillator nearest to this is taken.
    pub best_oscillator: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Setting {
    pub input_divider: u32,
    pub multiplier: u32,
    pub output_divider: u32,
    pub oscillator: f64,
    pub output: u32,
}

impl Pll {
    fn settings(&self, input: f64) -> impl Iterator<Item = Setting> {
        let input_dividers = self
            .input_dividers
            .clone()
            .filter(move |&divider| self.detector.contains(&(input / f64::from(divider))));
        let pairs = input_dividers
            .flat_map(|divider| self.multipliers.clone().map(move |multiplier| (divider, multiplier)));
        let all = pairs.flat_map(move |(input_divider, multiplier)| {
            let locked = input * f64::from(multiplier) / f64::from(input_divider);
            self.output_dividers.clone().filter(|&divider| (self.has_divider)(divider)).map(
                move |output_divider| {
                    let oscillator =
                        locked * f64::from(if self.feeds_back_output { output_divider } else { 1 });
                    let output = (oscillator / f64::from(output_divider)).round() as u32;
                    Setting { input_divider, multiplier, output_divider, oscillator, output }
                },
            )
        });
        all.filter(|setting| self.oscillator.contains(&setting.oscillator))
    }

    /// Every rate that it can make.
    pub fn rates(&self, input: f64) -> Vec<u32> {
        self.settings(input).map(|setting| setting.output).collect()
    }

    /// A setting that gives `output`, with the fastest detector, which has the least jitter.
    pub fn solve(&self, input: f64, output: u32) -> Result<Setting> {
        let rank = |setting: &Setting| {
            (
                setting.output.abs_diff(output),
                setting.input_divider,
                (setting.oscillator - self.best_oscillator).abs() as u64,
            )
        };
        let (megahertz, wanted) = (input / 1e6, f64::from(output) / 1e6);
        match self.settings(input).min_by_key(rank) {
            Some(setting) if setting.output == output => Ok(setting),
            Some(nearest) => refuse!(
                "the board cannot make a clock of {wanted} MHz from its {megahertz} MHz: the nearest is {} MHz",
                f64::from(nearest.output) / 1e6
            ),
            None => {
                refuse!("the board cannot make a clock of {wanted} MHz: its PLL cannot take {megahertz} MHz")
            }
        }
    }
}
