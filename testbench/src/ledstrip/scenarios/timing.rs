//! The I2C timing, on a healthy bus.

use luxgate_hdl::ledstrip::registers::DIVIDER;
use luxgate_sim::{Setup, Time};

use super::{FALLS, assert_next_update_is_right, quick, quick_rig, rig_with, run_update};
use crate::ledstrip::rig::{Counters, LedStripRig};
use luxgate_parts::i2c::{Clamp, Event, Interval, Line, Mode, Monitor, Spikes};
use luxgate_toolkit::Result;
use luxgate_toolkit::scenarios;

scenarios! {
    lockstep: [],
    jit: [
        every_divider_code_gives_its_period,
        the_input_filter_sets_the_least_divider,
        a_new_code_waits_for_the_next_update,
        each_mode_keeps_its_minimums_and_its_rate,
        slow_edges_and_late_data_only_cost_time,
        the_clock_may_be_stretched_at_every_bit,
        spikes_change_nothing,
    ],
}

/// The MPC8xxx's dividers in units of 16, for codes 0x00 to 0x3F.
#[rustfmt::skip]
const TABLE: [u64; 64] = [
    24, 26, 30, 36, 40, 44, 52, 64, 72, 80, 96, 120, 144, 160, 192, 240,
    288, 320, 384, 480, 576, 640, 768, 960, 1152, 1280, 1536, 1920, 2304, 2560, 3072, 3840,
    16, 18, 20, 22, 24, 28, 32, 36, 40, 48, 56, 64, 80, 96, 112, 128,
    160, 192, 224, 256, 320, 384, 448, 512, 640, 768, 896, 1024, 1280, 1536, 1792, 2048,
];

fn start_measuring(rig: &mut LedStripRig, period: Time) {
    rig.bar().monitor = Monitor::new(Mode::for_rate(1.0 / period.as_seconds() - 1e-3));
    let now = rig.bench.now();
    rig.bar().monitor.observe(now, true, true);
}

/// Runs the first `clocks` of an update, whose period must be four times `divider`.
fn assert_divider(rig: &mut LedStripRig, code: u8, divider: u64, clocks: u64) -> Result {
    let period = rig.bus_cycle * (4 * divider);
    rig.set(DIVIDER, code)?;
    start_measuring(rig, period);
    rig.send_any()?;
    rig.wait_for("clock", period * (2 * clocks + 2) + Time::us(10), |bar| bar.monitor.clocks() == clocks)?;
    let mut shortest = |interval| rig.bar().monitor.shortest(interval).unwrap_or_default();
    assert_eq!(shortest(Interval::Period), period, "code {code:#04x}");
    // With these shares, a mode's minimums hold at any clock for which the rate is within it.
    assert!(shortest(Interval::Low) >= period * 52 / 100 && shortest(Interval::High) >= period * 40 / 100);
    rig.reset(false)?;
    rig.let_cross()
}

fn every_divider_code_gives_its_period(setup: &Setup) -> Result {
    let mut rig = quick_rig(setup)?;
    for code in (0..=u8::MAX).rev() {
        match code {
            0x80.. => assert_divider(&mut rig, code, u64::from(code - 0x80).max(10), 8)?,
            _ => assert_divider(&mut rig, code, 16 * TABLE[usize::from(code) % 64], 2)?,
        }
    }
    Ok(())
}

fn the_input_filter_sets_the_least_divider(setup: &Setup) -> Result {
    for (sync_stages, debounce_cycles, least) in [(2, 0, 8), (3, 20, 17), (8, 255, 164)] {
        let config = quick(|config| {
            (config.clock_hz, config.sync_stages, config.debounce_cycles) =
                (32_000_000, sync_stages, debounce_cycles);
        });
        let mut rig = rig_with(&config, setup)?;
        assert_divider(&mut rig, 0x80, least, 8)?;
        assert_next_update_is_right(&mut rig, 0)?;
    }
    Ok(())
}

/// For each transaction, the times from one byte to the next, in ninths.
fn periods(rig: &mut LedStripRig) -> Vec<Vec<Time>> {
    let period = |pair: &[(Time, Event)]| match pair {
        [(from, Event::Byte { .. }), (to, Event::Byte { .. })] => Some((*to - *from) / 9),
        _ => None,
    };
    let events = rig.bar().monitor.take();
    let transactions = events.split_inclusive(|(_, event)| *event == Event::Stop);
    transactions.map(|events| events.windows(2).filter_map(period).collect()).collect()
}

fn a_new_code_waits_for_the_next_update(setup: &Setup) -> Result {
    let mut rig = quick_rig(setup)?;
    rig.set(DIVIDER, 0x80u8 + 20)?;
    rig.send_any()?;
    rig.run_for(Time::us(20))?;
    rig.set(DIVIDER, 0x80u8 + 16)?;
    run_update(&mut rig)?;
    let mut periods = periods(&mut rig);
    periods.iter_mut().for_each(Vec::dedup);
    assert_eq!(periods, [2000, 2000, 1600, 1600].map(|ns| [Time::ns(ns)]));
    Ok(())
}

fn each_mode_keeps_its_minimums_and_its_rate(setup: &Setup) -> Result {
    // Exactly at the limit of each mode, and then the nearest rates on the EVR board.
    for (clock_hz, scl_hz, period_ns, rise_ns) in [
        (40_000_000, 100_000, 10_000, 500),
        (40_000_000, 400_000, 2500, 50),
        (100_000_000, 1_000_000, 1000, 30),
        (125_000_000, 100_000, 10_240, 0),
        (125_000_000, 400_000, 2528, 120),
        (125_000_000, 1_000_000, 1024, 0),
    ] {
        let mut rig =
            rig_with(&quick(|config| (config.clock_hz, config.scl_hz) = (clock_hz, scl_hz)), setup)?;
        assert_eq!(rig.bar().monitor.mode, Mode::for_rate(scl_hz.into()));
        rig.bar().bus.rise_time = Time::ns(rise_ns);
        let pattern = run_update(&mut rig)?;
        assert_eq!((rig.bar().leds(), rig.counters()?), (pattern, Counters::default()));
        assert_eq!(periods(&mut rig).concat(), [Time::ns(period_ns); 22]);
        assert!(Interval::ALL.iter().all(|&interval| rig.bar().monitor.shortest(interval).is_some()));
    }
    Ok(())
}

fn slow_edges_and_late_data_only_cost_time(setup: &Setup) -> Result {
    // The longest rise time of each mode, with the earliest and the latest data.
    for (scl_hz, rise_ns, data_valid_ns) in
        [(100_000, 1000, 3450), (400_000, 300, 900), (1_000_000, 120, 450)]
    {
        let mut rig = rig_with(&quick(|config| config.scl_hz = scl_hz), setup)?;
        rig.bar().bus.rise_time = Time::ns(rise_ns);
        for (earlier, delay) in (0..).zip([0, data_valid_ns]) {
            rig.bar().chips.iter_mut().for_each(|chip| chip.data_delay = Time::ns(delay));
            assert_next_update_is_right(&mut rig, earlier)?;
        }
        assert!(rig.bar().monitor.shortest(Interval::Period) >= Some(Time::period_of(scl_hz.into())));
    }
    Ok(())
}

fn the_clock_may_be_stretched_at_every_bit(setup: &Setup) -> Result {
    let mut rig = rig_with(&quick(|config| (config.clock_hz, config.scl_hz) = (10_000_000, 100_000)), setup)?;
    // Each update stretches every 13th clock, from within the master's own low time to far beyond it.
    for earlier in 0..39 {
        for fall in (1 + earlier % 13..=FALLS).step_by(13) {
            let nanoseconds = [5000 + 7 * fall, 7000 + 11 * fall, 30_000 + 13 * fall][earlier as usize / 13];
            rig.bar().add(Clamp::new(Line::Scl, Time::ns(nanoseconds.into())).after_falls(fall));
        }
        assert_next_update_is_right(&mut rig, earlier)?;
        rig.bar().heal();
    }
    Ok(())
}

fn spikes_change_nothing(setup: &Setup) -> Result {
    let mut rig = rig_with(&quick(|config| config.clock_hz = 125_000_000), setup)?;
    rig.bar().spikes = Some(Spikes::new(Time::ns(50), Time::ns(400), setup.rng()));
    (0..4).try_for_each(|earlier| assert_next_update_is_right(&mut rig, earlier))
}
