//! Writes, reads, queries, compares and draws waveforms.

mod time;
#[allow(missing_docs)]
mod writer;

pub use time::{ParseTimeError, Time};
#[doc(hidden)]
pub use writer::{Form, Variable, VcdWriter};
