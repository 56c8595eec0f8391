//! Faults that a simulation does not show.

mod crossings;
mod unused;

use std::fmt;

pub use crossings::{Crossing, Passage};
use rust_hdl::prelude::Block;

use crate::error::Error;
use crate::netlist::Netlist;

/// The kinds of [`Finding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Problem {
    /// A signal keeps its value on some path.
    Latch,
    /// Signals depend on each other with no register between.
    Loop,
    /// A signal is never assigned.
    Undriven,
    /// A local signal, a register or a sub-block affects nothing.
    Unused,
    /// A value enters a clock domain without a known synchroniser.
    Crossing,
}

/// One fault in a circuit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind.
    pub problem: Problem,
    /// The Rust path of the signal or register.
    pub path: String,
    /// What is wrong, and the cure.
    pub message: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// Checks a circuit for latches, loops, undriven and unused signals, and unsafe clock crossings.
///
/// A crossing is safe in three forms:
/// - One bit goes straight from a pin or a register into a *synchroniser*: a circuit that is only a
///   chain of two or more flip-flops.
/// - A register is read only under a condition that follows a synchroniser from its own domain, as
///   in a handshake. That it stands still meanwhile is for a test or a proof to show.
/// - A RAM is written on one clock and read on another.
///
/// An input is taken to be synchronous to whatever reads it, unless it is named here.
///
/// ```
/// use luxgate_netlist::{Check, Problem};
/// use rust_hdl::prelude::*;
///
/// let check = Check::default().asynchronous("d");
/// assert_eq!(check.run(&DFF::<Bit>::default())?[0].problem, Problem::Crossing);
/// assert!(Check::default().asynchronous("sig_in").run(&BitSynchronizer::default())?.is_empty());
/// # Ok::<(), luxgate_netlist::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Check {
    /// Each input's path, and its clock's.
    pub(crate) inputs: Vec<(String, Option<String>)>,
}

impl Check {
    /// Says that an input may change at any time.
    pub fn asynchronous(mut self, input: &str) -> Self {
        self.inputs.push((input.into(), None));
        self
    }

    /// Says that an input comes from a register on the clock port `clock`.
    pub fn synchronous(mut self, input: &str, clock: &str) -> Self {
        self.inputs.push((input.into(), Some(clock.into())));
        self
    }

    /// All findings. A latch, a loop or an undriven signal leaves no netlist, so it comes alone.
    ///
    /// # Errors
    /// The circuit holds a line that cannot be lowered, or lacks a port that was named.
    pub fn run(&self, block: &dyn Block) -> Result<Vec<Finding>, Error> {
        let netlist = match Netlist::new(block) {
            Ok(netlist) => netlist,
            Err(error) => {
                let (problem, path) = match &error {
                    Error::Latch { path } => (Problem::Latch, path),
                    Error::Undriven { path } => (Problem::Undriven, path),
                    Error::Loop { paths } => (Problem::Loop, &paths[0]),
                    _ => return Err(error),
                };
                return Ok(vec![Finding { problem, path: path.clone(), message: error.to_string() }]);
            }
        };
        let mut findings = unused::find(&netlist);
        findings.extend(self.crossings(&netlist)?.iter().filter_map(Crossing::finding));
        Ok(findings)
    }

    /// Every crossing, safe or not.
    #[doc(hidden)]
    pub fn crossings(&self, netlist: &Netlist) -> Result<Vec<Crossing>, Error> {
        crossings::find(&netlist.flat, &self.inputs)
    }
}
