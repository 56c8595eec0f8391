//! What the light does not show: each pin's own sequence, and the cycles in which SPI is sampled.

use luxgate_hdl::matrix::Matrix;
use luxgate_sim::{Bench, Setup, Time};
use luxgate_toolkit::{Result, scenarios};

use super::{SMALL, rig};
use crate::matrix::host;

scenarios! {
    lockstep: [the_set_up_is_the_same_on_all_six_lines],
    jit: [the_serial_row_clock_is_no_faster_than_the_panels, each_row_addressing_has_its_published_sequence, spi_is_sampled_and_answered_in_fixed_cycles],
}

const CYCLE: Time = Time::ns(25);
const LIMIT: Time = Time::us(100);

fn the_set_up_is_the_same_on_all_six_lines(setup: &Setup) -> Result {
    let bench = &mut rig(setup, &format!("{SMALL} panel=fm6127"))?.bench;
    let (top, bottom) = (bench.output(|d| &mut d.rgb_top), bench.output(|d| &mut d.rgb_bottom));
    let (clock, latch) = (bench.output(|d| &mut d.panel_clk), bench.output(|d| &mut d.latch));
    let (row, oe_n, miso) =
        (bench.output(|d| &mut d.row), bench.output(|d| &mut d.oe_n), bench.output(|d| &mut d.miso));
    assert_eq!(([top, bottom].map(|lines| bench.get(lines)), bench.get(row)), ([0; 2], 0));
    assert_eq!([clock, latch, oe_n, miso].map(|pin| bench.get(pin)), [false, false, true, true]);
    for (word, latch_clocks) in [(0xFFCE, 11), (0xE062, 12), (0x5F00, 10)] {
        for column in 0..16 {
            bench.wait_for(clock, true, LIMIT)?;
            let lines = 7 * (word >> (15 - column) & 1);
            assert_eq!((bench.get(top), bench.get(bottom)), (lines, lines), "column {column}");
            assert_eq!(
                (bench.get(latch), bench.get(oe_n)),
                (column >= 16 - latch_clocks, true),
                "column {column}"
            );
            bench.wait_for(clock, false, LIMIT)?;
        }
    }
    Ok(())
}

/// The levels that A to E take, one after another, until the next latch pulse is over.
fn levels_until_latch(bench: &mut Bench<Matrix>) -> Result<Vec<u64>> {
    let (row, latch) = (bench.output(|d| &mut d.row), bench.output(|d| &mut d.latch));
    let (mut levels, mut has_latched, end) = (vec![bench.get(row)], false, bench.now() + LIMIT);
    while bench.now() < end && (!has_latched || bench.get(latch)) {
        bench.run_for(CYCLE)?;
        has_latched |= bench.get(latch);
        levels.push(bench.get(row));
    }
    levels.dedup();
    Ok(levels)
}

/// The levels for `row` of 16, as rpi-rgb-led-matrix describes each way. A is bit 0.
fn published(kind: u32, row: u64) -> Vec<u64> {
    let clocked =
        |levels: Vec<u64>, rest: u64| levels.into_iter().flat_map(|level| [level, level | 1]).chain([rest]);
    let high = |pin: u32, is_high: bool| u64::from(is_high) << pin;
    match kind {
        0 => vec![row],
        1 => {
            let levels = Vec::from_iter((0..16).chain([15]).map(|clock| high(1, clock != 15 - row)));
            clocked(levels, high(1, row != 0)).collect()
        }
        2 => vec![0b1111 ^ 1 << row],
        3 => clocked((0..16).map(|clock| high(2, clock == 15 - row)).collect(), 0).collect(),
        4 => clocked((0..8).rev().map(|bit| row & 8 | 4 | high(1, bit == row % 8)).collect(), row & 8)
            .collect(),
        _ => clocked(vec![2 | high(2, row == 0)], high(2, row == 0)).collect(),
    }
}

fn each_row_addressing_has_its_published_sequence(setup: &Setup) -> Result {
    for kind in 0..=5 {
        let addresses = if kind == 2 { 4 } else { 16 };
        let mut rig = rig(setup, &format!("{SMALL} bits=1 rows={} row_address_type={kind}", 2 * addresses))?;
        let mut before = 0;
        for row in (0..addresses).chain([0]) {
            let mut expected = [vec![before], published(kind, row)].concat();
            expected.dedup();
            assert_eq!(levels_until_latch(&mut rig.bench)?, expected, "type {kind}, row {row}");
            before = expected[expected.len() - 1];
        }
    }
    Ok(())
}

fn the_serial_row_clock_is_no_faster_than_the_panels(setup: &Setup) -> Result {
    for (panel_clock, half_period) in [("20M", 50), ("4M", 125), ("2M", 250)] {
        let options = format!("{SMALL} bits=1 row_address_type=3 panel_clock_hz={panel_clock}");
        let bench = &mut rig(setup, &options)?.bench;
        let row = bench.output(|d| &mut d.row);
        bench.watch(row);
        for _ in 0..2 {
            let mut edges = Vec::new();
            for level in [1, 0].repeat(4) {
                bench.wait_until(LIMIT, |bench| bench.get(row) & 1 == level)?;
                edges.push(bench.now());
            }
            assert!(edges.windows(2).all(|pair| pair[1] - pair[0] == Time::ns(half_period)), "{edges:?}");
        }
    }
    Ok(())
}

fn spi_is_sampled_and_answered_in_fixed_cycles(setup: &Setup) -> Result {
    let mut rig = rig(&setup.clone().without_late_synchronizers(), SMALL)?;
    let bench = &mut rig.bench;
    let (sclk, mosi, ce_n) =
        (bench.input(|d| &mut d.sclk), bench.input(|d| &mut d.mosi), bench.input(|d| &mut d.ce_n));
    let miso = bench.output(|d| &mut d.miso);
    // The select comes with the first rising edge, and MOSI is right only in the cycle of each.
    for bit in (0..8).rev().map(|bit| host::Status::REQUEST[0] >> bit & 1 == 1) {
        for cycle in 0..10 {
            bench.set(sclk, cycle >= 5);
            bench.set(mosi, bit == (cycle == 5));
            bench.set(ce_n, bench.get(ce_n) && cycle < 5);
            bench.run_for(CYCLE)?;
        }
    }
    // The reply begins with a zero. Each change takes two cycles through a synchroniser, and one to the pin.
    for (input, level, answer) in [(sclk, false, false), (ce_n, true, true)] {
        let start = bench.now();
        bench.set(input, level);
        bench.wait_for(miso, answer, LIMIT)?;
        assert_eq!(bench.now() - start, CYCLE * 2 + CYCLE / 2);
        bench.run_for(CYCLE / 2)?;
    }
    Ok(())
}
