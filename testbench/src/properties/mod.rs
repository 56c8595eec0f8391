//! Properties, each a small monitor circuit around the circuit that it speaks of.
//!
//! A harness's inputs are free in every cycle. If it has several clocks, they are free too. Its
//! outputs are single bits that are read before each edge:
//!
//! | Name | Meaning |
//! |---|---|
//! | `assume_*` | Only runs in which it has always been high count |
//! | `assert_*` | It is always high |
//! | `cover_*` | It is high in some run, so the claim is not empty |

pub mod display;
pub mod ledstrip;
mod monitor;
pub mod ring;
pub mod spectrometer;

pub use monitor::Monitor;
use rust_hdl::prelude::Block;

#[derive(Clone, Copy)]
pub struct Property {
    /// A name that is fit for a file.
    pub name: &'static str,
    /// The claim, in words.
    pub claim: &'static str,
    pub harness: fn() -> Box<dyn Block + Send>,
    /// A bug on which the proof must fail: an instance's path in the harness, and a statement of
    /// it after the change, as `luxgate mutate` prints them.
    pub planted_bug: (&'static str, &'static str),
}
