use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use luxgate_bsp::Target;

use crate::console::say;
use crate::files::board;

#[derive(clap::Args)]
pub struct Args {
    /// The file that `luxgate build` made
    bitstream: PathBuf,
    /// A built-in board, or a board file
    #[arg(long, default_value = "tang-primer-25k")]
    board: PathBuf,
    /// Write the board's flash, which outlasts the power, in place of the FPGA's SRAM
    #[arg(long)]
    flash: bool,
    /// Reset the FPGA afterwards
    #[arg(long)]
    reset: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let name = args.bitstream.display();
    let file = std::fs::metadata(&args.bitstream).with_context(|| format!("cannot read {name}"))?;
    ensure!(
        file.is_file() && file.len() > 0,
        "{name} is no bitstream: give the .fs file that `luxgate build` made"
    );
    let (target, place) = if args.flash { (Target::Flash, "flash") } else { (Target::Sram, "SRAM") };
    let echo = |output: &[u8]| {
        if std::io::stderr().is_terminal() {
            std::io::stderr().write_all(output).ok();
        }
    };
    luxgate_bsp::flash(
        &super::toolbox(),
        &board::read(&args.board)?,
        &args.bitstream,
        target,
        args.reset,
        &echo,
    )?;
    say(format_args!("loaded {name} into {place}"))
}
