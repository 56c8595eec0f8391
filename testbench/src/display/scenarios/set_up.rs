//! The FM6126A's set-up, as it is on the pins.

use luxgate_hdl::display::Panel;
use luxgate_sim::{Setup, Time};
use luxgate_toolkit::{Result, Rig, scenarios};

use super::configured;
use crate::display::rig::{DisplayRig, ROW};

scenarios! {
    lockstep: [it_comes_first_and_is_the_same_on_all_six_lines],
    jit: [it_comes_again_every_1023_rows],
}

fn rig(setup: &Setup) -> Result<DisplayRig> {
    DisplayRig::new(&configured(|config| config.panel = Panel::Fm6126a), setup)
}

fn it_comes_first_and_is_the_same_on_all_six_lines(setup: &Setup) -> Result {
    let mut rig = rig(setup)?;
    let bench = &mut rig.bench;
    let (top, bottom) = (bench.output(|d| &mut d.rgb_top), bench.output(|d| &mut d.rgb_bottom));
    let (clock, latch) = (bench.output(|d| &mut d.panel_clk), bench.output(|d| &mut d.latch));
    let (row, oe_n) = (bench.output(|d| &mut d.row), bench.output(|d| &mut d.oe_n));
    assert_eq!(([top, bottom].map(|lines| bench.get(lines)), bench.get(row)), ([0; 2], 0));
    assert_eq!([clock, latch, oe_n].map(|pin| bench.get(pin)), [false, false, true]);
    for (word, latch_clocks) in [(0x7FFF, 11), (0x0040, 12)] {
        for column in 0..64 {
            bench.wait_for(clock, true, ROW)?;
            let lines = 7 * (word >> (15 - column % 16) & 1);
            assert_eq!((bench.get(top), bench.get(bottom)), (lines, lines), "column {column}");
            assert_eq!(
                (bench.get(latch), bench.get(oe_n)),
                (column >= 64 - latch_clocks, true),
                "column {column}"
            );
            bench.wait_for(clock, false, ROW)?;
        }
    }
    // The picture follows at once.
    rig.run_for(ROW * 3 + Time::us(1))?;
    assert_eq!(Vec::from_iter(rig.panel().take_rows().iter().map(|row| row.address)), [2, 3]);
    Ok(())
}

fn it_comes_again_every_1023_rows(setup: &Setup) -> Result {
    let mut rig = rig(setup)?;
    rig.run_for(ROW * 8)?;
    let mut rows_with_a_write = Vec::new();
    for row in 8..2100 {
        rig.panel().interrupt_power();
        rig.run_for(ROW)?;
        let written = rig.panel().registers();
        rows_with_a_write.extend(written.iter().flatten().map(|&word| (row, word)));
    }
    assert_eq!(rows_with_a_write, [(1022, 0x7FFF), (1023, 0x0040), (2045, 0x7FFF), (2046, 0x0040)]);
    Ok(())
}
