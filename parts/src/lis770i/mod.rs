//! The LIS-770i linear image sensor.
//!
//! Edges are counted from the falling edge at which RST is lowered: r1 ends the integration, SYNC is
//! high from f1 to f2, and pixel `n` is on VIDEO while the clock is high from r(`n` + 2).

#[cfg(test)]
mod tests;

use luxgate_sim::Time;

use super::optics::{ImageSensor, Pins, PixelArray};

const SHORTEST_PERIOD: Time = Time::us(5);
const LONGEST_PERIOD: Time = Time::ns(66_700);
const PROGRAM_BITS: usize = 28;
const PIXELS: usize = 784;
/// Thirteen shielded pixels and a dummy.
const BLIND_PIXELS: usize = 14;
const GROUP_PIXELS: usize = 154;

/// What the chip is programmed with.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Program {
    /// Pairs of pixels are read as one.
    pub is_binned: bool,
    /// 1, 2.5, 4 or 5.
    pub gain: f64,
    /// For each group of 154 pixels from the first, the rows that are on, as five bits.
    pub rows: [u8; 5],
}

impl Program {
    /// After power-up and after a power-down.
    pub const RESET: Self = Self { is_binned: false, gain: 2.5, rows: [0x1F; 5] };

    fn from_bits(bits: &[bool]) -> Self {
        let gain = [[1.0, 2.5], [4.0, 5.0]][usize::from(bits[1])][usize::from(bits[2])];
        let group = |group: usize| (0..5).map(|row| u8::from(bits[23 - 5 * group + row]) << row).sum();
        Self { is_binned: bits[0], gain, rows: std::array::from_fn(group) }
    }

    /// The pixels in a frame.
    pub fn pixels(self) -> usize {
        PIXELS >> u8::from(self.is_binned)
    }

    fn sensitivity(self, index: usize) -> f64 {
        let lit = (index << u8::from(self.is_binned)).checked_sub(BLIND_PIXELS);
        lit.map_or(0.0, |lit| self.gain * f64::from(self.rows[lit / GROUP_PIXELS].count_ones()) / 5.0)
    }
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    Idle,
    Integrating {
        since: Time,
    },
    /// The number of the last rising edge.
    Reading {
        edge: usize,
    },
}

/// The chip.
#[derive(Clone, Debug)]
pub struct Lis770i {
    /// Its light, its output and its checks.
    pub array: PixelArray,
    /// What it holds now.
    pub program: Program,
    /// How many times it has been programmed.
    pub programmings: usize,
    /// SYNC and the pixels come so many ticks late, which no healthy chip does.
    pub lateness: usize,
    phase: Phase,
    bits: Vec<bool>,
    /// When RST rose, if the clock has been low ever since.
    parked: Option<Time>,
    was_high: bool,
    /// The clock may stop for a power-down.
    may_pause: bool,
}

impl Default for Lis770i {
    fn default() -> Self {
        Self {
            array: PixelArray::default(),
            program: Program::RESET,
            programmings: 0,
            lateness: 0,
            phase: Phase::Idle,
            bits: Vec::new(),
            parked: None,
            was_high: false,
            may_pause: false,
        }
    }
}

impl Lis770i {
    /// Whether RST has been high, with the clock stopped low, for longer than any period.
    pub fn is_powered_down(&self, now: Time) -> bool {
        self.parked.is_some_and(|since| now - since > LONGEST_PERIOD)
    }

    fn pixel_index(&self) -> Option<usize> {
        let Phase::Reading { edge } = self.phase else { return None };
        edge.checked_sub(3 + self.lateness).filter(|&index| index < self.program.pixels())
    }

    fn rise(&mut self, now: Time, pins: Pins) {
        let last_edge = self.program.pixels() + 2 + self.lateness;
        let is_in_frame = match self.phase {
            Phase::Idle => false,
            Phase::Integrating { .. } => pins.pix_select,
            Phase::Reading { edge } => edge < last_edge && (pins.start || pins.pix_select),
        };
        if is_in_frame {
            self.array.rules.broken(
                now,
                "RST or PIX_SELECT",
                "raised during a frame",
                "after its last pixel",
            );
        }
        if pins.pix_select {
            self.phase = Phase::Idle;
            return self.bits.push(pins.start);
        }
        match std::mem::take(&mut self.bits) {
            bits if bits.is_empty() => {}
            bits if bits.len() == PROGRAM_BITS => {
                (self.program, self.programmings) = (Program::from_bits(&bits), self.programmings + 1);
            }
            bits => {
                self.array.rules.broken(now, "programming", format_args!("{} bits", bits.len()), PROGRAM_BITS)
            }
        }
        self.phase = match (self.phase, pins.start) {
            (Phase::Integrating { since }, false) => {
                self.array.end_integration(since, now);
                Phase::Reading { edge: 1 }
            }
            (Phase::Reading { edge }, false) => Phase::Reading { edge: edge + 1 },
            (Phase::Idle | Phase::Reading { .. }, true) => Phase::Integrating { since: now },
            (phase, _) => phase,
        };
    }
}

impl ImageSensor for Lis770i {
    fn observe(&mut self, now: Time, pins: Pins) {
        match (std::mem::replace(&mut self.was_high, pins.start), pins.start) {
            (false, true) => self.parked = Some(now),
            (true, false) => {
                if self.is_powered_down(now) {
                    (self.program, self.phase) = (Program::RESET, Phase::Idle);
                }
                self.may_pause = self.parked.take().is_some();
            }
            _ => {}
        }
        let rose = self.array.last_edge(true);
        match self.array.clock_edge(now, pins) {
            Some(true) => {
                self.array.rules.at_least_since(now, "clock period", rose, SHORTEST_PERIOD);
                if !std::mem::take(&mut self.may_pause) {
                    let period = rose.map_or(Time::ZERO, |rose| now - rose);
                    self.array.rules.at_most(now, "clock period", period, LONGEST_PERIOD);
                }
                self.parked = None;
                self.rise(now, pins);
            }
            Some(false) => {
                let end = self.array.end_edge.map(|after| self.program.pixels() + 1 + after);
                let is_high = match self.phase {
                    Phase::Reading { edge } => {
                        [Some(1), end].iter().flatten().any(|at| at + self.lateness == edge)
                    }
                    _ => false,
                };
                self.array.sync.drive(now, Some(is_high));
            }
            None => {}
        }
    }

    fn sample(&mut self, now: Time, duration: Time) -> f64 {
        let index = self.pixel_index().filter(|_| self.array.clk());
        let pixel = index.map(|index| (index, self.program.sensitivity(index)));
        self.array.video(now, duration, self.program.pixels(), pixel)
    }

    fn array(&mut self) -> &mut PixelArray {
        &mut self.array
    }
}
