//! The bench: a circuit on an engine, and the clock that tests drive it by.

mod history;
mod ports;
mod replay;
mod runner;
mod tracer;
mod untyped;

use luxgate_netlist::internal::{Direction, Kind, Netlist, Port as PortLayout, ports_of, word_count};
use rust_hdl::prelude::Block;

use crate::engine::jit::Jit;
use crate::engine::lockstep::{Lockstep, Member};
use crate::engine::reference::{Circuit, Reference};
use crate::engine::verilator::Verilated;
use crate::engine::{Backend, Fault, World};
use crate::port::{ClockPort, Input, Output, Port, Scalar};
use crate::{Engine, Error, Failure, Setup, Time};
use history::History;
pub use replay::Recording;
use runner::{Response, Runner};
use tracer::Tracer;

/// A circuit that is being simulated.
///
/// Time only moves in the `run`, `tick` and `wait` methods. When one returns, every clock edge up
/// to and including the present instant has happened, so an input that is then set is first
/// sampled by the next edge. Inputs start at zero.
pub struct Bench<B> {
    runner: Runner<Circuit<B>>,
    ports: Vec<PortLayout>,
    setup: Setup,
    netlist: Option<Netlist>,
    history: History,
    watched: Vec<usize>,
    /// A watched output changed when an input was set.
    woken: bool,
    /// The first failure, which every later run returns.
    failure: Option<Error>,
}

impl<B: Block + 'static> Bench<B> {
    /// Compiles `circuit` for the engines of `setup` and powers it up.
    ///
    /// # Errors
    /// The circuit has no netlist, an engine cannot run it, or the waveform cannot be created.
    pub fn new(mut circuit: B, setup: &Setup) -> Result<Self, Error> {
        let mut engines = setup.engines.clone();
        let needs_probes = setup.trace.as_ref().is_some_and(|trace| !trace.patterns.is_empty());
        if engines.is_empty() || needs_probes && !engines.contains(&Engine::Jit) {
            engines.push(Engine::Jit);
        }
        let setup = Setup { engines, ..setup.clone() };
        let netlist = Netlist::for_bench(&mut circuit, setup.mutation.as_ref());
        let ports =
            netlist.as_ref().map_or_else(|_| ports_of(&circuit), |netlist| netlist.flat.ports.clone());
        let mut members: Vec<Member<Circuit<B>>> = Vec::new();
        for &engine in &setup.engines {
            let netlist = || netlist.as_ref().map_err(|error| Error::Netlist(error.clone()));
            let backend: Box<dyn Backend<_> + Send> = match engine {
                Engine::Jit => Box::new(Jit::new(&netlist()?.flat, &setup)?),
                Engine::RustHdl => Box::new(Reference::new(&circuit, &ports)),
                Engine::Verilator => Box::new(Verilated::new(netlist()?, &setup)?),
            };
            members.push((engine, backend));
        }
        let mut backend =
            if members.len() == 1 { members.remove(0).1 } else { Box::new(Lockstep::new(members, &ports)) };
        let netlist = netlist.ok();
        let flat = netlist.as_ref().map(|netlist| &netlist.flat);
        let tracer = setup.trace.as_ref().map(|trace| Tracer::new(trace, &ports, flat.zip(backend.jit())));
        let trusts_netlist = !setup.engines.contains(&Engine::RustHdl);
        let runner = Runner {
            circuit: Circuit { block: circuit, drivers: Vec::new() },
            world: World { pins: vec![0; word_count(&ports) + 1], ..World::default() },
            responses: responses(&ports, netlist.as_ref().filter(|_| trusts_netlist)),
            tracer: tracer.transpose()?,
            verdict: word_count(&ports),
            assertions: flat
                .iter()
                .flat_map(|flat| &flat.assertions)
                .map(|assertion| assertion.message.clone())
                .collect(),
            backend,
        };
        let history = History::new(setup.history);
        let mut bench =
            Self { runner, ports, setup, netlist, history, watched: Vec::new(), woken: false, failure: None };
        bench.runner.watch(&[]);
        bench.runner.settle().map_err(|fault| bench.fail(fault))?;
        Ok(bench)
    }
}

/// What setting each word of the pins needs from the engine.
fn responses(ports: &[PortLayout], netlist: Option<&Netlist>) -> Vec<Response> {
    let flat = netlist.map(|netlist| &netlist.flat).filter(|flat| flat.obstacles.is_empty());
    let mut responses =
        vec![if flat.is_some() { Response::None } else { Response::Settle }; word_count(ports)];
    for pin in flat.iter().flat_map(|flat| {
        flat.inputs_of(flat.observed().map(|(_, word)| word).chain(flat.derived_clocks.iter().copied()))
    }) {
        responses[pin] = Response::Settle;
    }
    for port in ports.iter().filter(|port| port.direction == Direction::In && port.ty.kind == Kind::Clock) {
        responses[port.word] = Response::Edge;
    }
    responses
}

impl<B> Bench<B> {
    /// The simulated time.
    #[inline]
    pub fn now(&self) -> Time {
        Time::ps(self.runner.world.now)
    }

    /// The present value of a port.
    #[inline]
    pub fn get<T: Scalar>(&self, port: impl Port<T>) -> T::Value {
        T::decode(self.runner.world.pins[port.place().word])
    }

    /// The bits of a port of any type and width, least significant word first.
    pub fn words<T>(&self, port: impl Port<T>) -> &[u64] {
        let place = port.place();
        &self.runner.world.pins[place.word..][..self.ports[place.port].words().len()]
    }

    /// Drives an input from now on. A value that does not fit fails the next run.
    #[inline]
    pub fn set<T: Scalar>(&mut self, port: Input<T>, value: T::Value) {
        match T::encode(value) {
            Some(word) => self.set_word(port.0.word, word),
            None => self.refuse(port.0.port, format!("{value:?}")),
        }
    }

    /// Drives an input of any type and width, least significant word first.
    pub fn set_words<T>(&mut self, port: Input<T>, words: &[u64]) {
        let width = self.ports[port.0.port].ty.width;
        let used = words.iter().rposition(|&word| word != 0);
        if used.is_some_and(|top| 64 * (top + 1) - words[top].leading_zeros() as usize > width) {
            return self.refuse(port.0.port, format!("{words:#x?}").replace(['\n', ' '], ""));
        }
        let values =
            (port.0.word..).zip(words.iter().copied().chain(std::iter::repeat(0))).take(width.div_ceil(64));
        let mut changes: Vec<_> =
            values.filter(|&(word, value)| self.runner.world.pins[word] != value).collect();
        // The circuit must not see a mixture of the old value and the new, so only one word wakes it.
        let responds = |&(word, _): &(usize, u64)| self.runner.responses[word] != Response::None;
        let last = changes.iter().position(responds).map(|index| changes.remove(index));
        for (word, value) in changes {
            self.history.record(&mut self.runner, word, value);
            self.runner.world.pins[word] = value;
        }
        last.into_iter().for_each(|(word, value)| self.set_word(word, value));
    }

    #[cold]
    fn refuse(&mut self, port: usize, value: String) {
        let PortLayout { path, ty, .. } = &self.ports[port];
        self.fail(format!("{value} does not fit the {} bits of `{path}`", ty.width));
    }

    #[inline]
    fn set_word(&mut self, word: usize, value: u64) {
        if self.runner.world.pins[word] == value {
            return;
        }
        self.history.record(&mut self.runner, word, value);
        match self.runner.set(word, value, &self.watched) {
            Ok(changed) => self.woken |= changed,
            Err(fault) => drop(self.fail(fault)),
        }
    }

    /// From now on, a change of `port` ends [`run_until`](Self::run_until).
    pub fn watch<T>(&mut self, port: Output<T>) {
        self.watched.extend(self.ports[port.0.port].words());
        self.watched.sort_unstable();
        self.watched.dedup();
        self.runner.watch(&self.watched);
    }

    /// Runs to `time` and returns false, or returns true as soon as a watched output has changed.
    ///
    /// # Errors
    /// An `assert!` in the circuit fails, engines in lockstep differ, a RAM collides, or an earlier step failed.
    #[inline]
    pub fn run_until(&mut self, time: Time) -> Result<bool, Error> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        } else if std::mem::take(&mut self.woken) {
            return Ok(true);
        }
        let until = time.min(Time::NEVER).max(self.now()).as_ps();
        self.runner.run(until).map_err(|fault| self.fail(fault))
    }

    /// Runs for `duration`, whatever changes.
    ///
    /// # Errors
    /// As [`run_until`](Self::run_until).
    pub fn run_for(&mut self, duration: Time) -> Result<(), Error> {
        let end = self.now() + duration;
        while self.run_until(end)? {}
        Ok(())
    }

    /// Runs through `count` rising edges of `clock`, and stops at the last.
    ///
    /// # Errors
    /// As [`run_until`](Self::run_until).
    pub fn tick(&mut self, clock: ClockPort, count: u64) -> Result<(), Error> {
        let (period, next) = (self.runner.world.clocks[clock.0].period, self.next_rise(clock));
        match count.checked_sub(1) {
            Some(more) => self.run_for(next - self.now() + Time::ps(period) * more),
            None => Ok(()),
        }
    }

    /// When `clock` next rises.
    #[inline]
    pub fn next_rise(&self, clock: ClockPort) -> Time {
        Time::ps(self.runner.world.clocks[clock.0].next[1])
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
        let (end, watched) = (self.now() + limit, self.watched.clone());
        self.watch(port);
        let mut result = Ok(true);
        while self.get(port) != value && matches!(result, Ok(true)) {
            result = self.run_until(end);
        }
        self.runner.watch(&watched);
        self.watched = watched;
        result?;
        if self.get(port) == value {
            return Ok(());
        }
        Err(self.fail(format!("`{}` did not become {value:?} within {limit}", self.ports[port.0.port].path)))
    }

    /// Ends the run with a failure of the test's own, which gets the time, the seed and a waveform.
    #[cold]
    pub fn fail(&mut self, message: impl Into<String>) -> Error {
        let message: Fault = message.into();
        if let Some(first) = &self.failure {
            return first.clone();
        }
        let traced = self.setup.trace.as_ref().map(|trace| trace.path.clone());
        let traced = traced.filter(|_| self.runner.finish_trace().is_ok());
        let vcd = traced.or_else(|| self.history.draw(self.netlist.as_ref()?, &self.setup, &self.runner));
        let failure = Failure { message, time: self.now(), seed: self.setup.seed, vcd };
        self.failure.insert(Error::Failed(Box::new(failure))).clone()
    }

    /// Ends the run and closes its waveform. Dropping the bench does the same, but hides errors.
    ///
    /// # Errors
    /// The run had failed, or the waveform could not be written.
    pub fn finish(&mut self) -> Result<(), Error> {
        if let Err(fault) = self.runner.check_assertions() {
            self.fail(fault);
        }
        self.runner.finish_trace()?;
        self.failure.clone().map_or(Ok(()), Err)
    }
}

/// A failed `assert!` gets the time, the seed and a waveform too.
impl<B> Drop for Bench<B> {
    fn drop(&mut self) {
        if std::thread::panicking() && self.failure.is_none() && self.setup.mutation.is_none() {
            eprintln!("{}", self.fail("the bench stopped at this panic"));
        }
        self.runner.finish_trace().ok();
    }
}
