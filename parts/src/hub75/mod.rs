//! A HUB75 panel, or a chain of them: six shift registers with latches, and the row drivers.
//!
//! The model knows the panel as its connector does. Column 0 is the bit that is shifted first. The rows
//! on R1, G1 and B1 come first, by their address, and then those on R2, G2 and B2. Where the LEDs are
//! wired in another order, [`Multiplexing`] says which is which.

mod light;
mod multiplexing;
mod panel;
mod rows;
mod scan;
#[cfg(test)]
mod tests;
mod variant;

pub use light::{Light, Picture};
pub use multiplexing::Multiplexing;
pub use panel::{Connector, Panel, Pins};
pub use rows::Addressing;
pub use scan::{Row, Scan};
pub use variant::{Driver, Variant};
