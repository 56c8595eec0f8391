//! Runs a property's harness in simulation, on random inputs or on a prover's counterexample.

use std::collections::{BTreeMap, BTreeSet};

use luxgate_netlist::internal::{Direction, Kind, Port, low_bits, word_count};
use luxgate_sim::{Bench, Boxed, Setup, Time};
use rand::Rng;
use rand::seq::SliceRandom;
use rust_hdl::prelude::Block;

use crate::error::Result;
use crate::product::Circuit;

const HALF_STEP: Time = Time::ns(5);
const RUNS: usize = 40;
const STEPS_PER_RUN: usize = 25_000;
/// How often new inputs are drawn for one step before a run is given up.
const TRIES: usize = 50;

/// The level of each bit of an input, by the port's index and the bit's.
pub type Step = BTreeMap<(usize, usize), bool>;

pub struct Monitor {
    bench: Bench<Boxed<dyn Block + Send>>,
    ports: Vec<Port>,
    clocks: Vec<usize>,
    /// The word and the name of each output, by its prefix.
    assumptions: Vec<(usize, String)>,
    assertions: Vec<(usize, String)>,
    covers: Vec<(usize, String)>,
}

/// What random runs found.
pub struct Exploration {
    /// The covers that were never high.
    pub unreached: BTreeSet<String>,
    /// The first assertion that was low, and the steps that led there.
    pub broken: Option<(String, Vec<Step>)>,
}

impl Monitor {
    pub fn new(harness: Circuit, setup: &Setup) -> Result<Self> {
        let bench = Bench::new(Boxed(harness), &setup.clone().without_waveforms())?;
        let ports = bench.layout().to_vec();
        let named = |prefix| {
            ports
                .iter()
                .filter(|port| port.path.starts_with(prefix))
                .map(|port| (port.word, port.path.clone()))
                .collect()
        };
        let clocks = ports
            .iter()
            .filter(|port| port.ty.kind == Kind::Clock && port.direction == Direction::In)
            .map(|port| port.word)
            .collect();
        Ok(Self {
            assumptions: named("assume_"),
            assertions: named("assert_"),
            covers: named("cover_"),
            clocks,
            bench,
            ports,
        })
    }

    fn first_low<'a>(&self, outputs: &'a [(usize, String)]) -> Option<&'a String> {
        outputs.iter().find(|(word, _)| self.bench.pin(*word) == 0).map(|(_, name)| name)
    }

    fn broken_assertion(&self) -> Option<String> {
        self.first_low(&self.assertions).cloned().or_else(|| self.bench.failing_assertion())
    }

    /// Moves the clocks before a step's inputs are set: one clock by a cycle, or several to `levels`.
    fn advance(&mut self, mut level: impl FnMut(usize) -> bool) -> Result {
        self.bench.run_for(HALF_STEP)?;
        if let [only] = self.clocks[..] {
            self.bench.set_clock_pins([(only, false)])?;
            self.bench.run_for(HALF_STEP)?;
            return Ok(self.bench.set_clock_pins([(only, true)])?);
        }
        Ok(self.bench.set_clock_pins(self.clocks.iter().map(|&word| (word, level(word))))?)
    }

    /// Plays steps that give input bits by port and bit. Returns the first assertion that is low.
    pub fn replay(mut self, steps: &[Step]) -> Result<Option<String>> {
        let mut started = vec![false; self.ports.last().map_or(0, |port| port.words().end)];
        for (index, step) in steps.iter().enumerate() {
            let mut words: BTreeMap<usize, u64> = BTreeMap::new();
            for (&(port, bit), &level) in step {
                *words.entry(self.ports[port].word + bit / 64).or_default() |= u64::from(level) << (bit % 64);
            }
            // To the prover, a clock that starts high has not risen.
            words.iter().for_each(|(&word, &value)| started[word] |= value == 0);
            if index > 0 {
                self.advance(|word| started[word] && words.get(&word) == Some(&1))?;
            }
            words
                .into_iter()
                .filter(|(word, _)| !self.clocks.contains(word))
                .for_each(|(word, value)| self.bench.set_pin(word, value));
            if let Some(name) = self.broken_assertion() {
                // An `assert!` fails the bench itself, which closes the waveform.
                if self.bench.failing_assertion().is_some() {
                    self.bench.fail(&name);
                } else {
                    self.bench.run_for(HALF_STEP)?;
                    self.bench.finish()?;
                }
                return Ok(Some(name));
            }
        }
        Ok(None)
    }

    fn step(&self, pins: &[u64]) -> Step {
        let inputs = self.ports.iter().enumerate().filter(|(_, port)| port.direction == Direction::In);
        let bits = inputs.flat_map(|(index, port)| {
            (0..port.ty.width)
                .map(move |bit| ((index, bit), pins[port.word + bit / 64] >> (bit % 64) & 1 == 1))
        });
        bits.collect()
    }

    /// One run, in which each input has its own rates of rising and of falling.
    fn random_run(&mut self, rng: &mut impl Rng, found: &mut Exploration) -> Result {
        let inputs =
            self.ports.iter().filter(|port| port.direction == Direction::In && port.ty.kind != Kind::Clock);
        let words = inputs.flat_map(|port| {
            port.words().map(|word| (word, low_bits(port.ty.width - 64 * (word - port.word))))
        });
        let mut rates = || [(); 2].map(|()| *[1.0, 0.5, 0.5, 0.05, 0.002].choose(rng).unwrap_or(&1.0));
        let words: Vec<_> = words.map(|(word, mask)| (word, mask, rates())).collect();
        let (mut history, pins) = (Vec::new(), word_count(&self.ports));
        for _ in 0..STEPS_PER_RUN {
            let is_allowed = (0..TRIES).any(|attempt| {
                for &(word, mask, rates) in &words {
                    if rng.gen_bool(if attempt == 0 { rates[self.bench.pin(word) as usize % 2] } else { 0.5 })
                    {
                        self.bench.set_pin(word, rng.next_u64() & mask);
                    }
                }
                self.first_low(&self.assumptions).is_none()
            });
            history.extend((0..pins).map(|word| self.bench.pin(word)));
            let broken = self.broken_assertion().filter(|_| is_allowed);
            found.broken =
                broken.map(|name| (name, history.chunks(pins).map(|pins| self.step(pins)).collect()));
            if !is_allowed || found.broken.is_some() {
                break;
            }
            for (_, name) in self.covers.iter().filter(|(word, _)| self.bench.pin(*word) == 1) {
                found.unreached.remove(name);
            }
            self.advance(|_| rng.r#gen())?;
        }
        Ok(())
    }

    /// Random runs that keep to the assumptions, until every cover has been reached.
    pub fn explore(harness: &dyn Fn() -> Result<Circuit>, setup: &Setup) -> Result<Exploration> {
        let unreached = Self::new(harness()?, setup)?.covers.into_iter().map(|(_, name)| name).collect();
        let (mut found, mut rng) = (Exploration { unreached, broken: None }, setup.rng());
        for run in 0..RUNS {
            Self::new(harness()?, setup)?.random_run(&mut rng, &mut found)?;
            if found.broken.is_some() || found.unreached.is_empty() && run >= RUNS / 10 {
                break;
            }
        }
        Ok(found)
    }
}
