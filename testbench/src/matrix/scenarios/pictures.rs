//! From the host's frames to the light of each LED.

use image::RgbImage;
use luxgate_sim::{Setup, Time};
use luxgate_toolkit::{Result, scenarios};
use rand::Rng;

use super::{SMALL, assert_shows, rig, shows_a_random_picture};
use crate::matrix::host;

scenarios! {
    lockstep: [it_is_dark_at_first_and_tells_its_geometry],
    jit: [
        a_damaged_or_cut_frame_is_counted_and_never_shown,
        each_row_addressing_gives_every_led_its_light,
        chains_drivers_and_clocks_give_every_led_its_light,
        brightness_shortens_the_light,
        each_brightness_is_rounded_to_the_nearest_cycle,
        no_refresh_shows_two_pictures,
        it_goes_dark_after_a_silence,
        it_stays_lit_for_the_whole_refreshes_that_begin_in_time,
        the_defaults_reach_their_rates,
        each_map_gives_every_led_its_light,
        the_set_up_comes_again_each_second,
    ],
}

fn it_is_dark_at_first_and_tells_its_geometry(setup: &Setup) -> Result {
    let mut rig = rig(setup, "rows=8 cols=16 chain=2 bits=1 lsb_ns=50 multiplexing=17 row_address_type=3")?;
    rig.send(&host::brightness(0xA5))?;
    let status = rig.status()?;
    assert_eq!(status.fixed, [b'L', b'X', 1, 8, 15, 2, 1, 1, 17, 3]);
    assert_eq!((status.is_waiting, status.brightness, status.dropped, status.refreshes), (false, 0xA5, 0, 1));
    assert_eq!(rig.look(1)?.full, Time::ZERO);
    assert_eq!(rig.exchange(&[9, 4, 0])?[1..], [0xFF; 2]);
    Ok(())
}

fn each_row_addressing_gives_every_led_its_light(setup: &Setup) -> Result {
    for (kind, rows) in
        [(0, 64), (0, 10), (1, 64), (1, 20), (2, 8), (3, 64), (3, 20), (4, 64), (5, 64), (5, 10)]
    {
        shows_a_random_picture(setup, &format!("{SMALL} rows={rows} row_address_type={kind}"))?;
    }
    Ok(())
}

fn each_map_gives_every_led_its_light(setup: &Setup) -> Result {
    for map in (1..=22).filter(|map| ![9, 15, 16, 19].contains(map)) {
        shows_a_random_picture(setup, &format!("{SMALL} rows=16 cols=32 chain=2 bits=6 multiplexing={map}"))?;
    }
    Ok(())
}

fn chains_drivers_and_clocks_give_every_led_its_light(setup: &Setup) -> Result {
    for (options, registers) in [
        ("parallel=2 chain=3 channel_order=gbr", [None; 3]),
        ("parallel=3 rows=32 cols=48 bits=3", [None; 3]),
        ("parallel=3 panel=fm6127 bits=11 lsb_ns=50", [Some(0xFFCE), Some(0xE062), Some(0x5F00)]),
        ("panel=fm6126a register_word=0x37E0 cols=40 panel_clock_hz=2M", [Some(0x37E0), Some(0x0040), None]),
        ("panel=mbi5124 clock_hz=50M blanking=9 row_address_type=5", [None; 3]),
    ] {
        let (mut rig, _) = shows_a_random_picture(setup, &format!("{SMALL} {options}"))?;
        assert!(rig.wall().chains.iter().all(|chain| chain.registers() == registers), "{options}");
    }
    Ok(())
}

fn a_damaged_or_cut_frame_is_counted_and_never_shown(setup: &Setup) -> Result {
    let (mut rig, mut rng) = (rig(setup, SMALL)?, setup.rng());
    let mut good = rig.random_picture(&mut rng);
    rig.show(&good)?;
    for fault in 0..6 {
        let mut bytes = host::transfers(&rig.config, &rig.random_picture(&mut rng)).concat();
        let (at, last) = (rng.gen_range(1..bytes.len() - 4), bytes.len() - 1);
        match fault {
            0 => bytes[at] ^= 1 << rng.gen_range(0..8),
            1 => bytes[last] ^= 0x80,
            2 => bytes.truncate(at),
            3 => bytes.truncate(last),
            4 => bytes.insert(at, 0x55),
            _ => drop(bytes.remove(at)),
        }
        rig.send(&bytes)?;
        assert!(!rig.status()?.is_waiting);
        assert_shows(&rig.look(1)?, &good, 4, "after a damaged frame");
        // In two transfers, with another command between them, and with spare bytes behind.
        good = rig.random_picture(&mut rng);
        let bytes = host::transfers(&rig.config, &good).concat();
        rig.send(&bytes[..at])?;
        assert_eq!(rig.status()?.dropped, fault + 1);
        rig.send(&[&[2], &bytes[at..], &[7; 9]].concat())?;
        rig.await_swap()?;
        assert_shows(&rig.look(1)?, &good, 4, "after the next");
    }
    Ok(())
}

fn brightness_shortens_the_light(setup: &Setup) -> Result {
    let mut rig = rig(setup, &format!("{SMALL} lsb_ns=200"))?;
    rig.show(&RgbImage::from_pixel(16, 8, [255; 3].into()))?;
    let refresh = rig.look(1)?.refresh;
    // The planes last 8, 16, 32 and 64 cycles in full, and one cycle alone is too short to give.
    for (level, cycles) in [(255, 120), (127, 60), (99, 3 + 6 + 13 + 25), (31, 2 + 4 + 8), (0, 0)] {
        rig.send(&host::brightness(level))?;
        rig.send(&[3, 77, 77])?;
        rig.send(&[3, 1, 77, !77])?;
        rig.bench.run_for(refresh)?;
        let look = rig.look(1)?;
        assert_eq!((look.light[0][0], look.refresh), (Time::ns(25) * cycles, refresh), "at {level}");
    }
    Ok(())
}

fn each_brightness_is_rounded_to_the_nearest_cycle(setup: &Setup) -> Result {
    // One plane of 37 cycles, which shares no factor with 256.
    let mut rig = rig(setup, &format!("{SMALL} bits=1 lsb_ns=925"))?;
    rig.show(&RgbImage::from_pixel(16, 8, [255; 3].into()))?;
    for level in 11..=255 {
        rig.send(&host::brightness(level))?;
        rig.look(1)?;
        let cycles = (37.0 * (f64::from(level) + 1.0) / 256.0).round() as u64;
        assert_eq!(rig.look(1)?.light[0][0], Time::ns(25) * cycles, "at {level}");
    }
    Ok(())
}

fn no_refresh_shows_two_pictures(setup: &Setup) -> Result {
    // A refresh lasts longer than a frame takes to come.
    let (mut rig, mut rng) = (rig(setup, &format!("{SMALL} bits=7 lsb_ns=1000"))?, setup.rng());
    let plain =
        |colour: usize| RgbImage::from_pixel(16, 8, [0, 1, 2].map(|at| 255 * u8::from(at == colour)).into());
    rig.show(&plain(0))?;
    rig.look(1)?;
    rig.wall().clear();
    let before = rig.status()?;
    for frame in 1..20 {
        rig.bench.run_for(Time::us(rng.gen_range(0..200)))?;
        rig.send(&host::transfers(&rig.config, &plain(frame % 3))[0])?;
    }
    let after = rig.status()?;
    let rows = std::mem::take(&mut rig.wall().rows);
    let first = rows.windows(2).position(|pair| pair[1].address < pair[0].address).unwrap_or(0) + 1;
    let refreshes: Vec<_> = rows[first..].chunks_exact(4 * 7).collect();
    assert!(refreshes.iter().all(|rows| rows.iter().all(|row| row.lines == rows[0].lines)));
    assert!(refreshes.windows(2).filter(|pair| pair[0][0].lines != pair[1][0].lines).count() > 3);
    assert!((1..12).contains(&after.dropped), "{after:?}");
    assert!((after.refreshes - before.refreshes).abs_diff(refreshes.len() as u32) <= 1);
    Ok(())
}

fn it_goes_dark_after_a_silence(setup: &Setup) -> Result {
    // So long a plane that the least brightness would show.
    let mut rig = rig(setup, &format!("{SMALL} bits=5 lsb_ns=3000 blank_after_ms=2"))?;
    assert_eq!(rig.look(1)?.full, Time::ZERO);
    for _ in 0..2 {
        rig.show(&rig.random_picture(&mut setup.rng()))?;
        assert!(rig.look(1)?.full > Time::ZERO);
        rig.bench.run_for(Time::ms(2))?;
        assert_eq!(rig.look(1)?.full, Time::ZERO);
    }
    Ok(())
}

fn it_stays_lit_for_the_whole_refreshes_that_begin_in_time(setup: &Setup) -> Result {
    for (limit, cols) in [(1, 16), (3, 17), (2, 19)] {
        let mut rig = rig(setup, &format!("{SMALL} cols={cols} bits=1 blank_after_ms={limit}"))?;
        let refresh = rig.look(1)?.refresh;
        rig.send(&host::transfers(&rig.config, &rig.random_picture(&mut setup.rng()))[0])?;
        rig.bench.run_for(Time::ms(limit + 1))?;
        let lit = rig.wall().rows.iter().filter(|row| row.lit > Time::ZERO).count() as u64;
        assert_eq!(lit, 4 * (Time::ms(limit) / refresh + 1), "{limit} ms");
    }
    Ok(())
}

fn the_set_up_comes_again_each_second(setup: &Setup) -> Result {
    // The last plane's light is shorter than a row takes to shift, and then far longer.
    for planes in ["bits=1", "lsb_ns=3000"] {
        let (mut rig, look) =
            shows_a_random_picture(setup, &format!("{SMALL} panel=fm6126a clock_hz=8000001 {planes}"))?;
        rig.wall().chains[0].interrupt_power();
        // The second counts from the end of the first set-up, and the refresh that is under way is finished.
        rig.bench.run_for(Time::ms(1000) - rig.bench.now())?;
        assert_eq!(rig.wall().chains[0].registers(), [None; 3]);
        rig.bench.run_for(look.refresh * 3)?;
        assert_eq!(rig.look(1)?.light, look.light);
    }
    Ok(())
}

fn the_defaults_reach_their_rates(setup: &Setup) -> Result {
    for (options, hertz, duty) in [("bits=11", 250.0, 0.80), ("bits=8", 498.0, 0.81)] {
        let (mut rig, look) = shows_a_random_picture(setup, options)?;
        assert!(
            1.0 / look.refresh.as_seconds() >= hertz && look.duty >= duty,
            "{} and {}",
            look.refresh,
            look.duty
        );
        let start = rig.bench.now();
        rig.show(&rig.random_picture(&mut setup.rng()))?;
        assert!(rig.bench.now() - start < Time::period_of(60.0));
    }
    Ok(())
}
