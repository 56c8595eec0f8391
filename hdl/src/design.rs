use rust_hdl::prelude::Block;

use crate::{ConfigError, Options};

/// A whole design: the circuit that is simulated, exported and put on a board.
pub trait Design: Block + Send + Sized + 'static {
    /// Its name on the command line.
    const NAME: &'static str;
    /// What it is, in one line.
    const SUMMARY: &'static str;

    /// Its options.
    type Config: Options;

    /// Builds the circuit.
    ///
    /// # Errors
    /// An option is out of range, or cannot be met with the others.
    fn new(config: &Self::Config) -> Result<Self, ConfigError>;

    /// Its clock ports.
    fn clocks(config: &Self::Config) -> Vec<DesignClock>;
}

/// A clock port of a design.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DesignClock {
    /// The port's name.
    pub port: &'static str,
    /// The rate that the design is built for.
    pub hertz: u32,
    /// The inputs that are synchronous to it. An input of no clock is asynchronous.
    pub inputs: &'static [&'static str],
}

impl DesignClock {
    /// A clock with no synchronous inputs.
    pub fn new(port: &'static str, hertz: u32) -> Self {
        Self { port, hertz, inputs: &[] }
    }

    /// Names the inputs that are synchronous to this clock.
    pub fn with_inputs(self, inputs: &'static [&'static str]) -> Self {
        Self { inputs, ..self }
    }
}
