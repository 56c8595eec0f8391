use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::time::Instant;

use anyhow::{Context, Result};
use luxgate_netlist::internal::{Mutant, Netlist};
use luxgate_sim::Setup;
use luxgate_testbench::scenarios::{Scenario, harsh};
use rand::seq::SliceRandom;
use serde_json::json;

use crate::CheckFailed;
use crate::console::{say, say_json};
use crate::designs::Chosen;
use crate::parallel::in_parallel;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    chosen: Chosen,
    /// How many mutants to draw; all of them if there are fewer
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..))]
    count: u32,
    /// The seed of the draw
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Run only share I of N of the draw, counting from 1
    #[arg(long, value_name = "I/N", value_parser = shard, default_value = "1/1")]
    shard: (usize, usize),
    /// Fail if the scenarios catch less than this share
    #[arg(long, value_name = "PERCENT", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=100))]
    require: u8,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn shard(text: &str) -> Result<(usize, usize)> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| index.trim().parse().ok().zip(count.trim().parse().ok()));
    numbers
        .filter(|&(index, count)| (1..=count).contains(&index))
        .context("give I/N with I from 1 to N, such as 2/4")
}

pub fn run(args: &Args) -> Result<()> {
    let (mut mutants, (index, shards)) = (all_mutants(&args.chosen)?, args.shard);
    let possible = mutants.len();
    mutants.shuffle(&mut Setup::default().with_seed(args.seed).rng());
    let mutants: Vec<_> =
        mutants.into_iter().take(args.count as usize).skip(index - 1).step_by(shards).collect();
    if mutants.is_empty() {
        let drawn = possible.min(args.count as usize);
        return Err(CheckFailed(format!(
            "there are no mutants in share {index} of {shards} of the {drawn} drawn, so nothing was checked"
        ))
        .into());
    }

    // A scenario that panics has caught its mutant.
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let verdicts = quickest_first(args.chosen.design.scenarios()).map(|scenarios| {
        in_parallel("mutants", &mutants, |mutant| {
            let setup = harsh(Setup::default()).with_mutation(mutant.mutation.clone());
            scenarios.iter().all(|scenario| passes(scenario, &setup))
        })
    });
    panic::set_hook(usual_hook);
    let mut survivors: Vec<_> =
        mutants.iter().zip(verdicts?).filter_map(|(mutant, lives)| lives.then_some(mutant)).collect();
    survivors.sort_by_key(|mutant| (&mutant.mutation.circuit, &mutant.statement));

    let caught = mutants.len() - survivors.len();
    let percent = 100.0 * caught as f64 / mutants.len() as f64;
    if args.json {
        let describe = |m: &&Mutant| json!({ "circuit": m.mutation.circuit, "statement": m.statement, "changed": m.changed });
        let (design, survivors) = (args.chosen.design.name(), Vec::from_iter(survivors.iter().map(describe)));
        say_json(
            &json!({ "design": design, "seed": args.seed, "possible": possible, "mutants": mutants.len(), "caught": caught, "survivors": survivors }),
        )?;
    } else {
        for group in survivors.chunk_by(|a, b| a.mutation.circuit == b.mutation.circuit) {
            say(format_args!("survivors in {}", group[0].mutation.circuit))?;
            group.iter().try_for_each(|mutant| {
                say(format_args!("  - {}\n  + {}", mutant.statement, mutant.changed))
            })?;
        }
        say(format_args!(
            "caught {caught} of {} mutants ({percent:.1} %), drawn from {possible}",
            mutants.len()
        ))?;
    }
    if caught * 100 < mutants.len() * usize::from(args.require) {
        return Err(CheckFailed(format!(
            "the scenarios caught {percent:.1} %, but {} % is required",
            args.require
        ))
        .into());
    }
    Ok(())
}

fn all_mutants(chosen: &Chosen) -> Result<Vec<Mutant>> {
    let mut mutants = BTreeMap::new();
    for built in chosen.design.builds(&chosen.settings)? {
        for mutant in Netlist::new(&*built.circuit)?.mutants() {
            mutants.entry(mutant.mutation.clone()).or_insert(mutant);
        }
    }
    Ok(mutants.into_values().collect())
}

fn passes(scenario: &Scenario, setup: &Setup) -> bool {
    panic::catch_unwind(AssertUnwindSafe(|| (scenario.run)(setup))).is_ok_and(|result| result.is_ok())
}

/// Also makes sure that every scenario passes on the design as it is.
fn quickest_first(scenarios: Vec<Scenario>) -> Result<Vec<Scenario>> {
    let durations = in_parallel("scenarios", &scenarios, |scenario| {
        let start = Instant::now();
        passes(scenario, &harsh(Setup::default().without_waveforms())).then(|| start.elapsed())
    });
    let mut timed: Vec<_> = durations.into_iter().zip(scenarios).collect();
    timed.sort_by_key(|(duration, _)| *duration);
    match timed.first() {
        Some((None, scenario)) => {
            Err(CheckFailed(format!("`{}` fails even with no mutation", scenario.name)).into())
        }
        _ => Ok(timed.into_iter().map(|(_, scenario)| scenario).collect()),
    }
}
