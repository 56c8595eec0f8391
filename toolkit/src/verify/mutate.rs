use std::collections::BTreeMap;

use anyhow::Context;
use luxgate_bsp::{Tool, Toolbox, are_equivalent};
use luxgate_netlist::Origin;
use luxgate_netlist::internal::{Mutant, Mutation, Netlist};
use luxgate_sim::Setup;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::order::Order;
use super::running::{Ending, run_scenario, scenarios_of, toolbox};
use crate::error::{CheckFailed, Result};
use crate::io::cleanup::Temporary;
use crate::product::Entry;
use crate::scenario::stress;
use crate::settings::Overrides;

/// Nearly every proof that succeeds takes under a second.
const PROOF_SECONDS: u32 = 2;

/// Which mutants [`mutate`] draws.
#[derive(Clone, Debug)]
pub struct MutateOptions {
    /// The design's options. With none, the mutants come from all its variants.
    pub options: Overrides,
    /// How many to draw; all of them if there are fewer.
    pub count: usize,
    /// The seed of the draw.
    pub seed: u64,
    /// Run only share `.0` of `.1` of the draw, counting from 1.
    pub shard: (usize, usize),
}

impl Default for MutateOptions {
    fn default() -> Self {
        Self { options: Overrides::default(), count: 100, seed: 0, shard: (1, 1) }
    }
}

/// A mutant that no scenario noticed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survivor {
    /// The instance's path.
    pub circuit: String,
    /// Its line, in a block that has Luxgate's `#[hdl_gen]`.
    pub origin: Option<Origin>,
    /// The statement as it is.
    pub statement: String,
    /// And after the change.
    pub changed: String,
}

/// What [`mutate`] found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MutateReport {
    /// How many mutants the design has.
    pub possible: usize,
    /// How many of those that were drawn a scenario noticed.
    pub caught: usize,
    /// Those that none did, and that may matter.
    pub survivors: Vec<Survivor>,
    /// Those that the solver proved to change nothing at the pins. It needs Yosys.
    pub equivalent: Vec<Survivor>,
    /// Those that Luxgate itself could not run, each with the cause. They do not count as caught.
    pub crashed: Vec<(Survivor, String)>,
}

impl MutateReport {
    /// How many were drawn, apart from the equivalent ones.
    pub fn judged(&self) -> usize {
        self.caught + self.survivors.len() + self.crashed.len()
    }

    /// The share of those that was caught.
    pub fn percent(&self) -> f64 {
        100.0 * self.caught as f64 / self.judged().max(1) as f64
    }
}

enum Fate {
    Caught,
    Survived,
    Equivalent,
    Crashed(String),
}

/// Changes the design in small ways, one at a time, and runs its scenarios on each.
///
/// # Errors
/// It has no scenarios, one fails with no change, or no mutant is drawn.
pub fn mutate(design: &Entry, choice: &MutateOptions) -> Result<MutateReport> {
    let scenarios = scenarios_of(design)?;
    let configurations = design.configurations(&choice.options);
    let netlists = |mutation: Option<&Mutation>| -> Result<Vec<Netlist>> {
        configurations
            .iter()
            .map(|options| Ok(Netlist::with_mutation(&*design.build(options)?.circuit, mutation)?))
            .collect()
    };
    let originals = netlists(None)?;
    let all: BTreeMap<_, _> = originals
        .iter()
        .rev()
        .flat_map(Netlist::mutants)
        .map(|mutant| (mutant.mutation.clone(), mutant))
        .collect();
    let mut mutants: Vec<_> = all.into_values().collect();
    let mut report = MutateReport { possible: mutants.len(), ..MutateReport::default() };
    mutants.shuffle(&mut Setup::default().with_seed(choice.seed).rng());
    // A swapped signal can close a loop, and then there is no circuit to test.
    let drawn: Vec<_> =
        mutants.iter().filter(|mutant| netlists(Some(&mutant.mutation)).is_ok()).take(choice.count).collect();
    let (index, shards) = choice.shard;
    let share: Vec<_> = drawn.iter().skip(index.saturating_sub(1)).step_by(shards.max(1)).collect();
    if share.is_empty() {
        let message = format!(
            "there are no mutants in share {index} of {shards} of the {} drawn, so nothing was checked",
            drawn.len()
        );
        return Err(CheckFailed(message).into());
    }

    let (order, tools) = (Order::new(scenarios)?, toolbox());
    let judge = |Mutant { mutation, origin, .. }: &Mutant| {
        let setup = stress(Setup::default()).with_mutation(mutation.clone());
        let place = (mutation.circuit.clone(), *origin);
        for (index, scenario) in order.for_mutant(&place) {
            match run_scenario(&scenario, &setup) {
                Ending::Passed => {}
                Ending::Failed(_) => {
                    order.note_catch(index, place);
                    return Ok(Fate::Caught);
                }
                Ending::Crashed(cause) => return Ok(Fate::Crashed(cause)),
            }
        }
        let is_equivalent = is_equivalent(&tools, &originals, &netlists(Some(mutation))?, &mutation.circuit)?;
        Ok(if is_equivalent { Fate::Equivalent } else { Fate::Survived })
    };
    let fates = share.par_iter().with_max_len(1).map(|mutant| judge(mutant)).collect::<Result<Vec<_>>>()?;
    for (mutant, fate) in share.into_iter().zip(fates) {
        let Mutant { mutation, origin, statement, changed } = mutant;
        let survivor = Survivor {
            circuit: mutation.circuit.clone(),
            origin: *origin,
            statement: statement.clone(),
            changed: changed.clone(),
        };
        match fate {
            Fate::Caught => report.caught += 1,
            Fate::Survived => report.survivors.push(survivor),
            Fate::Equivalent => report.equivalent.push(survivor),
            Fate::Crashed(cause) => report.crashed.push((survivor, cause)),
        }
    }
    for list in [&mut report.survivors, &mut report.equivalent] {
        list.sort_by_key(|survivor| (survivor.circuit.clone(), survivor.origin));
    }
    Ok(report)
}

/// Whether that is proved in every configuration. `changed` is the mutated instance.
fn is_equivalent(tools: &Toolbox, originals: &[Netlist], mutated: &[Netlist], changed: &str) -> Result<bool> {
    if tools.find(Tool::Yosys).is_err() {
        return Ok(false);
    }
    let work = Temporary::folder_in(&std::env::temp_dir()).context("cannot make a temporary folder")?;
    for (original, mutated) in originals.iter().zip(mutated) {
        if !are_equivalent(tools, work.path(), [&original.flat, &mutated.flat], changed, PROOF_SECONDS)? {
            return Ok(false);
        }
    }
    Ok(true)
}
