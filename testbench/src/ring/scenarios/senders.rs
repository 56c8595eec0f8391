//! What today's programs send, and the strips that people connect.

use luxgate_sim::{Setup, Time};
use luxgate_toolkit::{Result, scenarios};
use rand::Rng;

use super::{QUICK, random_frames, rig, shown_after, slow_rig};
use crate::ring::rig::{Record, awa, packet};

scenarios! {
    lockstep: [auto_takes_every_framing_on_one_port],
    jit: [
        awa_shows_only_frames_with_a_right_check,
        awa_takes_every_right_check,
        a_wrong_check_is_counted,
        a_count_that_is_one_too_high_delays_nothing_and_shows_no_header,
        white_is_made_from_three_bytes,
        the_bytes_go_out_in_any_order,
        it_goes_dark_once_after_a_silence,
        a_frame_is_dimmed_to_the_limit,
        dimming_takes_the_greatest_scale_that_fits,
        auto_greets_and_acknowledges,
    ],
}

fn auto_takes_every_framing_on_one_port(setup: &Setup) -> Result {
    let mut rig = rig(setup, &format!("{QUICK} leds=1 framing=auto latch_us=50"))?;
    let packets = [b"Ada\0\0\x55abc".to_vec(), awa(b"Awa", 1, b"def"), b"\xC9\xDA\0\x03ghi\x36".to_vec()];
    assert_eq!(shown_after(&mut rig, &packets.concat())?, [b"abc", b"def", b"ghi"]);
    Ok(())
}

fn awa_shows_only_frames_with_a_right_check(setup: &Setup) -> Result {
    let (mut rig, mut rng) = (rig(setup, &format!("{QUICK} leds=2 rgbw=true framing=awa"))?, setup.rng());
    let long: Vec<u8> = (0..300).map(|_| rng.r#gen()).collect();
    for (bytes, colours) in [
        (awa(b"AWa", 2, b"rgbwRGBW"), b"rgbwRGBW".to_vec()),
        (awa(b"Awa", 2, b"rgbRGB"), b"rgb\0RGB\0".to_vec()),
        (awa(b"AwA", 2, b"rgbRGB\xFF\xA0\xA0\xA0"), b"rgb\0RGB\0".to_vec()),
        (awa(b"Awa", 1, b"\x3E\0\0"), b"\x3E\0\0\0".to_vec()),
        (awa(b"Awa", 1, b"\xFF\xFE\xFD"), b"\xFF\xFE\xFD\0".to_vec()),
        (awa(b"AWa", 75, &long), long[..8].to_vec()),
    ] {
        for at in (0..bytes.len()).rev().take(19) {
            let mut damaged = bytes.clone();
            damaged[at] ^= 1 << rng.gen_range(0..5);
            assert!(shown_after(&mut rig, &damaged)?.is_empty(), "{damaged:02x?}");
        }
        assert_eq!(shown_after(&mut rig, &bytes)?, [colours]);
    }
    Ok(())
}

fn awa_takes_every_right_check(setup: &Setup) -> Result {
    let (mut rig, mut rng) = (rig(setup, &format!("{QUICK} leds=1 framing=awa"))?, setup.rng());
    // Each sum passes each of its values, and the third ends on each.
    let long: Vec<u8> = (0..3000).map(|_| rng.r#gen()).collect();
    assert_eq!(shown_after(&mut rig, &awa(b"Awa", 1000, &long))?, [&long[..3]]);
    for first in 0..=255 {
        assert_eq!(shown_after(&mut rig, &awa(b"Awa", 1, &[first, 1, 2]))?, [[first, 1, 2]]);
    }
    Ok(())
}

fn a_wrong_check_is_counted(setup: &Setup) -> Result {
    let mut rig = slow_rig(setup, "framing=awa")?;
    let good = awa(b"Awa", 1, b"rgb");
    rig.send(&[&good[..11], &[!good[11]], &good].concat())?;
    rig.run_until(Time::ms(1200))?;
    let record = Record::take_all(&mut rig.received())[0];
    assert_eq!((record.faults, record.frames), (1, 1));
    Ok(())
}

fn a_count_that_is_one_too_high_delays_nothing_and_shows_no_header(setup: &Setup) -> Result {
    let sent = |colours: &[u8]| [b"Ada\0\x02\x57", colours].concat();
    let mut exact =
        rig(setup, &format!("{QUICK} baud=400k latch_us=50 idle_gap_ms=50 leds=2 framing=adalight"))?;
    for colours in [b"rgbRGB", b"rgbAda", b"abcdef"] {
        assert_eq!(shown_after(&mut exact, &sent(colours))?, [colours]);
    }
    for leds in [3, 5] {
        let mut rig = rig(setup, &format!("{QUICK} baud=400k latch_us=50 leds={leds} framing=adalight"))?;
        let stream = [sent(b"rgbRGB"), sent(b"abcdef"), sent(b"")].concat();
        assert_eq!(shown_after(&mut rig, &stream)?, [b"rgbRGB", b"abcdef"]);
        rig.run_for(Time::ms(2))?;
        // A last LED that really has that colour is shown, after three more bytes or a silence.
        let honest = packet(&rig.config, b"rgbAda");
        rig.send(&[&honest[..], &honest].concat())?;
        rig.run_for(Time::us(300))?;
        assert_eq!(rig.shown(), [b"rgbAda"]);
        rig.run_for(Time::ms(2))?;
        assert_eq!(rig.shown(), [b"rgbAda"]);
    }
    Ok(())
}

fn white_is_made_from_three_bytes(setup: &Setup) -> Result {
    let (colours, whites) = ([200, 150, 100, 7, 255, 9, 30, 20, 250], [100, 7, 20]);
    for (mode, added, taken) in [("none", 0, 0), ("brighter", 1, 0), ("accurate", 1, 1)] {
        let mut rig = rig(setup, &format!("{QUICK} leds=3 rgbw=true white={mode} framing=auto"))?;
        let led = |(led, white): (&[u8], u8)| {
            [0, 1, 2].map(|at| led[at] - taken * white).into_iter().chain([added * white])
        };
        let expected: Vec<u8> = colours.chunks(3).zip(whites).flat_map(led).collect();
        let bytes = packet(&rig.config, &colours);
        assert_eq!(shown_after(&mut rig, &bytes)?, [expected], "{mode}");
        assert_eq!(
            shown_after(&mut rig, &awa(b"AWa", 1, b"rgb\x01"))?,
            [b"rgb\x01"],
            "a white that is sent stays"
        );
    }
    Ok(())
}

fn the_bytes_go_out_in_any_order(setup: &Setup) -> Result {
    for (options, colours, on_the_wire) in [
        ("channel_order=rgb", "rgb", "rgb"),
        ("channel_order=brg", "rgb", "brg"),
        ("rgbw=true white_position=2", "rgbw", "gwrb"),
        ("rgbw=true channel_order=bgr white_position=1", "rgbw", "wbgr"),
    ] {
        let mut rig = rig(setup, &format!("{QUICK} leds=1 {options}"))?;
        rig.send(colours.as_bytes())?;
        rig.drain()?;
        // The model puts the second byte first.
        let mut bytes = rig.chain().take().remove(0).bytes;
        bytes.swap(0, 1);
        assert_eq!(bytes, on_the_wire.as_bytes());
        assert_eq!(shown_after(&mut rig, colours.as_bytes())?, [colours.as_bytes()]);
    }
    Ok(())
}

fn it_goes_dark_once_after_a_silence(setup: &Setup) -> Result {
    for (options, lit) in [("", &b"rgb"[..]), ("rgbw=true white=brighter", b"rgbb")] {
        let mut rig = rig(setup, &format!("{QUICK} leds=2 framing=adalight blank_after_ms=5 {options}"))?;
        rig.run_for(Time::ms(7))?;
        for _ in 0..2 {
            rig.send_frame(b"rgb")?;
            rig.run_for(Time::ms(20))?;
            assert_eq!(rig.shown(), [lit.to_vec(), vec![0; 2 * lit.len()]]);
        }
    }
    Ok(())
}

fn a_frame_is_dimmed_to_the_limit(setup: &Setup) -> Result {
    let milliamperes = |bytes: &[u8]| bytes.iter().map(|&level| f64::from(level) * 20.0 / 255.0).sum::<f64>();
    for options in ["", "rgbw=true white=brighter framing=tpm2"] {
        let mut rig = rig(setup, &format!("{QUICK} leds=8 current_limit_ma=100 {options}"))?;
        for colours in random_frames(&rig, &mut setup.rng(), 3).into_iter().chain([vec![255; 24]]) {
            let bytes = packet(&rig.config, &colours);
            let current = milliamperes(&shown_after(&mut rig, &bytes)?[0]);
            assert!(
                (if options.is_empty() { 96.0 } else { 70.0 }..=100.0).contains(&current),
                "{current} mA"
            );
        }
        let bytes = packet(&rig.config, &[30; 24]);
        assert!(shown_after(&mut rig, &bytes)?[0].iter().all(|&level| level == 30));
    }
    Ok(())
}

fn dimming_takes_the_greatest_scale_that_fits(setup: &Setup) -> Result {
    for (limit, blank) in [(100, 0), (37, 50), (1, 0)] {
        let mut rig = rig(setup, &format!("{QUICK} leds=8 current_limit_ma={limit} blank_after_ms={blank}"))?;
        // In 256ths of a level. The sums that it just holds a whole number of times, or just fails to, tell most.
        let budget: usize = limit * 255 * 256 / 20;
        let edge = budget / 256;
        let dimming = || edge + 2..budget.min(24 * 255);
        let closest =
            [dimming().min_by_key(|sum| budget % sum), dimming().min_by_key(|sum| sum - budget % sum)];
        for sum in closest.into_iter().flatten().chain([24 * 255, edge, edge + 1]) {
            // A frame that is never finished does not count.
            rig.send(&[255; 20])?;
            rig.run_for(Time::ms(2))?;
            // The first level is the highest, since that shows each step of the scale.
            let colours: Vec<u8> =
                (0..24).map(|index| sum.saturating_sub(255 * index).min(255) as u8).collect();
            let scale = (budget / sum).min(256);
            let dimmed =
                Vec::from_iter(colours.iter().map(|&level| (usize::from(level) * scale / 256) as u8));
            assert_eq!(shown_after(&mut rig, &colours)?, [dimmed], "a sum of {sum} at {limit} mA");
        }
    }
    Ok(())
}

fn auto_greets_and_acknowledges(setup: &Setup) -> Result {
    let mut rig = rig(setup, &format!("{QUICK} leds=1 framing=auto"))?;
    rig.send(b"\xC9\xAA")?;
    rig.run_for(Time::us(100))?;
    assert_eq!(rig.received(), b"Ada\n\xAC");
    Ok(())
}
