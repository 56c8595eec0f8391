//! Loads a bitstream with openFPGALoader.

use std::io::Read;
use std::path::Path;

use crate::board::Board;
use crate::tools::{Tool, Toolbox, cause};
use crate::{Error, Result, refuse};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    /// Lost at power-off.
    Sram,
    Flash,
}

/// `echo` gets the loader's output as it comes.
pub fn flash(
    tools: &Toolbox,
    board: &Board,
    bitstream: &Path,
    target: Target,
    reset: bool,
    echo: &dyn Fn(&[u8]),
) -> Result<()> {
    let Some(name) = &board.loader else {
        refuse!("openFPGALoader does not know this board: use the vendor's tool")
    };
    let mut command = tools.start(Tool::Loader)?;
    command.args(["--board", name, if target == Target::Flash { "--write-flash" } else { "--write-sram" }]);
    let run = move || {
        let (mut reader, writer) = std::io::pipe()?;
        // An absolute path cannot be taken for a flag.
        command.args(reset.then_some("--reset")).arg(std::path::absolute(bitstream)?);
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
    let output = output.replace(&*bitstream.to_string_lossy(), "the bitstream");
    match output.lines().find(|line| line.contains("FAIL")) {
        None if status.success() => Ok(()),
        line => {
            Err(Error::Failed(format!("openFPGALoader failed: {}", line.unwrap_or(cause(&output)).trim())))
        }
    }
}
