//! The later layout. Its indices are written out here, as the original's manual has them.

use std::collections::BTreeSet;

use luxgate_hdl::ledstrip::{Config, Layout};
use luxgate_parts::evr;
use luxgate_parts::i2c::{Clamp, Line};
use luxgate_parts::tcsr::Request;
use luxgate_sim::{Setup, Time};
use luxgate_toolkit::{Result, scenarios};
use rand::Rng;
use rand::seq::SliceRandom;

use super::{assert_next_update_is_right, quick, rig_with, run_update};
use crate::ledstrip::rig::LedStripRig;

scenarios! {
    lockstep: [each_register_has_its_later_index],
    jit: [
        each_fault_counter_has_its_later_index,
        ids_are_counted_and_checked_for_sequence,
        an_id_with_a_missing_or_repeated_byte_is_discarded,
        the_watchdog_counts_silences,
        the_watchdogs_time_is_exact,
        one_wrong_bit_breaks_the_sequence,
        no_event_is_lost_between_the_clocks,
    ],
}

fn rig(setup: &Setup, change: impl FnOnce(&mut Config)) -> Result<LedStripRig> {
    let mut config = quick(change);
    config.layout = Layout::Of2021;
    rig_with(&config, setup)
}

/// Registers 6 to 9: sequence errors, watchdog errors, IDs and stream errors.
fn counts(rig: &mut LedStripRig) -> Result<Vec<u32>> {
    rig.let_cross()?;
    (6..10).map(|index| rig.access(Request::read(index))).collect()
}

fn each_register_has_its_later_index(setup: &Setup) -> Result {
    let mut rig = rig(setup, |config| config.version = 0xABC_DEF1)?;
    rig.let_cross()?;
    // The marker mask comes first, so that a write which strays into it shows.
    for index in [2, 0].into_iter().chain(3..16) {
        rig.access(Request::write(index, 0x1234_5600 + u32::from(index)))?;
    }
    let read = (0..16).map(|index| rig.access(Request::read(index))).collect::<Result<Vec<_>>>()?;
    let status = 0xC00;
    assert_eq!(
        read,
        [0xABCD_EF10, 0x8A04_FF80, 0x1234_5602, 0, 0, 0, 0, 0, 0, 0, status, 0, 0, status, status, status]
    );
    Ok(())
}

fn each_fault_counter_has_its_later_index(setup: &Setup) -> Result {
    let after_faults = |layout, indices: [u8; 5]| -> Result<Vec<u32>> {
        let config = quick(|config| config.layout = layout);
        let mut rig = rig_with(&config, &setup.clone().without_late_synchronizers())?;
        rig.bar().add(Clamp::new(Line::Sda, Time::us(5)).after_falls(5));
        rig.bar().chips[1].faults.absent = true;
        (0..9).try_for_each(|id| rig.send(id))?;
        rig.finish_updates()?;
        rig.bar().add(Clamp::new(Line::Sda, Time::NEVER));
        (0..2).try_for_each(|_| run_update(&mut rig).map(drop))?;
        indices.into_iter().map(|index| rig.access(Request::read(index))).collect()
    };
    let counts = after_faults(Layout::Of2020, [2, 3, 4, 6, 7])?;
    assert_eq!(
        BTreeSet::from_iter(counts.iter().filter(|&&count| count > 0)).len(),
        5,
        "{counts:?} are not all different"
    );
    assert_eq!(after_faults(Layout::Of2021, [3, 4, 5, 11, 12])?, counts);
    Ok(())
}

fn ids_are_counted_and_checked_for_sequence(setup: &Setup) -> Result {
    for (length, is_big_endian) in [(8, false), (3, true)] {
        let mut rig =
            rig(setup, |config| (config.id_length, config.id_big_endian) = (length, is_big_endian))?;
        let top = 1 << (8 * length - 1);
        for id in [u64::MAX - 1, u64::MAX, 0, 1, 1, 2, 3 | top, 4 | top, 0xFF, 0x100] {
            rig.send(id)?;
        }
        assert_eq!(counts(&mut rig)?, [3, 0, 10, 0]);
        rig.finish_updates()?;
        assert_eq!(rig.access(Request::read(11))?, 8, "all but the first and the last are skipped");
        rig.reset(false)?;
        assert_eq!(counts(&mut rig)?, [3, 0, 10, 0]);
        rig.reset(true)?;
        assert_eq!(counts(&mut rig)?, [0; 4]);
    }
    Ok(())
}

fn an_id_with_a_missing_or_repeated_byte_is_discarded(setup: &Setup) -> Result {
    let mut rig = rig(setup, |_| {})?;
    // So that a last byte never follows a last byte.
    let other = evr::Pins { valid: true, triggers: 1, ..evr::Pins::default() };
    for byte in 0..7 {
        let frame = rig.frame(7);
        rig.play([&[other], &frame[..byte], &frame[byte + 1..]].concat())?;
        rig.play([&[frame[byte], other], &frame[..]].concat())?;
    }
    assert_eq!((counts(&mut rig)?, rig.is_busy()?), (vec![0, 0, 0, 14], false));
    assert_next_update_is_right(&mut rig, 0)?;
    // A cycle that repeats the address before it is ignored, whatever its data.
    let frame = rig.frame(0x1122_3344);
    rig.play(frame.into_iter().flat_map(|pins| [pins, evr::Pins { data: 0xFF, ..pins }]))?;
    rig.finish_updates()?;
    assert_eq!(
        (rig.bar().leds(), counts(&mut rig)?),
        (rig.coding()?.pattern(0x1122_3344), vec![1, 0, 2, 14])
    );
    Ok(())
}

fn the_watchdog_counts_silences(setup: &Setup) -> Result {
    for (watchdog_ms, errors) in [(2, [0, 0, 1, 3]), (0, [0; 4])] {
        let mut rig = rig(setup, |config| config.watchdog_ms = watchdog_ms)?;
        for (id, (microseconds, errors)) in (0..).zip([1990, 1990, 2010, 5900].into_iter().zip(errors)) {
            rig.send(id)?;
            rig.run_for(Time::us(microseconds))?;
            assert_eq!(rig.access(Request::read(7))?, errors);
        }
        rig.reset(true)?;
        assert_eq!(rig.access(Request::read(7))?, 0);
    }
    Ok(())
}

fn the_watchdogs_time_is_exact(setup: &Setup) -> Result {
    let mut rig = rig(setup, |config| config.watchdog_ms = 1)?;
    // The first edge after power-up comes half a cycle in, and a reset ends at an edge.
    let mut start = Time::ZERO;
    for _ in 0..2 {
        for errors in 0..2 {
            let due = start + Time::ms(1) * u64::from(errors + 1);
            rig.run_for(due - rig.bus_cycle - rig.bench.now())?;
            assert_eq!([rig.access(Request::read(7))?, rig.access(Request::read(7))?], [errors, errors + 1]);
        }
        rig.reset(true)?;
        start = rig.bench.now() - rig.bar().chips[0].data_delay - rig.bar().bus.rise_time;
    }
    Ok(())
}

fn one_wrong_bit_breaks_the_sequence(setup: &Setup) -> Result {
    let (mut rig, mut rng) = (rig(setup, |_| {})?, setup.rng());
    let mut id = rng.r#gen::<u64>();
    for bit in 0..64 {
        for next in [id, id.wrapping_add(1)] {
            // All but the last byte may come in any order.
            let mut frame = rig.frame(next);
            frame[..7].shuffle(&mut rng);
            rig.play(frame)?;
        }
        assert_eq!(counts(&mut rig)?, [bit, 0, 2 * bit + 2, 0]);
        id = id.wrapping_add(2) ^ 1 << bit;
    }
    rig.send(id)?;
    assert_eq!(counts(&mut rig)?[0], 64);
    Ok(())
}

fn no_event_is_lost_between_the_clocks(setup: &Setup) -> Result {
    let mut config = quick(|config| config.id_length = 2);
    config.layout = Layout::Of2021;
    // So fast an event clock that many events gather while the last are on their way.
    let mut rig = LedStripRig::with_clock_ratio(&config, 9.7, setup)?;
    let other = evr::Pins { valid: true, triggers: 1, ..evr::Pins::default() };
    for id in 0..300 {
        let frame = rig.frame(id + id / 2);
        rig.play([&frame[..], &[other, frame[1]]].concat())?;
    }
    assert_eq!(counts(&mut rig)?, [149, 0, 300, 300]);
    Ok(())
}
