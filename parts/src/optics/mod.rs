//! Light, and what the linear image sensors have in common.

mod light;
#[cfg(test)]
pub(super) mod script;

use std::any::Any;

pub use light::Light;
use luxgate_sim::Time;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::ltc1864l::REFERENCE_VOLTS;
use super::spi::Line;
use crate::Rules;

const SET_UP: Time = Time::ns(10);
const HOLD: Time = Time::ns(10);
const SETTLING: Time = Time::us(1);
/// From a falling edge to SYNC or EOS. Neither maker gives it.
const OUTPUT_DELAY: Time = Time::ns(100);

/// What the controller drives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    /// CLK.
    pub clk: bool,
    /// RST or ST.
    pub start: bool,
    /// PIX_SELECT, on a sensor that has it.
    pub pix_select: bool,
}

/// One integration, as the sensor's pins commanded it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exposure {
    /// When it began.
    pub start: Time,
    /// How long it lasted.
    pub duration: Time,
}

/// A linear image sensor.
pub trait ImageSensor: Any {
    /// Takes the levels at `now`.
    fn observe(&mut self, now: Time, pins: Pins);

    /// VIDEO in volts above the ADC's negative input, for a conversion that lasts `duration`.
    fn sample(&mut self, now: Time, duration: Time) -> f64;

    /// Its light, its output and its checks.
    fn array(&mut self) -> &mut PixelArray;
}

/// A row of pixels behind a clocked interface. Levels are in counts of the ADC.
#[derive(Clone, Debug)]
pub struct PixelArray {
    /// The checks.
    pub rules: Rules,
    /// What falls on it.
    pub light: Light,
    /// What darkness reads.
    pub dark_level: f64,
    /// The most that a pixel reads.
    pub saturation: f64,
    /// The end pulse starts so many falling edges after the last pixel is valid, if there is one.
    pub end_edge: Option<usize>,
    /// SYNC or EOS.
    pub sync: Line,
    /// Every integration so far. Clear it at will.
    pub exposures: Vec<Exposure>,
    noise: Option<(f64, ChaCha8Rng)>,
    integrated: Time,
    pins: Option<Pins>,
    /// The last falling and rising edge.
    edges: [Option<Time>; 2],
    input_changed: Option<Time>,
    converting_until: Time,
}

/// In darkness, with no noise.
impl Default for PixelArray {
    fn default() -> Self {
        Self {
            rules: Rules::default(),
            light: Light::default(),
            dark_level: 1000.0,
            saturation: 65_535.0,
            end_edge: Some(1),
            sync: Line::driven(false, OUTPUT_DELAY),
            exposures: Vec::new(),
            noise: None,
            integrated: Time::ZERO,
            pins: None,
            edges: [None; 2],
            input_changed: None,
            converting_until: Time::ZERO,
        }
    }
}

impl PixelArray {
    /// Adds nearly Gaussian noise, with this standard deviation, to every reading.
    pub fn add_noise(&mut self, counts: f64, seed: u64) {
        self.noise = Some((counts, ChaCha8Rng::seed_from_u64(seed)));
    }

    /// What the pixel at `index` of `pixels` reads after `duration`, with its light scaled by `sensitivity`.
    pub fn level(&mut self, index: usize, pixels: usize, sensitivity: f64, duration: Time) -> f64 {
        let charge = sensitivity * duration.as_seconds() * 1e3 * self.light.rate(index, pixels);
        // Twelve uniform numbers add up to a variance of one.
        let noise = self
            .noise
            .as_mut()
            .map_or(0.0, |(counts, rng)| *counts * (0..12).map(|_| rng.gen_range(-0.5..0.5)).sum::<f64>());
        (self.dark_level + charge).min(self.saturation) + noise
    }

    /// When the clock last fell, or last rose.
    pub(super) fn last_edge(&self, rising: bool) -> Option<Time> {
        self.edges[usize::from(rising)]
    }

    /// Checks the inputs' timing, and returns the clock's new level if it has changed.
    #[inline]
    pub(super) fn clock_edge(&mut self, now: Time, pins: Pins) -> Option<bool> {
        let before = self.pins.replace(pins)?;
        if before.clk != pins.clk {
            self.edges[usize::from(pins.clk)] = Some(now);
        }
        if (before.start, before.pix_select) != (pins.start, pins.pix_select) {
            self.input_changed = Some(now);
            if before.clk && pins.clk {
                self.rules.broken(now, "input change", "while CLK is high", "while it is low");
            } else {
                self.rules.at_least_since(now, "input hold", self.edges[0], HOLD);
            }
        }
        if before.clk == pins.clk {
            return None;
        }
        if pins.clk {
            self.rules.at_least_since(now, "input set-up", self.input_changed, SET_UP);
        }
        if now < self.converting_until {
            let early = format_args!("{} before a conversion ends", self.converting_until - now);
            self.rules.broken(now, "clock edge", early, "after it, since it disturbs VIDEO");
        }
        Some(pins.clk)
    }

    pub(super) fn end_integration(&mut self, start: Time, now: Time) {
        self.integrated = now - start;
        self.exposures.push(Exposure { start, duration: self.integrated });
    }

    /// VIDEO for a pixel, given as its index and its sensitivity, or a broken rule if none is valid.
    pub(super) fn video(
        &mut self,
        now: Time,
        duration: Time,
        pixels: usize,
        pixel: Option<(usize, f64)>,
    ) -> f64 {
        self.converting_until = now + duration;
        self.rules.at_least_since(now, "VIDEO settling", self.last_edge(true), SETTLING);
        let Some((index, sensitivity)) = pixel else {
            self.rules.broken(now, "conversion", "while VIDEO shows no pixel", "while it shows one");
            return 0.0;
        };
        self.level(index, pixels, sensitivity, self.integrated) * REFERENCE_VOLTS / 65_536.0
    }

    pub(super) fn clk(&self) -> bool {
        self.pins.is_some_and(|pins| pins.clk)
    }
}
