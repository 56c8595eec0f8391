//! Turns any [rust-hdl](https://docs.rs/rust-hdl) 0.46 circuit into a typed netlist, and that into
//! Verilog which does what the Rust does.
//!
//! ```
//! use luxgate_netlist::prelude::*;
//!
//! #[derive(LogicBlock, Default)]
//! struct Wraps {
//!     a: Signal<In, Bits<4>>,
//!     next_is_zero: Signal<Out, Bit>,
//! }
//!
//! impl Logic for Wraps {
//!     #[hdl_gen]
//!     fn update(&mut self) {
//!         self.next_is_zero.next = self.a.val() + 1 == 0;
//!     }
//! }
//!
//! let verilog = luxgate_netlist::export(Wraps::default, "wraps")?;
//! assert!(verilog.contains("assign next_is_zero = (a + 4'd1) == 4'd0;"));
//! # Ok::<(), luxgate_netlist::Error>(())
//! ```

mod access;
#[allow(missing_docs)]
mod atoms;
mod body;
#[allow(missing_docs)]
mod check;
mod erase;
mod error;
#[allow(missing_docs)]
mod export;
mod expr;
#[allow(missing_docs)]
mod flat;
#[allow(missing_docs)]
mod ir;
mod lower;
#[allow(missing_docs)]
mod mutate;
#[allow(missing_docs)]
mod netlist;
#[allow(missing_docs)]
mod ports;
mod quiet;
mod scan;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod symbolic;
#[allow(missing_docs)]
mod types;
#[allow(missing_docs)]
mod verilog;

pub use check::{Check, Finding, Problem};
pub use error::{Error, Origin};
pub use export::{export, export_with};
/// Makes `fn update` into hardware, as rust-hdl's macro of this name does, but exactly.
///
/// Each line is translated with the meaning that it has in Rust, or is a compile error that says what
/// to write instead. The circuit stays a rust-hdl circuit: it runs in rust-hdl's `Simulation`, and
/// mixes with blocks that use rust-hdl's macro. `docs/circuits.md` lists what a body may hold.
pub use luxgate_macros::hdl_gen;
use rust_hdl::prelude::Block;
pub use verilog::PortNames;

/// rust-hdl's prelude, with our [`hdl_gen`] in place of its own.
pub mod prelude {
    #[doc(no_inline)]
    pub use rust_hdl::prelude::*;

    pub use crate::hdl_gen;
}

/// One self-contained Verilog-2001 file for `block`, whose top module is called `top_name`.
///
/// The same circuit always gives the same text. Prefer [`export`], which also runs the circuit's Rust
/// and so finds what the netlist alone cannot.
///
/// # Errors
/// An undriven signal, a latch, a combinational loop, or a line whose meaning rust-hdl's syntax
/// tree does not give.
pub fn to_verilog(block: &dyn Block, top_name: &str) -> Result<String, Error> {
    Ok(netlist::Netlist::new(block)?.verilog(top_name)?.text)
}

/// What Luxgate's other crates need. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::atoms::{Located, read_signals, signals_of, value_from_words, write_signals};
    pub use crate::check::{Crossing, Passage};
    pub use crate::error::display_path;
    pub use crate::flat::{
        Assertion, Binary, Branch, Edge, Flat, Graph, Memory, Net, Op, Register, Scope, Synchronizer, Word,
        Write, low_bits,
    };
    pub use crate::ir::Direction;
    pub use crate::mutate::{Mutant, Mutation};
    pub use crate::netlist::Netlist;
    pub use crate::ports::{Port, ports_of, word_count};
    pub use crate::quiet::{catch, last_panic_file};
    pub use crate::scan::{direction_of, value_of};
    pub use crate::types::{Enum, Kind, Type};
    pub use crate::verilog::Source;
}
