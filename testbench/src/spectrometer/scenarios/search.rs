//! Auto-exposure.

use luxgate_hdl::spectrometer::{Command, Link, Ready, Sensor};
use luxgate_sim::Setup;

use super::{LINKS, on_links, quick, talk};
use crate::spectrometer::rig::{Firmware, Kit, Search, Wired, tick_of};
use luxgate_parts::optics::Light;
use luxgate_toolkit::Result;

pub fn each_kind_of_search_goes_as_in_software<B: Wired>(setup: &Setup) -> Result {
    let usual = Search { max_tries: 3, ..Search::over(7, 392) };
    // The exposure, the level of darkness, the counts that light adds in a tick, and the settings.
    let searches = [
        (50, 1_000, 30, usual),
        (250, 1_000, 400, usual),
        (2, 1_000, 30_000, usual),
        (50, 43_142, 0, Search { max_tries: 1, ..usual }),
        (50, 43_143, 0, usual),
        (50, 49_697, 0, usual),
        (50, 49_698, 0, Search { max_tries: 1, ..usual }),
        (5, 1_000, 100, Search { target: 10_000, target_tolerance: 20_000, ..usual }),
        (50, 1_000, 5_000, Search { target: 60_000, target_tolerance: 10_000, ..usual }),
        (50, 1_000, 200, Search { max_exposure: 100, ..usual }),
        (0, 1_000, 10, Search { max_exposure: 1, ..usual }),
        (0, 1_000, 900, usual),
        (0, 1_000, 9_000, usual),
    ];
    Sensor::ALL.iter().try_for_each(|&sensor| {
        on_links::<B>(setup, sensor, &LINKS[..1], |kit| {
            let tick = tick_of(&kit.config);
            let mut firmware = Firmware::new(sensor, tick);
            for (exposure, dark_level, rate, search) in searches {
                for array in [kit.array(), &mut firmware.array] {
                    (array.dark_level, array.light) =
                        (dark_level.into(), Light::new([50.0 * f64::from(rate); 392]));
                }
                let set_up = [vec![0x0A, 0, exposure], [vec![0x0E], search.to_bytes()].concat()];
                for request in set_up.into_iter().chain([vec![0x0C], vec![0x09]]) {
                    assert_eq!(
                        kit.ask(&request)?[1..],
                        firmware.answer(&request),
                        "at {rate} on {dark_level}"
                    );
                }
                assert!(
                    kit.take_exposures().into_iter().eq(firmware.frames.drain(..).map(|ticks| tick * ticks))
                );
            }
            Ok(())
        })
    })
}

pub fn a_dim_frame_scales_the_exposure<B: Wired>(setup: &Setup) -> Result {
    let config = quick(|config| {
        (config.sensor, config.link, config.ready) = (Sensor::S13131, Link::Ft1248, Ready::Wire)
    });
    let kit = &mut Kit::<B>::with(&config, setup)?;
    kit.array().light = Light::new([50_000.0; 512]);
    kit.run(Command::SetAutoExposeConfig, &Search { max_tries: 1, ..Search::over(1, 512) }.to_bytes())?;
    // Nine ticks give 10,000 counts, and 46,420 x 9 / 10,000 is 41.
    talk(kit, &[("0A 0003", "00 00"), ("0C", "00 00 00 01"), ("09", "00 00 0029")])
}

pub fn the_limits_of_a_search_hold<B: Wired>(setup: &Setup) -> Result {
    let kit = &mut Kit::<B>::with(&quick(|_| {}), setup)?;
    let once = Search { max_tries: 1, max_exposure: 65_000, ..Search::over(100, 200) };
    // The level of every pixel, the one that saturates, and the exposure before and after.
    for (level, line, before, after) in [
        (4499.0, 99, 50, 500),
        (4500.0, 201, 50, 515),
        (1000.0, 100, 50, 25),
        (1000.0, 200, 9, 5),
        (1000.0, 200, 12, 6),
        (1000.0, 0, 6_554, 65_000),
        (1000.0, 0, 0, 10),
        (23_210.0, 0, 0, 2),
    ] {
        kit.array().dark_level = level;
        kit.array().light = Light::new((1..=392).map(|pixel| if pixel == line { 1e9 } else { 0.0 }));
        kit.run(Command::SetAutoExposeConfig, &once.to_bytes())?;
        kit.set_exposure(before)?;
        assert_eq!((kit.auto_expose()?, kit.read(Command::GetExposure)?), ((false, 1), after));
    }

    // A window that binning has left beyond the last pixel sees darkness, not the frame before.
    kit.array().light = Light::new([1e9; 784]);
    talk(
        kit,
        &[("08 00 01 1F", "00 00"), ("0E 01 0189 0310 B554 0CCD 2710", "00 00"), ("0A 0032", "00 00")],
    )?;
    talk(kit, &[("0C", "00 00 00 01"), ("09", "00 00 0019"), ("08 01 01 1F", "00 00")])?;
    talk(kit, &[("0C", "00 00 00 01"), ("09", "00 00 00FA")])
}
