//! Each fault, what it counts, and the update after it.

use luxgate_hdl::ledstrip::Config;
use luxgate_sim::{Setup, Time};

use super::{
    FALLS, assert_next_update_is_right, assert_no_stray_writes, counted_since, quick, quick_rig, rig_with,
    run_update, traffic, update,
};
use crate::ledstrip::rig::{Counters, LedStripRig};
use luxgate_parts::i2c::{Clamp, Event, Line, Lines, Mode, Rival, transcript};
use luxgate_toolkit::Result;
use luxgate_toolkit::scenarios;

scenarios! {
    lockstep: [absent_chips_cut_both_transactions_short, a_stuck_bus_is_given_up],
    jit: [
        a_refused_byte_ends_its_transaction,
        each_flipped_byte_counts_once,
        arbitration_may_be_lost_at_every_released_bit,
        a_second_master_shares_the_bus,
        a_start_waits_for_a_free_bus,
        scl_may_be_low_for_25_milliseconds,
        a_bus_clear_frees_sda_within_nine_clocks,
        a_reset_at_any_instant_harms_no_later_update,
    ],
}

/// Everything 100 times as slow, so that a time-out takes 10,000 cycles.
fn slow() -> Config {
    quick(|config| (config.clock_hz, config.scl_hz) = (400_000, 10_000))
}

/// Runs an update under the faults that are set, then a healthy one, which must be right. It gives
/// the first one's pattern, traffic and counts.
fn suffer(rig: &mut LedStripRig, updates: &mut u32) -> Result<(u32, Vec<String>, [u32; 5])> {
    let before = rig.counters()?;
    let outcome = (run_update(rig)?, traffic(rig), counted_since(rig, before)?);
    rig.bar().heal();
    let pattern = run_update(rig)?;
    // After a time-out there is no STOP, so the monitor takes the next START for a repeated one.
    let (next, [first, second]) = (traffic(rig), update(&rig.config, pattern, *updates + 1));
    assert!(matches!(&next[..], [.., a, b] if a.ends_with(&first[1..]) && *b == second), "{next:?}");
    assert_eq!((rig.bar().leds(), counted_since(rig, before)?), (pattern, outcome.2));
    assert_no_stray_writes(rig, &[*updates, *updates + 1]);
    *updates += 2;
    Ok(outcome)
}

fn absent_chips_cut_both_transactions_short(setup: &Setup) -> Result {
    let mut rig = quick_rig(setup)?;
    rig.bar().chips.iter_mut().for_each(|chip| chip.faults.absent = true);
    for updates in 1..=2 {
        run_update(&mut rig)?;
        assert_eq!(traffic(&mut rig), ["S 0A P", "S 0A P"]);
        assert_eq!(counted_since(&mut rig, Counters::default())?, [0, 2 * updates, 8 * updates, 0, 0]);
    }
    Ok(())
}

fn a_stuck_bus_is_given_up(setup: &Setup) -> Result {
    let mut rig = rig_with(&quick(|config| config.clock_hz = 100_000), setup)?;
    for (time_outs, (line, clocks)) in (1..).zip([(Line::Scl, 0), (Line::Sda, 10), (Line::Sda, 10)]) {
        rig.bar().heal();
        rig.run_for(Time::ms(1))?;
        rig.bar().add(Clamp::new(line, Time::NEVER));
        // Only an update can time out.
        rig.run_for(Time::ms(30))?;
        let before = rig.bar().monitor.clocks();
        run_update(&mut rig)?;
        assert_eq!((rig.bar().monitor.clocks() - before, rig.drive()), (clocks, Lines::RELEASED));
        assert_eq!(counted_since(&mut rig, Counters::default())?, [0, 0, 8 * time_outs, 0, time_outs]);
    }
    rig.bar().heal();
    rig.run_for(Time::ms(1))?;
    assert_next_update_is_right(&mut rig, 3)
}

/// `transaction` up to and including so many bytes, and then a STOP.
fn cut_short(transaction: &str, bytes: u32) -> String {
    let ends = transaction.match_indices(' ').map(|(end, _)| &transaction[..end]);
    let mut after_bytes = ends.filter(|text| !text.ends_with(['S', 'r']));
    format!("{} P", after_bytes.nth(bytes as usize - 1).unwrap_or_default())
}

fn a_refused_byte_ends_its_transaction(setup: &Setup) -> Result {
    let (mut rig, mut updates) = (quick_rig(setup)?, 0);
    // The other eight bytes are read.
    for byte in (0..15).chain(19..22).chain(26..29) {
        rig.bar().chips.iter_mut().for_each(|chip| chip.faults.refuses_after = Some(byte));
        let (earlier, old) = (updates, rig.bar().leds());
        let (pattern, traffic, counts) = suffer(&mut rig, &mut updates)?;
        let [first, second] = update(&rig.config, pattern, earlier);
        let (expected, errors) = if byte < 12 {
            let taken = if byte < 6 { byte.saturating_sub(2) } else { byte.max(8) - 4 };
            let stale = (old ^ pattern) & u32::MAX << (4 * taken);
            let [_, second] = update(&rig.config, pattern ^ stale, earlier);
            (
                [cut_short(&first, byte + 1), second],
                (0..8).filter(|j| stale >> (4 * j) & 0xF != 0).count() as u32,
            )
        } else {
            ([first, cut_short(&second, byte - 11)], 4 * (u32::from(byte < 15) + u32::from(byte < 22)))
        };
        assert_eq!((traffic, counts), (expected.into(), [0, 1, errors.max(1), 0, 0]), "byte {byte}");
    }
    Ok(())
}

fn each_flipped_byte_counts_once(setup: &Setup) -> Result {
    let (mut rig, mut updates) = (quick_rig(setup)?, 0);
    for bytes in (0..8).map(|byte| 1u8 << byte).chain([0x5A, 0xFF]) {
        for byte in (0..8).filter(|byte| bytes >> byte & 1 == 1) {
            rig.bar().chips[byte / 4].faults.flipped[byte % 4] = if bytes == 0xFF { 0xFF } else { 1 << byte };
        }
        assert_eq!(suffer(&mut rig, &mut updates)?.2, [0, 0, bytes.count_ones(), 0, 0]);
    }
    Ok(())
}

/// The fall of SCL before each bit in which the master lets SDA be high for a purpose of its own,
/// with the number of bytes that have been read by then.
fn released_bits(transactions: &[String; 2]) -> Vec<(u32, u32)> {
    let (mut falls, mut fall, mut read, mut to_read, mut previous) = (Vec::new(), 0, 0, 0, "");
    for word in transactions.iter().flat_map(|transaction| transaction.split(' ')) {
        match u8::from_str_radix(word, 16) {
            Ok(_) if to_read > 0 => {
                to_read -= 1;
                falls.extend((to_read == 0).then_some((fall + 8, read)));
                (fall, read) = (fall + 9, read + 1);
            }
            Ok(byte) => {
                falls.extend((0..8).filter(|bit| byte << bit & 0x80 != 0).map(|bit| (fall + bit, read)));
                to_read = if previous == "Sr" && byte & 1 == 1 { 4 } else { 0 };
                fall += 9;
            }
            Err(_) => {
                falls.extend((word != "S").then_some((fall, read)));
                fall += u32::from(word != "P");
            }
        }
        previous = word;
    }
    assert_eq!(fall, FALLS);
    falls
}

fn arbitration_may_be_lost_at_every_released_bit(setup: &Setup) -> Result {
    const ID: u64 = 0x1234_5678;
    let mut rig = quick_rig(setup)?;
    let pattern = rig.coding()?.pattern(ID);
    let transactions = update(&rig.config, pattern, 0);
    rig.send(ID)?;
    rig.finish_updates()?;
    for (fall, read) in released_bits(&transactions) {
        rig.reset(false)?;
        rig.let_cross()?;
        // The other master's STOP comes long after the bit, and ours must keep off until then.
        rig.bar().add(Clamp::new(Line::Sda, Time::us(20)).after_falls(fall));
        let clocks = rig.bar().monitor.clocks() + u64::from(fall);
        rig.send(ID)?;
        rig.wait_for("clock", Time::us(300), |bar| bar.monitor.clocks() == clocks)?;
        rig.run_for(Time::us(19))?;
        assert_eq!((rig.bar().monitor.clocks(), rig.drive()), (clocks, Lines::RELEASED), "fall {fall}");
        rig.finish_updates()?;
        // The chips still hold the pattern, so only bytes that are never read are errors.
        let errors = if fall <= 12 * 9 + 2 { 0 } else { 8 - read };
        assert_eq!(counted_since(&mut rig, Counters::default())?, [1, 0, errors, 0, 0], "fall {fall}");
        rig.bar().heal();
        // A byte that the other master's zero completed is that master's write.
        rig.bar().chips.iter_mut().for_each(|chip| drop(chip.take_writes()));
        rig.send(ID)?;
        rig.finish_updates()?;
        assert!(traffic(&mut rig).ends_with(&update(&rig.config, pattern, 1)));
        assert_no_stray_writes(&mut rig, &[1]);
    }
    Ok(())
}

fn a_second_master_shares_the_bus(setup: &Setup) -> Result {
    let mut rig = rig_with(&quick(|config| config.scl_hz = 100_000), setup)?;
    let mut updates = 0;
    rig.bar().monitor.mode = Mode::FastPlus;
    for rival_hz in [30e3, 100e3, 250e3, 900e3] {
        rig.bar().add(Rival::contending(rival_hz, &[0x0A, 0x83, 0x00]));
        let earlier = updates;
        let (pattern, traffic, counts) = suffer(&mut rig, &mut updates)?;
        assert_eq!((traffic, counts), (update(&rig.config, pattern, earlier).into(), [0; 5]), "ours wins");

        rig.bar().add(Rival::contending(rival_hz, &[0x08, 0xFF, 0x55]));
        let (_, traffic, counts) = suffer(&mut rig, &mut updates)?;
        assert!(traffic.len() == 2 && traffic[0] == "S 08 FF 55 P" && traffic[1].starts_with("S 0A 82 Sr"));
        assert!(matches!(counts, [1, 0, 1..=8, 0, 0]), "{counts:?}");
    }
    // A faster one that is still sending where ours wants its STOP.
    for last in [0x00, 0x7F] {
        rig.bar().chips[0].faults.refuses_after = Some(0);
        rig.bar().add(Rival::contending(250e3, &[0x0A, last]));
        let (_, traffic, counts) = suffer(&mut rig, &mut updates)?;
        assert_eq!((&traffic[0], &counts[..2]), (&format!("S 0A {last:02X} P"), &[1, 1][..]));
    }
    Ok(())
}

fn a_start_waits_for_a_free_bus(setup: &Setup) -> Result {
    let mut rig = quick_rig(setup)?;
    // The other master starts before the ID arrives, or in our bus free time. Later, the two would contend.
    for (earlier, lead_ns) in (0..).zip((0..2000).step_by(150)) {
        let rival = Rival::starting_at(rig.bench.now() + Time::ns(lead_ns), 50e3, &[0xFE, 0xFF, 0x0F]);
        rig.bar().add(rival);
        let pattern = run_update(&mut rig)?;
        let events = rig.bar().monitor.take();
        let [first, second] = update(&rig.config, pattern, earlier);
        assert_eq!(transcript(&events), ["S FE FF 0F P".into(), first, second]);
        assert!(events[5].0 - events[4].0 < Time::us(2), "its STOP frees the bus");
        rig.bar().heal();
    }
    assert_eq!(rig.counters()?, Counters::default());

    // One that goes away without a STOP is given a millisecond.
    rig.bar().add(Clamp::new(Line::Sda, Time::us(3)));
    rig.run_for(Time::us(1))?;
    rig.bar().add(Clamp::new(Line::Scl, Time::us(300)));
    let gone = rig.bench.now() + Time::us(300);
    run_update(&mut rig)?;
    let (start, event) = rig.bar().monitor.take()[1];
    assert!(event == Event::RepeatedStart && (Time::us(1000)..Time::us(1002)).contains(&(start - gone)));
    Ok(())
}

fn scl_may_be_low_for_25_milliseconds(setup: &Setup) -> Result {
    let (mut rig, mut updates) = (rig_with(&slow(), setup)?, 0);
    // In a 0, a 1, an acknowledge, the first STOP, the left chip's read-back and the last STOP.
    for (fall, unread) in [(2, 8), (5, 8), (9, 8), (110, 8), (210, 4), (FALLS, 0)] {
        rig.bar().add(Clamp::new(Line::Scl, Time::us(24_990)).after_falls(fall));
        assert_eq!(suffer(&mut rig, &mut updates)?.2, [0; 5]);

        rig.bar().add(Clamp::new(Line::Scl, Time::us(25_100)).after_falls(fall));
        let clocks = rig.bar().monitor.clocks() + u64::from(fall);
        rig.send_any()?;
        let before = rig.counters()?;
        rig.finish_updates()?;
        rig.run_for(Time::ms(1))?;
        assert_eq!((rig.bar().monitor.clocks(), rig.drive()), (clocks, Lines::RELEASED), "it is abandoned");
        assert_eq!(counted_since(&mut rig, before)?, [0, 0, unread, 0, 1], "fall {fall}");
        assert_no_stray_writes(&mut rig, &[updates]);
        updates += 1;
        assert_eq!(suffer(&mut rig, &mut updates)?.2, [0; 5]);
    }
    Ok(())
}

fn a_bus_clear_frees_sda_within_nine_clocks(setup: &Setup) -> Result {
    let (mut rig, mut updates) = (rig_with(&slow(), setup)?, 0);
    for falls in 1..=10 {
        rig.bar().add(Clamp::new(Line::Sda, Time::NEVER).for_falls(falls));
        let (earlier, clocks) = (updates, rig.bar().monitor.clocks());
        let (pattern, traffic, counts) = suffer(&mut rig, &mut updates)?;
        assert!(
            traffic.len() == 3 && traffic.ends_with(&update(&rig.config, pattern, earlier)),
            "{traffic:?}"
        );
        assert_eq!((rig.bar().monitor.clocks() - clocks, counts), ((falls + 2 * FALLS).into(), [0; 5]));
    }
    // In the middle of a byte, SDA that sticks looks at first like another master.
    rig.bar().add(Clamp::new(Line::Sda, Time::NEVER).after_falls(3));
    assert_eq!(suffer(&mut rig, &mut updates)?.2, [1, 0, 8, 0, 1]);
    Ok(())
}

fn a_reset_at_any_instant_harms_no_later_update(setup: &Setup) -> Result {
    let mut rig = quick_rig(setup)?;
    let mut clears = 0;
    // SCL is high for 18 cycles and low for 22, so each bit is hit in both.
    for (round, cycles) in (0..11_200).step_by(17).enumerate() {
        rig.send_any()?;
        rig.run_for(rig.bus_cycle * cycles)?;
        rig.reset(round % 2 == 0)?;
        rig.let_cross()?;
        assert_eq!((rig.is_busy()?, rig.drive()), (false, Lines::RELEASED));
        let clocks = rig.bar().monitor.clocks();
        let pattern = run_update(&mut rig)?;
        let (seen, [first, second]) = (traffic(&mut rig), update(&rig.config, pattern, 0));
        assert!(matches!(&seen[..], [.., a, b] if a.ends_with(&first[1..]) && *b == second), "{seen:?}");
        assert_eq!(
            (rig.bar().leds(), rig.counters()?),
            (pattern, Counters::default()),
            "after {cycles} cycles"
        );
        assert_no_stray_writes(&mut rig, &[0, 1]);
        clears += u32::from(rig.bar().monitor.clocks() - clocks > u64::from(FALLS));
    }
    assert!(clears > 50, "only {clears} resets caught a chip with SDA low");
    Ok(())
}
