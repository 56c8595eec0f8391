//! Simulates, verifies and exports [rust-hdl](https://docs.rs/rust-hdl) circuits, so that the Verilog
//! does what was simulated. `luxgate new NAME` writes a crate to start from.
//!
//! ```
//! use luxgate::prelude::*;
//!
//! #[derive(LogicBlock, Default)]
//! struct Counter {
//!     clock: Signal<In, Clock>,
//!     count: Signal<Out, Bits<4>>,
//!     value: DFF<Bits<4>>,
//! }
//!
//! impl Logic for Counter {
//!     #[hdl_gen]
//!     fn update(&mut self) {
//!         dff_setup!(self, clock, value);
//!         let value = self.value.q.val();
//!         self.value.d.next = if value == 9 { 0.into() } else { value + 1 };
//!         self.count.next = value;
//!     }
//! }
//!
//! let mut bench = Bench::new(Counter::default(), &Setup::default())?;
//! let clock = bench.clock(|d| &mut d.clock, Time::ns(10));
//! let count = bench.output(|d| &mut d.count);
//! bench.tick(clock, 12)?;
//! assert_eq!(bench.get(count), 2);
//!
//! let verilog = luxgate::export(Counter::default, "counter")?;
//! assert!(verilog.contains("module counter"));
//! # Ok::<(), luxgate::anyhow::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | Write a circuit | [`hdl_gen`], and the cores in [`hdl::common`] |
//! | Test it | [`sim::Bench`], and the models in [`parts`] |
//! | Give it every command | [`Product`] and [`Catalog`] |
//! | Prove, mutate, cover or build it in a test | [`verify`] |

/// Makes `fn update` into hardware, as rust-hdl's macro of this name does, but exactly.
///
/// Each line is translated with the meaning that it has in Rust, or is a compile error that says what
/// to write instead. `docs/circuits.md` lists what a body may hold.
pub use luxgate_macros::hdl_gen_in_luxgate as hdl_gen;
#[doc(hidden)]
pub use luxgate_netlist::symbolic;
pub use luxgate_netlist::{Check, Finding, Origin, PortNames, Problem, export, export_with, to_verilog};
/// The command line of Luxgate's own designs.
#[cfg(feature = "designs")]
pub use luxgate_testbench::catalog;
pub use luxgate_toolkit::{
    Catalog, CheckFailed, Entry, Figure, Overrides, Product, Property, Report, Result, Rig, Scenario,
    Serving, Settings, io, scenarios, seed, stress, verify,
};
pub use {
    anyhow, clap, luxgate_hdl as hdl, luxgate_netlist as netlist, luxgate_parts as parts, luxgate_sim as sim,
    rand, rust_hdl,
};

/// rust-hdl's prelude with our [`hdl_gen`] in place of its own, the bench, and what makes a [`Product`].
pub mod prelude {
    pub use luxgate_hdl::{ConfigError, Design, DesignClock, Options, choices, options};
    pub use luxgate_parts::uart::Uart;
    pub use luxgate_sim::{
        Attached, Bench, ClockPort, Engine, Input, Output, Part, Process, Setup, Time, Trace, Wires,
    };
    #[doc(no_inline)]
    pub use rust_hdl::prelude::*;

    pub use crate::{Catalog, Check, Product, Property, Rig, Scenario, hdl_gen, scenarios};
}
