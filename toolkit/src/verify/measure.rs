//! How fast each engine runs a design. `docs/figures.md` gives the method.

use std::time::Instant;

use luxgate_sim::{Engine, Recording, Setup, Skipping, Time};

use super::running::workload;
use crate::error::{CheckFailed, Result};
use crate::product::Entry;
use crate::report::Figure;
use crate::rig::Workload;
use crate::settings::Overrides;

const REPEATS: usize = 5;
/// The outputs go into the checksum once in so many cycles: a prime, so that it fits no period.
const SAMPLE_CYCLES: u64 = 2003;
/// How many samples of the workload rust-hdl's two simulators get through.
const RUST_HDL_SAMPLES: u64 = 3;
const STOCK_SAMPLES: u64 = 1;

/// What [`measure`] found. Speeds are in cycles a second of the design's first clock, and every engine
/// gave the same checksum of the outputs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Speeds {
    /// The design's name.
    pub design: &'static str,
    /// The rate of that clock.
    pub clock_hz: f64,
    /// The length of the workload.
    pub cycles: u64,
    /// That checksum.
    pub checksum: u64,
    /// The jit.
    pub jit: f64,
    /// The same, when it runs every cycle.
    pub jit_without_skipping: f64,
    /// The `verilator` engine, if it is installed.
    pub verilator: Option<f64>,
    /// Verilator's model in a program of its own, optimised for this processor and this workload.
    pub verilator_tuned: Option<f64>,
    /// The `rust-hdl` engine.
    pub rust_hdl: f64,
    /// rust-hdl's own `Simulation`.
    pub rust_hdl_simulation: f64,
    /// The jit with all the rig's models, compiling included.
    pub rig: f64,
    /// From the options to the first cycle.
    pub ready_seconds: f64,
    /// The design's own figures.
    pub own: Vec<Figure>,
}

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    let start = Instant::now();
    let result = work()?;
    Ok((start.elapsed().as_secs_f64(), result))
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

fn same(engine: &str, checksum: u64, expected: u64) -> Result {
    if checksum != expected {
        return Err(CheckFailed(format!(
            "the checksum is {checksum:016x} on {engine} but {expected:016x} on the jit"
        ))
        .into());
    }
    Ok(())
}

/// The stimulus of one run of the workload, to be played with no models.
struct Player<'a> {
    new_rig: &'a dyn Fn(&Setup) -> Result<Box<dyn Workload>>,
    recording: Recording,
    period: Time,
    /// When a new rig is ready for it.
    start: Time,
}

impl Player<'_> {
    fn sample(&self) -> Time {
        self.period * SAMPLE_CYCLES
    }

    /// The first samples are not timed, as code is compiled in them.
    fn timed_from(&self, end: Time) -> Time {
        self.start + ((end - self.start) / 20).max(self.sample())
    }

    fn speed(&self, end: Time, seconds: f64) -> f64 {
        ((end - self.timed_from(end)) / self.period) as f64 / seconds
    }

    /// The speed and the checksum up to `end`.
    fn play(&self, setup: &Setup, end: Time) -> Result<(f64, u64)> {
        let mut rig = (self.new_rig)(setup)?;
        rig.play(&self.recording, self.timed_from(end), self.sample())?;
        let (seconds, checksum) = timed(|| rig.play(&self.recording, end, self.sample()))?;
        Ok((self.speed(end, seconds), checksum))
    }

    /// The speed of an engine whose outputs must be the jit's.
    fn checked(&self, name: &str, setup: &Setup, end: Time, expected: u64) -> Result<f64> {
        let (speed, checksum) = self.play(setup, end)?;
        same(name, checksum, expected).map(|()| speed)
    }

    fn in_simulation(&self) -> Result<f64> {
        let end = self.start + self.sample() * STOCK_SAMPLES;
        let mut rig = (self.new_rig)(&Setup::default())?;
        let (seconds, checksum) = timed(|| rig.play_in_simulation(&self.recording, end, self.sample()))?;
        same(
            "rust-hdl's Simulation",
            checksum,
            (self.new_rig)(&Setup::default())?.play(&self.recording, end, self.sample())?,
        )?;
        Ok((end / self.period) as f64 / seconds)
    }
}

/// Runs the design's [workload](crate::Product::workload) on every engine that is installed.
///
/// # Errors
/// The workload fails, or two engines differ.
pub fn measure(design: &Entry, options: &Overrides) -> Result<Speeds> {
    let new_rig = |setup: &Setup| workload(design, options, setup);
    let mut recorded = new_rig(&Setup::default().recording())?;
    let clock_hz = f64::from(design.build(options)?.clocks[0].hertz);
    let (start, period) = (recorded.now(), Time::period_of(clock_hz));
    recorded.run()?;
    let player = Player { new_rig: &new_rig, recording: recorded.recording(), period, start };
    let end = player.recording.end;
    let cycles = (end - start) / period;
    anyhow::ensure!(
        cycles >= 10 * SAMPLE_CYCLES,
        "the workload has only {cycles} cycles, which is too few to time"
    );
    let has_verilator = luxgate_sim::verilator_version().is_ok();
    let tuned = has_verilator
        .then(|| recorded.tuned(&player.recording, player.timed_from(end), player.sample()))
        .transpose()?;

    // The engines take turns, so that a busy spell of the machine falls on all of them.
    let [mut jit, mut plain, mut verilator, mut best, mut rigs, mut ready] = [const { Vec::new() }; 6];
    let mut checksum = 0;
    for _ in 0..REPEATS {
        ready.push(timed(|| new_rig(&Setup::default())?.run_for(period * 2))?.0);
        let mut rig = new_rig(&Setup::default())?;
        rigs.push(cycles as f64 / timed(|| rig.run())?.0);
        let speed;
        (speed, checksum) = player.play(&Setup::default().skipping(Skipping::FromStart), end)?;
        jit.push(speed);
        plain.push(player.checked(
            "the jit without skipping",
            &Setup::default().without_skipping(),
            end,
            checksum,
        )?);
        if let Some(tuned) = &tuned {
            verilator.push(player.checked("verilator", &Setup::on(Engine::Verilator), end, checksum)?);
            let (seconds, sum) = tuned.run()?;
            same("tuned Verilator", sum, checksum)?;
            best.push(player.speed(end, seconds));
        }
    }
    let short = start + player.sample() * RUST_HDL_SAMPLES;
    Ok(Speeds {
        design: design.name(),
        clock_hz,
        cycles,
        checksum,
        jit: median(jit).unwrap_or_default(),
        jit_without_skipping: median(plain).unwrap_or_default(),
        verilator: median(verilator),
        verilator_tuned: median(best),
        rust_hdl: player.checked(
            "rust-hdl",
            &Setup::on(Engine::RustHdl),
            short,
            player.play(&Setup::default(), short)?.1,
        )?,
        rust_hdl_simulation: player.in_simulation()?,
        rig: median(rigs).unwrap_or_default(),
        ready_seconds: median(ready).unwrap_or_default(),
        own: design.benchmarks.as_ref().map_or(Ok(Vec::new()), |own| own(options))?,
    })
}
