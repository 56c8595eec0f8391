use std::path::PathBuf;

use anyhow::{Result, ensure};
use luxgate_waves::Moment;
use luxgate_waves::draw::{Diagram, Lane, Run, labels};
use luxgate_waves::read::Radix;
use serde_json::json;

use super::{Selection, Window, ensure_reached, warn};
use crate::io::console::{self, say, say_json};
use crate::io::files;

pub(super) const SVG_COLUMNS: usize = 860;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    window: Window,
    /// Save the diagram for a document, in place of drawing it here
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Characters across, or with --svg the pixels of the time axis [default: the terminal's, or 860]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(20..=20_000))]
    width: Option<u16>,
    /// How buses are written: hex, bin, dec or signed
    #[arg(long, value_parser = super::radix, default_value = "hex")]
    radix: Radix,
}

pub fn run(Args { selection, window, svg, width, radix }: &Args) -> Result<()> {
    files::refuse_other_format(svg.as_deref(), "svg")?;
    let ((mut from, mut to), (signals, mut cursor)) = (window.bounds()?, selection.open()?);
    if window.from.is_none() {
        cursor.peek()?;
        let (start, _) = cursor.span();
        from = if start < to { start } else { start.min(Moment(0)) };
    }
    if window.to.is_none() {
        // The columns depend on the end, which only a pass through the whole file can find.
        let mut scout = super::open(&selection.file, &selection.signals.patterns)?.cursor(&[])?;
        scout.skip_to(Moment::END)?;
        ensure_reached(&mut scout, "--from", from)?;
        to = scout.span().1.max(Moment(from.0 + 1));
    }
    ensure!(to.is_in_range(), "--to {to} is too late to draw");
    ensure!(from.is_in_range() && from < to, "the diagram cannot start at {from} and end at {to}");
    let characters = width.map_or_else(console::width, usize::from);
    let margin = labels(&signals, *radix)
        .iter()
        .map(|label| label.chars().count() + 2)
        .max()
        .unwrap_or(2)
        .min(characters / 3);
    let columns = if svg.is_some() { width.map_or(SVG_COLUMNS, usize::from) } else { characters - margin };
    let diagram = Diagram::new(&mut cursor, &signals, (from, to), columns, *radix)?;
    ensure_reached(&mut cursor, "--from", from)?;
    warn(&cursor);
    if let Some(path) = svg {
        files::write(path, diagram.svg())?;
    }
    if selection.json {
        let run = |run: &Run| json!({ "time_seconds": run.time.as_seconds(), "value": run.value });
        let lane = |(lane, signal): (&Lane, &luxgate_waves::read::Signal)| json!({ "name": signal.name, "runs": Vec::from_iter(lane.runs.iter().map(run)) });
        let lanes = Vec::from_iter(diagram.lanes.iter().zip(&signals).map(lane));
        return say_json(
            &json!({ "from_seconds": from.as_seconds(), "to_seconds": to.as_seconds(), "signals": lanes }),
        );
    }
    svg.as_ref().map_or_else(|| say(diagram.text(margin)), |path| say(path.display()))
}
