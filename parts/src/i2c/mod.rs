//! An I2C bus, after NXP's UM10204: the wires, a monitor, a target with registers, and devices that disturb a master.

mod faults;
mod monitor;
mod register_device;
mod rival;
#[cfg(test)]
pub(super) mod tests;

use std::ops::BitAnd;

pub use faults::{Clamp, Spikes};
use luxgate_sim::Time;
pub use monitor::{Event, Interval, Mode, Monitor, transcript};
pub use register_device::RegisterDevice;
pub use rival::Rival;

/// One of the two wires.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    /// The clock.
    Scl,
    /// The data.
    Sda,
}

/// The levels of both wires, or what a device does to them: `false` pulls a wire low.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lines {
    /// The clock.
    pub scl: bool,
    /// The data.
    pub sda: bool,
}

impl Lines {
    /// Both high.
    pub const RELEASED: Self = Self { scl: true, sda: true };

    /// What has happened since the levels were `before`. SDA that moves at the same instant as SCL
    /// is taken to move while SCL is low.
    #[inline]
    pub(super) fn since(self, before: Self) -> Option<Edge> {
        match (before.scl, self.scl, before.sda, self.sda) {
            (false, true, ..) => Some(Edge::Rise),
            (true, false, ..) => Some(Edge::Fall),
            (true, true, true, false) => Some(Edge::Start),
            (true, true, false, true) => Some(Edge::Stop),
            _ => None,
        }
    }
}

/// The wired AND.
impl BitAnd for Lines {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self { scl: self.scl & other.scl, sda: self.sda & other.sda }
    }
}

/// An edge of SCL, or one of SDA under a high SCL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Edge {
    Rise,
    Fall,
    Start,
    Stop,
}

/// Something on the bus that can pull its wires low. It takes the bus to be idle at first.
pub trait Device {
    /// Takes the levels at each change, and at [`next_change`](Self::next_change).
    fn observe(&mut self, now: Time, lines: Lines);

    /// What it does to the wires.
    fn drive(&self) -> Lines;

    /// When it next acts by itself, or [`Time::NEVER`].
    fn next_change(&self) -> Time;
}

/// Two open-drain wires with pull-ups. A wire falls at once, and rises some time after its release.
#[derive(Clone, Debug, Default)]
pub struct Bus {
    /// From the release of a wire until it reads as high.
    pub rise_time: Time,
    /// For SCL and SDA. It is [`Time::NEVER`] while the wire is pulled low.
    high_from: [Time; 2],
}

impl Bus {
    /// The levels at `now`, given the wired AND of all devices.
    #[inline]
    pub fn levels(&mut self, now: Time, drive: Lines) -> Lines {
        for (high_from, is_released) in self.high_from.iter_mut().zip([drive.scl, drive.sda]) {
            *high_from = if is_released { (now + self.rise_time).min(*high_from) } else { Time::NEVER };
        }
        Lines { scl: self.high_from[0] <= now, sda: self.high_from[1] <= now }
    }

    /// When a wire next rises after `now`, or [`Time::NEVER`].
    #[inline]
    pub fn next_change(&self, now: Time) -> Time {
        self.high_from.into_iter().filter(|&time| time > now).min().unwrap_or(Time::NEVER)
    }
}
