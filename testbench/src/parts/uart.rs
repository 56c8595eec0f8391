//! The far end of a serial line: 8 data bits, no parity, one stop bit.

use std::collections::VecDeque;

use luxgate_sim::Time;

use crate::Rules;

/// Sends bytes back to back. Ask it when the line next changes, and advance it then.
#[derive(Clone, Debug)]
pub struct Sender {
    baud: f64,
    /// The changes of the line that are still to come.
    changes: VecDeque<(Time, bool)>,
    idle_from: Time,
}

impl Sender {
    /// A sender at this rate, which need not be a standard one.
    pub fn new(baud: f64) -> Self {
        Self { baud, changes: VecDeque::new(), idle_from: Time::ZERO }
    }

    /// Queues `bytes`, to start at `now` or after those already queued.
    pub fn send(&mut self, now: Time, bytes: &[u8]) {
        self.queue(now, bytes.iter().map(|&byte| (byte, true)));
    }

    /// Queues a byte whose stop bit is low, and one idle bit after it.
    pub fn send_broken(&mut self, now: Time, byte: u8) {
        self.queue(now, [(byte, false)].into_iter());
        self.changes.push_back((self.idle_from, true));
        self.idle_from += Time::period_of(self.baud);
    }

    fn queue(&mut self, now: Time, bytes: impl Iterator<Item = (u8, bool)>) {
        let (start, mut line) = (now.max(self.idle_from), true);
        let levels = bytes.flat_map(|(byte, stop)| {
            [false].into_iter().chain((0..8).map(move |bit| byte >> bit & 1 == 1)).chain([stop])
        });
        self.idle_from = start;
        for (index, level) in levels.enumerate() {
            if std::mem::replace(&mut line, level) != level {
                self.changes.push_back((self.idle_from, level));
            }
            self.idle_from = start + Time::from_seconds((index + 1) as f64 / self.baud);
        }
    }

    /// When the line next changes, or [`Time::NEVER`].
    pub fn next_change(&self) -> Time {
        self.changes.front().map_or(Time::NEVER, |&(time, _)| time)
    }

    /// The line's new level, if a change is due by `now`.
    pub fn advance(&mut self, now: Time) -> Option<bool> {
        self.changes.pop_front_if(|(time, _)| *time <= now).map(|(_, level)| level)
    }

    /// When the last queued stop bit ends.
    pub fn idle_from(&self) -> Time {
        self.idle_from
    }
}

/// Reads bytes from a line, and checks each stop bit and where each edge falls.
#[derive(Clone, Debug)]
pub struct Receiver {
    /// The checks.
    pub rules: Rules,
    bit: Time,
    level: Option<bool>,
    /// The start of the byte that is under way, and how many of its bits have been sampled.
    frame: Option<(Time, u64)>,
    shift: u8,
    bytes: Vec<(Time, u8)>,
}

impl Receiver {
    /// A receiver for this rate.
    pub fn new(baud: f64) -> Self {
        let bit = Time::period_of(baud).max(Time::ps(1));
        Self { rules: Rules::default(), bit, level: None, frame: None, shift: 0, bytes: Vec::new() }
    }

    /// Takes the line's level at `now`. A byte that ends in ones is only complete once this is
    /// called after [`byte_due`](Self::byte_due), even with the same level.
    pub fn observe(&mut self, now: Time, level: bool) {
        let Some(before) = self.level.replace(level) else { return };
        while let Some((start, sampled)) = self.frame {
            let middle = start + self.bit * sampled + self.bit / 2;
            if middle >= now {
                break;
            }
            self.frame = Some((start, sampled + 1)).filter(|_| self.sample(middle, start, sampled, before));
        }
        match self.frame {
            None if before && !level => self.frame = Some((now, 0)),
            Some((start, sampled)) if before != level && sampled > 0 => {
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

    /// Returns true if the byte goes on.
    fn sample(&mut self, now: Time, start: Time, index: u64, level: bool) -> bool {
        match index {
            0 if level => self.rules.broken(start, "start bit", "over before its middle", "one bit long"),
            0..9 => {
                self.shift = self.shift >> 1 | u8::from(level) << 7;
                return true;
            }
            _ if level => self.bytes.push((start, self.shift)),
            _ => self.rules.broken(now, "stop bit", "low", "high"),
        }
        false
    }

    /// When the byte that is under way will be complete, or [`Time::NEVER`].
    pub fn byte_due(&self) -> Time {
        self.frame.map_or(Time::NEVER, |(start, _)| start + self.bit * 9 + self.bit / 2 + Time::ps(1))
    }

    /// Removes and returns the bytes so far, each with the time of its start bit.
    pub fn take(&mut self) -> Vec<(Time, u8)> {
        std::mem::take(&mut self.bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn receive(mut sender: Sender) -> (Vec<u8>, Vec<&'static str>) {
        let mut receiver = Receiver::new(1e6);
        receiver.observe(Time::ZERO, true);
        while let now = sender.next_change()
            && let Some(level) = sender.advance(now)
        {
            receiver.observe(now, level);
        }
        receiver.observe(Time::ms(10), true);
        let bytes = receiver.take().into_iter().map(|(_, byte)| byte).collect();
        (bytes, receiver.rules.take().into_iter().map(|violation| violation.rule).collect())
    }

    fn sending(baud: f64, bytes: &[u8]) -> Sender {
        let mut sender = Sender::new(baud);
        sender.send(Time::us(1), bytes);
        sender
    }

    #[test]
    fn the_lowest_bit_follows_the_start_bit() {
        let changes =
            [(1, false), (2, true), (3, false), (10, true)].map(|(us, level)| (Time::us(us), level));
        assert_eq!(sending(1e6, &[0x01]).changes, changes);
    }

    #[test]
    fn every_byte_arrives_with_a_small_error_in_rate() {
        let bytes: Vec<u8> = (0..=255).collect();
        for baud in [0.97e6, 1e6, 1.03e6] {
            assert_eq!(receive(sending(baud, &bytes)), (bytes.clone(), vec![]));
        }
    }

    #[test]
    fn a_wrong_rate_a_low_stop_bit_and_a_spike_are_reported() {
        assert_eq!(receive(sending(0.95e6, &[0x00])).1, ["edge offset from its bit time"]);
        let mut sender = Sender::new(1e6);
        sender.send_broken(Time::us(1), 0x55);
        assert_eq!(receive(sender), (vec![], vec!["stop bit"]));
        assert_eq!(receive(sending(10e6, &[0xFF])).1, ["start bit"]);
    }
}
