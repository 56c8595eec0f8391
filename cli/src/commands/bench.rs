//! `luxgate bench`. `docs/figures.md` gives the method.

use std::time::Instant;

use anyhow::Result;
use luxgate_hdl::Design;
use luxgate_sim::{Engine, Recording, Setup, Time};
use luxgate_testbench::rigs::Rig;
use serde_json::{Value, json};

use crate::CheckFailed;
use crate::console::{self, say, say_json, table};
use crate::designs::{self, DESIGNS, Entry};
use crate::files::settings::Settings;

const REPEATS: usize = 5;
/// The outputs go into the checksum once in so many cycles: a prime, so that it fits no period.
const SAMPLE_CYCLES: u64 = 211;
/// How many samples of the workload rust-hdl's two simulators get through.
const RUST_HDL_SAMPLES: u64 = 20;
const STOCK_SAMPLES: u64 = 4;

#[derive(clap::Args)]
pub struct Args {
    /// Measure only this design
    #[arg(value_parser = designs::parser(), ignore_case = true)]
    design: Option<&'static dyn Entry>,
    #[command(flatten)]
    settings: Settings,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// A time that only one design has.
pub struct Figure {
    pub key: &'static str,
    pub label: &'static str,
    pub seconds: f64,
}

/// Speeds are in cycles a second of the design's first clock.
pub struct Figures {
    design: &'static str,
    clock_hz: f64,
    cycles: u64,
    checksum: u64,
    jit: f64,
    /// `None` without Verilator.
    verilator: Option<f64>,
    rust_hdl: f64,
    stock: f64,
    rig: f64,
    ready_seconds: f64,
    own: Vec<Figure>,
}

pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    let start = Instant::now();
    let result = work()?;
    Ok((start.elapsed().as_secs_f64(), result))
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

struct Workload<'a, R: Rig> {
    config: &'a <R::Circuit as Design>::Config,
    recording: Recording,
    period: Time,
    /// When a new rig is ready for it.
    start: Time,
}

impl<R: Rig> Workload<'_, R> {
    fn sample(&self) -> Time {
        self.period * SAMPLE_CYCLES
    }

    /// The speed and the checksum up to `end`. The first sample is not timed, as code is compiled in it.
    fn replay(&self, engine: Engine, end: Time) -> Result<(f64, u64)> {
        let mut rig = R::new(self.config, &Setup::on(engine))?;
        let from = self.start + self.sample();
        rig.bench().replay(&self.recording, from, self.sample())?;
        let (seconds, checksum) = timed(|| Ok(rig.bench().replay(&self.recording, end, self.sample())?))?;
        Ok((((end - from) / self.period) as f64 / seconds, checksum))
    }

    /// The speed of `engine`, whose outputs must be the jit's.
    fn checked(&self, engine: Engine, end: Time, expected: u64) -> Result<f64> {
        let (speed, checksum) = self.replay(engine, end)?;
        same(engine.name(), checksum, expected).map(|()| speed)
    }

    fn stock(&self) -> Result<f64> {
        let (end, new_rig) =
            (self.start + self.sample() * STOCK_SAMPLES, || R::new(self.config, &Setup::default()));
        let (mut rig, circuit) = (new_rig()?, R::Circuit::new(self.config)?);
        let (seconds, checksum) =
            timed(|| Ok(rig.bench().replay_in_simulation(circuit, &self.recording, end, self.sample())?))?;
        same(
            "rust-hdl's Simulation",
            checksum,
            new_rig()?.bench().replay(&self.recording, end, self.sample())?,
        )?;
        Ok((end / self.period) as f64 / seconds)
    }
}

fn same(engine: &str, checksum: u64, expected: u64) -> Result<()> {
    if checksum != expected {
        return Err(CheckFailed(format!(
            "the checksum is {checksum:016x} on {engine} but {expected:016x} on the jit"
        ))
        .into());
    }
    Ok(())
}

pub fn measure<R: Rig>(config: &<R::Circuit as Design>::Config, own: Vec<Figure>) -> Result<Figures> {
    let clock_hz = f64::from(R::Circuit::clocks(config)[0].hertz);
    let mut recorded = R::new(config, &Setup::default().recording())?;
    let start = recorded.bench().now();
    recorded.workload()?;
    let workload = Workload::<R> {
        config,
        recording: recorded.bench().recording(),
        period: Time::period_of(clock_hz),
        start,
    };
    let (end, cycles) = (workload.recording.end, (workload.recording.end - start) / workload.period);

    // The engines take turns, so that a busy spell of the machine falls on all of them.
    let [mut jit, mut verilator, mut rigs, mut ready] = [const { Vec::new() }; 4];
    let mut checksum = 0;
    for _ in 0..REPEATS {
        let (seconds, _) =
            timed(|| Ok(R::new(config, &Setup::default())?.bench().run_for(workload.period * 2)?))?;
        ready.push(seconds);
        let mut rig = R::new(config, &Setup::default())?;
        rigs.push(cycles as f64 / timed(|| Ok(rig.workload()?))?.0);
        let speed;
        (speed, checksum) = workload.replay(Engine::Jit, end)?;
        jit.push(speed);
        if luxgate_sim::verilator_version().is_ok() {
            verilator.push(workload.checked(Engine::Verilator, end, checksum)?);
        }
    }
    let short = start + workload.sample() * RUST_HDL_SAMPLES;
    Ok(Figures {
        design: R::Circuit::NAME,
        clock_hz,
        cycles,
        checksum,
        jit: median(jit).unwrap_or_default(),
        verilator: median(verilator),
        rust_hdl: workload.checked(Engine::RustHdl, short, workload.replay(Engine::Jit, short)?.1)?,
        stock: workload.stock()?,
        rig: median(rigs).unwrap_or_default(),
        ready_seconds: median(ready).unwrap_or_default(),
        own,
    })
}

impl Figures {
    fn json(&self) -> Value {
        let mut object = json!({
            "design": self.design,
            "cycles": self.cycles,
            "checksum": format!("{:016x}", self.checksum),
            "cycles_per_second": {
                "jit": self.jit,
                "verilator": self.verilator,
                "rust-hdl": self.rust_hdl,
                "rust-hdl-simulation": self.stock,
            },
            "seconds_to_first_cycle": self.ready_seconds,
            "rig_cycles_per_second": self.rig,
            "rig_share_of_real_time": self.rig / self.clock_hz,
        });
        self.own.iter().for_each(|figure| object[figure.key] = json!(figure.seconds));
        object
    }

    fn row(&self) -> [String; 9] {
        let millions = |speed: f64, decimals| format!("{:.decimals$}", speed / 1e6);
        [
            self.design.into(),
            millions(self.jit, 1),
            self.verilator.map_or("-".into(), |speed| millions(speed, 1)),
            millions(self.rust_hdl, 3),
            millions(self.stock, 3),
            self.verilator.map_or("-".into(), |speed| format!("{:.1}", self.jit / speed)),
            format!("{:.0} ms", self.ready_seconds * 1e3),
            millions(self.rig, 1),
            format!("{:.2}", self.rig / self.clock_hz),
        ]
    }
}

pub fn run(args: &Args) -> Result<()> {
    anyhow::ensure!(
        args.design.is_some() || args.settings.are_empty(),
        "options belong to a design, so name one"
    );
    if let Err(error) = luxgate_sim::verilator_version() {
        console::complain("warning", &format!("Verilator is not measured: {error}"));
    }
    let designs = args.design.as_ref().map_or(&DESIGNS[..], std::slice::from_ref);
    let bar = console::progress("measuring", Some(designs.len()));
    let figures: Vec<_> =
        bar.wrap_iter(designs.iter()).map(|design| design.measure(&args.settings)).collect::<Result<_>>()?;
    drop(bar);
    if args.json {
        return say_json(&figures.iter().map(Figures::json).collect());
    }
    let header = [
        "design",
        "jit",
        "verilator",
        "rust-hdl",
        "Simulation",
        "jit/verilator",
        "ready in",
        "rig",
        "rig/real time",
    ];
    say("Million cycles a second, with equal output checksums on all engines:\n")?;
    say(table([header.map(String::from)].into_iter().chain(figures.iter().map(Figures::row))))?;
    let mut own =
        figures.iter().flat_map(|figures| figures.own.iter().map(|figure| (figures.design, figure)));
    own.try_for_each(|(design, figure)| {
        say(format_args!("\n{design}: {} takes {:.2} s", figure.label, figure.seconds))
    })
}
