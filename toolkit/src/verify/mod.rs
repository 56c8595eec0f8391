//! The work of the commands, as functions that print nothing and return what they found.
//!
//! Each takes a [`Product`](crate::Product), so a test can hold a design to its figures:
//!
//! ```
//! use luxgate_toolkit::{Product, verify};
//! use rust_hdl::prelude::*;
//!
//! let product = Product::of("sync", BitSynchronizer::default).clock("clock", 50_000_000);
//! assert_eq!(verify::check(&product, &Default::default())?.findings, []);
//! # Ok::<(), anyhow::Error>(())
//! ```
//!
//! An error means that the work could not be done. What it found wrong is in the result.

mod boards;
mod build;
mod check;
mod cover;
mod measure;
mod monitor;
mod mutate;
mod order;
mod prove;
mod running;

pub use boards::Target;
pub(crate) use boards::{Placement, board, known_boards, place};
pub(crate) use build::build_placed;
pub use build::{BuildReport, build, evidence};
pub(crate) use check::netlist;
pub use check::{CheckReport, SafeCrossing, check, export};
pub use cover::{CoverReport, cover};
pub use luxgate_bsp::{Clock, Link, Outcome as LinkOutcome, Summary};
pub use measure::{Speeds, measure};
pub use mutate::{MutateOptions, MutateReport, Survivor, mutate};
pub use prove::{Proof, ProveOptions, Verdict, explore, prove};
pub(crate) use prove::{chosen_properties, waveform_name};
pub(crate) use running::toolbox;
