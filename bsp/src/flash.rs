//! Loads or erases a bitstream with openFPGALoader.

use std::io::Read;
use std::path::Path;

use crate::board::{Board, checked_name};
use crate::family::refuse_known_damage;
use crate::tools::{Tool, Toolbox, cause};
use crate::{Error, Result, refuse};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    /// Lost at power-off.
    Sram,
    Flash,
}

impl Board {
    /// Whether its programmer reaches only the flash, from which the FPGA then starts.
    pub fn loads_only_flash(&self) -> bool {
        self.loader.as_deref() == Some("ice40_generic")
    }
}

/// Puts `bitstream` into `target`, or erases that if there is none. `echo` gets the loader's output
/// as it comes.
pub fn flash(
    tools: &Toolbox,
    board: &Board,
    bitstream: Option<&Path>,
    target: Target,
    cable: Option<&str>,
    echo: &dyn Fn(&[u8]),
) -> Result<()> {
    let Some(name) = &board.loader else {
        refuse!("openFPGALoader does not know this board: use the vendor's tool")
    };
    if board.family.trim() == "gw5a" {
        bitstream.into_iter().try_for_each(refuse_known_damage)?;
    }
    let mut command = tools.start(Tool::Loader)?;
    if let Some(cable) = cable {
        command.args(["--cable", &checked_name("a cable", cable, "_-")?.to_lowercase()]);
    }
    // Its `--reset` reloads the FPGA from the flash, so it must never follow a load into SRAM.
    command.args(["--board", name]).args(match (bitstream, target) {
        (Some(_), Target::Sram) => &["--write-sram"][..],
        (Some(_), Target::Flash) => &["--write-flash", "--verify"],
        (None, Target::Sram) => &["--reset"],
        (None, Target::Flash) => &["--bulk-erase", "--reset"],
    });
    // An absolute path cannot be taken for a flag.
    let bitstream =
        bitstream.map(|path| std::path::absolute(path).unwrap_or_else(|_| Path::new(".").join(path)));
    command.args(&bitstream);
    let run = move || {
        let (mut reader, writer) = std::io::pipe()?;
        let mut child = command.stdout(writer.try_clone()?).stderr(writer).spawn()?;
        drop(command);
        let (mut output, mut chunk) = (Vec::new(), [0; 1024]);
        while let count @ 1.. = reader.read(&mut chunk)? {
            echo(&chunk[..count]);
            output.extend(&chunk[..count]);
        }
        child.wait().map(|status| (status, String::from_utf8_lossy(&output).replace('\r', "\n")))
    };
    let (status, output) =
        run().map_err(|error| Error::Refused(format!("cannot run openFPGALoader: {error}")))?;
    // It can print FAIL and still exit with 0.
    let output =
        bitstream.iter().fold(output, |text, path| text.replace(&*path.to_string_lossy(), "the bitstream"));
    match output.lines().find(|line| line.to_lowercase().contains("fail")) {
        None if status.success() => Ok(()),
        line => {
            Err(Error::Failed(format!("openFPGALoader failed: {}", line.unwrap_or(cause(&output)).trim())))
        }
    }
}
