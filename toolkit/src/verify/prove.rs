use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use luxgate_bsp::{Goal, Tool, Toolbox, solve};
use luxgate_netlist::internal::{Mutation, Netlist};
use luxgate_sim::{Setup, Trace};
use rayon::prelude::*;

use super::monitor::{Monitor, Step};
use super::running::toolbox;
use crate::error::{CheckFailed, Result};
use crate::io::cleanup::Temporary;
use crate::io::files::{self, Staged};
use crate::product::{Circuit, Entry};
use crate::property::Property;
use crate::settings::Overrides;

/// How [`prove`] works.
#[derive(Clone, Debug)]
pub struct ProveOptions {
    /// Prove only the property with this name.
    pub only: Option<String>,
    /// Plant each property's known bug first, to see its proof fail.
    pub plant_bugs: bool,
    /// The folder for the waveform of each failure.
    pub out: PathBuf,
    /// After so many seconds on one property, give up.
    pub seconds: u32,
}

impl Default for ProveOptions {
    fn default() -> Self {
        Self { only: None, plant_bugs: false, out: std::env::temp_dir(), seconds: 300 }
    }
}

/// What became of one property. Only `Proved` is a pass.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// It holds for all time, by this method, and each cover is reached.
    Proved(&'static str),
    /// The time ran out, with no fault in so many steps.
    Bounded(u32),
    /// There is a run that breaks it.
    Failed {
        /// What is broken.
        assertion: String,
        /// After how many steps.
        steps: usize,
        /// The run's waveform.
        vcd: PathBuf,
    },
    /// It holds, but this cover was not reached, so it may hold only because nothing happens.
    Empty(String),
    /// A tool failed, with this message.
    Unfinished(String),
}

/// One property and its verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The property's name.
    pub name: &'static str,
    /// Its claim.
    pub claim: &'static str,
    /// What it speaks of.
    pub scope: &'static str,
    /// What became of it.
    pub verdict: Verdict,
}

impl Proof {
    /// Whether it holds for all time.
    pub fn is_proved(&self) -> bool {
        matches!(self.verdict, Verdict::Proved(_))
    }
}

/// A property of the design, or the assertions in its own blocks.
pub(crate) struct Claim<'a> {
    pub name: &'static str,
    claim: &'static str,
    scope: &'static str,
    harness: Box<dyn Fn() -> Result<Circuit> + Sync + 'a>,
    planted_bug: Option<(&'static str, &'static str)>,
}

pub(crate) fn waveform_name(claim: &Claim) -> String {
    format!("{}.vcd", claim.name)
}

pub(crate) fn chosen_properties<'a>(design: &'a Entry, options: &ProveOptions) -> Result<Vec<Claim<'a>>> {
    let mut claims = Vec::new();
    let whole = || Ok(design.build(&Overrides::default())?.circuit);
    if Netlist::new(&*whole()?)?.flat.verdict.is_some() && !options.plant_bugs {
        let (claim, scope) = (
            "Every `assert!` in the circuit holds",
            "the whole design with its default options, under any inputs",
        );
        claims.push(Claim { name: "assertions", claim, scope, harness: Box::new(whole), planted_bug: None });
    }
    claims.extend(design.properties.iter().map(|&Property { name, claim, scope, harness, planted_bug }| {
        Claim { harness: Box::new(move || Ok(harness())), name, claim, scope, planted_bug }
    }));
    let (name, names) = (design.name(), Vec::from_iter(claims.iter().map(|claim| claim.name)).join(", "));
    ensure!(
        !claims.is_empty(),
        "{name} has no properties, so there is nothing to prove: add an `assert!` to its circuit, or call `Product::properties`"
    );
    claims.retain(|claim| options.only.as_ref().is_none_or(|only| only.eq_ignore_ascii_case(claim.name)));
    ensure!(!claims.is_empty(), "{name} has no such property: there are {names}");
    Ok(claims)
}

/// Proves the design's properties, and the assertions in its blocks, on the exported Verilog.
///
/// # Errors
/// It has none, or a tool is missing.
pub fn prove(design: &Entry, options: &ProveOptions) -> Result<Vec<Proof>> {
    let (claims, tools) = (chosen_properties(design, options)?, toolbox());
    [Tool::Yosys, Tool::Sby, Tool::Z3].into_iter().try_for_each(|tool| tools.find(tool).map(drop))?;
    // One property's error must not hide another's counterexample.
    let proof = |claim: &Claim| {
        let verdict =
            decide(claim, &tools, options).unwrap_or_else(|error| Verdict::Unfinished(format!("{error:#}")));
        Proof { name: claim.name, claim: claim.claim, scope: claim.scope, verdict }
    };
    Ok(claims.par_iter().with_max_len(1).map(proof).collect())
}

/// Runs a property's harness on random inputs, which needs no solver and proves nothing. Returns the
/// first assertion that is broken.
///
/// # Errors
/// The harness cannot be simulated.
pub fn explore(property: &Property, seed: u64) -> Result<Option<String>> {
    let explored = Monitor::explore(&|| Ok((property.harness)()), &Setup::default().with_seed(seed))?;
    Ok(explored.broken.map(|(assertion, _)| assertion))
}

fn planted_bug(claim: &Claim) -> Result<Mutation> {
    let (circuit, changed) = claim.planted_bug.context("it has no bug to plant")?;
    let mutants = Netlist::new(&*(claim.harness)()?)?.mutants();
    let mutants = mutants.into_iter().filter(|mutant| mutant.mutation.circuit == circuit);
    let (found, others): (Vec<_>, Vec<_>) = mutants.partition(|mutant| mutant.changed == changed);
    let others = || others.iter().map(|mutant| mutant.changed.as_str()).collect::<Vec<_>>().join("; ");
    let found = found.into_iter().next().map(|mutant| mutant.mutation);
    found.with_context(|| format!("`{circuit}` has no mutant `{changed}`, only: {}", others()))
}

fn decide(claim: &Claim, tools: &Toolbox, options: &ProveOptions) -> Result<Verdict> {
    use luxgate_bsp::Verdict as Solved;
    let mutation = options.plant_bugs.then(|| planted_bug(claim)).transpose()?;
    let netlist = match &mutation {
        None => Netlist::checked(&mut *(claim.harness)()?, None)?,
        Some(mutation) => Netlist::with_mutation(&*(claim.harness)()?, Some(mutation))?,
    };
    let has_assertion = netlist.flat.verdict.is_some()
        || netlist.flat.ports.iter().any(|port| port.path.starts_with("assert_"));
    ensure!(has_assertion, "its harness has no `assert!` and no output `assert_*`");
    let setup = mutation.into_iter().fold(Setup::default(), Setup::with_mutation);
    let work = Temporary::folder_in(&std::env::temp_dir()).context("cannot make a temporary folder")?;
    let verdict = match solve(tools, work.path(), &netlist, Goal::Assertions, options.seconds)? {
        Solved::Proved(method) => Verdict::Proved(method),
        Solved::Bounded(depth) => Verdict::Bounded(depth),
        Solved::Refuted(steps) => return draw(claim, setup, &steps, &options.out),
    };
    // A simulation reaches deep states far sooner than a solver, which gets only what is left.
    let explored = Monitor::explore(&claim.harness, &setup)?;
    if let Some((_, steps)) = explored.broken {
        return draw(claim, setup, &steps, &options.out);
    } else if let Verdict::Bounded(_) = verdict {
        return Ok(verdict);
    }
    for cover in explored.unreached {
        if !matches!(
            solve(tools, work.path(), &netlist, Goal::Never(&cover), options.seconds)?,
            Solved::Refuted(_)
        ) {
            return Ok(Verdict::Empty(cover));
        }
    }
    Ok(verdict)
}

/// Plays a counterexample on the jit, which gives a waveform with the Rust names and states.
fn draw(claim: &Claim, setup: Setup, steps: &[Step], out: &Path) -> Result<Verdict> {
    files::make_folder(out)?;
    let vcd = out.join(waveform_name(claim));
    let file = Staged::new(&vcd)?;
    let setup = setup.with_trace(Trace::new(file.path()).named(claim.name).including("*"));
    let Some(assertion) = Monitor::new((claim.harness)()?, &setup)?.replay(steps)? else {
        bail!(CheckFailed("a counterexample was found that the jit does not repeat".into()));
    };
    Staged::commit_all(vec![file])?;
    Ok(Verdict::Failed { assertion, steps: steps.len(), vcd })
}
