//! Writes, reads, queries, compares and draws waveforms.
//!
//! Only [`Time`] is meant for other programs. The rest serves the bench and `luxgate waves`.

#[doc(hidden)]
pub mod diff;
#[doc(hidden)]
pub mod draw;
#[doc(hidden)]
pub mod fst;
#[doc(hidden)]
pub mod read;
#[doc(hidden)]
pub mod stats;
mod time;
#[doc(hidden)]
pub mod writer;

#[doc(hidden)]
pub use time::Moment;
pub use time::{ParseTimeError, Time};
