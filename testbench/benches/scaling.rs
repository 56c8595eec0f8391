//! How lowering, memory and speed grow from one display to ten, each with its own SPI data.

use std::time::Instant;

use luxgate_hdl::Design;
use luxgate_hdl::display::{Config, Display};
use luxgate_netlist::internal::Netlist;
use luxgate_sim::{Bench, Setup, Time};
use luxgate_toolkit::Result;
use rand::Rng;
use rust_hdl::prelude::*;

const CYCLES: u64 = 2_000_000;
const REPEATS: usize = 7;

#[derive(LogicBlock)]
struct Wall {
    clock: Signal<In, Clock>,
    sclk: Signal<In, Bit>,
    alt: Signal<In, Bit>,
    mosi: Signal<In, Bits<16>>,
    lit: Signal<Out, Bits<16>>,
    displays: Vec<Display>,
}

impl Logic for Wall {
    #[hdl_gen]
    fn update(&mut self) {
        self.lit.next = 0.into();
        for i in 0..self.displays.len() {
            self.displays[i].clock.next = self.clock.val();
            self.displays[i].sclk.next = self.sclk.val();
            self.displays[i].alt.next = self.alt.val();
            self.displays[i].ce_n.next = false;
            self.displays[i].mosi.next = self.mosi.val().get_bit(i);
            self.lit.next = self.lit.val().replace_bit(i, self.displays[i].rgb_top.val().any());
        }
    }
}

fn wall(copies: usize) -> Wall {
    let (clock, sclk, alt, mosi, lit) = Default::default();
    let displays =
        (0..copies).map(|_| Display::new(&Config::default()).expect("the defaults are valid")).collect();
    Wall { clock, sclk, alt, mosi, lit, displays }
}

/// On Linux.
fn resident_kilobytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .find_map(|line| line.strip_prefix("RssAnon:")?.trim().strip_suffix(" kB")?.parse().ok())
        .unwrap_or(f64::NAN)
}

/// Milliseconds to lower and to the first cycle, kilobytes, and nanoseconds for a cycle. The bench
/// is kept, so that a later one cannot reuse its memory.
fn measure(copies: usize, kept: &mut Vec<Bench<Wall>>) -> Result<[f64; 4]> {
    let (before, circuit, start) = (resident_kilobytes(), wall(copies), Instant::now());
    Netlist::new(&circuit).map_err(luxgate_sim::Error::from)?;
    let (lowering, start) = (start.elapsed(), Instant::now());
    let mut bench = Bench::new(circuit, &Setup::default().without_waveforms())?;
    let clock = bench.clock(|d| &mut d.clock, Time::ns(25));
    let (sclk, alt, mosi) =
        (bench.input(|d| &mut d.sclk), bench.input(|d| &mut d.alt), bench.input(|d| &mut d.mosi));
    bench.tick(clock, 1)?;
    let (ready, mut rng, start) = (start.elapsed(), Setup::default().rng(), Instant::now());
    for half_bit in 0..CYCLES / 40 {
        bench.set(alt, half_bit < 128);
        bench.set(sclk, half_bit % 2 == 1);
        bench.set(mosi, rng.gen_range(0..1 << 16));
        bench.tick(clock, 40)?;
    }
    let cycle = start.elapsed().as_secs_f64() / CYCLES as f64;
    kept.push(bench);
    Ok([lowering.as_secs_f64() * 1e3, ready.as_secs_f64() * 1e3, resident_kilobytes() - before, cycle * 1e9])
}

fn main() -> Result {
    let (mut kept, mut runs) = (Vec::new(), [Vec::new(), Vec::new()]);
    for (runs, copies) in runs.iter_mut().zip([1, 10]) {
        for _ in 0..REPEATS {
            runs.push(measure(copies, &mut kept)?);
        }
    }
    for (index, name) in
        ["lowering, ms", "to the first cycle, ms", "memory, kB", "one cycle, ns"].into_iter().enumerate()
    {
        let [one, ten] = runs.each_mut().map(|runs| {
            runs.sort_by(|a, b| a[index].total_cmp(&b[index]));
            runs[REPEATS / 2][index]
        });
        println!("{name:24}{one:10.1}{ten:10.1}{:8.1} times", ten / one);
    }
    Ok(())
}
