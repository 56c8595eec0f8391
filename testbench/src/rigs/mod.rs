//! Each design wired to its parts. A rig fails its run at the first rule that a part sees broken.

pub mod display;
pub mod ledstrip;
pub mod ring;
pub mod spectrometer;

use luxgate_hdl::Design;
use luxgate_sim::{Bench, Setup};

use crate::properties::Property;
use crate::scenarios::Scenario;
use crate::{Result, Rules};

/// A design on a bench, and all that is used to judge it.
pub trait Rig: Sized {
    type Circuit: Design;

    /// Powers up the design with healthy parts that suit `config`.
    fn new(config: &<Self::Circuit as Design>::Config, setup: &Setup) -> Result<Self>;

    fn bench(&mut self) -> &mut Bench<Self::Circuit>;

    /// Keeps the design busy for a few million cycles, always in the same way, for `luxgate bench`.
    fn workload(&mut self) -> Result;

    /// Configurations that between them hold all of the design's logic, to be checked, linted and
    /// mutated.
    fn configurations() -> Vec<<Self::Circuit as Design>::Config>;

    /// What `cargo test` and `luxgate mutate` run.
    fn scenarios() -> Vec<Scenario>;

    /// What `luxgate prove` proves.
    fn properties() -> Vec<Property>;
}

/// Fails the run if the part called `name` has seen a rule broken.
#[inline]
pub fn check<B>(bench: &mut Bench<B>, name: &str, rules: &Rules) -> Result {
    match rules.violations().first() {
        None => Ok(()),
        Some(violation) => Err(bench.fail(format!("{name}: {violation}")).into()),
    }
}
