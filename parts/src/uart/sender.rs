use std::collections::VecDeque;

use luxgate_sim::Time;

use super::format::Format;

/// Sends bytes back to back. Ask it when the line next changes, and advance it then.
#[derive(Clone, Debug)]
pub struct Sender {
    baud: f64,
    format: Format,
    /// The changes of the line that are still to come.
    pub(super) changes: VecDeque<(Time, bool)>,
    idle_from: Time,
}

impl Sender {
    /// A sender at this rate, which need not be a standard one.
    pub fn new(baud: f64) -> Self {
        Self { baud, format: Format::default(), changes: VecDeque::new(), idle_from: Time::ZERO }
    }

    /// The same with another format than 8N1.
    pub fn with_format(self, format: Format) -> Self {
        Self { format, ..self }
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
        let format = self.format;
        let levels = bytes.flat_map(|(byte, stop)| {
            let value = u16::from(byte) & ((1 << format.data_bits) - 1);
            let data = (0..format.data_bits).map(move |bit| value >> bit & 1 == 1);
            let stops = std::iter::repeat_n(stop, format.stop_bits.into());
            [false].into_iter().chain(data).chain(format.parity.map(|parity| parity.bit(value))).chain(stops)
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
