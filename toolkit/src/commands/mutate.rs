use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::flags::Chosen;
use crate::catalog::Catalog;
use crate::error::CheckFailed;
use crate::io::console::{self, say, say_json};
use crate::verify::{self, MutateOptions, Survivor};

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

fn as_json(Survivor { circuit, origin, statement, changed }: &Survivor) -> Value {
    let (file, line) = origin.map(|origin| (origin.file, origin.line)).unzip();
    json!({ "circuit": circuit, "statement": statement, "changed": changed, "file": file, "line": line })
}

fn as_text(Survivor { circuit, origin, statement, changed }: &Survivor) -> String {
    let place = origin.map_or(String::new(), |origin| format!(", {}:{}", origin.file, origin.line));
    format!("in {circuit}{place}\n  - {statement}\n  + {changed}")
}

pub fn run(catalog: &Catalog, args: &Args) -> Result<()> {
    let (design, options) = args.chosen.read(catalog)?;
    let choice = MutateOptions { options, count: args.count as usize, seed: args.seed, shard: args.shard };
    let report = console::while_spinning("mutating", || verify::mutate(design, &choice))?;
    let (caught, judged, percent) = (report.caught, report.judged(), report.percent());
    if args.json {
        let list = |mutants: &[Survivor]| Vec::from_iter(mutants.iter().map(as_json));
        let crashed =
            report.crashed.iter().map(|(mutant, cause)| json!({ "mutant": as_json(mutant), "cause": cause }));
        say_json(&json!({
            "design": design.name(),
            "seed": args.seed,
            "possible": report.possible,
            "mutants": judged,
            "caught": caught,
            "survivors": list(&report.survivors),
            "equivalent": list(&report.equivalent),
            "crashed": Vec::from_iter(crashed),
        }))?;
    } else {
        report.survivors.iter().try_for_each(|mutant| say(format_args!("survivor {}", as_text(mutant))))?;
        report
            .crashed
            .iter()
            .try_for_each(|(mutant, cause)| say(format_args!("not run, {}\n  {cause}", as_text(mutant))))?;
        if !report.equivalent.is_empty() {
            say(format_args!(
                "{} more were proved to change nothing at the pins, and are not counted",
                report.equivalent.len()
            ))?;
        }
        say(format_args!(
            "caught {caught} of {judged} mutants ({percent:.1} %), drawn from {}",
            report.possible
        ))?;
    }
    if judged == 0 {
        return Err(
            CheckFailed("every mutant that was drawn is equivalent, so nothing was checked".into()).into()
        );
    } else if caught * 100 < judged * usize::from(args.require) {
        return Err(CheckFailed(format!(
            "the scenarios caught {percent:.1} %, but {} % is required",
            args.require
        ))
        .into());
    }
    Ok(())
}
