use std::path::{Path, PathBuf};

use anyhow::Result;
use luxgate_bsp::{Outcome, Summary};

use super::flags::{Chosen, Wiring};
use crate::catalog::Catalog;
use crate::error::CheckFailed;
use crate::io::console::{self, say, say_json, table};
use crate::io::files;
use crate::verify;

const LOGS: [&str; 8] = [
    "synthesis.log",
    "place-and-route.log",
    "packing.log",
    "equivalence.log",
    "pdr.log",
    "gates.log",
    "cells.log",
    "unpacking.log",
];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    chosen: Chosen,
    /// A built-in board, or a board file
    #[arg(long)]
    board: PathBuf,
    #[command(flatten)]
    wiring: Wiring,
    /// The folder for the bitstream, the sources, the netlists, the logs and report.json
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Then hold the synthesised netlist, the routed one and the bitstream against the export
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    force: files::Force,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(catalog: &Catalog, args: &Args) -> Result<()> {
    let (design, options) = args.chosen.read(catalog)?;
    let placement = args.wiring.place(catalog, design, options, &args.board)?;
    let products = placement.project.products();
    let names = placement.project.files.iter().map(|(name, _)| name).chain(&products);
    args.force.check(&args.out, names.map(String::as_str).chain(LOGS).chain(["report.json"]))?;
    let spinner = console::progress("", None);
    let result = verify::build_placed(design, &placement, &args.out, args.verify, &|step| {
        spinner.set_message(step.to_owned())
    });
    drop(spinner);

    let report = result?;
    if args.json {
        say_json(&report.json)?;
    } else {
        say(describe(&report.summary, &args.out))?;
        report.evidence.iter().try_for_each(|link| say(format_args!("{}: {}", link.name, link.outcome)))?;
    }
    match report
        .evidence
        .iter()
        .find(|link| matches!(link.outcome, Outcome::Differs(_) | Outcome::NotChecked(_)))
    {
        Some(link) => Err(CheckFailed(format!("the build is not verified, at the {}", link.name)).into()),
        None => Ok(()),
    }
}

fn describe(summary: &Summary, out: &Path) -> String {
    let kinds = [
        ("lut", "LUTs"),
        ("flip_flop", "flip-flops"),
        ("carry", "carry cells"),
        ("block_ram", "block RAM cells"),
    ];
    let mut rows: Vec<_> =
        kinds.iter().map(|(kind, label)| [label.to_string(), summary.totals[kind].to_string()]).collect();
    for (name, clock) in &summary.clocks {
        rows.push([
            name.clone(),
            format!("{} MHz, and could run at {:.1}", clock.constraint_mhz, clock.fmax_mhz),
        ]);
    }
    let bitstream = summary.bitstream.as_ref().map(|name| out.join(name).display().to_string());
    let vendor = || {
        format!("none: the vendor's tool places and routes this part, from the files in {}", out.display())
    };
    rows.push(["bitstream".into(), bitstream.unwrap_or_else(vendor)]);
    table(rows)
}
