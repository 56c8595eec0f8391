//! Results recorded from the device that the display replaces.

use luxgate_hdl::display::Config;
use luxgate_parts::pi_spi::PiSpi;
use luxgate_sim::{Engine, Setup};
use luxgate_testbench::display::rig::{DisplayRig, PANEL_CYCLE, ROW, dividers_for, test_card};
use luxgate_toolkit::Result;
use luxgate_toolkit::Rig;
use luxgate_toolkit::stress;
use serde::Deserialize;

#[derive(Deserialize)]
struct Vector {
    spi: Vec<Burst>,
    expect: Expect,
}

#[derive(Deserialize)]
struct Burst {
    alt: u8,
    hex: String,
}

#[derive(Deserialize)]
struct Expect {
    lit_cycles: u64,
    frames: Vec<Frame>,
}

#[derive(Deserialize)]
struct Frame {
    red: Vec<String>,
    green: Vec<String>,
    blue: Vec<String>,
}

/// The original blanks the border, so it is left out of every comparison.
fn interior(address: u8, lines: [u64; 6]) -> [u64; 6] {
    std::array::from_fn(|line| match line as u8 / 3 * 32 + address {
        0 | 63 => 0,
        _ => lines[line] << 1 >> 2,
    })
}

impl Frame {
    fn lines(&self, address: u8) -> [u64; 6] {
        let word = |line: usize| {
            &[&self.red, &self.green, &self.blue][line % 3][line / 3 * 32 + usize::from(address)]
        };
        interior(address, std::array::from_fn(|line| u64::from_str_radix(word(line), 16).unwrap()))
    }
}

fn vector(name: &str) -> Vector {
    let path = format!("{}/vectors/display/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

fn play(name: &str, engines: &[Engine], spi_hz: f64) -> Result {
    let Vector { spi, expect } = vector(name);
    let mut rig = DisplayRig::new(&Config::default(), &stress(Setup::lockstep(engines.iter().copied())))?;
    rig.pi = PiSpi::gapless(spi_hz);
    for burst in spi {
        rig.send(burst.alt == 1, &hex::decode(burst.hex).unwrap())?;
    }
    rig.settle()?;
    // Long enough to see a whole refresh of each phase.
    let strobe_rows = rig.expected.control.flip_period().map_or(0, |period| period / ROW + 32);
    let mut seen = vec![false; expect.frames.len()];
    for row in rig.rows(32 + strobe_rows as usize)? {
        assert_eq!(row.lit, PANEL_CYCLE * expect.lit_cycles);
        let lines = interior(row.address, row.lines);
        let fits: Vec<_> =
            (0..seen.len()).filter(|&frame| expect.frames[frame].lines(row.address) == lines).collect();
        match fits[..] {
            [] => panic!("row {} is in no recorded frame: {lines:x?}", row.address),
            [only] => seen[only] = true,
            _ => {}
        }
    }
    assert!(seen.iter().all(|&seen| seen), "the frames seen are {seen:?}");
    Ok(())
}

macro_rules! vectors {
    ($($test:ident: $name:literal,)+) => {$(
        mod $test {
            use super::*;

            #[test]
            fn on_the_jit() -> Result {
                play($name, &[Engine::Jit], 10e6)?;
                play($name, &[Engine::Jit], 500e3)
            }

            #[test]
            #[ignore = "needs Verilator"]
            fn on_all_engines_at_10_mhz() -> Result {
                play($name, Engine::ALL, 10e6)
            }

            #[test]
            #[ignore = "needs Verilator"]
            fn long_on_all_engines_at_500_khz() -> Result {
                play($name, Engine::ALL, 500e3)
            }
        }
    )+};
}

vectors! {
    power_up: "01_power_up",
    testcard: "02_testcard",
    single_pixels: "03_single_pixels",
    ring_wrap: "04_ring_wrap",
    resync: "05_resync",
    strobe_priority: "06_strobe_priority",
    strobe_library: "07_strobe_library",
}

#[test]
fn the_test_card_is_the_recorded_one() {
    assert_eq!(hex::encode(test_card().to_bytes()), vector("02_testcard").spi[2].hex);
}

#[test]
fn dividers_are_exact_where_they_can_be_and_refused_where_there_are_none() {
    assert_eq!([1.0, 200.0, 8e6].map(dividers_for), [Some([125, 64_000]), Some([1, 40_000]), Some([1, 1])]);
    assert_eq!([0.0, 0.001, 9e6, f64::NAN].map(dividers_for), [None; 4]);
}

#[test]
fn dividers_are_the_python_librarys_for_every_whole_rate() {
    let pairs =
        (1..=2000).map(|rate| dividers_for(rate.into()).map(|[d1, d2]| format!("{rate} {d1} {d2}")).unwrap());
    assert!(pairs.eq(include_str!("../vectors/dividers.txt").lines().skip(1)));
}
