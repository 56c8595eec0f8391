//! Circuits that are busy in every cycle, from 1,000 to 300,000 flip-flops: the time and memory to start,
//! and the speed against tuned Verilator. An argument limits the number of flip-flops.

use std::time::Instant;

use luxgate_netlist::prelude::*;
use luxgate_sim::{Bench, Setup, Time};
use luxgate_toolkit::Result;
use rand::Rng;

const PERIOD: Time = Time::ns(10);
/// The inputs change, and the outputs go into the checksum, once in so many cycles.
const INTERVAL: u64 = 211;
/// Cycles times flip-flops, for each run.
const WORK: u64 = 2_000_000_000;
const CORE_FLIP_FLOPS: u64 = 10 * 32;
/// Verilator's compiler takes many minutes beyond this.
const MAX_TUNED_FLIP_FLOPS: u64 = 40_000;

/// A small processor with eight registers, which runs pseudo-random instructions.
#[derive(LogicBlock, Default)]
struct Core {
    clock: Signal<In, Clock>,
    feed: Signal<In, Bits<32>>,
    result: Signal<Out, Bits<32>>,
    instruction: DFF<Bits<32>>,
    last: DFF<Bits<32>>,
    file: [DFF<Bits<32>>; 8],
}

impl Logic for Core {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, instruction, last);
        let instruction = self.instruction.q.val();
        self.instruction.d.next = instruction * 0x0019_660D + (self.feed.val() | 1);
        let a = self.file[instruction.get_bits::<3>(29).index()].q.val();
        let b = self.file[instruction.get_bits::<3>(26).index()].q.val();
        let value = match instruction.get_bits::<2>(24).index() {
            0 => a + b,
            1 => a ^ instruction,
            2 => a - self.feed.val(),
            _ => (a >> 3) | (b << 5),
        };
        for (number, register) in self.file.iter_mut().enumerate() {
            register.clock.next = self.clock.val();
            register.d.next =
                if instruction.get_bits::<3>(21) == number as u64 { value } else { register.q.val() };
        }
        self.last.d.next = value;
        self.result.next = self.last.q.val();
    }
}

/// Cores in a row, each feeding the next.
#[derive(LogicBlock, Default)]
struct Cores {
    clock: Signal<In, Clock>,
    feed: Signal<In, Bits<32>>,
    result: Signal<Out, Bits<32>>,
    cores: Vec<Core>,
}

impl Logic for Cores {
    #[hdl_gen]
    fn update(&mut self) {
        let mut value = self.feed.val();
        for core in &mut self.cores {
            core.clock.next = self.clock.val();
            core.feed.next = value;
            value = core.result.val();
        }
        self.result.next = value;
    }
}

/// On Linux.
fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok());
    kilobytes.unwrap_or(f64::NAN) / 1000.0
}

/// Every input but the clocks gets random values.
fn measure<B: Block + Send + 'static>(
    name: &str,
    flip_flops: u64,
    clocks: &[&str],
    make: impl Fn() -> B,
) -> Result {
    let start = Instant::now();
    let powered = |setup: Setup| -> Result<Bench<B>> {
        let mut bench = Bench::new(make(), &setup.without_waveforms())?;
        clocks.iter().try_for_each(|clock| bench.clock_at(clock, PERIOD).map(drop))?;
        Ok(bench)
    };
    let mut bench = powered(Setup::default().recording())?;
    bench.run_for(PERIOD)?;
    print!("{name:12}{flip_flops:>11}{:>10.3}{:>8.0}", start.elapsed().as_secs_f64(), peak_megabytes());

    let is_data = |port: &&luxgate_netlist::internal::Port| {
        port.direction == luxgate_netlist::internal::Direction::In && !clocks.contains(&port.path.as_str())
    };
    let inputs =
        Vec::from_iter(bench.layout().iter().filter(is_data).map(|port| (port.path.clone(), port.ty.width)));
    let mut rng = Setup::default().rng();
    for _ in 0..WORK / flip_flops / INTERVAL {
        inputs
            .iter()
            .try_for_each(|(path, width)| bench.set_at(path, &[rng.r#gen::<u64>() >> (64 - width)]))?;
        bench.run_for(PERIOD * INTERVAL)?;
    }
    let (recording, end) = (bench.recording(), bench.now());
    let timed = |setup: Setup| -> Result<(f64, u64)> {
        let mut bench = powered(setup)?;
        bench.run_for(PERIOD)?;
        let start = Instant::now();
        let checksum = bench.play(&recording, end, PERIOD * INTERVAL)?;
        Ok((start.elapsed().as_secs_f64(), checksum))
    };
    let [(jit, checksum), (plain, _)] =
        [timed(Setup::default())?, timed(Setup::default().without_skipping())?];
    let speed = |seconds: f64| (end / PERIOD) as f64 / seconds / 1e6;
    print!("{:>9.3}{:>13.3}", speed(jit), speed(plain));
    if flip_flops <= MAX_TUNED_FLIP_FLOPS {
        let (seconds, theirs) = bench.tuned(&recording, PERIOD, PERIOD * INTERVAL)?.run()?;
        anyhow::ensure!(theirs == checksum, "the checksums differ");
        print!("{:>9.3}{:>11.2}", speed(seconds), seconds / jit);
    }
    println!();
    Ok(())
}

fn main() -> Result {
    let most = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(u64::MAX);
    println!(
        "circuit      flip-flops  start, s  peak MB    jit  no skipping    tuned  jit/tuned  (million cycles a second)"
    );
    let flip_flops = |circuit: &mut dyn Block| -> Result<u64> {
        let flat = luxgate_netlist::internal::Netlist::new(circuit)?.flat;
        Ok(flat
            .registers
            .iter()
            .map(|register| u64::from(flat.graph.mask(register.value).count_ones()))
            .sum())
    };
    let filter =
        || MultiplyAccumulateSymmetricFiniteImpulseResponseFilter::<5>::new(&[1, -2, 3, 9, 30, 9, 3, -2, 1]);
    measure("FIR filter", flip_flops(&mut filter())?.max(1), &["clock"], filter)?;
    for count in [3, 30, 100, 1000].into_iter().filter(|count| count * CORE_FLIP_FLOPS <= most) {
        let cores = || Cores { cores: (0..count).map(|_| Core::default()).collect(), ..Cores::default() };
        measure("cores", count * CORE_FLIP_FLOPS, &["clock"], cores)?;
    }
    Ok(())
}
