use std::path::{Path, PathBuf};

use anyhow::Result;
use luxgate_bsp::{Board, Pad};
use serde_json::json;

use crate::console::{printable, say, say_json, table};
use crate::designs::{self, Chosen, DESIGNS, Entry};
use crate::files::settings::Settings;

#[derive(clap::Args)]
pub struct Args {
    /// Show this design's options
    #[arg(value_parser = designs::parser(), ignore_case = true)]
    design: Option<&'static dyn Entry>,
    #[command(flatten)]
    settings: Settings,
    /// Show the design's pins on this board in place of its options
    #[arg(long, requires = "design")]
    board: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    match args.design {
        Some(design) if let Some(board) = &args.board => pins(design, board, args),
        Some(design) => options(design, args),
        None if !args.settings.are_empty() => anyhow::bail!("options belong to a design, so name one"),
        None => everything(args.json),
    }
}

fn everything(as_json: bool) -> Result<()> {
    let designs: Vec<_> =
        DESIGNS.iter().map(|design| [design.name(), design.summary()].map(String::from)).collect();
    let describe = |board: &Board| {
        [board.name.clone(), format!("{}; for {}", board.summary, board.designs().join(", "))]
    };
    let boards: Vec<_> = Board::built_in().iter().map(describe).collect();
    if as_json {
        let objects = |rows: &[[String; 2]]| {
            Vec::from_iter(rows.iter().map(|[name, summary]| json!({ "name": name, "summary": summary })))
        };
        return say_json(&json!({ "designs": objects(&designs), "boards": objects(&boards) }));
    }
    let indented = |rows: &[[String; 2]]| table(rows).replace('\n', "\n  ");
    say(format_args!("Designs\n  {}\n\nBoards\n  {}", indented(&designs), indented(&boards)))
}

fn options(design: &dyn Entry, args: &Args) -> Result<()> {
    let (defaults, chosen) =
        (design.build(&Settings::default())?.options, design.build(&args.settings)?.options);
    if args.json {
        let options = defaults.iter().zip(&chosen).map(|(default, option)| {
            json!({ "key": option.key, "value": option.value, "default": default.value, "allowed": option.allowed, "meaning": option.meaning })
        });
        return say_json(
            &json!({ "name": design.name(), "summary": design.summary(), "options": options.collect::<Vec<_>>() }),
        );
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

fn pins(design: &'static dyn Entry, board: &Path, args: &Args) -> Result<()> {
    let pads = super::export::project(&Chosen { design, settings: args.settings.clone() }, board, &[])?.pads;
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
