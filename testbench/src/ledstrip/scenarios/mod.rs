//! The LED bar's scenarios.

mod faults;
mod ids;
mod latency;
mod layout_2021;
mod registers;
mod standalone;
mod timing;

pub use ids::account_for_every_id;
use luxgate_hdl::ledstrip::Config;
use luxgate_sim::Setup;

use crate::ledstrip::rig::{Counters, LedStripRig};
use luxgate_parts::i2c::transcript;
use luxgate_toolkit::Result;
use luxgate_toolkit::Scenario;

pub fn all() -> Vec<Scenario> {
    [
        registers::SCENARIOS,
        ids::SCENARIOS,
        timing::SCENARIOS,
        latency::SCENARIOS,
        standalone::SCENARIOS,
        layout_2021::SCENARIOS,
        faults::SCENARIOS,
    ]
    .concat()
}

/// The falls of SCL in an update: one for each of 29 bytes' nine bits, and one for each of 7 STARTs.
const FALLS: u32 = 29 * 9 + 7;

/// 1 MHz with the least divider, 10, so that an update takes only 11,000 cycles.
fn quick(change: impl FnOnce(&mut Config)) -> Config {
    let mut config = Config::default();
    (config.clock_hz, config.scl_hz) = (40_000_000, 1_000_000);
    change(&mut config);
    config
}

/// With a slow event clock, which costs little to simulate.
fn rig_with(config: &Config, setup: &Setup) -> Result<LedStripRig> {
    LedStripRig::with_clock_ratio(config, 0.13, setup)
}

fn quick_rig(setup: &Setup) -> Result<LedStripRig> {
    rig_with(&quick(|_| {}), setup)
}

/// The transactions since the last call.
fn traffic(rig: &mut LedStripRig) -> Vec<String> {
    transcript(&rig.bar().monitor.take())
}

/// The two transactions that show `pattern` after `earlier` updates, with the options' brightness.
fn update(config: &Config, pattern: u32, earlier: u32) -> [String; 2] {
    let [right, left] = [0, 16].map(|first| {
        let byte =
            |j: u32| (0..4).map(|k| (pattern >> (first + 4 * j + k) & 1) * (0b10 << (2 * k))).sum::<u32>();
        format!("{:02X} {:02X} {:02X} {:02X}", byte(0), byte(1), byte(2), byte(3))
    });
    let (r, l, k) = (2 * config.right_address, 2 * config.left_address, earlier % 64);
    let (chip, pointer) = (if k < 32 { r } else { l }, 0x88 + k % 32);
    let value = if (k % 32 < 16) != config.crossed_brightness { config.pwm } else { config.iref };
    [
        format!("S {r:02X} 82 {right} Sr {l:02X} 82 {left} P"),
        format!(
            "S {r:02X} 82 Sr {:02X} {right} Sr {l:02X} 82 Sr {:02X} {left} Sr {chip:02X} {pointer:02X} {value:02X} P",
            r + 1,
            l + 1
        ),
    ]
}

/// Sends a random ID and waits for its update. It gives the pattern that should be shown.
fn run_update(rig: &mut LedStripRig) -> Result<u32> {
    let id = rig.send_any()?;
    rig.finish_updates()?;
    Ok(rig.coding()?.pattern(id))
}

/// A whole update must be all that happens on the bus, must light the right LEDs and count nothing.
fn assert_next_update_is_right(rig: &mut LedStripRig, earlier: u32) -> Result {
    let before = rig.counters()?;
    rig.bar().monitor.take();
    let pattern = run_update(rig)?;
    assert_eq!(traffic(rig), update(&rig.config, pattern, earlier));
    assert_eq!((rig.bar().leds(), rig.counters()?), (pattern, before));
    Ok(())
}

/// What the counters have gained since `before`, in the order of their registers.
fn counted_since(rig: &mut LedStripRig, before: Counters) -> Result<[u32; 5]> {
    let list = |c: Counters| {
        [c.arbitration_lost, c.not_acknowledged, c.read_back_errors, c.skipped_ids, c.time_outs]
    };
    let (before, now) = (list(before), list(rig.counters()?));
    Ok(std::array::from_fn(|index| now[index].wrapping_sub(before[index])))
}

/// Since the last call the chips have been sent only LED states, and the brightness of `updates`.
fn assert_no_stray_writes(rig: &mut LedStripRig, updates: &[u32]) {
    let config = rig.config.clone();
    for (side, chip) in (0..).zip(&mut rig.bar().chips) {
        for (register, value) in chip.take_writes() {
            let is_brightness = |k: &u32| {
                let due = if k % 32 < 16 { config.pwm } else { config.iref };
                (k / 32 % 2, 8 + k % 32, due) == (side, register.into(), value.into())
            };
            let is_leds = (2..6).contains(&register) && value & 0x55 == 0;
            assert!(
                is_leds || updates.iter().any(is_brightness),
                "chip {side} got {value:#x} in {register:#x}"
            );
        }
    }
}
