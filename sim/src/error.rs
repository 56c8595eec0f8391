use std::fmt;
use std::path::PathBuf;

use crate::Time;

/// Why a bench could not start, or why its run failed.
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The circuit has no netlist. Only the `rust-hdl` engine runs without one.
    #[error(transparent)]
    Netlist(#[from] luxgate_netlist::Error),
    /// The circuit holds something that the jit cannot run.
    #[error("the jit cannot run `{path}`, which {reason}: use the `verilator` engine")]
    NeedsVerilator {
        /// The instance.
        path: String,
        /// What is special about it.
        reason: String,
    },
    /// An engine is missing or could not compile the circuit.
    #[error("{0}")]
    Engine(String),
    /// The waveform could not be written as asked.
    #[error("{0}")]
    Trace(String),
    /// A check failed during the run.
    #[error("{0}")]
    Failed(Box<Failure>),
}

/// The message, since this is what a test that returns an error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// What went wrong in a run, and how to see it again.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// The check that failed.
    pub message: String,
    /// The simulated time.
    pub time: Time,
    /// The run's seed.
    pub seed: u64,
    /// A waveform that ends at the failure. There is none for a circuit that the jit cannot run,
    /// unless the run was traced.
    pub vcd: Option<PathBuf>,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (at {}, seed {}", self.message, self.time, self.seed)?;
        match &self.vcd {
            Some(path) => write!(f, ", waveform in {})", path.display()),
            None => write!(f, ")"),
        }
    }
}
