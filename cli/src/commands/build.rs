use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use luxgate_bsp::Summary;

use crate::cleanup::Temporary;
use crate::console::{self, say, say_json, table};
use crate::designs::Chosen;
use crate::files;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    chosen: Chosen,
    /// A built-in board, or a board file
    #[arg(long)]
    board: PathBuf,
    /// Move one pin, such as row[0]=H5
    #[arg(long, value_name = "PORT=BALL")]
    pin: Vec<String>,
    /// The folder for the bitstream, the sources, the logs and report.json
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let project = super::export::project(&args.chosen, &args.board, &args.pin)?;
    let tools = super::toolbox();
    tools.find(luxgate_bsp::Tool::Yosys)?;
    // The tools work elsewhere, so that an earlier build stays whole unless this one succeeds.
    files::write_folder(&args.out, &[])?;
    let work = Temporary::folder_in(&args.out)
        .with_context(|| format!("cannot write into {}", args.out.display()))?;
    files::write_folder(work.path(), &project.files)?;
    let spinner = console::progress("", None);
    let result = project.build(&tools, work.path(), &|step| spinner.set_message(step.to_owned()));
    drop(spinner);

    let mut kept = logs(work.path())?;
    let Ok(summary) = &result else {
        files::write_folder(&args.out, &kept)?;
        return result.map(drop).with_context(|| format!("the build in {} stopped", args.out.display()));
    };
    let report = serde_json::to_value(summary)?;
    kept.extend(project.files.iter().cloned().chain([("report.json".into(), format!("{report:#}\n"))]));
    if let Some(name) = &summary.bitstream {
        kept.push((
            name.clone(),
            fs::read_to_string(work.path().join(name)).context("the packer left no bitstream")?,
        ));
    }
    files::write_folder(&args.out, &kept)?;
    if args.json { say_json(&report) } else { say(describe(summary, &args.out)) }
}

fn logs(folder: &Path) -> Result<Vec<(String, String)>> {
    let mut logs = Vec::new();
    for file in fs::read_dir(folder)? {
        let name = file?.file_name().to_string_lossy().into_owned();
        if name.ends_with(".log") {
            logs.push((name.clone(), String::from_utf8_lossy(&fs::read(folder.join(name))?).into_owned()));
        }
    }
    Ok(logs)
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
