use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use luxgate_bsp::{Goal, Tool, Toolbox, Verdict, solve};
use luxgate_netlist::internal::{Mutation, Netlist};
use luxgate_sim::{Setup, Trace};
use luxgate_testbench::properties::{Monitor, Property};
use serde_json::json;

use crate::CheckFailed;
use crate::cleanup::Temporary;
use crate::console::{say, say_json};
use crate::designs::Chosen;
use crate::files::{self, Staged};
use crate::parallel::in_parallel;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    chosen: Chosen,
    /// Prove only this property
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
    /// Plant each property's known bug first, to see its proof fail
    #[arg(long)]
    plant_bugs: bool,
    /// The folder for the waveform of each failure
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    #[command(flatten)]
    force: files::Force,
    /// After so long on one property, give up: the result is then bounded, and no pass
    #[arg(long, value_name = "SECONDS", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..1_000_000))]
    timeout: u32,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

enum Outcome {
    Proved(&'static str),
    Bounded(u32),
    Failed {
        assertion: String,
        steps: usize,
        vcd: PathBuf,
    },
    /// It holds, but this cover was not reached, so it may hold only because nothing happens.
    Empty(String),
    /// A tool failed.
    Unfinished(anyhow::Error),
}

pub fn run(args: &Args) -> Result<()> {
    let name = args.chosen.design.name();
    args.chosen.design.build(&args.chosen.settings)?;
    ensure!(
        args.chosen.settings.are_empty(),
        "each property's harness fixes its own options, so leave out --set and --config"
    );
    let mut properties = args.chosen.design.properties();
    let names = properties.iter().map(|property| property.name).collect::<Vec<_>>().join(", ");
    ensure!(!properties.is_empty(), "{name} has no properties, so there is nothing to prove");
    properties
        .retain(|property| args.only.as_ref().is_none_or(|only| only.eq_ignore_ascii_case(property.name)));
    ensure!(!properties.is_empty(), "{name} has no such property: there are {names}");

    let tools = super::toolbox();
    [Tool::Yosys, Tool::Sby, Tool::Z3].into_iter().try_for_each(|tool| tools.find(tool).map(drop))?;
    let waveforms: Vec<_> = properties.iter().map(waveform_name).collect();
    args.force.check(&args.out, waveforms.iter().map(String::as_str))?;
    // One property's error must not hide another's counterexample.
    let outcomes = in_parallel("proving", &properties, |property| {
        prove(property, &tools, args).unwrap_or_else(Outcome::Unfinished)
    });
    let outcomes: Vec<_> = properties.iter().zip(outcomes).collect();
    if args.json {
        let object = |(property, outcome): &(&Property, Outcome)| {
            let mut object = match outcome {
                Outcome::Proved(method) => json!({ "result": "proved", "method": method }),
                Outcome::Bounded(depth) => json!({ "result": "bounded", "depth": depth }),
                Outcome::Failed { assertion, steps, vcd } => {
                    json!({ "result": "failed", "assertion": assertion, "depth": steps, "vcd": vcd.to_string_lossy() })
                }
                Outcome::Empty(cover) => json!({ "result": "empty", "cover": cover }),
                Outcome::Unfinished(error) => json!({ "result": "error", "error": format!("{error:#}") }),
            };
            (object["property"], object["claim"]) = (json!(property.name), json!(property.claim));
            object
        };
        say_json(&outcomes.iter().map(object).collect())?;
    } else {
        for (property, outcome) in &outcomes {
            let result = match outcome {
                Outcome::Proved(method) => format!("proved for all time, by {method}; cover reached"),
                Outcome::Bounded(depth) => {
                    format!("NOT PROVED: the time ran out, with no fault in the first {depth} steps")
                }
                Outcome::Failed { assertion, steps, vcd } => {
                    format!("FAILED: `{assertion}` is low after {steps} steps; see {}", vcd.display())
                }
                Outcome::Empty(cover) => format!("FAILED: it holds, but `{cover}` was never reached"),
                Outcome::Unfinished(error) => format!("NOT PROVED: {error:#}"),
            };
            say(format_args!("{}: {}\n  {result}", property.name, property.claim))?;
        }
    }
    match outcomes.iter().filter(|(_, outcome)| !matches!(outcome, Outcome::Proved(_))).count() {
        0 => Ok(()),
        count => Err(CheckFailed(format!("{count} of {} properties are not proved", outcomes.len())).into()),
    }
}

fn waveform_name(property: &Property) -> String {
    format!("{}.vcd", property.name)
}

fn planted_bug(property: &Property) -> Result<Mutation> {
    let (circuit, changed) = property.planted_bug;
    let mutants = Netlist::new(&*(property.harness)())?.mutants();
    let mutants = mutants.into_iter().filter(|mutant| mutant.mutation.circuit == circuit);
    let (found, others): (Vec<_>, Vec<_>) = mutants.partition(|mutant| mutant.changed == changed);
    let others = || others.iter().map(|mutant| mutant.changed.as_str()).collect::<Vec<_>>().join("; ");
    found
        .into_iter()
        .next()
        .map(|mutant| mutant.mutation)
        .with_context(|| format!("`{circuit}` has no mutant `{changed}`, only: {}", others()))
}

fn prove(property: &Property, tools: &Toolbox, args: &Args) -> Result<Outcome> {
    let mutation = args.plant_bugs.then(|| planted_bug(property)).transpose()?;
    let netlist = Netlist::with_mutation(&*(property.harness)(), mutation.as_ref())?;
    let setup = mutation.into_iter().fold(Setup::default(), Setup::with_mutation);
    let work = Temporary::folder_in(&std::env::temp_dir()).context("cannot make a temporary folder")?;
    let outcome = match solve(tools, work.path(), &netlist, Goal::Assertions, args.timeout)? {
        Verdict::Proved(method) => Outcome::Proved(method),
        Verdict::Bounded(depth) => Outcome::Bounded(depth),
        Verdict::Refuted(steps) => return draw(property, setup, &steps, &args.out),
    };
    // A simulation reaches deep states far sooner than a solver, which gets only what is left.
    let explored = Monitor::explore(property, &setup)?;
    if let Some((_, steps)) = explored.broken {
        return draw(property, setup, &steps, &args.out);
    } else if let Outcome::Bounded(_) = outcome {
        return Ok(outcome);
    }
    for cover in explored.unreached {
        if !matches!(
            solve(tools, work.path(), &netlist, Goal::Never(&cover), args.timeout)?,
            Verdict::Refuted(_)
        ) {
            return Ok(Outcome::Empty(cover));
        }
    }
    Ok(outcome)
}

/// Plays a counterexample on the jit, which gives a waveform with the Rust names and states.
fn draw(property: &Property, setup: Setup, steps: &luxgate_bsp::Trace, out: &Path) -> Result<Outcome> {
    files::write_folder(out, &[])?;
    let vcd = out.join(waveform_name(property));
    let file = Staged::new(&vcd)?;
    let setup = setup.with_trace(Trace::new(file.path()).named(property.name).including("*"));
    let Some(assertion) = Monitor::new(property, &setup)?.replay(steps)? else {
        bail!(CheckFailed("a counterexample was found that the jit does not repeat".into()));
    };
    Staged::commit_all(vec![file])?;
    Ok(Outcome::Failed { assertion, steps: steps.len(), vcd })
}
