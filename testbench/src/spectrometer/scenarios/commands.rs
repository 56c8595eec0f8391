//! The commands that take no frame.

use luxgate_hdl::spectrometer::{Command, Sensor};
use luxgate_sim::{Setup, Time};
use rand::Rng;
use rand::seq::SliceRandom;

use super::{LINKS, on_links, quick, talk};
use crate::spectrometer::rig::{Firmware, Kit, Search, Wired, tick_of};
use luxgate_parts::optics::Light;
use luxgate_toolkit::Result;

pub fn a_short_session_is_answered<B: Wired>(setup: &Setup) -> Result {
    let session = [
        ("08 00 25 12", "00 00"),
        ("07", "00 00 00 25 12"),
        ("0E 03 000E 0310 1194 ABCD FEDC", "00 00"),
        ("0D", "00 00 03 000E 0310 1194 ABCD FEDC"),
        ("04 01 02", "00 00"),
        ("03 02", "00 01 FF"),
        ("00", ""),
        ("20 01", "00 00"),
        ("55", "01"),
    ];
    on_links::<B>(setup, Sensor::Lis770i, &LINKS[..2], |kit| talk(kit, &session))
}

pub fn the_power_up_settings_are_the_kits<B: Wired>(setup: &Setup) -> Result {
    let session = [
        ("03 00", "00 00 00"),
        ("03 01", "00 00 01"),
        ("07", "00 00 01 01 1F"),
        ("09", "00 00 0032"),
        ("0D", "00 00 0C 0007 0188 B554 0CCD 2710"),
        ("0F", "00 00 35 1E A9"),
        ("22", "00 00 0000"),
    ];
    on_links::<B>(setup, Sensor::Lis770i, &LINKS, |kit| talk(kit, &session))
}

pub fn each_argument_is_held_to_its_limits<B: Wired>(setup: &Setup) -> Result {
    let accepted = [
        "04 00 02",
        "04 01 00",
        "08 00 04 00",
        "0E 01 000E 0310 1194 0000 0000",
        "08 01 05 1F",
        "0E FF 0188 0188 FFFF FFFF FFFF",
        "0E 01 0007 0007 1194 0001 0002",
        "0A FFFF",
        "20 00",
        "21 0A",
        "21 01",
    ];
    let refused = [
        "04 02 00",
        "04 01 03",
        "08 02 01 1F",
        "08 01 00 1F",
        "08 01 24 1F",
        "08 01 01 20",
        "0E 00 0007 0188 1194 0000 0000",
        "0E 01 0006 0188 1194 0000 0000",
        "0E 01 0007 0189 1194 0000 0000",
        "0E 01 0009 0008 1194 0000 0000",
        "0E 01 0407 0588 1194 0000 0000",
        "0E 01 0007 0188 1193 0000 0000",
        "20 02",
        "21 00",
        "21 0B",
    ];
    let afterwards = [
        ("03 01", "00 00 00"),
        ("07", "00 00 01 05 1F"),
        ("09", "00 00 FFFF"),
        ("0D", "00 00 01 0007 0007 1194 0001 0002"),
        ("08 00 01 1F", "00 00"),
        ("0E 01 000D 0310 1194 0000 0000", "00 01"),
        ("0E 01 000E 0311 1194 0000 0000", "00 01"),
    ];
    on_links::<B>(setup, Sensor::Lis770i, &LINKS, |kit| {
        talk(kit, &accepted.map(|request| (request, "00 00")))?;
        talk(kit, &refused.map(|request| (request, "00 01")))?;
        talk(kit, &afterwards)
    })
}

pub fn the_s13131_has_no_registers<B: Wired>(setup: &Setup) -> Result {
    let session = [
        ("07", "00 01 FF FF FF"),
        // Taken for commands, its arguments would have replies.
        ("08 01 05 09", "00 01"),
        ("20 01", "00 01"),
        ("0F", "00 00 91 D3 18"),
        ("0D", "00 00 0C 0001 0200 B554 0CCD 2710"),
        ("0E 01 0000 0200 1194 0000 0000", "00 01"),
        ("0E 01 0001 0201 1194 0000 0000", "00 01"),
        ("0E 01 0001 0200 1194 0000 0000", "00 00"),
    ];
    on_links::<B>(setup, Sensor::S13131, &LINKS, |kit| talk(kit, &session))
}

/// Every code in turn, and then commands whose arguments are mostly near their limits.
pub fn random_commands_are_answered_as_in_software<B: Wired>(setup: &Setup) -> Result {
    let mut rng = setup.rng();
    on_links::<B>(setup, Sensor::Lis770i, &LINKS[..2], |kit| {
        let mut firmware = Firmware::new(kit.config.sensor, tick_of(&kit.config));
        let known: Vec<u8> = (0..200).map(|_| Command::CODES.choose(&mut rng).unwrap().0).collect();
        for code in (0..=255).chain(known).filter(|code| ![0x01, 0x02, 0x0B, 0x0C].contains(code)) {
            let mut request = vec![code];
            for _ in 0..firmware.argument_bytes(code).unwrap_or(0) {
                request.push(*[0, 0, 1, 1, 1, 2, 4, 5, 0x25, rng.r#gen()].choose(&mut rng).unwrap());
            }
            if code == 0x0E && rng.r#gen() {
                let window = Search::over(rng.gen_range(0..200), rng.gen_range(150..500));
                request.splice(
                    1..,
                    Search { target: rng.r#gen(), max_exposure: rng.r#gen(), ..window }.to_bytes(),
                );
            }
            let own_status =
                if code != 0 && firmware.argument_bytes(code).is_some() { &[0][..] } else { &[] };
            assert_eq!(
                kit.ask(&request)?,
                [own_status, &firmware.answer(&request)].concat(),
                "{request:02X?}"
            );
        }
        Ok(())
    })
}

pub fn the_sensor_leds_show_work_and_success<B: Wired>(setup: &Setup) -> Result {
    fn leds<B: Wired>(kit: &mut Kit<B>) -> [u64; 2] {
        kit.head().leds.map(|led| kit.bench.get(led))
    }

    let kit = &mut Kit::<B>::with(&quick(|_| {}), setup)?;
    for _ in 0..2 {
        assert_eq!(leds(kit), [1, 1]);
        kit.run_for(Time::us(10))?;
    }
    for (request, expected) in
        [("04 00 02", [2, 1]), ("04 00 00", [2, 1]), ("04 01 02", [2, 2]), ("04 00 01", [1, 2])]
    {
        talk(kit, &[(request, "00 00")])?;
        assert_eq!(leds(kit), expected, "after {request}");
    }
    kit.run(Command::SetAutoExposeConfig, &Search { max_tries: 1, ..Search::over(7, 392) }.to_bytes())?;
    for (before, rate, after) in [(1, 0.0, 2), (2, 45_000.0, 1), (0, 0.0, 0), (0, 45_000.0, 0)] {
        kit.array().light = Light::new([rate; 392]);
        kit.run(Command::SetSensorLed, &[1, before])?;
        kit.set_exposure(50)?;
        assert_eq!(kit.auto_expose()?, (rate > 0.0, 1));
        assert_eq!((leds(kit), kit.run(Command::GetSensorLed, &[1])?), ([1, after.into()], vec![after]));
    }

    // The lamp is dark without a break, through the capture and into its reply.
    if kit.has_host() {
        kit.send(&[0x0B])
    } else {
        kit.spi_send(&[0x0B])?
    }
    let lamp = kit.head().leds[0];
    kit.run_for(Time::us(100))?;
    kit.bench.watch(lamp);
    assert!(!kit.bench.run_until_or(kit.bench.now() + Time::ms(15), |bench| bench.get(lamp) != 0)?);
    Ok(())
}
