//! The order in which scenarios are tried on a mutant. It changes only how soon the first one fails.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use luxgate_netlist::Origin;
use luxgate_sim::Setup;
use rayon::prelude::*;

use super::running::{Ending, run_scenario};
use crate::error::{CheckFailed, Result};
use crate::scenario::{Scenario, stress};

/// A mutant's instance and line.
type Place = (String, Option<Origin>);

pub(super) struct Order {
    /// Each with the seconds that it takes.
    scenarios: Vec<(Scenario, f64)>,
    /// Which scenario caught a mutant, and where that was.
    catches: Mutex<Vec<(usize, Place)>>,
}

impl Order {
    /// Also makes sure that every scenario passes on the design as it is.
    pub fn new(scenarios: &[Scenario]) -> Result<Self> {
        let time = |scenario: &Scenario| {
            let start = Instant::now();
            match run_scenario(scenario, &stress(Setup::default().without_waveforms())) {
                Ending::Passed => Ok((*scenario, start.elapsed().as_secs_f64())),
                Ending::Failed(cause) | Ending::Crashed(cause) => {
                    Err(CheckFailed(format!("`{}` fails even with no mutation: {cause}", scenario.name)))
                }
            }
        };
        let scenarios = scenarios.par_iter().with_max_len(1).map(time).collect::<Result<_, _>>()?;
        Ok(Self { scenarios, catches: Mutex::default() })
    }

    /// The most promising for its time comes first: one that has caught a mutant on the same line, or at
    /// least in the same block, is likely to catch this one too.
    pub fn for_mutant(&self, (circuit, origin): &Place) -> Vec<(usize, Scenario)> {
        let mut promise = vec![1.0; self.scenarios.len()];
        for (index, (other_circuit, other_origin)) in
            self.catches.lock().unwrap_or_else(PoisonError::into_inner).iter()
        {
            promise[*index] += match (other_circuit == circuit, other_origin == origin) {
                (true, true) => 50.0,
                (true, false) => 5.0,
                (false, _) => 0.1,
            };
        }
        let cost = |index: usize| self.scenarios[index].1 / promise[index];
        let mut order = Vec::from_iter(self.scenarios.iter().map(|&(scenario, _)| scenario).enumerate());
        order.sort_by(|a, b| cost(a.0).total_cmp(&cost(b.0)));
        order
    }

    pub fn note_catch(&self, scenario: usize, place: Place) {
        self.catches.lock().unwrap_or_else(PoisonError::into_inner).push((scenario, place));
    }
}
