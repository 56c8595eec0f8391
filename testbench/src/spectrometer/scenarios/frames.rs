//! Frames from either sensor.

use luxgate_hdl::spectrometer::{Command, Config, EndCheck, Link, Ready, Sensor};
use luxgate_sim::{Setup, Time};

use super::{LINKS, light_each_pixel, on_links, quick, talk};
use crate::spectrometer::rig::{Kit, Search, Wired};
use luxgate_toolkit::Result;

const TICK: Time = Time::us(20);

pub fn one_frame_is_taken_and_sent<B: Wired>(setup: &Setup) -> Result {
    let kit = &mut Kit::<B>::with(&quick(|_| {}), setup)?;
    let expected = light_each_pixel(kit, 392);
    assert_eq!(kit.capture()?, expected);
    Ok(())
}

pub fn each_value_arrives_at_its_own_index<B: Wired>(setup: &Setup) -> Result {
    on_links::<B>(setup, Sensor::Lis770i, &LINKS[..2], |kit| {
        for (binning, pixels) in [(0, 784), (1, 392)] {
            kit.run(Command::SetSensorConfig, &[binning, 0x01, 0x1F])?;
            let expected = light_each_pixel(kit, pixels);
            assert_eq!(kit.capture()?, expected);
        }
        talk(kit, &[("22", "00 00 0000")])
    })?;
    on_links::<B>(setup, Sensor::S13131, &LINKS[2..], |kit| {
        let expected = light_each_pixel(kit, 512);
        assert_eq!(kit.capture()?, expected);
        talk(kit, &[("22", "00 00 0000")])
    })
}

pub fn the_integration_time_is_exact<B: Wired>(setup: &Setup) -> Result {
    // The setting, its scale, the ticks that it gives, and the setting afterwards.
    let lis770i =
        [(0, 1, 1, 0), (1, 1, 1, 1), (2, 1, 2, 2), (0, 10, 1, 0), (107, 10, 1070, 107), (3, 1, 3, 3)];
    let s13131 = [(0, 1, 9, 9), (8, 1, 9, 9), (10, 1, 10, 10), (2, 10, 90, 9)];
    for (sensor, cases) in [(Sensor::Lis770i, &lis770i[..]), (Sensor::S13131, &s13131)] {
        let kit = &mut Kit::<B>::with(&quick(|config| config.sensor = sensor), setup)?;
        for &(counts, scale, ticks, stored) in cases {
            kit.run(Command::SetExposureScale, &[scale])?;
            kit.set_exposure(counts)?;
            assert_eq!(kit.read(Command::GetExposure)?, counts);
            kit.capture()?;
            assert_eq!((kit.take_exposures(), kit.read(Command::GetExposure)?), (vec![TICK * ticks], stored));
        }
    }
    Ok(())
}

pub fn the_default_rates_keep_every_parts_timing<B: Wired>(setup: &Setup) -> Result {
    talk(&mut Kit::<B>::with(&Config::default(), setup)?, &[("0A A55A", "00 00"), ("09", "00 00 A55A")])?;
    let mut config = Config::default();
    (config.link, config.ready) = (Link::Ft1248, Ready::Wire);
    let kit = &mut Kit::<B>::with(&config, setup)?;
    let expected = light_each_pixel(kit, 392);
    assert_eq!((kit.capture()?, kit.take_exposures()), (expected, vec![Time::ms(1)]));
    Ok(())
}

pub fn a_missing_sensor_gives_an_error_and_the_next_command_works<B: Wired>(setup: &Setup) -> Result {
    fn test<B: Wired>(kit: &mut Kit<B>, pixels: usize) -> Result {
        let expected = light_each_pixel(kit, pixels);
        talk(kit, &[("09", "00 00 0032")])?;
        for level in [false, true] {
            kit.head().unplugged = Some(level);
            talk(
                kit,
                &[("0B", "00 01 0000"), ("09", "00 00 0032"), ("0C", "00 01 00 00"), ("09", "00 00 0032")],
            )?;
        }
        kit.head().unplugged = None;
        assert_eq!(kit.capture()?, expected);
        Ok(())
    }

    on_links::<B>(setup, Sensor::Lis770i, &LINKS, |kit| test(kit, 392))?;
    // It has no SYNC, so only the lack of its end pulse shows.
    let strict = quick(|config| (config.sensor, config.end_check) = (Sensor::S13131, EndCheck::Strict));
    test(&mut Kit::<B>::with(&strict, setup)?, 512)
}

pub fn a_wrong_end_pulse_is_counted_and_fails_only_if_strict<B: Wired>(setup: &Setup) -> Result {
    for (sensor, end_check, end_edge) in [
        (Sensor::Lis770i, EndCheck::Report, 1),
        (Sensor::Lis770i, EndCheck::Strict, 3),
        (Sensor::S13131, EndCheck::Strict, 0),
    ] {
        let config = quick(|config| {
            (config.sensor, config.end_check, config.end_edge) = (sensor, end_check, end_edge)
        });
        let (kit, right) = (&mut Kit::<B>::with(&config, setup)?, end_edge as usize);
        kit.run(
            Command::SetAutoExposeConfig,
            &Search { max_exposure: 0, ..Search::over(7, 392) }.to_bytes(),
        )?;
        for (errors, edge) in (1..).zip([None, Some(right + 1), right.checked_sub(1)]) {
            kit.array().end_edge = edge;
            let is_strict = u8::from(end_check == EndCheck::Strict);
            assert_eq!(kit.ask(&[0x0C])?, [0, is_strict, 0, 1 - is_strict]);
            assert_eq!(kit.read(Command::GetEndErrors)?, errors);
        }
        assert_eq!(kit.ask(&[0x0B])?.len() == 4, end_check == EndCheck::Strict);
        kit.array().end_edge = Some(right);
        assert_eq!((kit.auto_expose()?, kit.read(Command::GetEndErrors)?), ((false, 1), 4));
    }
    Ok(())
}
