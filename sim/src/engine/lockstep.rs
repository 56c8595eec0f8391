//! Runs several engines together and compares every output at every instant.

use luxgate_netlist::internal::{Direction, Port, word_count};

use super::jit::Jit;
use super::{Backend, Cell, Circuit, Fault, World, format_value};
use crate::Engine;

pub(crate) type Member = (Engine, Box<dyn Backend + Send>);

pub(crate) struct Lockstep {
    members: Vec<Member>,
    outputs: Vec<Port>,
    verdict: usize,
    watched: Vec<usize>,
}

impl Lockstep {
    pub fn new(members: Vec<Member>, ports: &[Port]) -> Self {
        let outputs = ports.iter().filter(|port| port.direction != Direction::In).cloned().collect();
        let mut lockstep = Self { members, outputs, verdict: word_count(ports), watched: Vec::new() };
        lockstep.watch_all();
        lockstep
    }

    fn watch_all(&mut self) {
        let words: Vec<_> = self.outputs.iter().flat_map(Port::words).chain([self.verdict]).collect();
        self.members.iter_mut().for_each(|(_, backend)| backend.watch(&words));
    }

    /// Does `step` on each engine with its own copy of the world, and moves to the earliest result.
    fn step(
        &mut self,
        world: &mut World,
        mut step: impl FnMut(&mut dyn Backend, &mut World) -> Result<bool, Fault>,
    ) -> Result<bool, Fault> {
        let (before, mut changed) = (world.clone(), false);
        let mut results = Vec::new();
        for (_, backend) in &mut self.members {
            world.clone_from(&before);
            changed |= step(backend.as_mut(), world)?;
            results.push(world.clone());
        }
        let now = results.iter().map(|result| result.now).min().unwrap_or(before.now);
        world.now = now;
        // An engine that ran further had not changed any output by now.
        let pins = |index: usize| if results[index].now == now { &results[index].pins } else { &before.pins };
        for index in 1..results.len() {
            let (first, other) = (pins(0), pins(index));
            if let Some(port) = self.outputs.iter().find(|port| first[port.words()] != other[port.words()]) {
                return Err(format!(
                    "the engines differ: `{}` is {} on {} but {} on {}",
                    port.path,
                    format_value(port, first),
                    self.members[0].0,
                    format_value(port, other),
                    self.members[index].0,
                ));
            } else if (first[self.verdict] == 0) != (other[self.verdict] == 0) {
                let failing = self.members[if first[self.verdict] == 0 { index } else { 0 }].0;
                return Err(format!("the engines differ: an assertion fails on {failing}, but not on all"));
            }
            // The smaller verdict is the one that names the assertion.
            world.pins[self.verdict] =
                world.pins[self.verdict].min(first[self.verdict]).min(other[self.verdict]);
        }
        Ok(changed)
    }
}

impl Backend for Lockstep {
    fn settle(&mut self, circuit: &mut dyn Circuit, world: &mut World) -> Result<(), Fault> {
        self.step(world, |backend, world| backend.settle(circuit, world).map(|()| false)).map(drop)
    }

    fn watch(&mut self, words: &[usize]) {
        self.watched = words.to_vec();
    }

    fn run(&mut self, circuit: &mut dyn Circuit, world: &mut World, until: u64) -> Result<bool, Fault> {
        let before = world.pins.clone();
        while self.step(world, |backend, world| backend.run(circuit, world, until))? {
            if self.watched.iter().any(|&word| world.pins[word] != before[word]) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn probe(&mut self, port: &Port, net: Option<usize>) -> Result<(), Fault> {
        self.members.iter_mut().try_for_each(|(_, backend)| backend.probe(port, net))?;
        self.outputs.push(port.clone());
        self.watch_all();
        Ok(())
    }

    fn load(&mut self, cell: Cell) -> Result<Vec<u64>, Fault> {
        let mut values =
            self.members.iter_mut().map(|(_, backend)| backend.load(cell)).collect::<Result<Vec<_>, _>>()?;
        values.dedup();
        if values.len() > 1 {
            return Err(format!("the engines differ: it holds {values:x?}"));
        }
        Ok(values.remove(0))
    }

    fn store(&mut self, circuit: &mut dyn Circuit, cell: Cell, words: &[u64]) -> Result<(), Fault> {
        self.members.iter_mut().try_for_each(|(_, backend)| backend.store(circuit, cell, words))
    }

    fn failed_assertion(&self) -> Option<String> {
        self.members.iter().find_map(|(_, backend)| backend.failed_assertion())
    }

    fn jit(&mut self) -> Option<&mut Jit> {
        self.members.iter_mut().find_map(|(_, backend)| backend.jit())
    }
}
