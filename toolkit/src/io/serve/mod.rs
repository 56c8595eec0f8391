//! The ends that host software connects to. Neither replaces a file, and both go on exit.

mod common;
mod serial;
mod socket;

pub use serial::VirtualPort;
pub use socket::{Client, Socket};
