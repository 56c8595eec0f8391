//! The faults that `sim` can inject.

use crate::ledstrip::rig::LedStripRig;
use anyhow::Result;
use clap::ValueEnum;
use luxgate_parts::i2c::{Clamp, Line, Rival, Spikes};
use luxgate_sim::Time;

#[derive(Clone, Copy, ValueEnum)]
pub enum Fault {
    /// Neither chip answers
    Absent,
    /// The left chip does not answer
    AbsentLeft,
    /// The right chip refuses its second LED byte
    Nack,
    /// One bit reads back wrong
    FlippedRead,
    /// The first acknowledge is stretched by 20 periods
    Stretch,
    /// Another master starts at the same instant, and sends a general call
    SecondMaster,
    /// SCL sticks low in the second byte
    StuckScl,
    /// SDA is stuck low
    StuckSda,
    /// SDA is low until it has had five clocks
    HeldSda,
    /// Spikes of 50 ns on both lines
    Spikes,
}

impl Fault {
    pub fn inject(self, rig: &mut LedStripRig) -> Result<()> {
        let (period, rng) = (rig.scl_period()?, rig.rng.clone());
        let bar = rig.bar();
        match self {
            Self::Absent => bar.chips.iter_mut().for_each(|chip| chip.faults.absent = true),
            Self::AbsentLeft => bar.chips[1].faults.absent = true,
            Self::Nack => bar.chips[0].faults.refuses_after = Some(3),
            Self::FlippedRead => bar.chips[0].faults.flipped[0] = 0x02,
            Self::Stretch => bar.add(Clamp::new(Line::Scl, period * 20).after_falls(9)),
            Self::SecondMaster => bar.add(Rival::contending(1.0 / period.as_seconds(), &[0x00, 0x55])),
            Self::StuckScl => bar.add(Clamp::new(Line::Scl, Time::NEVER).after_falls(12)),
            Self::StuckSda => bar.add(Clamp::new(Line::Sda, Time::NEVER)),
            Self::HeldSda => bar.add(Clamp::new(Line::Sda, Time::NEVER).for_falls(5)),
            Self::Spikes => bar.spikes = Some(Spikes::new(Time::ns(50), period / 2, rng)),
        }
        Ok(())
    }
}
