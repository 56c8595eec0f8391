//! A second master.

use std::collections::VecDeque;

use luxgate_sim::Time;

use super::{Device, Edge, Lines};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// For another master's START.
    Lurking,
    Starting,
    High,
    Hold,
    SetUp,
    Rising,
    Finished,
    Beaten,
}

/// Writes one transaction, with clock synchronisation and arbitration. It ignores acknowledges.
#[derive(Clone, Debug)]
pub struct Rival {
    low: Time,
    high: Time,
    /// The bits to come, with `None` for an acknowledge. The last is the low SDA before the STOP.
    bits: VecDeque<Option<bool>>,
    sends_one: bool,
    state: State,
    due: Time,
    drive: Lines,
    lines: Lines,
}

impl Rival {
    /// Starts at the same instant as the next START on the bus.
    pub fn contending(scl_hz: f64, bytes: &[u8]) -> Self {
        let period = Time::period_of(scl_hz);
        let bits_of = |&byte: &u8| (0..8).rev().map(move |bit| Some(byte >> bit & 1 == 1)).chain([None]);
        Self {
            low: period * 11 / 20,
            high: period * 9 / 20,
            bits: bytes.iter().flat_map(bits_of).chain([Some(false)]).collect(),
            sends_one: false,
            state: State::Lurking,
            due: Time::NEVER,
            drive: Lines::RELEASED,
            lines: Lines::RELEASED,
        }
    }

    /// Starts at `time`, when the bus must be free.
    pub fn starting_at(time: Time, scl_hz: f64, bytes: &[u8]) -> Self {
        Self { state: State::Starting, due: time, ..Self::contending(scl_hz, bytes) }
    }

    fn enter(&mut self, state: State, due: Time) {
        (self.state, self.due) = (state, due);
    }
}

impl Device for Rival {
    fn observe(&mut self, now: Time, lines: Lines) {
        let (edge, is_due) = (lines.since(std::mem::replace(&mut self.lines, lines)), now >= self.due);
        match self.state {
            State::Lurking | State::Starting
                if is_due || self.state == State::Lurking && edge == Some(Edge::Start) =>
            {
                self.drive.sda = false;
                self.enter(State::High, now + self.high);
            }
            State::High if is_due && self.bits.is_empty() => {
                self.drive.sda = true;
                self.enter(State::Finished, Time::NEVER);
            }
            State::High if is_due || edge == Some(Edge::Fall) => {
                self.drive.scl = false;
                self.enter(State::Hold, now + self.low / 4);
            }
            State::Hold if is_due => {
                let bit = self.bits.pop_front().unwrap_or(Some(false));
                (self.drive.sda, self.sends_one) = (bit != Some(false), bit == Some(true));
                self.enter(State::SetUp, now + self.low - self.low / 4);
            }
            State::SetUp if is_due => {
                self.drive.scl = true;
                self.enter(State::Rising, Time::NEVER);
            }
            State::Rising if lines.scl && self.sends_one && !lines.sda => {
                self.enter(State::Beaten, Time::NEVER)
            }
            State::Rising if lines.scl => self.enter(State::High, now + self.high),
            _ => {}
        }
    }

    fn drive(&self) -> Lines {
        self.drive
    }

    fn next_change(&self) -> Time {
        self.due
    }
}
