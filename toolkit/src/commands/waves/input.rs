//! Opens a waveform for a command.

use std::fs::File;
use std::io::Write;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use luxgate_waves::read::Waveform;

use crate::io::files;

const IN_CHILD: &str = "LUXGATE_IN_CHILD";
/// The most that is taken from standard input or a pipe.
const MAX_PIPED_BYTES: u64 = 16 << 30;

/// Copies of what can be read only once, in files that have no name and so cannot be left behind.
static COPIES: Mutex<Vec<(PathBuf, File)>> = Mutex::new(Vec::new());

/// A path at which the same can be read any number of times.
fn rereadable(path: &Path) -> Result<PathBuf> {
    let is_pipe = |kind: std::fs::Metadata| std::os::unix::fs::FileTypeExt::is_fifo(&kind.file_type());
    if path != "-" && !path.metadata().is_ok_and(is_pipe) {
        return Ok(path.into());
    }
    let mut copies = COPIES.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    let index = copies.iter().position(|(known, _)| known == path).unwrap_or(copies.len());
    if index == copies.len() {
        let source: Box<dyn std::io::Read> =
            if path == "-" { Box::new(std::io::stdin()) } else { Box::new(File::open(path)?) };
        let mut copy = tempfile::tempfile().context("cannot make a temporary file")?;
        let size = std::io::copy(&mut std::io::Read::take(source, MAX_PIPED_BYTES), &mut copy);
        let size = size.with_context(|| format!("cannot read {}", path.display()))?;
        ensure!(
            size < MAX_PIPED_BYTES,
            "{} is larger than the limit of {} GiB for a pipe",
            path.display(),
            MAX_PIPED_BYTES >> 30
        );
        copies.push((path.into(), copy));
    }
    Ok(format!("/dev/fd/{}", copies[index].1.as_raw_fd()).into())
}

/// Runs this whole command again in a process that a damaged file may bring down, and gives its
/// exit status. Files are opened before anything is printed or written, so nothing happens twice.
fn rerun_in_child() -> Result<i32> {
    let mut command = std::process::Command::new(std::env::current_exe()?);
    if COPIES.lock().is_ok_and(|copies| copies.iter().any(|(path, _)| path == "-")) {
        command.stdin(File::open(rereadable("-".as_ref())?)?);
    }
    let child =
        command.args(std::env::args_os().skip(1)).env(IN_CHILD, "1").stderr(Stdio::piped()).spawn()?;
    let output = child.wait_with_output()?;
    let status = output
        .status
        .code()
        .context("the FST or GHW file is damaged, or too large for this machine's memory")?;
    std::io::stderr().write_all(&output.stderr).ok();
    Ok(status)
}

/// From here on, a damaged binary file at `path` cannot end the program with no message. Returns the
/// path to read.
pub fn isolate(path: &Path) -> Result<PathBuf> {
    let readable = rereadable(path)?;
    let can_rerun = path == "-" || readable == path;
    if can_rerun && Waveform::is_binary(&readable) && std::env::var_os(IN_CHILD).is_none() {
        std::process::exit(rerun_in_child()?);
    }
    files::note_input(path);
    Ok(readable)
}

/// A file, in which at least the signals that `patterns` name are listed.
pub fn open(path: &Path, patterns: &[String]) -> Result<Waveform> {
    let readable = isolate(path)?;
    // The reader of FST prints its remarks on standard output, where they would spoil JSON.
    let output = nix::unistd::dup(std::io::stdout())?;
    nix::unistd::dup2_stdout(std::io::stderr())?;
    let opened = Waveform::open_for(&readable, patterns);
    std::io::stdout().flush().ok();
    nix::unistd::dup2_stdout(output)?;
    let named = |error: luxgate_waves::read::Error| {
        error.to_string().replace(&*readable.to_string_lossy(), &path.to_string_lossy())
    };
    let mut file = opened.map_err(named).map_err(anyhow::Error::msg)?;
    file.path = path.into();
    Ok(file)
}
