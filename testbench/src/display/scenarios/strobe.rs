//! The masker and its divider.

use luxgate_sim::{Setup, Time};
use rand::Rng;

use super::{assert_shows_what_was_sent, noise, plain};
use crate::display::rig::{Control, DisplayRig, Planes, ROW, STROBE_TICK};
use luxgate_toolkit::Result;
use luxgate_toolkit::scenarios;

scenarios! {
    lockstep: [a_dark_picture_strobes_whole_rows],
    jit: [
        never_beats_always_and_always_beats_switching,
        only_a_mask_of_all_ones_turns_the_masker_on,
        the_phase_flips_every_d1_times_d2_ticks,
        a_zero_divider_stops_the_phase,
        a_counter_past_its_new_limit_wraps_at_once,
    ],
}

/// The time and the phase of each of the next rows, where the memory is empty.
fn phases(rig: &mut DisplayRig, rows: usize) -> Result<Vec<(Time, bool)>> {
    let phase_of = |lines: [u64; 6]| match lines {
        [0, 0, 0, 0, 0, 0] => false,
        [u64::MAX, 0, 0, u64::MAX, 0, 0] => true,
        torn => panic!("{torn:x?} is a row of neither phase"),
    };
    Ok(rig.rows(rows)?.into_iter().map(|row| (row.time, phase_of(row.lines))).collect())
}

fn flips(phases: &[(Time, bool)]) -> Vec<Time> {
    phases.windows(2).filter(|pair| pair[0].1 != pair[1].1).map(|pair| pair[1].0).collect()
}

fn strobe(rig: &mut DisplayRig, dividers: [u16; 2]) -> Result {
    rig.send(true, &Control::strobing(10, dividers).to_bytes())?;
    rig.settle()
}

fn a_dark_picture_strobes_whole_rows(setup: &Setup) -> Result {
    let mut rig = plain(setup)?;
    // Exactly five rows.
    strobe(&mut rig, [22, 29])?;
    let flips = flips(&phases(&mut rig, 21)?);
    assert_eq!(flips, Vec::from_iter((0..4).map(|index| flips[0] + ROW * 5 * index)));
    Ok(())
}

fn never_beats_always_and_always_beats_switching(setup: &Setup) -> Result {
    let mut rig = plain(setup)?;
    // Columns 63 down to 56 hold the eight combinations, Always in bit 0. All else is Never.
    let planes = Planes::from_fn(|plane, _, b| if b < 8 { b >> plane & 1 == 1 } else { plane == 1 });
    rig.show(&planes, Control::strobing(5, [80, 100]))?;
    rig.settle()?;
    for phase in [0b0100_1100, 0b1100_0100] {
        assert_eq!(rig.rows(1)?[0].lines, [phase << 56, 0, 0, phase << 56, 0, 0]);
        rig.run_for(Time::ms(1))?;
    }
    rig.send(true, &Control::still(5).to_bytes())?;
    assert_shows_what_was_sent(&mut rig)
}

fn only_a_mask_of_all_ones_turns_the_masker_on(setup: &Setup) -> Result {
    let (mut rig, mut rng) = (plain(setup)?, setup.rng());
    rig.send(false, &noise(&mut rng).to_bytes())?;
    for mask in (0..8).map(|bit| !(1 << bit)).chain([0xFF, 0]) {
        let mut word = Control { brightness: rng.r#gen(), dividers: [0, 0], mask }.to_bytes();
        rng.fill(&mut word[5..7]);
        rig.send(true, &word)?;
        assert_shows_what_was_sent(&mut rig)?;
    }
    Ok(())
}

/// Each row shows the phase at one instant, so the rows fit only one period and one starting time.
fn the_phase_flips_every_d1_times_d2_ticks(setup: &Setup) -> Result {
    let (mut rig, mut rng) = (plain(setup)?, setup.rng());
    let random: [[u16; 2]; 4] = std::array::from_fn(|_| [rng.gen_range(2..20), rng.gen_range(2..20)]);
    for dividers in [[1, 1], [1, 257], [258, 1], [2, 3]].into_iter().chain(random) {
        strobe(&mut rig, dividers)?;
        let phases = phases(&mut rig, 600)?;
        let fits = |ticks: u64| {
            let (period, cycle) = (STROBE_TICK * ticks, Time::ns(25));
            let from =
                |start| phases.iter().all(|&(time, phase)| (((time + start) / period) % 2 == 1) == phase);
            (0..period * 2 / cycle).any(|cycles| from(cycle * cycles))
        };
        let ticks = u64::from(dividers[0]) * u64::from(dividers[1]);
        assert!(fits(ticks) && !fits(ticks + 1), "the period of {dividers:?}");
    }
    // The top bits of each divider, to within a row.
    for dividers in [[0x8001, 1], [1, 0xFFFF]] {
        strobe(&mut rig, dividers)?;
        let period = STROBE_TICK * u64::from(dividers[0] * dividers[1]);
        let flips = flips(&phases(&mut rig, (period * 2 / ROW) as usize + 2)?);
        assert!((period - ROW..period + ROW).contains(&(flips[1] - flips[0])), "the period of {dividers:?}");
    }
    Ok(())
}

fn a_zero_divider_stops_the_phase(setup: &Setup) -> Result {
    let mut rig = plain(setup)?;
    for dividers in [[0, 0], [0, 3], [3, 0]] {
        strobe(&mut rig, dividers)?;
        assert!(phases(&mut rig, 20)?.iter().all(|&(_, phase)| !phase), "{dividers:?}");
    }
    Ok(())
}

fn a_counter_past_its_new_limit_wraps_at_once(setup: &Setup) -> Result {
    for (before, after) in [([60_000, 1], [2000, 1]), ([1, 60_000], [2000, 2])] {
        let mut rig = plain(setup)?;
        strobe(&mut rig, before)?;
        assert!(phases(&mut rig, 20)?.iter().all(|&(_, phase)| !phase));
        strobe(&mut rig, after)?;
        // Then a whole new period follows.
        let lit = phases(&mut rig, 40)?.iter().take_while(|&&(_, phase)| phase).count() as u64;
        let rows = STROBE_TICK * u64::from(after[0] * after[1]) / ROW;
        assert!((rows - 3..=rows).contains(&lit), "{lit} rows after {before:?}");
    }
    Ok(())
}
