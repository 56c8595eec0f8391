//! The ends that host software connects to. Neither replaces a file, and both go on exit.

mod serial;
mod socket;

use std::io::ErrorKind;
use std::path::Path;

pub use serial::VirtualPort;
pub use socket::Socket;

fn cannot_create(path: &Path, error: std::io::Error) -> anyhow::Error {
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
