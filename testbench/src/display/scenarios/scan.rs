//! From the frame buffer to the LEDs.

use luxgate_hdl::display::{ChannelOrder, Panel};
use luxgate_sim::{Setup, Time};
use rand::Rng;
use rand::seq::SliceRandom;

use super::{assert_shows_what_was_sent, configured, noise, plain};
use crate::display::rig::{Control, DisplayRig, FRAME, PANEL_CYCLE, Planes, ROW, panel_for};
use luxgate_parts::hub75::{self, Variant};
use luxgate_toolkit::Result;
use luxgate_toolkit::Rig;
use luxgate_toolkit::scenarios;

scenarios! {
    lockstep: [the_panel_is_scanned_in_order_and_dark_from_power_up, every_option_works_together],
    jit: [
        an_element_lights_its_own_row_and_column,
        every_brightness_lights_for_that_many_cycles,
        blanking_holds_at_full_brightness,
        a_write_during_the_scan_disturbs_no_other_row,
        the_corrector_cancels_the_defect_inside_the_border,
        each_channel_order_moves_the_colours,
        an_fm6126a_panel_lights_only_after_its_set_up,
        an_fm6126a_panel_that_is_powered_late_lights_too,
        the_repeated_set_up_changes_no_rows_light_or_time,
    ],
}

fn the_panel_is_scanned_in_order_and_dark_from_power_up(setup: &Setup) -> Result {
    let mut rig = plain(setup)?;
    rig.run_for(ROW * 35)?;
    let rows = rig.panel().take_rows();
    assert_eq!(rows.len(), 34);
    for (index, row) in rows.iter().enumerate() {
        assert_eq!((row.address, row.lines, row.lit), (index as u8 % 32, [0; 6], Time::ZERO));
        assert_eq!(row.time - rows[0].time, PANEL_CYCLE * 319 * index as u64);
    }
    Ok(())
}

fn every_option_works_together(setup: &Setup) -> Result {
    let config = configured(|config| {
        (config.corrector, config.use_ce, config.blanking) = (true, true, 5);
        (config.panel, config.channel_order) = (Panel::Fm6126a, ChannelOrder::Gbr);
    });
    let mut rig = DisplayRig::new(&config, setup)?;
    rig.send(true, &Control::still(200).to_bytes())?;
    rig.send(false, &noise(&mut setup.rng()).to_bytes()[..300])?;
    assert_shows_what_was_sent(&mut rig)
}

fn an_element_lights_its_own_row_and_column(setup: &Setup) -> Result {
    let mut rig = plain(setup)?;
    let elements = [(0, 0, 0), (0, 1, 2), (1, 31, 63), (2, 32, 1), (2, 63, 63)];
    rig.show(&Planes::from_fn(|plane, a, b| elements.contains(&(plane, a, b))), Control::still(7))?;
    rig.settle()?;
    rig.run_for(FRAME * 2)?;
    let mut expected = [[[Time::ZERO; 64]; 64]; 3];
    elements.into_iter().for_each(|(plane, a, b)| expected[plane][a][63 - b] = PANEL_CYCLE * 14);
    assert!(*rig.panel().light.totals() == expected);
    Ok(())
}

fn every_brightness_lights_for_that_many_cycles(setup: &Setup) -> Result {
    let (mut rig, mut rng, mut before) = (plain(setup)?, setup.rng(), 0);
    let mut levels: Vec<u8> = (0..=255).collect();
    levels.shuffle(&mut rng);
    for brightness in levels {
        rig.run_for(Time::ps(rng.gen_range(0..ROW.as_ps())))?;
        rig.panel().take_rows();
        rig.send(true, &Control::still(brightness).to_bytes())?;
        rig.run_for(ROW * 2 + PANEL_CYCLE * 4)?;
        let lit: Vec<_> = rig.panel().take_rows().iter().map(|row| row.lit).collect();
        let (old, new) = (PANEL_CYCLE * before, PANEL_CYCLE * brightness.into());
        assert!(lit.iter().all(|lit| [old, new].contains(lit)), "{lit:?} between {before} and {brightness}");
        assert_eq!(lit.last(), Some(&new));
        before = brightness.into();
    }
    Ok(())
}

fn blanking_holds_at_full_brightness(setup: &Setup) -> Result {
    for blanking in [1, 31] {
        let config = configured(|config| config.blanking = blanking);
        let variant = needing(blanking, Variant::default());
        let mut rig = DisplayRig::with_panel(&config, variant, setup)?;
        rig.send(true, &Control::still(255).to_bytes())?;
        assert_shows_what_was_sent(&mut rig)?;
    }
    Ok(())
}

fn a_write_during_the_scan_disturbs_no_other_row(setup: &Setup) -> Result {
    let (mut rig, mut rng) = (plain(setup)?, setup.rng());
    rig.show(&noise(&mut rng), Control::still(1))?;
    rig.settle()?;
    for word in noise(&mut rng).to_bytes().chunks(8).cycle().take(192) {
        let old = rig.expected.lines(false);
        rig.send(false, word)?;
        rig.run_for(ROW * 2 + Time::ps(rng.gen_range(0..ROW.as_ps())))?;
        let new = rig.expected.lines(false);
        for row in rig.panel().take_rows() {
            let (old, new) = (old[usize::from(row.address)], new[usize::from(row.address)]);
            let is_from_either =
                |line: usize| (row.lines[line] ^ old[line]) & (row.lines[line] ^ new[line]) == 0;
            assert!((0..6).all(is_from_either), "row {} is neither old nor new", row.address);
        }
    }
    assert_shows_what_was_sent(&mut rig)
}

fn the_corrector_cancels_the_defect_inside_the_border(setup: &Setup) -> Result {
    let mut rig = DisplayRig::new(&configured(|config| config.corrector = true), setup)?;
    for planes in [noise(&mut setup.rng()), Planes::from_fn(|_, _, _| true)] {
        rig.show(&planes, Control::still(3))?;
        assert_shows_what_was_sent(&mut rig)?;
        let mut interior = rig.expected.picture(false).map(|plane| plane.map(|row| row << 1 >> 2 << 1));
        interior.iter_mut().for_each(|plane| (plane[0], plane[63]) = (0, 0));
        assert_eq!(rig.panel().light.picture(), interior);
    }
    Ok(())
}

fn each_channel_order_moves_the_colours(setup: &Setup) -> Result {
    for &order in ChannelOrder::ALL {
        let mut rig = DisplayRig::new(&configured(|config| config.channel_order = order), setup)?;
        // Red in column 63, green in 62 and blue in 61.
        rig.show(&Planes::from_fn(|plane, _, b| b == plane), Control::still(1))?;
        rig.settle()?;
        let lines = rig.rows(1)?[0].lines.map(|line| ['r', 'g', 'b'][line.leading_zeros() as usize]);
        assert_eq!(String::from_iter(lines), order.name().repeat(2));
    }
    Ok(())
}

fn an_fm6126a_panel_lights_only_after_its_set_up(setup: &Setup) -> Result {
    let config = configured(|config| config.panel = Panel::Fm6126a);
    let mut rig = DisplayRig::new(&config, setup)?;
    rig.send(true, &Control::still(255).to_bytes())?;
    rig.send(false, &noise(&mut setup.rng()).to_bytes())?;
    assert_shows_what_was_sent(&mut rig)?;

    let plain = configured(|_| {});
    let mut rig = DisplayRig::with_panel(
        &plain,
        panel_for(&configured(|config| config.panel = Panel::Fm6126a)),
        &setup.clone().without_waveforms(),
    )?;
    let error =
        rig.send(true, &Control::still(1).to_bytes()).and_then(|()| rig.settle()).expect_err("it stays dark");
    assert!(error.to_string().contains("FM6126A set-up"), "{error}");
    Ok(())
}

fn an_fm6126a_panel_that_is_powered_late_lights_too(setup: &Setup) -> Result {
    let (config, mut rng) = (configured(|config| config.panel = Panel::Fm6126a), setup.rng());
    let mut rig = DisplayRig::new(&config, setup)?;
    rig.show(&noise(&mut rng), Control::still(100))?;
    rig.run_for(Time::us(rng.gen_range(0..20_000)))?;
    *rig.panel() = hub75::Panel::powered_late(panel_for(&config));
    rig.run_for(ROW * 1025)?;
    assert_shows_what_was_sent(&mut rig)
}

fn the_repeated_set_up_changes_no_rows_light_or_time(setup: &Setup) -> Result {
    // The blanking, the brightness, and the light that a row with a write can keep.
    for (blanking, brightness, least) in [(1, 255, 255), (2, 235, 235), (12, 255, 255), (31, 255, 182)] {
        let config = configured(|config| (config.panel, config.blanking) = (Panel::Fm6126a, blanking));
        let variant = needing(blanking, panel_for(&config));
        let mut rig = DisplayRig::with_panel(&config, variant, setup)?;
        rig.show(&noise(&mut setup.rng()), Control::still(brightness))?;
        rig.settle()?;
        let (rows, lines) = (rig.rows(2046)?, rig.expected.lines(false));
        assert!(rows.windows(2).all(|pair| pair[1].time - pair[0].time == ROW));
        assert!(rows.iter().all(|row| row.lines == lines[usize::from(row.address)]));
        let dimmed: Vec<_> = rows.iter().filter(|row| row.lit != PANEL_CYCLE * brightness.into()).collect();
        assert_eq!(dimmed.len(), if least == u64::from(brightness) { 0 } else { 4 });
        assert!(dimmed.iter().all(|row| row.lit == PANEL_CYCLE * least), "{dimmed:?}");
        assert!(dimmed.is_empty() || dimmed[0].address != dimmed[2].address);
    }
    Ok(())
}

/// A panel that needs so many dark panel cycles.
fn needing(blanking: u32, mut variant: Variant) -> Variant {
    variant.blanking = PANEL_CYCLE * blanking.into();
    variant
}
