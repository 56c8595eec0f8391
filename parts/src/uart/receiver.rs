use luxgate_sim::Time;

use super::format::Format;
use crate::Rules;

/// What is wrong with a [`Character`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// Its parity bit.
    Parity,
    /// Its stop bit is low.
    Framing,
    /// The line is low for the whole of it.
    Break,
}

/// What one start bit began.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Character {
    /// The time of its start bit.
    pub start: Time,
    /// Its data bits.
    pub value: u16,
    /// `None` if it is sound.
    pub flaw: Option<Flaw>,
}

/// Reads bytes from a line, and checks each stop bit and where each edge falls.
#[derive(Clone, Debug)]
pub struct Receiver {
    /// The checks.
    pub rules: Rules,
    bit: Time,
    format: Format,
    level: Option<bool>,
    /// The start of the byte that is under way, and how many of its bits have been sampled.
    frame: Option<(Time, u64)>,
    /// Those bits, from the start bit up.
    samples: u16,
    characters: Vec<Character>,
}

impl Receiver {
    /// A receiver for this rate.
    pub fn new(baud: f64) -> Self {
        let bit = Time::period_of(baud).max(Time::ps(1));
        Self {
            rules: Rules::default(),
            bit,
            format: Format::default(),
            level: None,
            frame: None,
            samples: 0,
            characters: Vec::new(),
        }
    }

    /// The same with another format than 8N1.
    pub fn with_format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Takes the line's level at `now`. A byte that ends in ones is only complete once this is
    /// called after [`byte_due`](Self::byte_due), even with the same level.
    #[inline]
    pub fn observe(&mut self, now: Time, level: bool) {
        let Some(before) = self.level.replace(level) else { return };
        while let Some((start, sampled)) = self.frame {
            if start + self.bit * sampled + self.bit / 2 >= now {
                break;
            }
            self.samples |= u16::from(before) << sampled;
            self.frame = Some((start, sampled + 1));
            if sampled == self.format.stop_index() {
                self.complete(start);
            }
        }
        match self.frame {
            None if before && !level => (self.frame, self.samples) = (Some((now, 0)), 0),
            Some((start, 0)) if level => {
                self.rules.broken(start, "start bit", "over before its middle", "one bit long");
                self.frame = None;
            }
            Some((start, sampled)) if before != level => {
                // A third of a bit is what a sender that is 3.7 % off has drifted by its stop bit.
                let due = start + self.bit * sampled;
                self.rules.at_most(
                    now,
                    "edge offset from its bit time",
                    now.max(due) - now.min(due),
                    self.bit / 3,
                );
            }
            _ => {}
        }
    }

    fn complete(&mut self, start: Time) {
        let (stop, end) = (self.format.stop_index(), self.byte_due() - Time::ps(1));
        let level = |index: u64| self.samples >> index & 1 == 1;
        let value = self.samples >> 1 & ((1 << self.format.data_bits) - 1);
        let flaw = if !level(stop) {
            self.rules.broken(end, "stop bit", "low", "high");
            Some(if self.samples == 0 { Flaw::Break } else { Flaw::Framing })
        } else if self.format.parity.is_some_and(|parity| parity.bit(value) != level(stop - 1)) {
            self.rules.broken(
                end - self.bit,
                "parity bit",
                u8::from(level(stop - 1)),
                u8::from(!level(stop - 1)),
            );
            Some(Flaw::Parity)
        } else {
            None
        };
        self.characters.push(Character { start, value, flaw });
        self.frame = None;
    }

    /// When the byte that is under way will be complete, or [`Time::NEVER`].
    #[inline]
    pub fn byte_due(&self) -> Time {
        self.frame.map_or(Time::NEVER, |(start, _)| {
            start + self.bit * self.format.stop_index() + self.bit / 2 + Time::ps(1)
        })
    }

    /// Removes and returns the sound bytes so far, each with the time of its start bit.
    pub fn take(&mut self) -> Vec<(Time, u8)> {
        let sound = self.characters.drain(..).filter(|character| character.flaw.is_none());
        sound.map(|character| (character.start, character.value as u8)).collect()
    }

    /// The same for every character, with its flaw.
    pub fn take_characters(&mut self) -> Vec<Character> {
        std::mem::take(&mut self.characters)
    }

    /// The characters that have not been taken.
    pub fn characters(&self) -> &[Character] {
        &self.characters
    }
}
