//! From whole frames to the LEDs.

use luxgate_sim::{Setup, Time};

use super::{QUICK, random_frames, rig, shown_after, slow_rig};
use luxgate_parts::uart::Sender;
use luxgate_parts::ws2812::Part;
use luxgate_toolkit::Result;
use luxgate_toolkit::scenarios;

scenarios! {
    lockstep: [frames_are_shown_in_order, a_long_chain_uses_the_large_ram],
    jit: [
        one_led_and_1024_work_with_and_without_white,
        a_flood_shows_the_newest_whole_frames,
        a_waiting_frame_outlives_a_partial_one,
        a_rate_that_is_three_percent_off_passes,
        each_preset_suits_all_of_its_parts,
        each_time_is_exact_to_the_cycle,
    ],
}

fn frames_are_shown_in_order(setup: &Setup) -> Result {
    let mut rig = rig(setup, &format!("{QUICK} leds=3 baud=200k"))?;
    rig.run_for(Time::us(100))?;
    let frames = random_frames(&rig, &mut setup.rng(), 4);
    assert_eq!(shown_after(&mut rig, &frames.concat())?, frames);
    Ok(())
}

fn a_long_chain_uses_the_large_ram(setup: &Setup) -> Result {
    let mut rig = slow_rig(setup, "leds=129 framing=tpm2")?;
    rig.send(&[0xC9, 0xDA, 0, 6, 1, 2, 3, 4, 5, 6, 0x36])?;
    rig.run_for(Time::ms(20))?;
    assert_eq!(rig.shown(), [[1, 2, 3, 4, 5, 6]]);
    Ok(())
}

fn one_led_and_1024_work_with_and_without_white(setup: &Setup) -> Result {
    for options in [
        "leds=1",
        "leds=1 rgbw=true timing=sk6812",
        "leds=128 rgbw=true",
        "leds=1024",
        "leds=1024 rgbw=true framing=adalight",
    ] {
        let mut rig = rig(setup, &format!("{QUICK} {options}"))?;
        for frame in random_frames(&rig, &mut setup.rng(), 2) {
            rig.send_frame(&frame)?;
            rig.drain()?;
            assert!(rig.shown() == [frame], "{options}");
        }
    }
    Ok(())
}

fn a_flood_shows_the_newest_whole_frames(setup: &Setup) -> Result {
    let mut rig = rig(setup, "baud=3M")?;
    let frames = random_frames(&rig, &mut setup.rng(), 100);
    rig.send(&frames.concat())?;
    rig.drain()?;
    let shown = rig.chain().take();
    for frame in &shown[..shown.len() - 1] {
        // Drawing takes 726 us and these LEDs latch 50 us later. A frame arrives every 240 us.
        let newest = (frame.time - Time::us(776)) / Time::us(240);
        let index =
            frames.iter().position(|sent| *sent == frame.bytes).expect("a frame is no mixture") as u64;
        assert!(
            (newest.saturating_sub(1)..=newest).contains(&index),
            "frame {index} is drawn when {newest} have come"
        );
    }
    assert_eq!(shown.last().map(|frame| &frame.bytes), frames.last());
    let rate = (shown.len() - 1) as f64 / (shown[shown.len() - 1].time - shown[0].time).as_seconds();
    assert!((970.0..980.0).contains(&rate), "{rate} frames a second");
    Ok(())
}

fn a_waiting_frame_outlives_a_partial_one(setup: &Setup) -> Result {
    let mut rig = rig(setup, "baud=3M")?;
    let frames = random_frames(&rig, &mut setup.rng(), 3);
    assert_eq!(shown_after(&mut rig, &frames.concat()[..72 * 3 - 1])?, frames[..2]);
    Ok(())
}

fn a_rate_that_is_three_percent_off_passes(setup: &Setup) -> Result {
    for (baud, error) in [(115_200, 0.97), (115_200, 1.03), (3_000_000, 0.97), (3_000_000, 1.03)] {
        let mut rig = rig(setup, &format!("baud={baud}"))?;
        rig.run_for(Time::us(1))?;
        rig.uart().sender = Sender::new(f64::from(baud) * error);
        let frames = random_frames(&rig, &mut setup.rng(), 2);
        assert_eq!(shown_after(&mut rig, &frames.concat())?, frames, "{baud} x {error}");
    }
    Ok(())
}

fn each_preset_suits_all_of_its_parts(setup: &Setup) -> Result {
    let presets: [(&str, &[&str]); 4] = [
        ("ws2812b", &["ws2812b", "ws2812b-early", "ws2812b-2020"]),
        ("ws2812b-v5", &["ws2812b-v5", "ws2812b-early"]),
        ("sk6812", &["sk6812", "ws2812b-v5"]),
        ("400khz", &["400khz"]),
    ];
    for (timing, part) in
        presets.into_iter().flat_map(|(timing, parts)| parts.iter().map(move |part| (timing, part)))
    {
        let mut rig = rig(setup, &format!("timing={timing} leds=2 baud=3M"))?;
        rig.fit(Part::named(part).unwrap());
        let frames = random_frames(&rig, &mut setup.rng(), 2);
        assert_eq!(shown_after(&mut rig, &frames.concat())?, frames, "{timing} on {part}");
    }
    Ok(())
}

fn each_time_is_exact_to_the_cycle(setup: &Setup) -> Result {
    let mut rig = rig(
        setup,
        "leds=1 baud=3M zero_high_ns=200 zero_low_ns=700 one_high_ns=500 one_low_ns=300 latch_us=20",
    )?;
    let mut part = Part::named("ws2812b").unwrap();
    let exactly = |ns| Time::ns(ns)..=Time::ns(ns);
    (part.high, part.low, part.latch) = ([200, 500].map(exactly), [700, 300].map(exactly), Time::us(20));
    rig.fit(part);
    rig.send(&[0x0F; 6])?;
    rig.drain()?;
    // Twelve zeros and twelve ones, the latch time, and seven cycles to fetch and mix the next frame.
    let frames = rig.chain().take();
    assert_eq!(frames[1].time - frames[0].time, Time::ns(12 * 900 + 12 * 800 + 20_000 + 140));
    Ok(())
}
