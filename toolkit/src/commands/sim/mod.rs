mod plain;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{ArgMatches, Args, FromArgMatches};
use luxgate_sim::{Engine, Setup, Time, Trace};
use luxgate_waves::writer::LAYOUT_MARK;
use serde_json::json;

use super::flags::{design_of, engine_parser};
use crate::catalog::Catalog;
use crate::error::is_failed_check;
use crate::io::console::{self, say, say_json, table};
use crate::io::drawing;
use crate::io::files::{Staged, refuse_other_format};
use crate::product::Entry;
use crate::settings::Settings;

/// The flags of every design.
#[derive(clap::Args)]
pub struct Common {
    #[command(flatten)]
    settings: Settings,
    /// The engine; several, with commas between, run in lockstep
    #[arg(long, value_parser = engine_parser(), ignore_case = true, value_delimiter = ',', default_value = "jit")]
    engine: Vec<Engine>,
    /// The seed of everything random
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Save the result as a picture
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
    /// Save the result as an animation
    #[arg(long, value_name = "FILE")]
    gif: Option<PathBuf>,
    /// Save the pins' waveform, and a GTKWave layout beside it
    #[arg(long, value_name = "FILE", group = "waveform")]
    vcd: Option<PathBuf>,
    /// The same as FST, which is far smaller for a long run
    #[arg(long, value_name = "FILE", group = "waveform")]
    fst: Option<PathBuf>,
    /// Add the inner signals that match to the waveform, such as 'spi.*'
    #[arg(long, value_name = "GLOB", requires = "waveform", value_delimiter = ',')]
    trace: Vec<String>,
    /// Start the waveform at this time, such as 1.5ms
    #[arg(long, value_name = "TIME", requires = "waveform")]
    from: Option<Time>,
    /// End the waveform at this time
    #[arg(long, value_name = "TIME", requires = "waveform")]
    to: Option<Time>,
    /// Print the summary as JSON, and draw nothing
    #[arg(long)]
    json: bool,
}

pub fn flags(design: &Entry) -> clap::Command {
    let own = design.simulation.as_ref().map_or(plain::Args::augment_args as fn(_) -> _, |own| own.flags);
    Common::augment_args(own(clap::Command::new(design.name())))
}

pub fn run(catalog: &Catalog, matches: &ArgMatches) -> Result<()> {
    let (design, matches) = design_of(catalog, matches)?;
    let common = &Common::from_arg_matches(matches)?;
    let options = common.settings.read(design.name(), &catalog.names())?;
    for (path, ending) in
        [(&common.png, "png"), (&common.gif, "gif"), (&common.vcd, "vcd"), (&common.fst, "fst")]
    {
        refuse_other_format(path.as_deref(), ending)?;
    }
    let stage = |path: &Option<PathBuf>| path.as_deref().map(Staged::new).transpose();
    let (png, gif) = (stage(&common.png)?, stage(&common.gif)?);
    let mut setup = Setup::lockstep(common.engine.iter().copied()).with_seed(common.seed);
    let mut files = Vec::new();
    let waveform = common.vcd.as_ref().or(common.fst.as_ref());
    if let Some(path) = waveform {
        setup = setup.with_trace(trace(path, design.name(), common, &mut files)?);
    }
    Staged::refuse_clashes(files.iter().chain(&png).chain(&gif))?;
    let spinner = console::progress("simulating", None);
    let result = match &design.simulation {
        Some(own) => (own.run)(&options, matches, &setup),
        None => plain::run(design, &options, &plain::Args::from_arg_matches(matches)?, &setup),
    };
    drop(spinner);
    let mut report = match (result, waveform) {
        // The waveform of a failure is whole, and is what the user needs next.
        (Err(error), Some(path)) if is_failed_check(&error) => {
            let message =
                format!("{error:#}").replace(&*files[0].path().to_string_lossy(), &path.to_string_lossy());
            Staged::commit_all(files)?;
            return Err(crate::error::CheckFailed(message).into());
        }
        (result, _) => result?,
    };

    let still = || {
        report.frames.get(report.still).map(|(picture, _)| picture).context("this run has no picture to save")
    };
    for (file, is_gif) in [(png, false), (gif, true)] {
        let Some(file) = file else { continue };
        let still = still()?;
        files.push(file.fill(if is_gif { drawing::gif(&report.frames)? } else { drawing::png(still)? })?);
    }
    files.append(&mut report.files);
    Staged::commit_all(files)?;

    let engines = common.engine.iter().map(|engine| engine.name()).collect::<Vec<_>>().join(",");
    report.add_json("design", json!(design.name()));
    report.add_json("engine", json!(engines));
    let simulated = report.simulated;
    report.add(
        "simulated_seconds",
        json!(simulated.as_seconds()),
        "simulated",
        format!("{simulated:.3} on {engines}"),
    );
    if common.json {
        say_json(&report.json.into())
    } else {
        say(format_args!("{}\n{}", report.drawing, table(&report.lines)))
    }
}

/// Stages the waveform, and then its layout, in `files`.
fn trace(path: &Path, design: &str, common: &Common, files: &mut Vec<Staged>) -> Result<Trace> {
    let (from, to) = (common.from.unwrap_or_default(), common.to.unwrap_or(Time::NEVER));
    ensure!(from < to, "--from {from} is not before --to {to}");
    let vcd = Staged::new(path)?;
    let mut trace = Trace::new(vcd.path()).named(design).between(from, to);
    if common.fst.is_some() {
        trace = trace.in_fst();
    }
    // A layout of the user's own is worth more than ours.
    let layout = path.with_extension("gtkw");
    let is_ours =
        std::fs::read_to_string(&layout).map_or(!layout.exists(), |text| text.starts_with(LAYOUT_MARK));
    let wants_layout = !vcd.is_direct() && layout != path && is_ours;
    files.push(vcd);
    if wants_layout {
        let layout = Staged::new(&layout)?;
        trace = trace.with_gtkwave_layout(layout.path(), path);
        files.push(layout);
    }
    Ok(common.trace.iter().fold(trace, |trace, pattern| trace.including(pattern.trim())))
}
