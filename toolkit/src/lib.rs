//! Every Luxgate command, for anybody's rust-hdl circuit. Use it through the crate `luxgate`.
//!
//! A design is a [`Product`]: its circuit, and whatever else it has. A [`Catalog`] of products is a
//! whole command line, and the functions in [`verify`] do the same work inside a test.
//!
//! ```
//! use luxgate_toolkit::{Product, verify};
//! use rust_hdl::prelude::*;
//!
//! let product = Product::of("strobe", || Strobe::<32>::new(50_000_000, 1.0)).clock("clock", 50_000_000);
//! let verilog = verify::export(&product, &Default::default())?;
//! assert!(verilog.contains("module luxgate_strobe"));
//! # Ok::<(), anyhow::Error>(())
//! ```

mod catalog;
mod commands;
mod error;
pub mod io;
mod launch;
mod product;
mod property;
mod report;
mod rig;
mod scenario;
mod serving;
mod settings;
pub mod verify;

pub use catalog::Catalog;
pub use error::{CheckFailed, Result};
pub use product::{Entry, Product};
pub use property::Property;
pub use report::{Figure, Report};
pub use rig::Rig;
pub use scenario::{Scenario, seed, stress};
pub use serving::Serving;
pub use settings::{Overrides, Settings};

/// What the macros need.
#[doc(hidden)]
pub mod internal {
    pub use luxgate_sim::{Engine, Setup};
}
