use std::fs;
use std::path::Path;

use anyhow::Context;
use luxgate_bsp::{Link, Summary, Tool};
use luxgate_sim::{Engine, Error as SimError, Setup, Time};
use serde_json::{Value, json};

use super::boards::{Placement, Target, board, place};
use super::running::{toolbox, workload};
use crate::error::Result;
use crate::io::cleanup::Temporary;
use crate::io::files;
use crate::product::Entry;

/// What [`build`] made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BuildReport {
    /// Its size, its speed and its bitstream's name.
    pub summary: Summary,
    /// If it was verified: the evidence for each step from the export to the bitstream.
    pub evidence: Vec<Link>,
    /// The content of `report.json`.
    pub json: Value,
}

/// Builds a bitstream into `folder`, beside its sources, scripts, netlists and logs, and replaces any
/// files there that have their names. With `verify`, it then checks each step against the export.
///
/// # Errors
/// The design does not fit the board or meet its timing, or a tool is missing or fails.
pub fn build(design: &Entry, target: &Target, folder: &Path, verify: bool) -> Result<BuildReport> {
    build_placed(design, &place(design, &board(&target.board, &[design])?, target)?, folder, verify, &|_| {})
}

/// Checks each step of an earlier [`build`] in `folder` against the design as it is now.
///
/// # Errors
/// The design does not fit the board, or the folder lacks one of the build's files.
pub fn evidence(design: &Entry, target: &Target, folder: &Path) -> Result<Vec<Link>> {
    let placement = place(design, &board(&target.board, &[design])?, target)?;
    let work =
        Temporary::folder_in(folder).with_context(|| format!("cannot write into {}", folder.display()))?;
    files::write_folder(work.path(), &placement.project.files)?;
    for name in placement.project.products() {
        fs::copy(folder.join(&name), work.path().join(&name))
            .with_context(|| format!("{} has no {name}", folder.display()))?;
    }
    let simulate = |verilog: String| beside_the_export(design, &placement, verilog);
    Ok(placement.project.verify(&placement.netlist, &toolbox(), work.path(), &|_| {}, &simulate))
}

/// `step` hears of each step in turn.
pub(crate) fn build_placed(
    design: &Entry,
    placement: &Placement,
    out: &Path,
    verify: bool,
    step: &dyn Fn(&str),
) -> Result<BuildReport> {
    let (project, tools) = (&placement.project, toolbox());
    tools.find(Tool::Yosys)?;
    // The tools work elsewhere, so that an earlier build stays whole unless this one succeeds.
    files::make_folder(out)?;
    let work = Temporary::folder_in(out).with_context(|| format!("cannot write into {}", out.display()))?;
    files::write_folder(work.path(), &project.files)?;
    let result = project.build(&tools, work.path(), step);
    let mut kept = logs(work.path())?;
    let summary = match result {
        Ok(summary) => summary,
        Err(error) => {
            files::write_folder(out, &kept)?;
            return Err(error).with_context(|| format!("the build in {} stopped", out.display()));
        }
    };
    let simulate = |verilog: String| beside_the_export(design, placement, verilog);
    let evidence = if verify {
        project.verify(&placement.netlist, &tools, work.path(), step, &simulate)
    } else {
        Vec::new()
    };

    let mut json = serde_json::to_value(&summary)?;
    if verify {
        kept = logs(work.path())?;
        json["evidence"] = serde_json::to_value(&evidence)?;
    }
    for name in project.products() {
        let contents =
            fs::read(work.path().join(&name)).with_context(|| format!("the tools left no {name}"))?;
        json["files"][&name] = json!(files::fingerprint(&contents));
        kept.push((name, contents));
    }
    kept.extend(project.files.iter().map(|(name, text)| (name.clone(), text.clone().into_bytes())));
    kept.push(("report.json".into(), format!("{json:#}\n").into_bytes()));
    files::write_folder(out, &kept)?;
    Ok(BuildReport { summary, evidence, json })
}

/// Runs a module `circuit` in lockstep with the jit, on the design's workload.
fn beside_the_export(design: &Entry, placement: &Placement, verilog: String) -> luxgate_bsp::Outcome {
    use luxgate_bsp::Outcome;
    if design.standalone.is_some() {
        return Outcome::NotChecked(
            "the design's workload does not fit the circuit that is around it on a board".into(),
        );
    }
    let setup = Setup::lockstep([Engine::Verilator, Engine::Jit]).with_verilog(verilog).without_waveforms();
    let run = || -> Result<u64> {
        let mut rig = workload(design, &placement.options, &setup)?;
        rig.run()?;
        Ok(rig.now() / Time::period_of(design.build(&placement.options)?.clocks[0].hertz.into()))
    };
    match run() {
        Ok(cycles) => {
            Outcome::Simulated(format!("no output differs in {cycles} cycles of the design's workload"))
        }
        Err(error) if matches!(error.downcast_ref(), Some(SimError::Failed(_))) => {
            Outcome::Differs(format!("{error:#}"))
        }
        Err(error) => Outcome::NotChecked(format!("{error:#}")),
    }
}

fn logs(folder: &Path) -> Result<Vec<(String, Vec<u8>)>> {
    let mut logs = Vec::new();
    for file in fs::read_dir(folder)? {
        let name = file?.file_name().to_string_lossy().into_owned();
        if name.ends_with(".log") {
            let log = fs::read(folder.join(&name))?;
            logs.push((name, [b"Generated by Luxgate, from the tool's output.\n", &log[..]].concat()));
        }
    }
    Ok(logs)
}
