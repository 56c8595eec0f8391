use std::path::PathBuf;

use anyhow::Result;

use crate::console::say;
use crate::designs::Chosen;
use crate::files;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    chosen: Chosen,
    /// The folder to write into
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    let (name, built) = (args.chosen.design.name(), args.chosen.design.build(&args.chosen.settings)?);
    let verilog =
        luxgate_netlist::to_verilog(&*built.circuit, &format!("luxgate_{}", name.replace('-', "_")))?;
    let mut files = vec![(format!("{name}.v"), verilog)];
    files.extend(built.companions);
    files::write_folder(&args.out, &files)?.iter().try_for_each(|path| say(path.display()))
}
