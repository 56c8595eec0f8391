//! Luxgate's circuits, in plain rust-hdl. They know no board and do no I/O.
//!
//! Each design is a circuit that implements [`Design`], and is built from its own `Config`:
//!
//! ```
//! use luxgate_hdl::display::{Config, Display};
//! use luxgate_hdl::{Design, Options};
//!
//! let mut config = Config::default();
//! config.corrector = true;
//! config.set("panel", "fm6126a")?;
//! let circuit = Display::new(&config)?;
//! # Ok::<(), luxgate_hdl::ConfigError>(())
//! ```

mod config;
mod design;

pub mod common;
pub mod display;
pub mod ledstrip;
pub mod matrix;
pub mod ring;
pub mod spectrometer;

#[doc(hidden)]
pub use config::OptionValue;
pub use config::{ConfigError, OptionInfo, Options};
pub use design::{Design, DesignClock};

/// rust-hdl's prelude, with our `hdl_gen` unless the feature `rust-hdl-macro` asks for its own.
mod prelude {
    #[cfg(not(feature = "rust-hdl-macro"))]
    pub use luxgate_netlist::prelude::*;
    #[cfg(feature = "rust-hdl-macro")]
    pub use rust_hdl::prelude::*;
}
