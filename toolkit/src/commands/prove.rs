use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::flags::Chosen;
use crate::catalog::Catalog;
use crate::error::CheckFailed;
use crate::io::console::{self, say, say_json};
use crate::io::files;
use crate::verify::{self, Proof, ProveOptions, Verdict};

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

fn as_json(proof: &Proof) -> Value {
    let mut object = match &proof.verdict {
        Verdict::Proved(method) => json!({ "result": "proved", "method": method }),
        Verdict::Bounded(depth) => json!({ "result": "bounded", "depth": depth }),
        Verdict::Failed { assertion, steps, vcd } => {
            json!({ "result": "failed", "assertion": assertion, "depth": steps, "vcd": vcd.to_string_lossy() })
        }
        Verdict::Empty(cover) => json!({ "result": "empty", "cover": cover }),
        Verdict::Unfinished(error) => json!({ "result": "error", "error": error }),
    };
    for (key, text) in [("property", proof.name), ("claim", proof.claim), ("scope", proof.scope)] {
        object[key] = json!(text);
    }
    object
}

fn as_text(Proof { name, claim, scope, verdict }: &Proof) -> String {
    let result = match verdict {
        Verdict::Proved(method) => format!("proved for all time, by {method}"),
        Verdict::Bounded(depth) => {
            format!("NOT PROVED: the time ran out, with no fault in the first {depth} steps")
        }
        Verdict::Failed { assertion, steps, vcd } => {
            let what = if assertion.starts_with("assert_") {
                format!("`{assertion}` is low")
            } else {
                assertion.clone()
            };
            format!("FAILED: {what} after {steps} steps; see {}", vcd.display())
        }
        Verdict::Empty(cover) => format!("FAILED: it holds, but `{cover}` was never reached"),
        Verdict::Unfinished(error) => format!("NOT PROVED: {error}"),
    };
    format!("{name}: {claim}\n  scope: {scope}\n  {result}")
}

pub fn run(catalog: &Catalog, args: &Args) -> Result<()> {
    let (design, overrides) = args.chosen.read(catalog)?;
    design.build(&overrides)?;
    ensure!(
        args.chosen.settings.are_empty(),
        "each property's harness fixes its own options, so leave out --set and --config"
    );
    let options = ProveOptions {
        only: args.only.clone(),
        plant_bugs: args.plant_bugs,
        out: args.out.clone(),
        seconds: args.timeout,
    };
    let waveforms: Vec<_> =
        verify::chosen_properties(design, &options)?.iter().map(verify::waveform_name).collect();
    args.force.check(&args.out, waveforms.iter().map(String::as_str))?;
    let proofs = console::while_spinning("proving", || verify::prove(design, &options))?;
    if args.json {
        say_json(&proofs.iter().map(as_json).collect())?;
    } else {
        proofs.iter().map(as_text).try_for_each(say)?;
    }
    match proofs.iter().filter(|proof| !proof.is_proved()).count() {
        0 => Ok(()),
        count => Err(CheckFailed(format!("{count} of {} properties are not proved", proofs.len())).into()),
    }
}
