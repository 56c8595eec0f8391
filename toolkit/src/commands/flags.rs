//! The flags that several commands have.

use std::path::Path;

use anyhow::{Result, bail};
use clap::ArgMatches;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use luxgate_bsp::Board;
use luxgate_sim::Engine;

use crate::catalog::Catalog;
use crate::io::console;
use crate::product::Entry;
use crate::settings::{Overrides, Settings};
use crate::verify::{self, Placement, Target};

#[derive(clap::Args)]
pub struct Chosen {
    /// The design
    pub design: String,
    #[command(flatten)]
    pub settings: Settings,
}

impl Chosen {
    pub fn read<'a>(&self, catalog: &'a Catalog) -> Result<(&'a Entry, Overrides)> {
        let design = catalog.design(&self.design)?;
        Ok((design, self.settings.read(design.name(), &catalog.names())?))
    }
}

#[derive(clap::Args, Default)]
pub struct Wiring {
    /// Move one pin, such as row[0]=H5 or led=J4.1
    #[arg(long, value_name = "PORT=BALL", requires = "board")]
    pin: Vec<String>,
    /// Use a module that is plugged into the board, such as hub75e
    #[arg(long, value_name = "NAME", requires = "board")]
    module: Option<String>,
}

impl Wiring {
    pub fn place(
        &self,
        catalog: &Catalog,
        design: &Entry,
        options: Overrides,
        name: &Path,
    ) -> Result<Placement> {
        let target =
            Target { board: name.into(), options, module: self.module.clone(), pins: self.pin.clone() };
        let placement = verify::place(design, &board(catalog, name)?, &target)?;
        placement.note.iter().for_each(|note| console::complain("note", note));
        Ok(placement)
    }
}

/// A built-in board, or a board file.
pub fn board(catalog: &Catalog, name: &Path) -> Result<Board> {
    let board = verify::board(name, &Vec::from_iter(catalog.designs()))?;
    if let Some(error) = board.mentioned_designs().find_map(|design| catalog.design(design).err()) {
        bail!("in {}: {error}", name.display());
    }
    Ok(board)
}

/// The design that is the subcommand of `sim` or of `serve`, and its flags.
pub fn design_of<'a>(catalog: &'a Catalog, matches: &'a ArgMatches) -> Result<(&'a Entry, &'a ArgMatches)> {
    let (name, matches) = matches.subcommand().unwrap_or(("", matches));
    Ok((catalog.design(name)?, matches))
}

pub fn engine_parser() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.name()))
        .try_map(|name| name.parse::<Engine>())
}
