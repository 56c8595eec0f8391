use anyhow::Result;
use serde_json::json;

use super::flags::Chosen;
use crate::catalog::Catalog;
use crate::error::CheckFailed;
use crate::io::console::{say, say_json, table};
use crate::verify::{self, CheckReport, SafeCrossing};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    chosen: Chosen,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(catalog: &Catalog, args: &Args) -> Result<()> {
    let (design, options) = args.chosen.read(catalog)?;
    let CheckReport { findings, safe_crossings, unvouched } = verify::check(design, &options)?;
    let name = design.name();
    if args.json {
        let findings = findings.iter().map(|finding| {
            let (file, line) = finding.origin.map(|origin| (origin.file, origin.line)).unzip();
            let problem = format!("{:?}", finding.problem).to_lowercase();
            json!({ "problem": problem, "path": finding.path, "message": finding.message, "file": file, "line": line })
        });
        let safe = safe_crossings.iter().map(|SafeCrossing { from, to, clock, by }| json!({ "from": from, "to": to, "clock": clock, "by": by }));
        let unvouched = unvouched.iter().map(|(path, reason)| json!({ "path": path, "reason": reason }));
        say_json(&json!({
            "design": name,
            "findings": Vec::from_iter(findings),
            "safe_crossings": Vec::from_iter(safe),
            "unvouched": Vec::from_iter(unvouched),
        }))?;
    } else {
        if !safe_crossings.is_empty() {
            let rows =
                safe_crossings.into_iter().map(|safe| [safe.from, safe.to, safe.clock, safe.by.into()]);
            say(table(
                [["Safe crossing from", "to", "on clock", "by"].map(String::from)].into_iter().chain(rows),
            ) + "\n")?;
        }
        for (path, reason) in unvouched {
            say(format_args!("note: `{path}` {reason}, so its export is not exact by construction"))?;
        }
        findings.iter().try_for_each(say)?;
        if findings.is_empty() {
            say(format_args!("{name} has no latch, loop, undriven or unused signal, or unsafe crossing"))?;
        }
    }
    if findings.is_empty() {
        Ok(())
    } else {
        Err(CheckFailed(format!("{name} has {} findings", findings.len())).into())
    }
}
