//! An engine, the world around it, and the waveform that they leave.

use super::tracer::Tracer;
use crate::engine::{Backend, Circuit, Clock, Fault, World};
use crate::{Error, Time};

/// What an engine must do when a word of the pins is set.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Response {
    /// Nothing: only registers read it.
    None,
    Settle,
    /// It is a clock.
    Edge,
}

pub(super) struct Runner {
    pub backend: Box<dyn Backend + Send>,
    pub world: World,
    pub responses: Vec<Response>,
    pub tracer: Option<Tracer>,
    /// The word of the pins that tells whether an assertion fails, and what to say of each.
    pub verdict: usize,
    pub assertions: Vec<String>,
}

impl Runner {
    /// An assertion counts only as time leaves an instant, since a test sets its inputs one by one.
    #[inline]
    pub fn check_assertions(&self) -> Result<(), Fault> {
        match self.world.pins[self.verdict] {
            0 => Ok(()),
            number => Err(self.describe_assertion(number)),
        }
    }

    #[cold]
    fn describe_assertion(&self, number: u64) -> Fault {
        let known = || usize::try_from(number - 1).ok().and_then(|index| self.assertions.get(index)).cloned();
        known().or_else(|| self.backend.failed_assertion()).unwrap_or_default()
    }

    /// Chooses the words whose change ends a run. A change of the verdict always does.
    pub fn watch(&mut self, words: &[usize]) {
        self.backend.watch(&[words, &[self.verdict]].concat());
    }

    pub fn settle(&mut self, circuit: &mut dyn Circuit) -> Result<(), Fault> {
        self.backend.settle(circuit, &mut self.world)
    }

    /// Sets a word, and returns true if one of the `watched` words changed with it.
    #[inline]
    pub fn set(
        &mut self,
        circuit: &mut dyn Circuit,
        word: usize,
        value: u64,
        watched: &[usize],
    ) -> Result<bool, Fault> {
        if self.responses[word] == Response::None {
            self.world.pins[word] = value;
            return Ok(false);
        }
        self.set_through(circuit, word, value, watched)
    }

    fn set_through(
        &mut self,
        circuit: &mut dyn Circuit,
        word: usize,
        value: u64,
        watched: &[usize],
    ) -> Result<bool, Fault> {
        let before: Vec<u64> = watched.iter().map(|&word| self.world.pins[word]).collect();
        if self.responses[word] == Response::Edge {
            self.set_clocks(circuit, &[(word, value == 1)])?;
        } else {
            self.world.pins[word] = value;
            self.settle(circuit)?;
        }
        Ok(watched.iter().map(|&word| self.world.pins[word]).ne(before))
    }

    /// Gives each of these clocks an edge to its level, all in the present instant.
    pub fn set_clocks(&mut self, circuit: &mut dyn Circuit, edges: &[(usize, bool)]) -> Result<(), Fault> {
        self.check_assertions()?;
        let now = self.world.now;
        let edges = edges.iter().map(|&(pin, level)| Clock::one_edge(pin, level, now)).collect();
        let running = std::mem::replace(&mut self.world.clocks, edges);
        let result = self.backend.run(circuit, &mut self.world, now);
        self.world.clocks = running;
        result.map(drop)
    }

    #[inline]
    pub fn run(&mut self, circuit: &mut dyn Circuit, until: u64) -> Result<bool, Fault> {
        if until > self.world.now {
            self.check_assertions()?;
        }
        match self.tracer {
            None => self.backend.run(circuit, &mut self.world, until),
            Some(_) => self.run_traced(circuit, until),
        }
    }

    /// An instant is written only as time leaves it, when nothing more can change in it.
    fn run_traced(&mut self, circuit: &mut dyn Circuit, until: u64) -> Result<bool, Fault> {
        while let Some(tracer) = self.tracer.as_mut().filter(|_| self.world.now < until) {
            let (from, to) = (tracer.from.as_ps(), tracer.to.as_ps());
            tracer.sample(&mut self.world, self.backend.jit());
            let stop = match self.world.now {
                now if now < from => from,
                now if now < to => self.world.next_edge(),
                _ => until,
            };
            if self.backend.run(circuit, &mut self.world, stop.min(until))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn finish_trace(&mut self) -> Result<(), Error> {
        let Some(mut tracer) = self.tracer.take() else { return Ok(()) };
        tracer.sample(&mut self.world, self.backend.jit());
        tracer.finish(Time::ps(self.world.now))
    }
}
