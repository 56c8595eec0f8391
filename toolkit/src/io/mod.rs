//! What a design's own commands need: the terminal, users' files, pictures and virtual ports.
//!
//! Each function that returns an error gives one that names its cause, fit to be shown as it is.

pub(crate) mod cleanup;
pub mod console;
pub mod drawing;
pub mod files;
pub mod leds;
pub mod panel;
pub mod serve;
pub mod units;
