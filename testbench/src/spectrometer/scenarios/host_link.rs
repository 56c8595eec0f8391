//! The bridge's own work.

use luxgate_hdl::spectrometer::{BusWidth, Command, Link, Ready, Sensor};
use luxgate_sim::{Setup, Time};
use rand::Rng;

use super::{LINKS, bytes, light_each_pixel, on_links, quick, talk};
use crate::spectrometer::rig::{Kit, Wired};
use luxgate_parts::ft221x::BUFFER_BYTES;
use luxgate_parts::uart::Sender;
use luxgate_toolkit::Result;

fn led<B: Wired>(kit: &mut Kit<B>) -> u64 {
    let port = kit.host().led;
    kit.bench.get(port)
}

pub fn the_bridge_led_is_set_and_read<B: Wired>(setup: &Setup) -> Result {
    on_links::<B>(setup, Sensor::Lis770i, &LINKS[..2], |kit| {
        talk(kit, &[("01 00", "00 01"), ("01 01", "01 FF")])?;
        for state in [2, 0, 1] {
            assert_eq!(kit.ask(&[0x02, 0, state])?, [0]);
            talk(kit, &[("02 01 02", "01"), ("02 00 03", "01"), ("05", "01")])?;
            assert_eq!((kit.ask(&[0x01, 0])?, led(kit)), (vec![0, state], state.into()));
        }
        Ok(())
    })
}

pub fn every_bus_width_carries_commands_and_flushes<B: Wired>(setup: &Setup) -> Result {
    for &width in BusWidth::ALL {
        let kit = &mut Kit::<B>::with(
            &quick(|config| (config.link, config.ft1248_width) = (Link::Ft1248, width)),
            setup,
        )?;
        // Far less than the latency timer.
        kit.patience = Time::ms(2);
        talk(kit, &[("0A 1EA7", "00 00"), ("09", "00 00 1EA7"), ("01 00", "00 01")])?;
        kit.run_for(Time::us(100))?;
        let chip = kit.host().ft221x();
        assert_eq!((chip.width, chip.refusals, chip.flushes), (width.lines().into(), 0, 3));
    }
    Ok(())
}

pub fn a_host_that_stalls_loses_no_byte<B: Wired>(setup: &Setup) -> Result {
    for (ready, width, has_false_flags) in
        [(Ready::Miso, BusWidth::Eight, false), (Ready::Wire, BusWidth::Four, true)]
    {
        let config =
            quick(|config| (config.link, config.ready, config.ft1248_width) = (Link::Ft1248, ready, width));
        let kit = &mut Kit::<B>::with(&config, setup)?;
        let expected = light_each_pixel(kit, 392).into_iter().flat_map(u16::to_be_bytes);
        kit.host().ft221x().has_false_flags = has_false_flags;
        kit.send(&[0x0B, 0x09]);
        kit.run_for(Time::ms(13))?;
        assert!((1..276).contains(&kit.host().received.len()), "the frame is under way");
        kit.host().ft221x().is_stalled = true;
        kit.run_for(Time::ms(40))?;
        let chip = kit.host().ft221x();
        assert_eq!((chip.waiting().1, chip.refusals > 0), (BUFFER_BYTES, has_false_flags));
        chip.is_stalled = false;
        assert!(
            kit.reply_to(Command::CaptureFrame)?
                .into_iter()
                .eq([0, 0, 0x01, 0x88].into_iter().chain(expected))
        );
        assert_eq!(kit.reply_to(Command::GetExposure)?, [0, 0, 0, 50]);
    }
    Ok(())
}

pub fn commands_may_come_back_to_back_or_in_pieces<B: Wired>(setup: &Setup) -> Result {
    let requests = bytes("0A 1234  00  09  02 00 02  08 00 04 15  06  07  01 00  00 00  04 01 00  03 01");
    let replies = bytes("00 00  00 00 1234  00  00 00  01  00 00 00 04 15  00 02  00 00  00 00 00");
    on_links::<B>(setup, Sensor::Lis770i, &LINKS, |kit| {
        for (rounds, gap) in [(8, Time::ZERO), (1, Time::us(300))] {
            for &byte in &requests.repeat(rounds) {
                kit.send(&[byte]);
                kit.run_for(gap)?;
            }
            kit.run_for(Time::ms(3) * rounds as u64)?;
            assert_eq!(std::mem::take(&mut kit.host().received), replies.repeat(rounds));
        }
        Ok(())
    })
}

pub fn the_uart_queues_512_bytes<B: Wired>(setup: &Setup) -> Result {
    let kit = &mut Kit::<B>::with(&quick(|_| {}), setup)?;
    // The byte too many would have a reply.
    for (surplus, state) in [(&[][..], 1), (&[0x0F], 2)] {
        kit.send(&[&[0x0B, 0x01, 0x00], &[0; 510][..], surplus].concat());
        kit.reply_to(Command::CaptureFrame)?;
        assert_eq!((kit.reply_to(Command::GetBridgeLed)?, led(kit)), (vec![0, state], state.into()));
        kit.run_for(Time::ms(1))?;
    }
    talk(kit, &[("09", "00 00 0032")])
}

pub fn noise_on_the_uart_adds_no_byte<B: Wired>(setup: &Setup) -> Result {
    let (kit, mut rng) = (&mut Kit::<B>::with(&quick(|_| {}), setup)?, setup.rng());
    let baud = f64::from(kit.config.baud);
    for round in 0..40 {
        let [high, low]: [u8; 2] = rng.r#gen();
        // Between the arguments comes a long break, or a spike of a quarter of a bit.
        let noise = if round % 2 == 0 { (0.2, 0x00) } else { (4.0, 0xFF) };
        for (rate, byte) in [(0.97, 0x0A), (1.03, high), noise, (1.0, low)] {
            *kit.host().uart() = Sender::new(baud * rate);
            kit.send(&[byte]);
            let end = kit.host().uart().idle_from();
            kit.run_for(end - kit.bench.now() + Time::ns(rng.gen_range(0..3_000)))?;
        }
        assert_eq!(kit.reply_to(Command::SetExposure)?, [0, 0]);
        assert_eq!(kit.ask(&[0x09])?, [0, 0, high, low]);
    }
    Ok(())
}

pub fn the_light_is_on_for_measurements_only<B: Wired>(setup: &Setup) -> Result {
    on_links::<B>(setup, Sensor::Lis770i, &LINKS[..2], |kit| {
        talk(
            kit,
            &[("0E 02 0007 0188 B554 0CCD 2710", "00 00"), ("0A 0005", "00 00"), ("07", "00 00 01 01 1F")],
        )?;
        assert_eq!(kit.host().light_changes, []);
        for command in [Command::CaptureFrame, Command::AutoExposure] {
            kit.run(command, &[])?;
            let (start, end, slack) = if kit.has_head() {
                let exposures = std::mem::take(&mut kit.array().exposures);
                let last = exposures[exposures.len() - 1];
                // With the ready wire, the first pixel is only offered after the header.
                let slack = if kit.config.ready == Ready::Wire && command == Command::CaptureFrame {
                    200
                } else {
                    50
                };
                (exposures[0].start, last.start + last.duration + Time::us(20) * 394, Time::us(slack))
            } else {
                let (start, end) = kit.board().measurements.remove(0);
                (start, end, Time::us(2))
            };
            let [on, off] = std::mem::take(&mut kit.host().light_changes)[..] else {
                panic!("it is not one flash")
            };
            assert!(on < start && start < on + Time::us(100), "on at {on} for a start at {start}");
            assert!(end < off && off < end + slack, "off at {off} for an end at {end}");
        }
        Ok(())
    })
}
