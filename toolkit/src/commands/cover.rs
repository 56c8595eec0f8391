use std::path::PathBuf;

use anyhow::{Result, ensure};
use luxgate_sim::{Measure, Point};
use serde_json::json;

use super::flags::Chosen;
use crate::catalog::Catalog;
use crate::error::CheckFailed;
use crate::io::console::{self, say, say_json};
use crate::io::files::Staged;
use crate::verify::{self, CoverReport};

const MEASURES: [(Measure, &str); 3] =
    [(Measure::Toggle, "toggles"), (Measure::State, "states"), (Measure::Branch, "branches")];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    chosen: Chosen,
    /// Save the branches by source line, for genhtml or an editor
    #[arg(long, value_name = "FILE")]
    lcov: Option<PathBuf>,
    /// Fail if less than this share of the branches is reached or has a reason why it cannot be
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0)]
    require: f64,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn unreached(report: &CoverReport, measure: Measure) -> Vec<&(Point, Option<&'static str>)> {
    report.points.iter().filter(|(point, _)| point.measure == measure && !point.is_reached).collect()
}

fn print(report: &CoverReport) -> Result<()> {
    for (measure, verb) in [(Measure::Toggle, "never changes"), (Measure::State, "never holds")] {
        for group in unreached(report, measure).chunk_by(|a, b| a.0.instance == b.0.instance) {
            let names: Vec<_> = group.iter().map(|(point, _)| point.description.as_str()).collect();
            say(format_args!("`{}` {verb} {}", group[0].0.instance, names.join(", ").replace(", bit", ",")))?;
        }
    }
    for (point, reason) in unreached(report, Measure::Branch) {
        let place = point.origin.map_or(String::new(), |origin| format!("{}:{}: ", origin.file, origin.line));
        let reason = reason.map_or(String::new(), |reason| format!("\n  because {reason}"));
        say(format_args!("{place}`{}` never takes {}{reason}", point.instance, point.description))?;
    }
    MEASURES.into_iter().try_for_each(|(measure, name)| match report.count(measure) {
        (_, 0) => say(format_args!("{name}: there are none")),
        (reached, all) => {
            say(format_args!("{name}: {reached} of {all} ({:.1} %)", 100.0 * reached as f64 / all as f64))
        }
    })
}

pub fn run(catalog: &Catalog, args: &Args) -> Result<()> {
    ensure!((0.0..=100.0).contains(&args.require), "--require takes 0 to 100");
    let (design, options) = args.chosen.read(catalog)?;
    let lcov = args.lcov.as_deref().map(Staged::new).transpose()?;
    let report = console::while_spinning("running the scenarios", || verify::cover(design, &options))?;
    if let Some(file) = lcov {
        Staged::commit_all(vec![file.fill(report.lcov())?])?;
    }
    if args.json {
        let mut object = json!({ "design": design.name() });
        for (measure, name) in MEASURES {
            let describe = |(point, reason): &(Point, Option<&str>)| {
                let (file, line) = point.origin.map(|origin| (origin.file, origin.line)).unzip();
                json!({ "instance": point.instance, "what": point.description, "file": file, "line": line, "reason": reason })
            };
            let (reached, total) = report.count(measure);
            object[name] = json!({ "reached": reached, "total": total, "unreached": Vec::from_iter(unreached(&report, measure).into_iter().map(describe)) });
        }
        say_json(&object)?;
    } else {
        print(&report)?;
    }
    let all = report.count(Measure::Branch).1.max(1) as f64;
    let percent = 100.0 * (all - report.unexplained().count() as f64) / all;
    if !report.points.iter().any(|(point, _)| point.is_reached) {
        return Err(CheckFailed("the scenarios reach nothing in this design".into()).into());
    } else if percent < args.require {
        return Err(CheckFailed(format!(
            "{percent:.1} % of the branches are covered, but {} % is required",
            args.require
        ))
        .into());
    }
    Ok(())
}
