//! Removes temporary files, links and sockets when a signal ends the program.

use std::fs::{self, FileType};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

static MADE: Mutex<Vec<Made>> = Mutex::new(Vec::new());
static SIGNAL_IS_SUCCESS: AtomicBool = AtomicBool::new(false);

fn made() -> MutexGuard<'static, Vec<Made>> {
    MADE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What is at a path, in enough detail to notice that something else has taken its place.
#[derive(Clone, PartialEq)]
struct Made {
    path: PathBuf,
    kind: FileType,
    inode: (u64, u64),
    /// A link is held open by nobody, so its inode's number may be given out again.
    link: Option<PathBuf>,
}

impl Made {
    fn at(path: &Path) -> std::io::Result<Self> {
        let found = fs::symlink_metadata(path)?;
        let link = fs::read_link(path).ok();
        Ok(Self { path: path.into(), kind: found.file_type(), inode: (found.dev(), found.ino()), link })
    }

    fn remove(&self) {
        if Self::at(&self.path).is_ok_and(|present| present == *self) {
            if self.kind.is_dir() { fs::remove_dir_all(&self.path) } else { fs::remove_file(&self.path) }
                .ok();
        }
    }
}

/// A path of our own making, which goes when this is dropped or a signal arrives, unless something
/// else is there by then.
pub struct Temporary(Made);

impl Temporary {
    /// Runs `create`, which returns the path that it made, with signals held off meanwhile.
    pub fn create(create: impl FnOnce() -> std::io::Result<PathBuf>) -> std::io::Result<Self> {
        static HANDLER: Once = Once::new();
        HANDLER.call_once(watch_signals);
        let mut all = made();
        let new = Made::at(&create()?)?;
        all.push(new.clone());
        Ok(Self(new))
    }

    /// A new, empty folder.
    pub fn folder_in(parent: &Path) -> std::io::Result<Self> {
        Self::create(|| Ok(tempfile::Builder::new().prefix(".luxgate-").tempdir_in(parent)?.keep()))
    }

    pub fn path(&self) -> &Path {
        &self.0.path
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut all = made();
        all.retain(|other| *other != self.0);
        self.0.remove();
    }
}

/// For a server, whose normal end is a signal.
pub fn exit_with_success_on_signal() {
    SIGNAL_IS_SUCCESS.store(true, Ordering::Relaxed);
}

/// Whether the program was started as `nohup` starts it.
fn ignores_hang_ups() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (SIGHUP - 1) & 1 == 1)
}

fn watch_signals() {
    let fatal = [SIGINT, SIGTERM].into_iter().chain((!ignores_hang_ups()).then_some(SIGHUP));
    let Ok(mut signals) = Signals::new(fatal) else { return };
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            let all = made();
            all.iter().for_each(Made::remove);
            std::process::exit(if SIGNAL_IS_SUCCESS.load(Ordering::Relaxed) { 0 } else { 128 + signal });
        }
    });
}
