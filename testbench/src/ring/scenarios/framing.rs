//! From bytes to whole frames, on a line that loses and invents bytes.

use luxgate_sim::{Setup, Time};
use rand::Rng;

use super::{QUICK, random_frames, rig, shown_after};
use crate::ring::rig::packet;
use luxgate_toolkit::Result;
use luxgate_toolkit::scenarios;

scenarios! {
    lockstep: [packets_are_found_among_other_bytes],
    jit: [
        only_a_whole_idle_gap_drops_a_partial_frame,
        a_raw_stream_recovers_at_the_next_gap,
        a_framed_stream_recovers_by_the_next_whole_frame,
        a_header_must_be_right_in_every_byte,
        other_sizes_light_as_many_leds_as_there_are,
        colours_that_look_like_a_header_are_colours,
        only_a_header_of_our_size_cuts_a_packet_short,
        tpm2_skips_commands_and_needs_its_trailer,
    ],
}

const FRAMINGS: [&str; 2] = ["framing=adalight", "framing=tpm2"];

fn packets_are_found_among_other_bytes(setup: &Setup) -> Result {
    let streams: [&[u8]; 2] = [b"AdAda\x00\x01\x54rgbRGBx", b"\xC9\xC9\xDA\x00\x06rgbRGB\x36x"];
    for (framing, stream) in FRAMINGS.into_iter().zip(streams) {
        assert_eq!(shown_after(&mut rig(setup, &format!("{QUICK} leds=2 {framing}"))?, stream)?, [b"rgbRGB"]);
    }
    Ok(())
}

fn only_a_whole_idle_gap_drops_a_partial_frame(setup: &Setup) -> Result {
    for framing in ["framing=raw"].into_iter().chain(FRAMINGS) {
        let mut rig = rig(setup, &format!("{QUICK} leds=2 {framing}"))?;
        let bytes = packet(&rig.config, b"rgbRGB");
        let (start, end) = bytes.split_at(bytes.len() - 3);
        for (pause, expected) in [(995, &[b"rgbRGB"][..]), (1005, &[])] {
            rig.send(start)?;
            rig.run_for(Time::us(pause))?;
            assert_eq!(shown_after(&mut rig, end)?, expected, "{framing} after {pause} us");
        }
    }
    Ok(())
}

/// `bytes` with one byte lost, or one added, at each position in turn.
fn damaged(bytes: &[u8], rng: &mut impl Rng) -> Vec<Vec<u8>> {
    let lost = (0..bytes.len()).map(|at| [&bytes[..at], &bytes[at + 1..]].concat());
    let added: Vec<_> =
        (0..=bytes.len()).map(|at| [&bytes[..at], &[rng.r#gen()], &bytes[at..]].concat()).collect();
    lost.chain(added).collect()
}

fn a_raw_stream_recovers_at_the_next_gap(setup: &Setup) -> Result {
    let (mut rig, mut rng) = (rig(setup, QUICK)?, setup.rng());
    for bytes in damaged(&random_frames(&rig, &mut rng, 1)[0], &mut rng) {
        shown_after(&mut rig, &bytes)?;
        let frames = random_frames(&rig, &mut rng, 1);
        assert_eq!(shown_after(&mut rig, &frames[0])?, frames);
    }
    Ok(())
}

fn a_framed_stream_recovers_by_the_next_whole_frame(setup: &Setup) -> Result {
    for framing in FRAMINGS {
        // Slow enough for every frame to be drawn, and with no gap that could help.
        let (mut rig, mut rng) =
            (rig(setup, &format!("{QUICK} leds=8 baud=400k idle_gap_ms=10000 {framing}"))?, setup.rng());
        for bytes in damaged(&packet(&rig.config, &random_frames(&rig, &mut rng, 1)[0]), &mut rng) {
            let frames = random_frames(&rig, &mut rng, 3);
            let stream = [bytes]
                .into_iter()
                .chain(frames.iter().map(|frame| packet(&rig.config, frame)))
                .collect::<Vec<_>>();
            assert!(
                shown_after(&mut rig, &stream.concat())?.ends_with(&frames[1..]),
                "{framing} after {:02x?}",
                stream[0]
            );
        }
    }
    Ok(())
}

fn a_header_must_be_right_in_every_byte(setup: &Setup) -> Result {
    for (framing, marks) in FRAMINGS.into_iter().zip([6, 2]) {
        let mut rig = rig(setup, &format!("{QUICK} leds=1 {framing}"))?;
        for bit in 0..8 * marks {
            let mut bytes = packet(&rig.config, b"rgb");
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert!(shown_after(&mut rig, &bytes)?.is_empty(), "{bytes:02x?}");
        }
    }
    Ok(())
}

fn other_sizes_light_as_many_leds_as_there_are(setup: &Setup) -> Result {
    for options in
        FRAMINGS.into_iter().flat_map(|framing| [false, true].map(|rgbw| format!("{framing} rgbw={rgbw}")))
    {
        let (mut rig, mut rng) = (rig(setup, &format!("{QUICK} leds=4 {options}"))?, setup.rng());
        for leds in [1, 3, 5, 300, 4] {
            let per_led = rig.config.bytes_per_led() as usize;
            let colours: Vec<u8> = (0..leds * per_led).map(|_| rng.gen_range(0..0x40)).collect();
            let bytes = packet(&rig.config, &colours);
            assert_eq!(
                shown_after(&mut rig, &bytes)?,
                [&colours[..leds.min(4) * per_led]],
                "{leds} with {options}"
            );
        }
    }
    Ok(())
}

fn colours_that_look_like_a_header_are_colours(setup: &Setup) -> Result {
    for framing in FRAMINGS {
        let mut rig = rig(setup, &format!("{QUICK} leds=4 {framing}"))?;
        // Our own header in a packet of our size, and another size's in a packet of that size.
        for size in [12, 9] {
            let colours = &packet(&rig.config, &vec![7; size])[..size];
            let bytes = packet(&rig.config, colours);
            assert_eq!(shown_after(&mut rig, &bytes)?, [colours], "{framing}");
        }
    }
    Ok(())
}

fn only_a_header_of_our_size_cuts_a_packet_short(setup: &Setup) -> Result {
    for framing in FRAMINGS.into_iter().chain(["framing=awa"]) {
        let mut rig = rig(setup, &format!("{QUICK} leds=4 {framing}"))?;
        let frame = random_frames(&rig, &mut setup.rng(), 1).remove(0);
        let (ours, long) = (packet(&rig.config, &frame), packet(&rig.config, &[7; 3 * 200]));
        assert_eq!(shown_after(&mut rig, &[&long[..7], &ours].concat())?, [&frame[..]], "{framing}");
        if framing == "framing=adalight" {
            let one_too_many = &packet(&rig.config, &[&frame[..], &[0; 3]].concat())[..ours.len()];
            assert_eq!(shown_after(&mut rig, &[&long[..7], one_too_many].concat())?, [&frame[..]]);
        }
        for leds in [1, 2, 3, 6, 8, 12, 20] {
            let colours = [&packet(&rig.config, &vec![7; 3 * leds])[..6], &[9; 3]].concat();
            let bytes = packet(&rig.config, &colours);
            assert_eq!(shown_after(&mut rig, &bytes)?, [colours], "{framing}: a header for {leds}");
        }
    }
    Ok(())
}

fn tpm2_skips_commands_and_needs_its_trailer(setup: &Setup) -> Result {
    let mut rig = rig(setup, &format!("{QUICK} leds=2 framing=tpm2"))?;
    let inner = b"\x00\x08\xC9\xDA\x00\x03rgb\x36\x36";
    let streams: [&[&[u8]]; 5] = [
        &[b"\xC9\xC0", inner],
        &[b"\xC9\xAA", inner],
        &[b"\xC9\xDA\x00\x06rgbRGB\x37"],
        &[b"\xC9\xDA\x00\x02rg\x36"],
        &[b"\xC9\xDA\x00\x00\x36"],
    ];
    for stream in streams {
        assert!(shown_after(&mut rig, &stream.concat())?.is_empty(), "{stream:02x?}");
    }
    assert_eq!(shown_after(&mut rig, b"\xC9\xDA\x00\x05rgbRG\x36")?, [b"rgb"]);
    Ok(())
}
