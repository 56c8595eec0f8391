//! The SPI link between the halves.

use luxgate_hdl::spectrometer::{Config, Link, Ready, Sensor};
use luxgate_sim::{Setup, Time};

use super::{LINKS, bytes, on_links, quick, talk};
use crate::spectrometer::rig::{Kit, Wired};
use luxgate_toolkit::Result;

/// The level that the sensor side drives on MISO, if any, after a wait.
fn miso_after<B: Wired>(kit: &mut Kit<B>, wait: Time) -> Result<Option<bool>> {
    kit.run_for(wait)?;
    let (oe, out) = (kit.master().ports.miso_oe, kit.master().ports.miso_out);
    Ok(kit.bench.get(oe).then(|| kit.bench.get(out)))
}

fn fetch<B: Wired>(kit: &mut Kit<B>, count: usize) -> Result<Vec<u8>> {
    let reply = (0..count).map(|_| kit.spi_fetch()).collect();
    kit.spi_deselect().and(reply)
}

pub fn miso_is_driven_only_from_a_request_to_its_reply<B: Wired>(setup: &Setup) -> Result {
    on_links::<B>(setup, Sensor::Lis770i, &LINKS, |kit| {
        let is_by_miso = kit.config.ready == Ready::Miso;
        for wait in [Time::us(1), Time::ms(1)] {
            assert_eq!(miso_after(kit, wait)?, None);
        }
        kit.spi_send(&[0x00])?;
        assert_eq!(miso_after(kit, Time::us(20))?, None);
        // Without light, and with a limit of zero, this search takes one frame.
        talk(kit, &[("0E 01 0007 0188 B554 0CCD 0000", "00 00")])?;
        kit.spi_send(&[0x0C])?;
        for wait in [Time::ZERO, Time::us(5), Time::ms(8)] {
            assert_eq!(miso_after(kit, wait)?, is_by_miso.then_some(true));
        }
        assert_eq!(fetch(kit, 3)?, [0, 0, 1]);
        assert_eq!(miso_after(kit, Time::ZERO)?, None);
        Ok(())
    })
}

pub fn miso_is_high_for_10_us_after_the_last_of_several_requests<B: Wired>(setup: &Setup) -> Result {
    let kit = &mut Kit::<B>::with(&Config::default(), setup)?;
    kit.run_for(Time::ms(1))?;
    // Either request may be the one with the reply.
    for (first, gap) in [(0x00, Time::ZERO), (0x09, Time::us(5))] {
        kit.spi_send(&[first])?;
        kit.run_for(gap)?;
        kit.spi_send(&[0x09 - first])?;
        assert_eq!(miso_after(kit, Time::ns(9_600))?, Some(true));
        assert_eq!(miso_after(kit, Time::ns(200))?, Some(false));
        kit.spi_byte(0xFF)?;
        assert_eq!(fetch(kit, 2)?, [0, 50]);
    }
    Ok(())
}

pub fn a_deselection_drops_a_fragment_and_ends_a_reply<B: Wired>(setup: &Setup) -> Result {
    let kit = &mut Kit::<B>::with(&quick(|_| {}), setup)?;
    kit.spi_fragment(5)?;
    kit.spi_send(&[0x0B])?;
    assert_eq!(fetch(kit, 5)?, [0x00, 0x01, 0x88, 0x03, 0xE8]);
    // Reading too far gives ones, and leaves the next reply alone.
    kit.spi_send(&[0x09, 0x03, 0x01, 0x0F])?;
    assert_eq!(fetch(kit, 5)?, [0, 0, 50, 0xFF, 0xFF]);
    assert_eq!(fetch(kit, 2)?, [0, 1]);
    assert_eq!(fetch(kit, 4)?, [0x00, 0x35, 0x1E, 0xA9]);
    // A master that does not wait for the first status still gets both.
    kit.spi_send(&[0x08, 0x02, 0x01, 0x1F])?;
    assert_eq!([fetch(kit, 1)?, fetch(kit, 1)?], [[0], [1]]);
    assert_eq!(kit.capture()?, [1000; 392]);
    Ok(())
}

pub fn a_reply_waits_for_the_end_of_a_request<B: Wired>(setup: &Setup) -> Result {
    let kit = &mut Kit::<B>::with(&quick(|_| {}), setup)?;
    talk(kit, &[("0E 01 0007 0188 B554 0CCD 0000", "00 00")])?;
    kit.spi_send(&[0x0C])?;
    kit.run_for(Time::us(100))?;
    // The search ends in the middle of this selection.
    kit.spi_byte(0x00)?;
    kit.run_for(Time::ms(20))?;
    kit.spi_send(&[0x09])?;
    assert_eq!([fetch(kit, 3)?, fetch(kit, 3)?], [[0, 0, 1], [0, 0, 50]]);
    Ok(())
}

pub fn twenty_four_bytes_queue_behind_a_command<B: Wired>(setup: &Setup) -> Result {
    on_links::<B>(setup, Sensor::Lis770i, &LINKS, |kit| {
        talk(kit, &[("0E 01 0007 0188 B554 0CCD 0000", "00 00")])?;
        for (nulls, colour) in [(21, 1), (22, 2)] {
            kit.spi_send(&[0x0C])?;
            kit.run_for(Time::us(100))?;
            kit.spi_send(&[&[0x09, 0x03, 0x01], &vec![0; nulls][..]].concat())?;
            assert_eq!([fetch(kit, 3)?, fetch(kit, 3)?, fetch(kit, 2)?].concat(), [0, 0, 1, 0, 0, 50, 0, 2]);
            kit.run_for(Time::us(100))?;
            let lamp = kit.head().leds[0];
            assert_eq!(kit.bench.get(lamp), colour);
        }
        Ok(())
    })
}

pub fn only_the_sensor_sides_commands_are_relayed<B: Wired>(setup: &Setup) -> Result {
    on_links::<B>(setup, Sensor::S13131, &LINKS[..2], |kit| {
        kit.board().firmware.is_original = true;
        talk(
            kit,
            &[("00", ""), ("01 00", "00 01"), ("02 00 00", "00"), ("10", "01"), ("08 01 01 1F", "00 01")],
        )?;
        talk(kit, &[("22", "00 01 FF FF"), ("04 01 02", "00 00")])?;
        assert_eq!(kit.board().requests, bytes("08  22  04 01 02"));
        Ok(())
    })
}

/// In the whole design, only this time shows how the link is run.
pub fn a_command_takes_the_time_of_its_bytes_on_the_link<B: Wired>(setup: &Setup) -> Result {
    // Thirteen bytes of 17 half periods each, and then MISO's high time or the gaps between them.
    let half_period = Time::ns(400);
    // The rest, in nanoseconds, is spent in the synchronisers and on the FT1248 bus.
    for (ready, pauses, rest) in [(Ready::Miso, Time::us(10), 3430), (Ready::Wire, half_period * 12, 3930)] {
        let mut config = Config::default();
        (config.link, config.ready) = (Link::Ft1248, ready);
        let kit = &mut Kit::<B>::with(&config, &setup.clone().without_late_synchronizers())?;
        for round in 1..=3 {
            kit.run_for(Time::ms(round) - kit.bench.now())?;
            let start = kit.bench.now();
            talk(kit, &[("0E 01 0007 0188 B554 0CCD 2710", "00 00")])?;
            let time = kit.bench.now() - start;
            assert_eq!(time, half_period * 17 * 13 + pauses + Time::ns(rest), "with {ready:?}");
        }
    }
    Ok(())
}
