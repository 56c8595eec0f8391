use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use luxgate_bsp::Target;

use super::flags::board;
use crate::catalog::Catalog;
use crate::io::console::say;

#[derive(clap::Args)]
pub struct Args {
    /// The file that `luxgate build` made
    #[arg(required_unless_present_any = ["erase", "reset"])]
    bitstream: Option<PathBuf>,
    /// A built-in board, or a board file
    #[arg(long, default_value = "tang-primer-25k")]
    board: PathBuf,
    /// Use the board's flash, which outlasts the power, in place of the FPGA's SRAM
    #[arg(long)]
    flash: bool,
    /// openFPGALoader's name for the programming cable, for a board that has none of its own
    #[arg(long, value_name = "NAME")]
    cable: Option<String>,
    /// Erase the SRAM, or with --flash the flash
    #[arg(long, conflicts_with = "bitstream")]
    erase: bool,
    /// Start the FPGA afresh. A load does that by itself; with no file, it starts from its flash
    #[arg(long)]
    reset: bool,
}

pub fn run(catalog: &Catalog, args: &Args) -> Result<()> {
    if let Some(path) = &args.bitstream {
        let name = path.display();
        let file = std::fs::metadata(path).with_context(|| format!("cannot read {name}"))?;
        ensure!(
            file.is_file() && file.len() > 0,
            "{name} is no bitstream: give the file that `luxgate build` made"
        );
    }
    let board = board(catalog, &args.board)?;
    let touches_flash = (args.flash || board.loads_only_flash()) && (args.erase || args.bitstream.is_some());
    let target = if touches_flash { Target::Flash } else { Target::Sram };
    let echo = |output: &[u8]| {
        if std::io::stderr().is_terminal() {
            std::io::stderr().write_all(output).ok();
        }
    };
    luxgate_bsp::flash(
        &crate::verify::toolbox(),
        &board,
        args.bitstream.as_deref(),
        target,
        args.cable.as_deref(),
        &echo,
    )?;
    say(match (&args.bitstream, target) {
        (Some(path), Target::Sram) => format!("loaded {} into SRAM", path.display()),
        (Some(path), Target::Flash) => format!("loaded {} into flash, and verified it", path.display()),
        (None, Target::Sram) => {
            "erased the SRAM; the FPGA now starts from its flash, if that holds a design".into()
        }
        (None, Target::Flash) => "erased the flash".into(),
    })
}
