use std::path::PathBuf;

use anyhow::Result;
use luxgate_sim::{Bench, Boxed, Engine, Setup};
use serde_json::json;

use super::flags::{Chosen, engine_parser};
use crate::catalog::Catalog;
use crate::io::console::{self, say, say_json};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    chosen: Chosen,
    /// A waveform from any simulator or logic analyser, whose signals have the design's names
    waveform: PathBuf,
    /// The engine; several, with commas between, run in lockstep
    #[arg(long, value_parser = engine_parser(), ignore_case = true, value_delimiter = ',', default_value = "jit")]
    engine: Vec<Engine>,
    /// Run the design's clocks at their own rates, for a waveform that does not have them
    #[arg(long)]
    own_clocks: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(catalog: &Catalog, args: &Args) -> Result<()> {
    let waveform = super::waves::isolate(&args.waveform)?;
    let (design, options) = args.chosen.read(catalog)?;
    let (built, setup) = (design.build(&options)?, Setup::lockstep(args.engine.iter().copied()));
    let mut bench =
        if args.own_clocks { built.bench(&setup)? } else { Bench::new(Boxed(built.circuit), &setup)? };
    let report = console::while_spinning("replaying", || bench.replay(&waveform))?;
    report.warnings.iter().chain(&report.skipped).for_each(|warning| console::complain("warning", warning));
    if !report.undriven.is_empty() {
        console::complain(
            "warning",
            &format!("the waveform lacks these inputs, which stay at zero: {}", report.undriven.join(", ")),
        );
    }
    if args.json {
        return say_json(&json!({
            "design": design.name(),
            "driven": report.driven,
            "undriven": report.undriven,
            "compared": report.compared,
            "instants": report.instants,
        }));
    }
    say(format_args!(
        "no difference in {} signals at {} instants, with {} inputs driven",
        report.compared.len(),
        report.instants,
        report.driven.len()
    ))
}
