//! What the ring sends to its host.

use luxgate_sim::{Setup, Time};

use super::{QUICK, random_frames, rig, shown_after, slow_rig};
use crate::ring::rig::{Record, RingRig};
use luxgate_parts::uart::Sender;
use luxgate_toolkit::Result;
use luxgate_toolkit::scenarios;

scenarios! {
    lockstep: [a_record_counts_its_own_second, adalight_greets_after_each_silent_second, tpm2_answers_only_a_request],
    jit: [a_flood_is_counted_and_the_frames_stop_at_255, each_packet_that_is_lost_counts_once, a_ring_may_keep_silent, a_break_counts_once_and_a_spike_not_at_all],
}

/// The records up to the one for `second`.
fn records(rig: &mut RingRig, second: u64) -> Result<Vec<Record>> {
    rig.run_until(Time::ms(1000 * second) + Time::period_of(rig.config.baud.into()) * 150)?;
    let mut bytes = rig.received();
    assert!(bytes.len().is_multiple_of(13), "{bytes:02x?}");
    Ok(Record::take_all(&mut bytes))
}

fn a_record_counts_its_own_second(setup: &Setup) -> Result {
    let mut rig = slow_rig(setup, "")?;
    // Two frames, a partial one that the gap drops, and a byte with no stop bit.
    rig.send(b"rgbRGBr")?;
    rig.run_for(Time::ms(200))?;
    let now = rig.bench.now();
    rig.uart().sender.send_broken(now, 0);
    // A frame takes 24 bits of 4 cycles, and 20 to latch. The first second lacks its first cycle.
    let busy = Record { cycles: 20_000, idle_cycles: 19_999 - 2 * 116, faults: 2, frames: 2 };
    assert_eq!(
        records(&mut rig, 2)?,
        [busy, Record { cycles: 40_000, idle_cycles: 20_000, faults: 0, frames: 0 }]
    );
    Ok(())
}

fn a_flood_is_counted_and_the_frames_stop_at_255(setup: &Setup) -> Result {
    let mut rig = rig(setup, "clock_hz=20M baud=1M leds=1")?;
    let frames = random_frames(&rig, &mut setup.rng(), 3000);
    let shown = shown_after(&mut rig, &frames.concat())?.len();
    // A bit takes 25 cycles, and the latch 6000.
    let expected = Record {
        cycles: 20_000_000,
        idle_cycles: 19_999_999 - shown as u32 * 6600,
        faults: 3000 - shown as u16,
        frames: 255,
    };
    assert!(shown > 255);
    assert_eq!(records(&mut rig, 1)?, [expected]);
    Ok(())
}

fn each_packet_that_is_lost_counts_once(setup: &Setup) -> Result {
    let cases: [(&[u8], u16, u8); 7] = [
        (b"\xC9\xDA\x00\x03rgb\x36\xC9\xDA\x00\x03rgb\x36", 0, 2),
        (b"\xC9\xDA\x00\x03rgb\x00", 1, 0),
        (b"\xC9\xDA\x00\x03r", 1, 0),
        (b"\xC9\xDA\x40\x00\xC9\xDA\x00\x03rgb\x36", 1, 1),
        (b"\xC9\xC0\x40\x00\xC9\xDA\x00\x03rgb\x36", 0, 1),
        (b"\xC9\xC0\x00\x00\x00", 0, 0),
        (b"\xC9\xC0\x00\x09", 0, 0),
    ];
    let mut rig = slow_rig(setup, "framing=tpm2 telemetry=true")?;
    for (second, (stream, faults, frames)) in (1..).zip(cases) {
        rig.send(stream)?;
        let counts: Vec<_> =
            records(&mut rig, second)?.iter().map(|record| (record.faults, record.frames)).collect();
        assert_eq!(counts, [(faults, frames)], "{stream:02x?}");
    }
    Ok(())
}

fn adalight_greets_after_each_silent_second(setup: &Setup) -> Result {
    let mut rig = slow_rig(setup, "framing=adalight")?;
    rig.run_until(Time::ms(500))?;
    rig.send(b"x")?;
    rig.run_until(Time::ms(2600))?;
    let heard = rig.uart().receiver.take();
    assert!(heard.iter().map(|&(_, byte)| byte).eq(*b"Ada\nAda\nAda\n"));
    assert_eq!([0, 4, 8].map(|index| heard[index].0 / Time::ms(1)), [0, 1506, 2506]);
    assert_eq!(heard[8].0 - heard[4].0, Time::ms(1000));
    Ok(())
}

fn tpm2_answers_only_a_request(setup: &Setup) -> Result {
    let mut rig = rig(setup, &format!("{QUICK} leds=1 framing=tpm2"))?;
    assert_eq!(shown_after(&mut rig, b"\xC9\xDA\x00\x03\xC9\xAA\x00\x36")?.len(), 1);
    assert_eq!(rig.received(), b"");
    // With its length and trailer, and bare before a frame.
    assert_eq!(shown_after(&mut rig, b"\xC9\xAA\x00\x00\x36\xC9\xAA\xC9\xDA\x00\x03rgb\x36")?, [b"rgb"]);
    assert_eq!(rig.received(), [0xAC; 2]);
    Ok(())
}

fn a_ring_may_keep_silent(setup: &Setup) -> Result {
    let mut rig = slow_rig(setup, "telemetry=false")?;
    assert_eq!((records(&mut rig, 2)?, rig.tx_is_idle()), (vec![], true));
    Ok(())
}

fn a_break_counts_once_and_a_spike_not_at_all(setup: &Setup) -> Result {
    let mut rig = slow_rig(setup, "")?;
    rig.run_for(Time::ms(1))?;
    // Low for 45 bits and for a quarter of one, each followed at once by a frame.
    for (baud, byte) in [(320.0, 0x00), (6400.0, 0xFF)] {
        rig.uart().sender = Sender::new(baud);
        rig.send(&[byte])?;
        rig.uart().sender = Sender::new(1600.0);
        assert_eq!(shown_after(&mut rig, b"rgb")?, [b"rgb"]);
    }
    assert_eq!(records(&mut rig, 1)?[0].faults, 1);
    Ok(())
}
