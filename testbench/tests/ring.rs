//! The ring's runs that are too long to repeat for every mutant, and its refusals.

use luxgate_hdl::ring::Timing;
use luxgate_sim::{Setup, Time};
use luxgate_testbench::ring::rig::Record;
use luxgate_testbench::ring::scenarios::{random_frames, rig};
use luxgate_toolkit::Result;
use luxgate_toolkit::{seed, stress};

fn setup() -> Setup {
    stress(Setup::default()).with_seed(seed())
}

#[test]
fn a_thousand_frames_back_to_back_are_all_shown_at_160_a_second() -> Result {
    let mut rig = rig(&setup(), "")?;
    let frames = random_frames(&rig, &mut setup().rng(), 1000);
    rig.send(&frames.concat())?;
    rig.drain()?;
    assert!(rig.shown() == frames);
    let counts: Vec<_> =
        Record::take_all(&mut rig.received()).iter().map(|record| (record.frames, record.faults)).collect();
    // The 160th frame arrives as the first second ends, and is drawn in the next.
    assert_eq!(counts, [(159, 0), (160, 0), (160, 0), (160, 0), (160, 0), (160, 0)]);
    Ok(())
}

#[test]
fn a_second_at_3_mbaud_shows_over_900_whole_frames() -> Result {
    let mut rig = rig(&setup(), "baud=3M")?;
    let frames = random_frames(&rig, &mut setup().rng(), 4200);
    rig.uart().sender.send(Time::ZERO, &frames.concat());
    rig.run_until(Time::ms(1000))?;
    let (shown, mut sent) = (rig.shown(), frames.iter());
    assert!(
        shown.len() == 974 && shown.iter().all(|frame| sent.any(|sent| sent == frame)),
        "{}",
        shown.len()
    );
    Ok(())
}

#[test]
fn every_clock_meets_each_presets_part_or_is_refused() -> Result {
    for timing in Timing::ALL.iter().map(|timing| timing.name()) {
        let mut refused = Vec::new();
        for megahertz in (2..=30).chain([33, 48, 50, 100, 125, 200]) {
            match rig(&setup(), &format!("timing={timing} clock_hz={megahertz}M leds=1")) {
                Ok(mut rig) => {
                    rig.send(b"\x0F\xF0\x55")?;
                    rig.drain()?;
                    assert_eq!(rig.shown(), [b"\x0F\xF0\x55"], "{timing} at {megahertz} MHz");
                }
                Err(error) if error.to_string().ends_with("use a faster clock") => refused.push(megahertz),
                Err(error) => return Err(error),
            }
        }
        assert!(refused.iter().all(|&megahertz| megahertz < 8), "{timing} refuses {refused:?}");
    }
    Ok(())
}

#[test]
fn what_cannot_be_met_is_refused_with_the_reason() {
    for (options, reason) in [
        (
            "clock_hz=2M",
            "`clock_hz` cannot be met: the high time of a zero must be 250 to 380 ns, but 2 MHz gives steps of 500 ns",
        ),
        ("clock_hz=20M baud=3M", "`baud` cannot be met: a UART on a 20 MHz clock runs at 21 to 1666666 baud"),
        ("baud=300 idle_gap_ms=1", "at 300 baud it must be 34 at least"),
        ("one_high_ns=300", "a one must be high for longer than a zero"),
        ("zero_low_ns=400000", "longer than the low time of a bit"),
    ] {
        let message = rig(&setup(), options).err().unwrap().to_string();
        assert!(message.contains(reason), "{message}");
    }
}
