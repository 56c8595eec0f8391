//! Wires that are held low, and noise.

use luxgate_sim::Time;
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::{Device, Edge, Line, Lines};

/// Holds one wire low, once: a stretched clock, a stuck line, or a target that has lost its place.
#[derive(Clone, Debug)]
pub struct Clamp {
    line: Line,
    duration: Time,
    /// The falls of SCL until it starts, and from then until it lets go.
    falls_before: u32,
    falls_during: u32,
    ends: Option<Time>,
    lines: Lines,
    is_holding: bool,
}

impl Clamp {
    /// Holds `line` from now on, for `duration`, which may be [`Time::NEVER`].
    pub fn new(line: Line, duration: Time) -> Self {
        let (lines, falls_during) = (Lines::RELEASED, u32::MAX);
        Self { line, duration, falls_before: 0, falls_during, ends: None, lines, is_holding: false }
    }

    /// Waits until SCL has fallen so often. The first fall ends a START.
    pub fn after_falls(self, falls: u32) -> Self {
        Self { falls_before: falls, ..self }
    }

    /// Also lets go once SCL has fallen so many more times.
    pub fn for_falls(self, falls: u32) -> Self {
        Self { falls_during: falls, ..self }
    }
}

impl Device for Clamp {
    fn observe(&mut self, now: Time, lines: Lines) {
        if lines.since(std::mem::replace(&mut self.lines, lines)) == Some(Edge::Fall) {
            let falls = if self.ends.is_none() { &mut self.falls_before } else { &mut self.falls_during };
            *falls = falls.saturating_sub(1);
        }
        if self.falls_before == 0 {
            self.is_holding = now < *self.ends.get_or_insert(now + self.duration) && self.falls_during > 0;
        }
    }

    fn drive(&self) -> Lines {
        let is_free = |line| !self.is_holding || self.line != line;
        Lines { scl: is_free(Line::Scl), sda: is_free(Line::Sda) }
    }

    fn next_change(&self) -> Time {
        self.ends.filter(|_| self.is_holding).unwrap_or(Time::NEVER)
    }
}

/// Short inversions of either wire at random times, as one device's inputs see them.
#[derive(Clone, Debug)]
pub struct Spikes {
    width: Time,
    mean_gap: Time,
    rng: ChaCha8Rng,
    inverted: Option<Line>,
    next_change: Time,
}

impl Spikes {
    /// Spikes of exactly `width`, with half to one and a half times `mean_gap` between them.
    pub fn new(width: Time, mean_gap: Time, rng: ChaCha8Rng) -> Self {
        Self { width, mean_gap, rng, inverted: None, next_change: Time::ZERO }
    }

    /// `lines` with the spike of this instant.
    pub fn disturb(&mut self, now: Time, lines: Lines) -> Lines {
        if now >= self.next_change {
            if self.inverted.take().is_some() {
                let gap = self.mean_gap / 2 + Time::ps(self.rng.gen_range(0..=self.mean_gap.as_ps()));
                self.next_change = now + gap;
            } else {
                self.inverted = Some(if self.rng.r#gen() { Line::Scl } else { Line::Sda });
                self.next_change = now + self.width;
            }
        }
        let is_inverted = |line| self.inverted == Some(line);
        Lines { scl: lines.scl ^ is_inverted(Line::Scl), sda: lines.sda ^ is_inverted(Line::Sda) }
    }

    /// When a spike next starts or ends.
    pub fn next_change(&self) -> Time {
        self.next_change
    }
}
