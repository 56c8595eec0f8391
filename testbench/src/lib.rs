//! The rigs, scenarios, properties, pins and commands of Luxgate's own designs, each in its folder.
//!
//! They use only what `luxgate` gives everybody's circuits.
//!
//! ```
//! let catalog = luxgate_testbench::catalog();
//! assert!(luxgate_toolkit::verify::check(catalog.design("ring")?, &Default::default())?.findings.is_empty());
//! # Ok::<(), anyhow::Error>(())
//! ```

mod canvas;

// These are public only for this crate's own tests, and may change in any release.
#[doc(hidden)]
pub mod display;
#[doc(hidden)]
pub mod ledstrip;
#[doc(hidden)]
pub mod matrix;
#[doc(hidden)]
pub mod ring;
#[doc(hidden)]
pub mod spectrometer;

pub use luxgate_parts as parts;
pub use luxgate_parts::{Rules, Violation};
use luxgate_toolkit::Catalog;

/// Every design of Luxgate's own.
pub fn catalog() -> Catalog {
    Catalog::default()
        .with(display::product())
        .with(ledstrip::product())
        .with(matrix::product())
        .with(ring::product())
        .with(spectrometer::whole())
        .with(spectrometer::sensor_side())
        .with(spectrometer::bridge())
}
