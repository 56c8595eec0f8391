//! From the stream to the LEDs.

use luxgate_hdl::ledstrip::Config;
use luxgate_hdl::ledstrip::registers::{BINARY, CONTROL, MARKER_MASK, TRIGGER};
use luxgate_sim::{Setup, Time};
use rand::Rng;

use super::{assert_next_update_is_right, quick, rig_with, traffic};
use crate::ledstrip::rig::{Counters, LedStripRig};
use luxgate_parts::evr::Pins;
use luxgate_parts::i2c::Event;
use luxgate_toolkit::Result;
use luxgate_toolkit::scenarios;

scenarios! {
    lockstep: [a_burst_shows_its_first_and_last_id],
    jit: [
        each_coding_lights_the_right_leds,
        the_id_is_found_in_any_layout,
        only_the_selected_trigger_releases,
        a_trigger_releases_the_waiting_id_once,
        an_id_that_completes_as_another_is_released_is_kept,
        every_id_is_shown_or_counted_at_any_clock_ratio,
        no_reset_lets_an_old_id_through,
    ],
}

/// The patterns that the bar has shown since the last call, once all updates are over.
fn shown(rig: &mut LedStripRig) -> Result<Vec<u32>> {
    rig.finish_updates()?;
    Ok(rig.bar().frames.drain(..).map(|(_, pattern)| pattern).collect())
}

/// A rig whose LEDs show the low bits of an ID as they are.
fn plain_rig(change: impl FnOnce(&mut Config), setup: &Setup) -> Result<LedStripRig> {
    let mut config = quick(change);
    config.marker = false;
    let mut rig = rig_with(&config, setup)?;
    rig.set(BINARY, true)?;
    Ok(rig)
}

fn select(rig: &mut LedStripRig, trigger: u32) -> Result {
    rig.set(TRIGGER, trigger)?;
    rig.let_cross()
}

fn pulse(triggers: u16) -> [Pins; 1] {
    [Pins { triggers, ..Pins::default() }]
}

fn a_burst_shows_its_first_and_last_id(setup: &Setup) -> Result {
    let mut rig = LedStripRig::with_clock_ratio(&quick(|_| {}), 0.25, setup)?;
    [0x1_2345_6789, 2, 3, 4].into_iter().try_for_each(|id| rig.send(id))?;
    rig.wait_for("second ID", Time::us(400), |bar| bar.frames.len() == 2)?;
    let expected = [
        "S 0A 82 8A 82 80 88 Sr D2 82 AA A0 22 28 P",
        "S 0A 82 Sr 0B 8A 82 80 88 Sr D2 82 Sr D3 AA A0 22 28 Sr 0A 88 FF P",
        "S 0A 82 A2 00 00 00 Sr D2 82 00 00 00 08 P",
    ];
    assert_eq!(traffic(&mut rig), expected);
    assert_eq!(rig.counters()?, Counters { skipped_ids: 2, ..Counters::default() });
    Ok(())
}

fn each_coding_lights_the_right_leds(setup: &Setup) -> Result {
    let config = quick(|config| (config.right_address, config.left_address) = (0x7A, 0x16));
    let mut rig = rig_with(&config, setup)?;
    rig.write(MARKER_MASK, 0x0100_0001)?;
    let control = rig.read(CONTROL)?;
    // Bit 19 has no effect, bit 18 is the marker and bit 17 binary.
    let codings = [(0b000, 0x8000_008A), (0b101, 0xF3), (0b010, 0x0100_0115), (0b111, 0x0100_01E7)];
    for (round, (bits, pattern)) in (0..).zip(codings) {
        rig.write(CONTROL, control & !(0b111 << 17) | bits << 17)?;
        rig.send(0xFFFF_FFFF_0000_00F3)?;
        assert_eq!(shown(&mut rig)?.last(), Some(&pattern));
        (1..4).try_for_each(|update| assert_next_update_is_right(&mut rig, 4 * round + update))?;
    }
    Ok(())
}

fn the_id_is_found_in_any_layout(setup: &Setup) -> Result {
    for (offset, length, big_endian) in
        [(52, 8, false), (2040, 8, true), (0, 1, false), (7, 3, true), (1022, 5, false)]
    {
        let config = quick(|config| {
            (config.id_offset, config.id_length, config.id_big_endian) = (offset, length, big_endian);
            config.marker = false;
        });
        let mut rig = rig_with(&config, setup)?;
        for (earlier, (neighbours, longest_gap)) in (0..).zip([(0, 0), (2048, 0), (9, 5), (9, 5), (9, 5)]) {
            (rig.receiver.neighbours, rig.receiver.longest_gap) = (neighbours, longest_gap);
            assert_next_update_is_right(&mut rig, earlier)?;
        }
    }
    Ok(())
}

fn only_the_selected_trigger_releases(setup: &Setup) -> Result {
    for fixed in [true, false] {
        let mut rig = plain_rig(|config| config.fixed_triggers = fixed, setup)?;
        for trigger in (0..16).rev() {
            let id = trigger + 100;
            rig.triggers = !(1 << trigger);
            rig.play([])?;
            select(&mut rig, trigger)?;
            rig.send(id.into())?;
            let before = shown(&mut rig)?;
            rig.play(pulse(1 << trigger))?;
            let expected = match trigger {
                // This selection also releases the ID that trigger 1 never did.
                0 if fixed => (vec![101, id], vec![]),
                1 if fixed => (vec![], vec![]),
                _ => (vec![], vec![id]),
            };
            assert_eq!((before, shown(&mut rig)?), expected, "trigger {trigger}");
        }
    }
    Ok(())
}

fn a_trigger_releases_the_waiting_id_once(setup: &Setup) -> Result {
    let mut rig = plain_rig(|_| {}, setup)?;
    // On the way from 7 to 8, no other trigger is selected.
    rig.triggers = !(1 << 7 | 1 << 8);
    select(&mut rig, 7)?;
    rig.play(pulse(1 << 7))?;
    rig.send(1)?;
    rig.send(2)?;
    let partial = rig.frame(0x0303_0303);
    rig.play(partial[..7].iter().copied())?;
    [8, 7, 8].into_iter().try_for_each(|trigger| select(&mut rig, trigger))?;
    assert_eq!(shown(&mut rig)?, [0; 0], "a trigger with nothing waiting is forgotten");
    rig.play(pulse(1 << 8).repeat(50))?;
    assert_eq!(shown(&mut rig)?, [2]);
    rig.play(pulse(1 << 8))?;
    rig.finish_updates()?;
    assert_eq!((traffic(&mut rig).len(), rig.counters()?), (2, Counters::default()));
    Ok(())
}

fn an_id_that_completes_as_another_is_released_is_kept(setup: &Setup) -> Result {
    let mut rig = plain_rig(|_| {}, setup)?;
    select(&mut rig, 5)?;
    // The second ID's last byte is in cycle 7.
    for (cycle, first, then) in [(6, vec![1], vec![2]), (7, vec![1], vec![2]), (8, vec![2], vec![])] {
        rig.send(9)?;
        rig.play(pulse(1 << 5))?;
        rig.send(1)?;
        assert_eq!(shown(&mut rig)?, [9]);
        let mut frame = rig.frame(2);
        frame.push(Pins::default());
        frame[cycle].triggers = 1 << 5;
        rig.play(frame)?;
        assert_eq!(shown(&mut rig)?, first, "a trigger in cycle {cycle}");
        rig.play(pulse(1 << 5))?;
        assert_eq!(shown(&mut rig)?, then);
    }
    Ok(())
}

/// Releases `count` random IDs, in bursts and alone, with an event clock that is `ratio` times the
/// bus clock. It returns how many were shown and how many counted.
pub fn account_for_every_id(setup: &Setup, ratio: f64, count: usize) -> Result<(usize, usize)> {
    let mut rig = LedStripRig::with_clock_ratio(&quick(|config| config.marker = false), ratio, setup)?;
    let (coding, mut released) = (rig.coding()?, Vec::new());
    for _ in 0..count {
        let id = rig.send_any()?;
        released.push((rig.bench.now(), coding.pattern(id)));
        let longest_pause = [0, 0, 0, 0, 10, 10, 300, 20_000][rig.rng.gen_range(0..8)];
        let pause = rig.bus_cycle * rig.rng.gen_range(0..=longest_pause);
        rig.run_for(pause)?;
    }
    rig.finish_updates()?;

    let starts = rig.bar().monitor.take().into_iter().filter(|(_, event)| *event == Event::Start).step_by(2);
    let (starts, frames) = (Vec::from_iter(starts), std::mem::take(&mut rig.bar().frames));
    assert_eq!(starts.len(), frames.len(), "each update changes the bar once");
    // The longest that an ID takes to cross, and an update to get to its START.
    let latency = rig.event_cycle * 12 + rig.bus_cycle * 40;
    let mut rest = released.iter();
    for ((start, _), (_, pattern)) in starts.iter().zip(&frames) {
        assert!(rest.any(|(_, sent)| sent == pattern), "{pattern:#x} is no later ID's pattern");
        assert!(
            rest.as_slice().first().is_none_or(|(next, _)| *next + latency > *start),
            "a stale ID at {start}"
        );
    }
    assert_eq!(rest.len(), 0, "the last ID is shown");
    let skipped = count - frames.len();
    assert_eq!(rig.counters()?, Counters { skipped_ids: skipped as u32, ..Counters::default() });
    Ok((frames.len(), skipped))
}

fn every_id_is_shown_or_counted_at_any_clock_ratio(setup: &Setup) -> Result {
    for (ratio, count) in [(0.03, 150), (1.0, 150), (1.1424, 150), (7.3, 100)] {
        account_for_every_id(setup, ratio, count)?;
    }
    // An ID in every cycle of a fast event clock.
    let mut rig = LedStripRig::with_clock_ratio(&quick(|config| config.id_length = 1), 9.7, setup)?;
    (0..3000).try_for_each(|id| rig.send(id))?;
    let frames = shown(&mut rig)?;
    assert_eq!((frames.len(), rig.counters()?.skipped_ids), (2, 2998));
    assert_eq!(frames[1], rig.coding()?.pattern(2999 % 256));
    Ok(())
}

fn no_reset_lets_an_old_id_through(setup: &Setup) -> Result {
    for ratio in [0.05, 1.0, 11.0] {
        let mut rig = LedStripRig::with_clock_ratio(&quick(|config| config.id_length = 1), ratio, setup)?;
        let step = rig.bus_cycle.max(rig.event_cycle) / 2;
        // At each stage of the way, and so soon after another reset that its handshake is not over.
        for (delay, gap) in (0..16).flat_map(|delay| (0..30).step_by(3).map(move |gap| (delay, gap))) {
            let (by_pin, is_waiting) = (rig.rng.r#gen(), delay == 15);
            select(&mut rig, is_waiting.into())?;
            rig.reset(false)?;
            rig.run_for(step * gap)?;
            (0..4).try_for_each(|_| rig.send_any().map(drop))?;
            rig.run_for(step * delay)?;
            rig.reset(by_pin)?;
            select(&mut rig, 0)?;
            assert_eq!((rig.is_busy()?, rig.counters()?), (false, Counters::default()), "{delay}, {gap}");
        }
        rig.bar().frames.clear();
        let id = rig.send_any()?;
        assert_eq!(shown(&mut rig)?.last(), Some(&rig.coding()?.pattern(id)));
    }
    Ok(())
}
