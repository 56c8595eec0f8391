//! Faults that a simulation does not show.

mod crossings;
mod unused;

use std::fmt;

pub use crossings::{Crossing, Passage};
use rust_hdl::prelude::Block;

use crate::error::{Error, Origin, display_path};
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
    /// An input, a local signal, a register or a sub-block affects nothing.
    Unused,
    /// A value enters a clock domain without a known synchroniser.
    Crossing,
    /// A register's clock takes a detour, so rust-hdl's simulation differs from the hardware.
    Race,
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
    /// Its line, in a block that has Luxgate's `#[hdl_gen]`. The message gives it too.
    pub origin: Option<Origin>,
}

impl Finding {
    fn new(problem: Problem, path: String, message: String, origin: Option<Origin>) -> Self {
        let message = origin.map_or(message.clone(), |origin| origin.describe(message));
        Self { problem, path, message, origin }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// Checks a circuit for latches, loops, undriven and unused signals, and unsafe clock crossings.
///
/// A crossing is safe in three forms:
/// - One bit goes straight from a pin or a register into a *synchroniser*: a chain of two or more
///   flip-flops, whose first is read only by the second.
/// - A register is read only under a condition that follows a synchroniser from its own domain, as
///   in a handshake. That it stands still meanwhile is for a test or a proof to show.
/// - A RAM is written on one clock and read on another.
///
/// Several bits of one value that each have a synchroniser are not safe, since they may arrive in
/// different cycles.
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
    ignored_inputs: Vec<String>,
    independent: Vec<String>,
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

    /// Says that the circuit ignores an input on purpose.
    pub fn ignoring(mut self, input: &str) -> Self {
        self.ignored_inputs.push(input.into());
        self
    }

    /// Says that the bits of an input or a register may arrive in different cycles, as those of a row
    /// of buttons or of a Gray code may.
    pub fn with_independent_bits(mut self, path: &str) -> Self {
        self.independent.push(path.into());
        self
    }

    /// All findings. Latches, loops and undriven signals leave no netlist, so they come alone.
    ///
    /// # Errors
    /// The circuit holds a line that cannot be lowered, or lacks a port that was named.
    pub fn run(&self, block: &dyn Block) -> Result<Vec<Finding>, Error> {
        self.run_on(Netlist::new(block).as_ref())
    }

    #[doc(hidden)]
    pub fn run_on(&self, netlist: Result<&Netlist, &Error>) -> Result<Vec<Finding>, Error> {
        let netlist = match netlist {
            Ok(netlist) => netlist,
            Err(errors) => {
                let finding = |(error, origin): (&Error, _)| {
                    let (problem, path) = match error {
                        Error::Latch { path } => (Problem::Latch, path),
                        Error::Undriven { path } => (Problem::Undriven, path),
                        Error::Loop { paths } => (Problem::Loop, &paths[0]),
                        _ => return Err(errors.clone()),
                    };
                    Ok(Finding::new(problem, path.clone(), error.to_string(), origin))
                };
                return errors.each().into_iter().map(finding).collect();
            }
        };
        let mut findings = unused::find(netlist);
        findings.extend(
            unused::inputs(netlist).into_iter().filter(|input| !self.ignored_inputs.contains(&input.path)),
        );
        let crossings = self.crossings(netlist)?;
        findings.extend(crossings.iter().filter_map(|crossing| crossing.finding(netlist)));
        findings.extend(crossings::split_buses(netlist, &crossings, &self.independent));
        findings.extend(netlist.flat.races.iter().map(|&(early, late)| {
            let [first, second] = [early, late].map(|scope| display_path(&netlist.flat.scopes[scope].path));
            let message = format!(
                "the clock of `{second}` passes through other blocks, so in rust-hdl's simulation a value races \
                 through `{first}` and `{second}` in one edge, which it does not in hardware: give both the same clock signal"
            );
            Finding::new(Problem::Race, second, message, netlist.locate_instance(late))
        }));
        Ok(findings)
    }

    /// Every crossing, safe or not.
    #[doc(hidden)]
    pub fn crossings(&self, netlist: &Netlist) -> Result<Vec<Crossing>, Error> {
        crossings::find(&netlist.flat, &self.inputs)
    }
}
