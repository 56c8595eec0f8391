//! A test bench for any [rust-hdl](https://docs.rs/rust-hdl) 0.46 circuit. A test is straight-line
//! Rust, and runs on any [`Engine`], or on several in lockstep.
//!
//! ```
//! use luxgate_sim::{Bench, Engine, Setup, Time};
//! use rust_hdl::prelude::*;
//!
//! let setup = Setup::lockstep([Engine::Jit, Engine::RustHdl]);
//! let mut bench = Bench::new(DFF::<Bits<8>>::default(), &setup)?;
//! let clock = bench.clock(|dff| &mut dff.clock, Time::ns(10));
//! let (d, q) = (bench.input(|dff| &mut dff.d), bench.output(|dff| &mut dff.q));
//!
//! bench.set(d, 42);
//! assert_eq!(bench.get(q), 0);
//! bench.tick(clock, 1)?;
//! assert_eq!(bench.get(q), 42);
//! # Ok::<(), luxgate_sim::Error>(())
//! ```

mod bench;
mod boxed;
mod coverage;
mod engine;
mod error;
mod hex_file;
mod port;
mod register;
mod setup;

#[doc(hidden)]
pub use bench::Recording;
pub use bench::{Attached, Bench, Memory, Part, Process, Replayed, Task, Wires};
#[doc(hidden)]
pub use boxed::Boxed;
pub use coverage::{Coverage, Measure, Point};
#[doc(hidden)]
pub use engine::verilator::tuned::Tuned;
#[doc(hidden)]
pub use engine::verilator::version as verilator_version;
pub use error::{Error, Failure};
pub use luxgate_waves::Time;
pub use port::{ClockPort, FromWords, Input, Output, Port, Scalar};
#[doc(hidden)]
pub use setup::Skipping;
pub use setup::{Engine, Setup, Trace};

/// Where compiled models and installed tools are kept.
#[doc(hidden)]
pub fn cache_folder() -> std::path::PathBuf {
    let chosen = std::env::var_os("LUXGATE_CACHE").filter(|folder| !folder.is_empty());
    let folder = chosen
        .map_or_else(|| dirs::cache_dir().unwrap_or_else(std::env::temp_dir).join("luxgate"), Into::into);
    std::path::absolute(&folder).unwrap_or(folder)
}
