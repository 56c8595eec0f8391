//! The ring's scenarios.

mod drawing;
mod framing;
mod replies;
mod senders;
mod timing;

use luxgate_hdl::Options;
use luxgate_hdl::ring::Config;
use luxgate_sim::{Setup, Time};
use rand::Rng;

use crate::ring::rig::{RingRig, frame_bytes};
use luxgate_parts::ws2812::Part;
use luxgate_toolkit::Result;
use luxgate_toolkit::Rig;
use luxgate_toolkit::Scenario;

pub fn all() -> Vec<Scenario> {
    [drawing::SCENARIOS, framing::SCENARIOS, replies::SCENARIOS, senders::SCENARIOS, timing::SCENARIOS]
        .concat()
}

/// Few cycles for each byte and each bit, with the LEDs' true timing.
const QUICK: &str = "clock_hz=10M baud=800k idle_gap_ms=1";
/// So slow a clock that seconds pass quickly: 12.5 cycles to a serial bit and 4 to an LED's.
const SLOW_MOTION: &str = "clock_hz=20k baud=1600 leds=1 latch_us=1000 \
                           zero_high_ns=50000 zero_low_ns=150000 one_high_ns=150000 one_low_ns=50000";

/// A ring in [`SLOW_MOTION`], with LEDs to match.
fn slow_rig(setup: &Setup, options: &str) -> Result<RingRig> {
    let mut rig = rig(setup, &format!("{SLOW_MOTION} {options}"))?;
    rig.fit(Part::with_times([50_000, 150_000, 150_000, 50_000], Time::us(1000)));
    Ok(rig)
}

/// A rig with options that are written as `KEY=VALUE`, with spaces between.
pub fn rig(setup: &Setup, options: &str) -> Result<RingRig> {
    let mut config = Config::default();
    for (key, value) in options.split_whitespace().map(|option| option.split_once('=').expect("KEY=VALUE")) {
        config.set(key, value)?;
    }
    RingRig::new(&config, setup)
}

pub fn random_frames(rig: &RingRig, rng: &mut impl Rng, count: usize) -> Vec<Vec<u8>> {
    (0..count).map(|_| (0..frame_bytes(&rig.config)).map(|_| rng.r#gen()).collect()).collect()
}

/// Sends bytes, and returns all that is shown because of them.
fn shown_after(rig: &mut RingRig, bytes: &[u8]) -> Result<Vec<Vec<u8>>> {
    rig.send(bytes)?;
    rig.drain()?;
    Ok(rig.shown())
}
