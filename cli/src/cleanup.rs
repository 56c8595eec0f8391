//! Removes temporary files, links and sockets when a signal ends the program.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static SIGNAL_IS_SUCCESS: AtomicBool = AtomicBool::new(false);

fn paths() -> MutexGuard<'static, Vec<PathBuf>> {
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn remove(path: &Path) {
    // This follows no link.
    std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path)).ok();
}

/// A path of our own making, which goes when this is dropped or a signal arrives.
pub struct Temporary(PathBuf);

impl Temporary {
    /// Runs `create`, which returns the path that it made, with signals held off meanwhile.
    pub fn create(create: impl FnOnce() -> std::io::Result<PathBuf>) -> std::io::Result<Self> {
        static HANDLER: Once = Once::new();
        HANDLER.call_once(watch_signals);
        let mut paths = paths();
        let path = create()?;
        paths.push(path.clone());
        Ok(Self(path))
    }

    /// A new, empty folder.
    pub fn folder_in(parent: &Path) -> std::io::Result<Self> {
        Self::create(|| Ok(tempfile::Builder::new().prefix(".luxgate-").tempdir_in(parent)?.keep()))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut paths = paths();
        paths.retain(|path| *path != self.0);
        remove(&self.0);
    }
}

/// For a server, whose normal end is a signal.
pub fn exit_with_success_on_signal() {
    SIGNAL_IS_SUCCESS.store(true, Ordering::Relaxed);
}

fn watch_signals() {
    let Ok(mut signals) = Signals::new([SIGHUP, SIGINT, SIGTERM]) else { return };
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            let paths = paths();
            paths.iter().for_each(|path| remove(path));
            std::process::exit(if SIGNAL_IS_SUCCESS.load(Ordering::Relaxed) { 0 } else { 128 + signal });
        }
    });
}
