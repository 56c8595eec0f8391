//! From the Pi to the frame buffer and the control register.

use bitvec::prelude::*;
use luxgate_sim::{Setup, Time};
use rand::Rng;

use super::{assert_shows_what_was_sent, configured, noise, plain};
use crate::display::rig::{Control, DisplayRig};
use luxgate_parts::pi_spi::PiSpi;
use luxgate_toolkit::Result;
use luxgate_toolkit::Rig;
use luxgate_toolkit::scenarios;

scenarios! {
    lockstep: [],
    jit: [
        the_pointer_wraps_and_words_span_bursts,
        chip_enable_counts_only_when_asked_to,
        the_start_up_sequence_clears_any_state,
        alt_resets_the_other_side_at_every_bit,
        ten_megahertz_works_at_every_phase,
        every_line_is_sampled_in_the_cycle_in_which_the_clock_rises,
    ],
}

fn random_bits(rng: &mut impl Rng, count: usize) -> BitVec<u8, Msb0> {
    (0..count).map(|_| rng.r#gen::<bool>()).collect()
}

fn the_pointer_wraps_and_words_span_bursts(setup: &Setup) -> Result {
    let (mut rig, mut rng) = (plain(setup)?, setup.rng());
    rig.send(true, &[Control::still(9).to_bytes(), Control::still(20).to_bytes()].concat())?;
    for _ in 0..60 {
        rig.pi = PiSpi::gapless(rng.gen_range(4e6..10e6));
        rig.pi.byte_gap = Time::ns(rng.gen_range(0..200));
        let count = rng.gen_range(150..300);
        rig.send_bits(false, &random_bits(&mut rng, count))?;
        // ALT alone does nothing.
        rig.send(true, &[])?;
    }
    assert_shows_what_was_sent(&mut rig)
}

fn chip_enable_counts_only_when_asked_to(setup: &Setup) -> Result {
    for use_ce in [false, true] {
        let (mut rig, mut rng) =
            (DisplayRig::new(&configured(|config| config.use_ce = use_ce), setup)?, setup.rng());
        for (selects, alt) in [(true, false), (false, false), (true, false), (false, true), (true, false)] {
            rig.pi.selects = selects;
            let bits = if alt {
                Control::still(4).to_bytes().view_bits().to_bitvec()
            } else {
                random_bits(&mut rng, 100)
            };
            rig.send_bits(alt, &bits)?;
        }
        assert_eq!(rig.expected.control.brightness, if use_ce { 0 } else { 4 });
        assert_shows_what_was_sent(&mut rig)?;
    }
    Ok(())
}

fn the_start_up_sequence_clears_any_state(setup: &Setup) -> Result {
    let (mut rig, mut rng) = (plain(setup)?, setup.rng());
    rig.show(&noise(&mut rng), Control::still(30))?;
    rig.send_bits(false, &random_bits(&mut rng, 1000))?;
    rig.send(true, &[0xAA])?;
    rig.send(false, &[0; 1536])?;
    rig.settle()?;
    assert!(rig.rows(32)?.iter().all(|row| row.lines == [0; 6]));
    Ok(())
}

fn alt_resets_the_other_side_at_every_bit(setup: &Setup) -> Result {
    let (mut rig, mut rng) = (plain(setup)?, setup.rng());
    for position in 0..64 {
        // Cut short: the image after two words, the control word, and the image again.
        for (alt, count) in [(false, 128 + position), (true, position.max(1)), (false, 64 + (63 - position))]
        {
            rig.send_bits(alt, &random_bits(&mut rng, count))?;
        }
        let control = Control { brightness: rng.r#gen(), mask: 0, dividers: rng.r#gen() };
        rig.send(true, &control.to_bytes())?;
        assert_shows_what_was_sent(&mut rig)?;
    }
    Ok(())
}

fn ten_megahertz_works_at_every_phase(setup: &Setup) -> Result {
    let (mut rig, mut rng) = (plain(setup)?, setup.rng());
    let cycle = Time::ns(25);
    // The clock rises at 12.5 ns, so these include the edge itself and a picosecond either side.
    for phase in (0..25).map(|ns| ns * 1000 + 500).chain([0, 12_499, 12_501]).map(Time::ps) {
        rig.send(true, &Control::still(rng.r#gen()).to_bytes())?;
        let now = rig.bench.now();
        rig.run_for(cycle * (now / cycle + 1) + phase - now)?;
        rig.send_bits(false, &random_bits(&mut rng, 64 * 12))?;
        assert_shows_what_was_sent(&mut rig)?;
    }
    Ok(())
}

fn every_line_is_sampled_in_the_cycle_in_which_the_clock_rises(setup: &Setup) -> Result {
    let config = configured(|config| config.use_ce = true);
    let mut rig = DisplayRig::new(&config, &setup.clone().without_late_synchronizers())?;
    let bench = &mut rig.bench;
    let (sclk, mosi) = (bench.input(|d| &mut d.sclk), bench.input(|d| &mut d.mosi));
    let (ce_n, alt) = (bench.input(|d| &mut d.ce_n), bench.input(|d| &mut d.alt));
    let (image, control) = (random_bits(&mut setup.rng(), 128), Control::still(77).to_bytes());
    for (is_control, bits) in [(false, &image[..]), (true, control.view_bits())] {
        for (bit, cycle) in bits.iter().by_vals().flat_map(|bit| (0..4).map(move |cycle| (bit, cycle))) {
            // In the other three cycles each line has the wrong level.
            let is_wrong = cycle != 2;
            for (port, level) in
                [(sclk, cycle >= 2), (mosi, bit ^ is_wrong), (ce_n, is_wrong), (alt, is_control ^ is_wrong)]
            {
                rig.bench.set(port, level);
            }
            rig.run_for(Time::ns(25))?;
        }
        rig.expected.receive(true, is_control, bits);
    }
    assert_shows_what_was_sent(&mut rig)
}
