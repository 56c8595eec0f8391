use std::path::{Path, PathBuf};

use anyhow::Result;
use luxgate_bsp::{Project, Subject, top_name};

use crate::console::say;
use crate::designs::{Built, Chosen};
use crate::files::settings::Settings;
use crate::files::{self, board};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    chosen: Chosen,
    /// Add the top level and constraints for a built-in board, or for a board file
    #[arg(long)]
    board: Option<PathBuf>,
    /// Move one pin, such as row[0]=H5
    #[arg(long, value_name = "PORT=BALL", requires = "board")]
    pin: Vec<String>,
    /// The folder to write into
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    force: files::Force,
}

pub fn run(Args { chosen, board, pin, out, force }: &Args) -> Result<()> {
    let files = match board {
        Some(board) => project(chosen, board, pin)?.files,
        None => {
            let (name, built) = (chosen.design.name(), chosen.design.build(&chosen.settings)?);
            let verilog = luxgate_netlist::to_verilog(&*built.circuit, &top_name(name))?;
            [(format!("{name}.v"), verilog)].into_iter().chain(built.companions).collect()
        }
    };
    force.check(out, files.iter().map(|(name, _)| name.as_str()))?;
    files::write_folder(out, &files)?.iter().try_for_each(|path| say(path.display()))
}

pub fn project(Chosen { design, settings }: &Chosen, board: &Path, moves: &[String]) -> Result<Project> {
    let board = board::read(board)?;
    let built = design.build(&settings.on(&board, design.name()))?;
    let variants = design.builds(&Settings::default())?;
    let subject = Subject {
        name: design.name(),
        circuit: if board.is_drop_in() { &*built.circuit } else { built.with_pins() },
        clocks: &built.clocks,
        options: &built.options,
        variants: variants.iter().map(Built::with_pins).collect(),
    };
    let mut project = Project::new(&board, &subject, moves)?;
    if board.is_drop_in() || built.standalone.is_none() {
        project.files.extend(built.companions);
    }
    Ok(project)
}
