//! Pin-level models of the chips around Luxgate's designs.
//!
//! A model in [`parts`] is written from the part's data and shares no logic with the circuit. It
//! sees only timed pin changes, so it can be fed from a simulation or from a logic analyser's
//! capture, and it reports each rule that is broken in its [`Rules`].

mod error;
pub mod parts;
mod rules;

// These serve the `luxgate` command and the tests, and may change in any release.
#[doc(hidden)]
pub mod properties;
#[doc(hidden)]
pub mod rigs;
#[doc(hidden)]
pub mod scenarios;

#[doc(hidden)]
pub use error::{Error, Result};
pub use rules::{Rules, Violation};
