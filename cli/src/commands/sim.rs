use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use image::RgbImage;
use luxgate_sim::{Engine, Setup, Time, Trace};
use luxgate_waves::writer::LAYOUT_MARK;
use serde_json::{Map, Value, json};

use crate::console::{self, say, say_json, table};
use crate::designs::{Entry, SharedFlags, WithDesign};
use crate::drawing;
use crate::files::Staged;
use crate::files::settings::Settings;

/// The flags of every design.
#[derive(clap::Args)]
pub struct Common {
    #[command(flatten)]
    settings: Settings,
    /// The engine; several, with commas between, run in lockstep
    #[arg(long, value_parser = super::engine_parser(), ignore_case = true, value_delimiter = ',', default_value = "jit")]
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
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Add the inner signals that match to the waveform, such as 'spi.*'
    #[arg(long, value_name = "GLOB", requires = "vcd", value_delimiter = ',')]
    trace: Vec<String>,
    /// Start the waveform at this time, such as 1.5ms
    #[arg(long, value_name = "TIME", requires = "vcd")]
    from: Option<Time>,
    /// End the waveform at this time
    #[arg(long, value_name = "TIME", requires = "vcd")]
    to: Option<Time>,
    /// Print the summary as JSON, and draw nothing
    #[arg(long)]
    json: bool,
}

impl SharedFlags for Common {
    fn own_flags(design: &dyn Entry) -> clap::Command {
        design.sim_command()
    }
}

pub type Args = WithDesign<Common>;

/// What a design's simulation found.
pub struct Report {
    /// For the terminal.
    drawing: String,
    simulated: Time,
    lines: Vec<[String; 2]>,
    json: Map<String, Value>,
    /// The pictures for `--gif`, each with its duration.
    pub frames: Vec<(RgbImage, Time)>,
    /// Which of them `--png` saves.
    pub still: usize,
    /// The design's own output files.
    pub files: Vec<Staged>,
}

impl Report {
    pub fn new(drawing: String, simulated: Time) -> Self {
        Self {
            drawing,
            simulated,
            lines: Vec::new(),
            json: Map::new(),
            frames: Vec::new(),
            still: 0,
            files: Vec::new(),
        }
    }

    /// Adds a figure to both forms of the summary.
    pub fn add(&mut self, key: &str, value: Value, label: &str, text: String) {
        self.add_json(key, value);
        self.lines.push([label.into(), text]);
    }

    pub fn add_json(&mut self, key: &str, value: Value) {
        self.json.insert(key.into(), value);
    }
}

pub fn run(WithDesign { design, common, matches }: &Args) -> Result<()> {
    for (path, ending) in [(&common.png, "png"), (&common.gif, "gif"), (&common.vcd, "vcd")] {
        refuse_other_format(path.as_deref(), ending)?;
    }
    let stage = |path: &Option<PathBuf>| path.as_deref().map(Staged::new).transpose();
    let (png, gif) = (stage(&common.png)?, stage(&common.gif)?);
    let mut setup = Setup::lockstep(common.engine.iter().copied()).with_seed(common.seed);
    let mut files = Vec::new();
    if let Some(path) = &common.vcd {
        setup = setup.with_trace(trace(path, design.name(), common, &mut files)?);
    }
    Staged::refuse_clashes(files.iter().chain(&png).chain(&gif))?;
    let spinner = console::progress("simulating", None);
    let result = design.run_sim(&common.settings, matches, &setup);
    drop(spinner);
    let mut report = match (result, &common.vcd) {
        // The waveform of a failure is whole, and is what the user needs next.
        (Err(error), Some(path)) if crate::is_failed_check(&error) => {
            let message =
                format!("{error:#}").replace(&*files[0].path().to_string_lossy(), &path.to_string_lossy());
            Staged::commit_all(files)?;
            return Err(crate::CheckFailed(message).into());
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

/// A file's name must not promise another format than it gets.
fn refuse_other_format(path: Option<&Path>, ending: &str) -> Result<()> {
    const KNOWN: [&str; 10] = ["bmp", "fst", "gif", "gtkw", "jpeg", "jpg", "png", "svg", "vcd", "webp"];
    let given = path
        .and_then(Path::extension)
        .map(|given| given.to_string_lossy().to_lowercase())
        .unwrap_or_default();
    ensure!(
        given == ending || !KNOWN.contains(&&given[..]),
        "--{ending} cannot write a .{given} file: end its name in .{ending}"
    );
    Ok(())
}

/// Stages the waveform, and then its layout, in `files`.
fn trace(path: &Path, design: &str, common: &Common, files: &mut Vec<Staged>) -> Result<Trace> {
    let (from, to) = (common.from.unwrap_or_default(), common.to.unwrap_or(Time::NEVER));
    ensure!(from < to, "--from {from} is not before --to {to}");
    let vcd = Staged::new(path)?;
    let mut trace = Trace::new(vcd.path()).named(design).between(from, to);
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
