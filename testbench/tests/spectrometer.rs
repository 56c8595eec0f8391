//! The spectrometer's runs that are too long for its scenarios.

use luxgate_hdl::spectrometer::{Command, Link, Ready, Sensor, Spectrometer};
use luxgate_parts::optics::Light;
use luxgate_sim::{Setup, Time};
use luxgate_testbench::spectrometer::rig::{Firmware, Kit, tick_of};
use luxgate_testbench::spectrometer::scenarios::quick;
use luxgate_toolkit::Result;
use luxgate_toolkit::{seed, stress};

fn setup() -> Setup {
    stress(Setup::default()).with_seed(seed())
}

#[test]
fn the_longest_exposures_are_exact() -> Result {
    for &sensor in Sensor::ALL {
        let mut kit = Kit::<Spectrometer>::with(&quick(|config| config.sensor = sensor), &setup())?;
        kit.patience = Time::ms(14_000);
        kit.set_exposure(65_535)?;
        for (scale, microseconds) in [(1, 1_310_700), (10, 13_107_000)] {
            kit.run(Command::SetExposureScale, &[scale])?;
            kit.capture()?;
            assert_eq!(kit.take_exposures(), [Time::us(microseconds)]);
        }
    }
    Ok(())
}

/// Most are the fastest sensor clock that their clock allows.
#[test]
fn the_extreme_rates_keep_every_parts_timing() -> Result {
    let rates = [
        (5_000_000, 15_000),
        (5_000_000, 54_347),
        (12_000_000, 84_507),
        (27_000_000, 86_538),
        (50_000_000, 87_108),
        (200_000_000, 87_565),
    ];
    for (index, (clock_hz, sensor_clock_hz)) in rates.into_iter().enumerate() {
        for (turn, &sensor) in (index..).zip(Sensor::ALL) {
            let config = quick(|config| {
                (config.clock_hz, config.sensor_clock_hz, config.baud) =
                    (clock_hz, sensor_clock_hz, 12_000_000.min(clock_hz / 12));
                (config.sensor, config.link, config.ready) =
                    (sensor, Link::ALL[turn % 2], Ready::ALL[turn / 2 % 2]);
            });
            let mut kit = Kit::<Spectrometer>::with(&config, &setup())?;
            let mut firmware = Firmware::new(sensor, tick_of(&config));
            (kit.array().light, firmware.array.light) =
                (Light::emission_lines(392), Light::emission_lines(392));
            for request in [0x0C, 0x0B, 0x22] {
                assert_eq!(kit.ask(&[request])?[1..], firmware.answer(&[request]), "with {config:?}");
            }
        }
    }
    Ok(())
}
