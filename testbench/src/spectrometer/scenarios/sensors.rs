//! What is special to each sensor.

use luxgate_hdl::spectrometer::{Command, Sensor};
use luxgate_sim::{Setup, Time};

use super::{light_each_pixel, quick, talk};
use crate::spectrometer::rig::{Kit, Wired};
use luxgate_parts::lis770i::Program;
use luxgate_parts::s13131::S13131;
use luxgate_toolkit::Result;

/// The chip's program, and how many it has been given.
fn program<B: Wired>(kit: &mut Kit<B>) -> (Program, usize) {
    let chip = kit.head().lis770i();
    (chip.program, chip.programmings)
}

pub fn the_lis770i_holds_what_was_set<B: Wired>(setup: &Setup) -> Result {
    let kit = &mut Kit::<B>::with(&quick(|_| {}), setup)?;
    kit.run_for(Time::ms(1))?;
    assert_eq!(program(kit), (programmed(true, 1.0, 0x1F), 1));
    let settings = [
        (0, 0x25, 2.5, 0x01),
        (1, 0x04, 4.0, 0x12),
        (0, 0x05, 5.0, 0x00),
        (1, 0x01, 1.0, 0x0D),
        (1, 0x01, 1.0, 0x0D),
    ];
    for (count, (binning, code, gain, rows)) in (2..).zip(settings) {
        kit.run(Command::SetSensorConfig, &[binning, code, rows])?;
        assert_eq!(program(kit), (programmed(binning == 1, gain, rows), count));
    }
    talk(kit, &[("08 02 01 1F", "00 01"), ("0A 0001", "00 00")])?;
    assert_eq!(program(kit).1, 6);
    Ok(())
}

pub fn the_lis770i_sleeps_and_is_programmed_again<B: Wired>(setup: &Setup) -> Result {
    fn is_asleep<B: Wired>(kit: &mut Kit<B>) -> Result<bool> {
        kit.run_for(Time::us(70))?;
        let now = kit.bench.now();
        Ok(kit.head().lis770i().is_powered_down(now))
    }

    let kit = &mut Kit::<B>::with(&quick(|_| {}), setup)?;
    let expected = light_each_pixel(kit, 392);
    talk(kit, &[("20 01", "00 00"), ("08 01 04 03", "00 00"), ("20 01", "00 00")])?;
    assert!(is_asleep(kit)?);
    talk(kit, &[("20 00", "00 00")])?;
    assert_eq!(program(kit), (programmed(true, 4.0, 0x03), 2));
    assert!(!is_asleep(kit)?);

    talk(kit, &[("08 01 01 1F", "00 00"), ("20 01", "00 00")])?;
    assert!(is_asleep(kit)?);
    assert_eq!(kit.capture()?, expected);
    assert_eq!((is_asleep(kit)?, program(kit).1), (false, 4));
    Ok(())
}

pub fn a_late_sync_is_followed_for_16_ticks<B: Wired>(setup: &Setup) -> Result {
    let kit = &mut Kit::<B>::with(&quick(|_| {}), setup)?;
    let expected = light_each_pixel(kit, 392);
    kit.head().lis770i().lateness = 13;
    assert_eq!(kit.capture()?, expected);
    kit.head().lis770i().lateness = 14;
    talk(kit, &[("0B", "00 01 0000"), ("22", "00 00 0000")])?;
    // The failed capture ended with SYNC high, which must not pass for the next one's pulse.
    kit.run_for(Time::ms(9))?;
    kit.head().lis770i().lateness = 0;
    assert_eq!(kit.capture()?, expected);
    Ok(())
}

pub fn the_s13131_may_be_read_an_edge_earlier<B: Wired>(setup: &Setup) -> Result {
    let config = quick(|config| (config.sensor, config.first_pixel_edge) = (Sensor::S13131, 13));
    let kit = &mut Kit::<B>::with(&config, setup)?;
    kit.head().fit(S13131::new(13));
    let expected = light_each_pixel(kit, 512);
    assert_eq!((kit.capture()?, kit.read(Command::GetEndErrors)?), (expected, 0));
    assert!(!kit.head().has_seen_pix_select);
    Ok(())
}

fn programmed(is_binned: bool, gain: f64, rows: u8) -> Program {
    let mut program = Program::RESET;
    (program.is_binned, program.gain, program.rows) = (is_binned, gain, [rows; 5]);
    program
}
