use std::path::{Path, PathBuf};

use anyhow::Result;
use luxgate_bsp::{Board, Pad};
use serde_json::json;

use super::flags::Wiring;
use crate::catalog::Catalog;
use crate::io::console::{printable, say, say_json, table};
use crate::product::Entry;
use crate::settings::{Overrides, Settings};
use crate::verify::known_boards;

#[derive(clap::Args)]
pub struct Args {
    /// Show this design's options
    design: Option<String>,
    #[command(flatten)]
    settings: Settings,
    /// Show the design's pins on this board in place of its options
    #[arg(long, requires = "design")]
    board: Option<PathBuf>,
    #[command(flatten)]
    wiring: Wiring,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(catalog: &Catalog, args: &Args) -> Result<()> {
    let Some(design) = &args.design else {
        anyhow::ensure!(args.settings.are_empty(), "options belong to a design, so name one");
        return everything(catalog, args.json);
    };
    let design = catalog.design(design)?;
    let overrides = args.settings.read(design.name(), &catalog.names())?;
    match &args.board {
        Some(board) => pins(catalog, design, overrides, board, args),
        None => options(design, &overrides, args),
    }
}

fn everything(catalog: &Catalog, as_json: bool) -> Result<()> {
    let designs: Vec<_> =
        catalog.designs().iter().map(|design| [design.name(), design.summary()].map(String::from)).collect();
    let describe = |board: &Board| {
        let designs = Some(board.designs().join(", ")).filter(|names| !names.is_empty());
        let modules: String = board.modules().map(|(name, _)| format!("; --module {name}")).collect();
        [
            board.name.clone(),
            format!(
                "{}{}{modules}",
                board.summary,
                designs.map_or(String::new(), |names| format!("; for {names}"))
            ),
        ]
    };
    let boards: Vec<_> = known_boards(&Vec::from_iter(catalog.designs()))?.iter().map(describe).collect();
    if as_json {
        let objects = |rows: &[[String; 2]]| {
            Vec::from_iter(rows.iter().map(|[name, summary]| json!({ "name": name, "summary": summary })))
        };
        return say_json(&json!({ "designs": objects(&designs), "boards": objects(&boards) }));
    }
    let indented = |rows: &[[String; 2]]| table(rows).replace('\n', "\n  ");
    say(format_args!("Designs\n  {}\n\nBoards\n  {}", indented(&designs), indented(&boards)))
}

fn options(design: &Entry, overrides: &Overrides, args: &Args) -> Result<()> {
    let (defaults, chosen) = (design.build(&Overrides::default())?.options, design.build(overrides)?.options);
    if args.json {
        let options = defaults.iter().zip(&chosen).map(|(default, option)| {
            json!({ "key": option.key, "value": option.value, "default": default.value, "allowed": option.allowed, "meaning": option.meaning })
        });
        return say_json(
            &json!({ "name": design.name(), "summary": design.summary(), "options": options.collect::<Vec<_>>() }),
        );
    }
    if chosen.is_empty() {
        return say(format_args!("{}: {}\n\nIt has no options.", design.name(), design.summary()));
    }
    let header = ["Option", if args.settings.are_empty() { "Default" } else { "Value" }, "Takes", "Meaning"]
        .map(String::from);
    let rows =
        chosen.into_iter().map(|option| [option.key.into(), option.value, option.allowed, option.meaning]);
    say(format_args!(
        "{}: {}\n\n{}",
        design.name(),
        design.summary(),
        table([header].into_iter().chain(rows))
    ))
}

fn pins(catalog: &Catalog, design: &Entry, options: Overrides, board: &Path, args: &Args) -> Result<()> {
    let placement = args.wiring.place(catalog, design, options, board)?;
    let pads = placement.project.pads();
    let pull = |pad: &Pad| pad.pull.map(|up| if up { "up" } else { "down" });
    if args.json {
        let pin = |pad: &Pad| json!({ "port": pad.name, "direction": pad.direction, "pull": pull(pad), "ball": pad.ball, "place": pad.place });
        return say_json(&json!({ "name": design.name(), "pins": Vec::from_iter(pads.iter().map(pin)) }));
    } else if pads.is_empty() {
        return say(format_args!("{} is a sub-block on this board, with no pins of its own", design.name()));
    }
    let row = |pad: &Pad| {
        [&pad.name, pad.direction, pull(pad).unwrap_or(""), &pad.ball, &printable(&pad.place)]
            .map(String::from)
    };
    say(table(
        [["Port", "Direction", "Pull", "Ball", "Place"].map(String::from)]
            .into_iter()
            .chain(pads.iter().map(row)),
    ))
}
