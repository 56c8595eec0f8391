//! An SPI bus: a passive monitor, a target that answers, and the timing of one line.

mod line;
mod monitor;
mod target;
#[cfg(test)]
mod tests;

pub use line::Line;
pub use monitor::{Format, Monitor, Pins, Word};
pub use target::Target;
