use anyhow::Result;
use luxgate_bsp::Tool;
use serde_json::json;

use crate::io::console::{self, say, say_json, table};

#[derive(clap::Args)]
pub struct Args {
    /// Put the pinned FPGA tools into the cache folder. It needs Python 3 and about 700 MB
    #[arg(long)]
    install: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

struct Row {
    tool: &'static str,
    purpose: &'static str,
    /// What was found, or how to get it.
    state: Result<String, String>,
}

pub fn run(args: &Args) -> Result<()> {
    let tools = crate::verify::toolbox();
    let spinner = console::progress("looking for tools", None);
    // What could be installed is shown even if the rest could not.
    let installed =
        if args.install { tools.install(&|step| spinner.set_message(step.to_owned())) } else { Ok(()) };
    let state = luxgate_sim::verilator_version().map(str::to_owned).map_err(|error| error.to_string());
    let mut rows = vec![Row { tool: "verilator", purpose: "--engine verilator, bench", state }];
    rows.extend(Tool::ALL.map(|tool| {
        let found = tools.find(tool).map(|found| match &found.version {
            Some(version) => format!("{version} at {}", found.path.display()),
            None => found.path.display().to_string(),
        });
        Row { tool: tool.name(), purpose: tool.purpose(), state: found.map_err(|_| tool.cure().into()) }
    }));
    drop(spinner);
    if args.json {
        let object = |row: &Row| json!({ "tool": row.tool, "for": row.purpose, "found": row.state.as_ref().ok(), "cure": row.state.as_ref().err() });
        say_json(&rows.iter().map(object).collect())?;
        return Ok(installed?);
    }
    let cells = |row: Row| {
        [row.tool.into(), row.purpose.into(), row.state.unwrap_or_else(|cure| format!("missing: {cure}"))]
    };
    say(table([["Tool", "For", "Found"].map(String::from)].into_iter().chain(rows.into_iter().map(cells))))?;
    Ok(installed?)
}
