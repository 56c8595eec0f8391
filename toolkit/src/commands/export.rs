use std::path::PathBuf;

use anyhow::Result;
use luxgate_bsp::top_name;
use luxgate_netlist::PortNames;

use super::flags::{Chosen, Wiring};
use crate::catalog::Catalog;
use crate::io::console::say;
use crate::io::files;
use crate::verify;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    chosen: Chosen,
    /// Add the top level and constraints for a built-in board, or for a board file
    #[arg(long)]
    board: Option<PathBuf>,
    #[command(flatten)]
    wiring: Wiring,
    /// Name the ports as rust-hdl does, such as bus$data, so that its constraint files still fit
    #[arg(long, conflicts_with = "board")]
    rust_hdl_names: bool,
    /// The folder to write into
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    force: files::Force,
}

pub fn run(catalog: &Catalog, args: &Args) -> Result<()> {
    let (design, options) = args.chosen.read(catalog)?;
    let files = match &args.board {
        Some(board) => args.wiring.place(catalog, design, options, board)?.project.files,
        None => {
            let names = if args.rust_hdl_names { PortNames::RustHdl } else { PortNames::Plain };
            let verilog =
                verify::netlist(design, &options)?.verilog_with(&top_name(design.name()), names)?.text;
            let companions = design.companions.as_ref().map_or(Ok(Vec::new()), |files| files(&options))?;
            [(format!("{}.v", design.name()), verilog)].into_iter().chain(companions).collect()
        }
    };
    args.force.check(&args.out, files.iter().map(|(name, _)| name.as_str()))?;
    files::write_folder(&args.out, &files)?.iter().try_for_each(|path| say(path.display()))
}
