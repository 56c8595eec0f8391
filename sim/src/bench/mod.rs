//! The bench: a circuit on an engine, and the clock that tests drive it by.

mod benchmark;
mod history;
mod inner;
mod part;
mod ports;
mod process;
mod replay;
mod runner;
mod tracer;
mod untyped;
mod wires;

use std::panic::Location;

use rust_hdl::prelude::Block;

use crate::engine::Circuit;
use crate::engine::reference::Driven;
use crate::port::{ClockPort, Input, Output, Port, Scalar};
use crate::{Error, Setup, Time};
pub use benchmark::Recording;
pub use inner::Memory;
use part::Wired;
pub use part::{Attached, Part};
use process::Scheduler;
pub use process::{Process, Task};
pub use replay::Replayed;
use wires::Core;
pub use wires::Wires;

/// Parts and processes that answer each other more often than this in one instant will never stop.
const MAX_ROUNDS: usize = 1000;

/// A circuit that is being simulated.
///
/// Time only moves in the `run`, `tick`, `wait` and `join` methods. When one returns, every clock edge
/// up to and including the present instant has happened, so an input that is then set is first
/// sampled by the next edge. Inputs start at zero.
pub struct Bench<B> {
    core: Core,
    circuit: Driven<B>,
    /// Lets methods reach the circuit with no bound on `B`.
    erase: fn(&mut Driven<B>) -> &mut dyn Circuit,
    parts: Vec<Box<dyn Wired>>,
    scheduler: Scheduler,
    /// The words that the test itself watches, each with the value that it last saw.
    seen: Vec<(usize, u64)>,
}

impl<B: Block + 'static> Bench<B> {
    /// Compiles `circuit` for the engines of `setup` and powers it up.
    ///
    /// # Errors
    /// The circuit has no netlist, an engine cannot run it, or the waveform cannot be created.
    pub fn new(mut circuit: B, setup: &Setup) -> Result<Self, Error> {
        let mut bench = Self {
            core: Core::new(&mut circuit, setup)?,
            circuit: Driven { block: circuit, drivers: Vec::new(), untyped: Vec::new() },
            erase: |circuit| circuit,
            parts: Vec::new(),
            scheduler: Scheduler::default(),
            seen: Vec::new(),
        };
        bench.wires().settle().map(|()| bench)
    }
}

impl<B> Bench<B> {
    #[inline]
    fn wires(&mut self) -> Wires<'_> {
        Wires { core: &mut self.core, circuit: (self.erase)(&mut self.circuit) }
    }

    /// The simulated time.
    #[inline]
    pub fn now(&self) -> Time {
        self.core.now()
    }

    /// The present value of a port.
    #[inline]
    pub fn get<T: Scalar>(&self, port: impl Port<T>) -> T::Value {
        self.core.get(port)
    }

    /// The bits of a port of any type and width, least significant word first.
    pub fn words<T>(&self, port: impl Port<T>) -> &[u64] {
        self.core.words(port)
    }

    /// Drives an input from now on. A value that does not fit fails the next run.
    #[inline]
    pub fn set<T: Scalar>(&mut self, port: Input<T>, value: T::Value) {
        self.wires().set(port, value);
    }

    /// Drives an input of any type and width, least significant word first.
    pub fn set_words<T>(&mut self, port: Input<T>, words: &[u64]) {
        self.wires().set_words(port, words);
    }

    /// From now on, a change of `port` ends [`run_until`](Self::run_until).
    pub fn watch<T>(&mut self, port: Output<T>) {
        self.core.watch(port.0.words());
        self.seen.extend(port.0.words().map(|word| (word, self.core.runner.world.pins[word])));
    }

    /// Serves the parts and the processes until they rest. Returns when one of them next needs it.
    #[inline]
    fn serve(&mut self) -> Result<Time, Error> {
        let mut wires = Wires { core: &mut self.core, circuit: (self.erase)(&mut self.circuit) };
        for _ in 0..MAX_ROUNDS {
            wires.core.woken = false;
            let mut next = Time::NEVER;
            for part in &mut self.parts {
                next = next.min(part.serve(&mut wires)?);
            }
            if !self.scheduler.processes.is_empty() {
                next = next.min(self.scheduler.serve(&mut wires)?);
            }
            if let Some(failure) = &wires.core.failure {
                return Err(failure.clone());
            } else if !wires.core.woken && next > wires.now() {
                return Ok(next);
            }
        }
        Err(wires.fail("the parts and the processes never come to rest in this instant"))
    }

    /// Runs to `time` and returns false, or returns true as soon as `is_done`. That is asked whenever a
    /// part or a process has been served, or a watched output has changed.
    ///
    /// # Errors
    /// As [`run_until`](Self::run_until).
    #[inline]
    pub fn run_until_or(
        &mut self,
        time: Time,
        mut is_done: impl FnMut(&Self) -> bool,
    ) -> Result<bool, Error> {
        let end = time.min(Time::NEVER - Time::ps(1));
        loop {
            let next = self.serve()?;
            if is_done(self) {
                return Ok(true);
            } else if self.now() >= end {
                return Ok(false);
            }
            self.wires().advance(next.min(end))?;
        }
    }

    /// Runs to `time` and returns false, or returns true as soon as a watched output has changed.
    ///
    /// # Errors
    /// An `assert!` in the circuit fails, a part sees a rule broken, engines in lockstep differ, a RAM
    /// collides, or an earlier step failed.
    #[inline]
    pub fn run_until(&mut self, time: Time) -> Result<bool, Error> {
        let has_changed = |bench: &Self| {
            bench.seen.iter().any(|&(word, value)| bench.core.runner.world.pins[word] != value)
        };
        let result = self.run_until_or(time, has_changed);
        self.catch_up();
        result
    }

    /// The test has now had the chance to see its watched words.
    #[inline]
    fn catch_up(&mut self) {
        self.seen.iter_mut().for_each(|(word, value)| *value = self.core.runner.world.pins[*word]);
    }

    /// Runs for `duration`, whatever changes.
    ///
    /// # Errors
    /// As [`run_until`](Self::run_until).
    pub fn run_for(&mut self, duration: Time) -> Result<(), Error> {
        let result = self.run_until_or(self.now() + duration, |_| false);
        self.catch_up();
        result.map(drop)
    }

    /// Runs through `count` rising edges of `clock`, and stops at the last.
    ///
    /// # Errors
    /// As [`run_until`](Self::run_until).
    pub fn tick(&mut self, clock: ClockPort, count: u64) -> Result<(), Error> {
        let period = Time::ps(self.core.runner.world.clocks[clock.0].period);
        match count.checked_sub(1) {
            Some(more) => self.run_for(self.next_rise(clock) - self.now() + period * more),
            None => Ok(()),
        }
    }

    /// When `clock` next rises.
    #[inline]
    pub fn next_rise(&self, clock: ClockPort) -> Time {
        self.core.next_rise(clock)
    }

    /// Runs until `condition`, with `words` watched meanwhile. Returns false after `limit`.
    fn wait(
        &mut self,
        words: Vec<usize>,
        limit: Time,
        condition: impl FnMut(&Self) -> bool,
    ) -> Result<bool, Error> {
        let watched = self.core.watched.clone();
        self.core.watch(words);
        let result = self.run_until_or(self.now() + limit, condition);
        // A process may have begun to wait for one of them.
        if self.scheduler.processes.is_empty() {
            self.core.watch_only(watched);
        }
        self.catch_up();
        result
    }

    /// Runs until `port` has `value`.
    ///
    /// # Errors
    /// It has not after `limit`; or as [`run_until`](Self::run_until).
    pub fn wait_for<T: Scalar>(
        &mut self,
        port: Output<T>,
        value: T::Value,
        limit: Time,
    ) -> Result<(), Error> {
        if self.wait(port.0.words().collect(), limit, |bench| bench.get(port) == value)? {
            return Ok(());
        }
        Err(self
            .fail(format!("`{}` did not become {value:?} within {limit}", self.core.ports[port.0.port].path)))
    }

    /// Runs until `condition` is true, which may look at any output, probe or part.
    ///
    /// # Errors
    /// It is not after `limit`; or as [`run_until`](Self::run_until).
    #[track_caller]
    pub fn wait_until(&mut self, limit: Time, condition: impl FnMut(&Self) -> bool) -> Result<(), Error> {
        if self.wait(self.core.output_words(), limit, condition)? {
            return Ok(());
        }
        let caller = Location::caller();
        Err(self.fail(format!(
            "{}:{}: waited {limit} in vain for its condition",
            caller.file(),
            caller.line()
        )))
    }

    /// Ends the run with a failure of the test's own, which gets the time, the seed and a waveform.
    #[cold]
    pub fn fail(&mut self, message: impl Into<String>) -> Error {
        self.wires().fail(message)
    }

    /// Ends the run and closes its waveform. Dropping the bench does the same, but hides errors.
    ///
    /// # Errors
    /// The run had failed, or the waveform could not be written.
    pub fn finish(&mut self) -> Result<(), Error> {
        if let Err(fault) = self.core.runner.check_assertions() {
            self.fail(fault);
        }
        self.core.runner.finish_trace()?;
        self.core.failure.clone().map_or(Ok(()), Err)
    }
}

/// A failed `assert!` gets the time, the seed and a waveform too.
impl<B> Drop for Bench<B> {
    fn drop(&mut self) {
        if std::thread::panicking() && self.core.failure.is_none() && self.core.setup.mutation.is_none() {
            eprintln!("{}", self.fail("the bench stopped at this panic"));
        }
        let Core { runner, setup, .. } = &mut self.core;
        runner.finish_trace().ok();
        if let Some(coverage) = &setup.coverage
            && let Some((sensors, state)) = runner.backend.jit().and_then(|jit| jit.coverage())
        {
            coverage.merge(sensors, state);
        }
    }
}
