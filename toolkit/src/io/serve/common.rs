use std::io::ErrorKind;
use std::path::Path;
use std::time::Duration;

use nix::errno::Errno;
use nix::poll::{PollFd, PollTimeout, poll};

pub(super) fn cannot_create(path: &Path, error: std::io::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::AlreadyExists | ErrorKind::AddrInUse => {
            anyhow::anyhow!(
                "{} already exists: choose another --port, or remove it if no server uses it",
                path.display()
            )
        }
        _ => anyhow::anyhow!("cannot create {}: {error}", path.display()),
    }
}

/// Waits for any of `events`, without end if `patience` is `None`. False if the time ran out.
pub(super) fn wait(events: &mut [PollFd], patience: Option<Duration>) -> nix::Result<bool> {
    let timeout =
        patience.map_or(PollTimeout::NONE, |patience| patience.try_into().unwrap_or(PollTimeout::MAX));
    match poll(events, timeout) {
        Err(Errno::EINTR) => Ok(true),
        result => Ok(result? > 0),
    }
}
