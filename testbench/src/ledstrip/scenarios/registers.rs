//! The TCSR registers. Indices and values are written out, to hold the register map against them.

use luxgate_hdl::ledstrip::Config;
use luxgate_hdl::ledstrip::registers::{CONTROL, IREF, PWM, RESET, STATUS};
use luxgate_sim::{Setup, Time};
use rand::Rng;

use super::{assert_next_update_is_right, quick, quick_rig, rig_with, run_update, traffic};
use crate::ledstrip::rig::{Counters, LedStripRig};
use luxgate_parts::i2c::{Clamp, Line, Lines};
use luxgate_parts::tcsr::Request;
use luxgate_toolkit::Result;
use luxgate_toolkit::Rig;
use luxgate_toolkit::scenarios;

scenarios! {
    lockstep: [
        power_up_and_reset_give_the_options,
        a_write_takes_only_its_enabled_bytes,
        the_status_shows_each_line_after_its_filter,
    ],
    jit: [
        the_reset_bit_holds_all_but_the_settings,
        sixty_four_updates_set_every_brightness,
        the_block_is_busy_until_its_counters_are_final,
    ],
}

const IDLE_STATUS: u32 = 0xC00;

fn read_all(rig: &mut LedStripRig) -> Result<Vec<u32>> {
    (0..8).map(|index| rig.access(Request::read(index))).collect()
}

fn power_up_and_reset_give_the_options(setup: &Setup) -> Result {
    let other =
        quick(|config| (config.marker, config.pwm, config.iref, config.leds) = (false, 0x12, 0x34, 32));
    for (config, control, mask) in
        [(Config::default(), 0xCF04_FF80, 0x2000_0001), (other, 0x8A00_1234, 0x8000_0001)]
    {
        let mut rig = LedStripRig::new(&config, setup)?;
        assert_eq!(read_all(&mut rig)?, [control, mask, 0, 0, 0, IDLE_STATUS, 0, 0]);
        rig.access(Request::write(0, !control))?;
        rig.access(Request::write(1, !mask))?;
        rig.reset(true)?;
        assert_eq!(read_all(&mut rig)?, [control, mask, 0, 0, 0, IDLE_STATUS, 0, 0]);
        rig.run_for(rig.bus_cycle * 500)?;
        assert_eq!(traffic(&mut rig), [""; 0], "nothing is sent at start-up");
    }
    Ok(())
}

fn a_write_takes_only_its_enabled_bytes(setup: &Setup) -> Result {
    let (mut rig, mut rng) = (quick_rig(setup)?, setup.rng());
    let mut expected = read_all(&mut rig)?;
    for (index, byte_enables) in (0..8).flat_map(|index| (0..16).map(move |enables| (index, enables))) {
        for write in [false, true] {
            let (data, word) = (rng.r#gen::<u32>(), &mut expected[usize::from(index)]);
            assert_eq!(rig.access(Request { index, data, byte_enables, write, read: rng.r#gen() })?, *word);
            for byte in (0..4).filter(|byte| write && index < 2 && byte_enables >> byte & 1 == 1) {
                *word ^= (*word ^ data) & 0xFF << (8 * byte);
            }
            expected[5] = IDLE_STATUS | (expected[0] >> 16 & 1) << 20;
            assert_eq!(read_all(&mut rig)?, expected, "after enables {byte_enables:04b} at index {index}");
        }
    }
    Ok(())
}

fn the_status_shows_each_line_after_its_filter(setup: &Setup) -> Result {
    for (sync_stages, debounce_cycles) in [(3, 10), (2, 0), (5, 3)] {
        let config =
            quick(|config| (config.sync_stages, config.debounce_cycles) = (sync_stages, debounce_cycles));
        let mut rig = rig_with(&config, setup)?;
        rig.bar().judges_timing = false;
        for (line, status) in [(Line::Scl, 0x800), (Line::Sda, 0x400)] {
            // A synchroniser that is late may widen or narrow a pulse by one cycle.
            for cycles in [debounce_cycles.saturating_sub(2), debounce_cycles + 2] {
                assert_eq!(rig.read(STATUS)?, IDLE_STATUS);
                let clamp = Clamp::new(line, rig.bus_cycle * cycles.into());
                rig.bar().add(clamp);
                let seen: Vec<_> = (0..40).map(|_| rig.read(STATUS)).collect::<Result<_>>()?;
                let latency = seen.iter().position(|&word| word != IDLE_STATUS);
                assert_eq!(latency.is_some(), cycles > debounce_cycles, "{cycles} cycles on {line:?}");
                if let Some(latency) = latency {
                    assert_eq!(seen[latency], status);
                    assert!((1..=3).contains(&(latency as u32 - sync_stages - debounce_cycles)));
                }
            }
        }
    }
    Ok(())
}

fn the_reset_bit_holds_all_but_the_settings(setup: &Setup) -> Result {
    let mut rig = quick_rig(setup)?;
    rig.bar().add(Clamp::new(Line::Sda, Time::us(5)).after_falls(5));
    rig.bar().chips[1].faults.absent = true;
    (0..3).try_for_each(|_| rig.send_any().map(drop))?;
    rig.finish_updates()?;
    rig.bar().add(Clamp::new(Line::Sda, Time::NEVER));
    run_update(&mut rig)?;
    rig.bar().heal();
    let all = read_all(&mut rig)?;
    assert!(all.iter().all(|&word| word != 0), "every counter has counted: {all:?}");

    let leds = rig.bar().leds();
    rig.access(Request::write(1, 0x8001))?;
    rig.access(Request::write(0, all[0] | 1 << 16 | 1 << 19))?;
    rig.run_for(Time::us(1))?;
    traffic(&mut rig);
    for _ in 0..3 {
        rig.send_any()?;
        rig.let_cross()?;
        assert_eq!(read_all(&mut rig)?, [all[0] | 0x9_0000, 0x8001, 0, 0, 0, 0x10_0C00, 0, 0]);
    }
    rig.set(RESET, false)?;
    rig.run_for(Time::us(50))?;
    assert_eq!((traffic(&mut rig), rig.bar().leds(), rig.counters()?), (vec![], leds, Counters::default()));
    assert_next_update_is_right(&mut rig, 0)
}

fn sixty_four_updates_set_every_brightness(setup: &Setup) -> Result {
    for crossed in [false, true] {
        let mut rig = rig_with(&quick(|config| config.crossed_brightness = crossed), setup)?;
        let control = rig.read(CONTROL)?;
        rig.write(CONTROL, control & !0xFFFF | 0x33CC)?;
        (rig.config.pwm, rig.config.iref) = (0x33, 0xCC);
        for earlier in 0..64 {
            assert_eq!(rig.bar().brightness(31), 0.0);
            assert_next_update_is_right(&mut rig, earlier)?;
        }
        assert!((0..32).all(|led| rig.bar().brightness(led) == 0.16));
        rig.set(PWM, 0xC5u8)?;
        rig.set(IREF, 0x3Au8)?;
        (rig.config.pwm, rig.config.iref) = (0xC5, 0x3A);
        assert_next_update_is_right(&mut rig, 64)?;
    }
    Ok(())
}

fn the_block_is_busy_until_its_counters_are_final(setup: &Setup) -> Result {
    let mut rig = quick_rig(setup)?;
    rig.bar().chips[0].faults.absent = true;
    rig.send_any()?;
    rig.let_cross()?;
    rig.send_any()?;
    let mut cycles = 0;
    while rig.is_busy()? && cycles < 3000 {
        cycles += 1;
    }
    assert_eq!(rig.access(Request::read(4))?, 16);
    assert_eq!((traffic(&mut rig), rig.drive()), (vec!["S 0A P".to_owned(); 4], Lines::RELEASED));
    Ok(())
}
