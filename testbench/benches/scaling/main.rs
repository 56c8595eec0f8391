//! Circuits that are busy in every cycle, of up to 300,000 flip-flops: the time and memory to start, and
//! the speed against tuned Verilator.
//!
//! Arguments such as `cores:100` choose the circuits. Each runs in a process of its own, so that the peak
//! of memory is its own. Verilator takes about ten minutes to compile the largest.

mod circuits;

use std::time::Instant;

use circuits::{Cores, Lanes, SdramFifo};
use luxgate_netlist::internal::{Direction, Netlist, Port};
use luxgate_netlist::prelude::*;
use luxgate_sim::{Bench, Setup, Time};
use luxgate_toolkit::Result;
use rand::Rng;

const CIRCUITS: [&str; 8] =
    ["fir", "sdram", "lanes:10", "lanes:100", "cores:3", "cores:10", "cores:100", "cores:1000"];
const PERIOD: Time = Time::ns(10);
/// The inputs change, and the outputs go into the checksum, once in so many cycles.
const INTERVAL: u64 = 211;
/// Cycles times flip-flops, for each run.
const WORK: u64 = 2_000_000_000;
const REPEATS: usize = 5;

/// On Linux.
fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok());
    kilobytes.unwrap_or(f64::NAN) / 1000.0
}

fn count_flip_flops(circuit: &mut dyn Block) -> Result<u64> {
    let flat = Netlist::for_bench(circuit, None)?.flat;
    Ok(flat.registers.iter().map(|register| u64::from(flat.graph.mask(register.value).count_ones())).sum())
}

/// Prints one row. Every input but the clock gets random values.
fn measure<B: Block + Send + 'static>(name: &str, make: impl Fn() -> B) -> Result {
    let powered = |setup: Setup| -> Result<Bench<B>> {
        let mut bench = Bench::new(make(), &setup.without_waveforms())?;
        bench.clock_at("clock", PERIOD)?;
        bench.run_for(PERIOD)?;
        Ok(bench)
    };
    let start = Instant::now();
    let mut bench = powered(Setup::default().recording())?;
    let (start_seconds, megabytes) = (start.elapsed().as_secs_f64(), peak_megabytes());
    let flip_flops = count_flip_flops(&mut make())?;

    let is_data = |port: &&Port| port.direction == Direction::In && port.path != "clock";
    let inputs =
        Vec::from_iter(bench.layout().iter().filter(is_data).map(|port| (port.path.clone(), port.ty.width)));
    let mut rng = Setup::default().rng();
    for _ in 0..WORK / flip_flops.max(1000) / INTERVAL {
        for (path, width) in &inputs {
            bench.set_at(path, &[rng.r#gen::<u64>() >> (64 - width)])?;
        }
        bench.run_for(PERIOD * INTERVAL)?;
    }
    let (recording, end) = (bench.recording(), bench.now());
    let tuned = bench.tuned(&recording, PERIOD, PERIOD * INTERVAL)?;
    let timed = |setup: Setup| -> Result<(f64, u64)> {
        let mut bench = powered(setup)?;
        let start = Instant::now();
        let checksum = bench.play(&recording, end, PERIOD * INTERVAL)?;
        Ok((start.elapsed().as_secs_f64(), checksum))
    };
    // The engines take turns, so that a busy spell of the machine falls on all of them.
    let mut seconds = [const { Vec::new() }; 3];
    for _ in 0..REPEATS {
        let runs = [timed(Setup::default())?, timed(Setup::default().without_skipping())?, tuned.run()?];
        anyhow::ensure!(runs.iter().all(|&(_, checksum)| checksum == runs[0].1), "the checksums differ");
        seconds.iter_mut().zip(runs).for_each(|(list, (taken, _))| list.push(taken));
    }
    let [jit, plain, tuned] = seconds.map(|mut list| {
        list.sort_by(f64::total_cmp);
        (end / PERIOD) as f64 / list[REPEATS / 2] / 1e6
    });
    println!(
        "{name:12}{flip_flops:>11}{start_seconds:>10.3}{megabytes:>9.0}{jit:>9.3}{plain:>13.3}{tuned:>9.3}{:>11.2}",
        jit / tuned
    );
    Ok(())
}

fn measure_one(name: &str) -> Result {
    let taps = [1, -2, 3, 9, 30, 9, 3, -2, 1];
    match name.split_once(':').map(|(kind, count)| (kind, count.parse())) {
        None if name == "fir" => {
            measure(name, || MultiplyAccumulateSymmetricFiniteImpulseResponseFilter::<5>::new(&taps))
        }
        None if name == "sdram" => measure(name, SdramFifo::new),
        Some(("lanes", Ok(count))) => measure(name, || Lanes::new(count)),
        Some(("cores", Ok(count))) => measure(name, || Cores::new(count)),
        _ => anyhow::bail!("`{name}` is not `fir`, `sdram`, `lanes:COUNT` or `cores:COUNT`"),
    }
}

fn main() -> Result {
    let mut names = Vec::from_iter(std::env::args().skip(1).filter(|argument| argument != "--bench"));
    if let [name] = &names[..] {
        return measure_one(name);
    } else if names.is_empty() {
        names = CIRCUITS.map(String::from).into();
    }
    println!(
        "circuit      flip-flops  start, s  peak MB      jit  no skipping    tuned  jit/tuned  (million cycles a second)"
    );
    for name in names {
        let status = std::process::Command::new(std::env::current_exe()?).arg(&name).status()?;
        anyhow::ensure!(status.success(), "{name} could not be measured");
    }
    Ok(())
}
