//! A Raspberry Pi's SPI controller in mode 0, with the GPIO line that the display calls ALT.

use bitvec::prelude::*;
use luxgate_sim::Time;

/// The lines that the Pi drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pins {
    /// The clock, which idles low.
    pub sclk: bool,
    /// The data, which changes as the clock falls.
    pub mosi: bool,
    /// Low during a transfer.
    pub ce_n: bool,
    /// Set before a transfer.
    pub alt: bool,
}

/// The controller's settings.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PiSpi {
    /// The period of `sclk`.
    pub period: Time,
    /// The pause after each byte.
    pub byte_gap: Time,
    /// False for a transfer to another device on the same bus.
    pub selects: bool,
}

impl PiSpi {
    /// A controller that sends at this rate with no gaps.
    pub fn gapless(hertz: f64) -> Self {
        Self { period: Time::period_of(hertz), byte_gap: Time::ZERO, selects: true }
    }

    /// Each change of the pins in a transfer that begins at `start`. The last one ends it.
    pub fn transfer(
        self,
        start: Time,
        alt: bool,
        bits: &BitSlice<u8, Msb0>,
    ) -> impl Iterator<Item = (Time, Pins)> {
        let idle = Pins { sclk: false, mosi: false, ce_n: true, alt };
        let selected = Pins { ce_n: !self.selects, ..idle };
        let slot =
            move |bit: usize| start + self.period * (bit as u64 + 1) + self.byte_gap * (bit as u64 / 8);
        let clocked = bits.iter().by_vals().enumerate().flat_map(move |(index, mosi)| {
            let rise = slot(index) + self.period / 2;
            let fall = (slot(index) + self.period, Pins { mosi, ..selected });
            [(slot(index), Pins { mosi, ..selected }), (rise, Pins { sclk: true, mosi, ..selected }), fall]
        });
        let end = slot(bits.len()) + self.period;
        [(start, idle)].into_iter().chain(clocked).chain([(end, idle), (end + self.period, idle)])
    }
}
