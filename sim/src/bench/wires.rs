//! A circuit's pins at the present instant: all of the bench that does not know the circuit's type.

use std::sync::Arc;

use luxgate_netlist::internal::{Direction, Kind, Netlist, Port as PortLayout, ports_of, word_count};
use rust_hdl::prelude::Block;

use super::history::History;
use super::runner::{Response, Runner};
use super::tracer::Tracer;
use crate::engine::jit::Jit;
use crate::engine::lockstep::{Lockstep, Member};
use crate::engine::reference::Reference;
use crate::engine::verilator::Verilated;
use crate::engine::{Backend, Circuit, World};
use crate::port::{ClockPort, Input, Output, Port, Scalar};
use crate::{Engine, Error, Failure, Setup, Time};

pub(super) struct Core {
    pub runner: Runner,
    /// The circuit's ports, and then the probes.
    pub ports: Vec<PortLayout>,
    pub port_count: usize,
    pub setup: Setup,
    pub netlist: Option<Arc<Netlist>>,
    pub history: History,
    /// The words whose change ends an engine's run.
    pub watched: Vec<usize>,
    /// One of them changed when an input was set.
    pub woken: bool,
    /// The first failure, which every later run returns.
    pub failure: Option<Error>,
}

impl Core {
    pub fn new(circuit: &mut dyn Block, setup: &Setup) -> Result<Self, Error> {
        let mut engines = setup.engines.clone();
        let needs_probes = setup.trace.as_ref().is_some_and(|trace| !trace.patterns.is_empty());
        if engines.is_empty() || needs_probes && !engines.contains(&Engine::Jit) {
            engines.push(Engine::Jit);
        }
        let setup = Setup { engines, ..setup.clone() };
        let netlist = Netlist::for_bench(circuit, setup.mutation.as_ref()).map(Arc::new);
        let ports = netlist.as_ref().map_or_else(|_| ports_of(circuit), |netlist| netlist.flat.ports.clone());
        let mut members: Vec<Member> = Vec::new();
        for &engine in &setup.engines {
            let netlist = || netlist.as_ref().map_err(|error| Error::Netlist(error.clone()));
            let backend: Box<dyn Backend + Send> = match engine {
                Engine::Jit => Box::new(Jit::new(netlist()?, &setup)?),
                Engine::RustHdl => Box::new(Reference::new(circuit, &ports)),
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
        let mut runner = Runner {
            world: World { pins: vec![0; word_count(&ports) + 1], ..World::default() },
            responses: responses(&ports, netlist.as_deref().filter(|_| trusts_netlist)),
            tracer: tracer.transpose()?,
            verdict: word_count(&ports),
            assertions: flat
                .iter()
                .flat_map(|flat| &flat.assertions)
                .map(|assertion| assertion.message.clone())
                .collect(),
            backend,
        };
        runner.watch(&[]);
        Ok(Self {
            history: History::new(setup.history),
            port_count: ports.len(),
            watched: Vec::new(),
            woken: false,
            failure: None,
            runner,
            ports,
            setup,
            netlist,
        })
    }

    #[inline]
    pub fn now(&self) -> Time {
        Time::ps(self.runner.world.now)
    }

    #[inline]
    pub fn get<T: Scalar>(&self, port: impl Port<T>) -> T::Value {
        T::decode(self.runner.world.pins[port.place().word])
    }

    pub fn words<T>(&self, port: impl Port<T>) -> &[u64] {
        &self.runner.world.pins[port.place().words()]
    }

    #[inline]
    pub fn next_rise(&self, clock: ClockPort) -> Time {
        Time::ps(self.runner.world.clocks[clock.0].next[1])
    }

    pub fn watch(&mut self, words: impl IntoIterator<Item = usize>) {
        let count = self.watched.len();
        for word in words {
            if let Err(index) = self.watched.binary_search(&word) {
                self.watched.insert(index, word);
            }
        }
        if self.watched.len() != count {
            self.runner.watch(&self.watched);
        }
    }

    pub fn watch_only(&mut self, words: Vec<usize>) {
        self.runner.watch(&words);
        self.watched = words;
    }

    /// The words of every output and every probe.
    pub fn output_words(&self) -> Vec<usize> {
        self.ports.iter().filter(|port| port.direction != Direction::In).flat_map(PortLayout::words).collect()
    }
}

/// What setting each word of the pins needs from the engine.
fn responses(ports: &[PortLayout], netlist: Option<&Netlist>) -> Vec<Response> {
    let flat = netlist.map(|netlist| &netlist.flat).filter(|flat| flat.unsupported.is_empty());
    let mut responses =
        vec![if flat.is_some() { Response::None } else { Response::Settle }; word_count(ports)];
    if let Some(flat) = flat {
        let roots = flat.observed().map(|(_, word)| word).chain(flat.derived_clocks.iter().copied());
        flat.inputs_of(roots).into_iter().for_each(|pin| responses[pin] = Response::Settle);
    }
    for port in ports.iter().filter(|port| port.direction == Direction::In && port.ty.kind == Kind::Clock) {
        responses[port.word] = Response::Edge;
    }
    responses
}

/// What a [`Part`](crate::Part) sees of the bench: the pins, at the present instant. Its methods are
/// those of [`Bench`](crate::Bench) with the same names.
pub struct Wires<'a> {
    pub(super) core: &'a mut Core,
    pub(super) circuit: &'a mut dyn Circuit,
}

impl Wires<'_> {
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

    /// When `clock` next rises.
    #[inline]
    pub fn next_rise(&self, clock: ClockPort) -> Time {
        self.core.next_rise(clock)
    }

    /// From now on, the parts are served whenever `port` changes.
    pub fn watch<T>(&mut self, port: Output<T>) {
        self.core.watch(port.0.words());
    }

    /// Drives an input from now on. A value that does not fit fails the run.
    #[inline]
    pub fn set<T: Scalar>(&mut self, port: Input<T>, value: T::Value) {
        match T::encode(value) {
            Some(word) => self.set_word(port.0.word, word),
            None => self.refuse(port.0.port, format!("{value:?}")),
        }
    }

    /// Drives an input of any type and width, least significant word first.
    pub fn set_words<T>(&mut self, port: Input<T>, words: &[u64]) {
        self.set_place(port.0.port, port.0.word, words);
    }

    pub(super) fn set_place(&mut self, port: usize, first: usize, words: &[u64]) {
        let width = self.core.ports[port].ty.width;
        if bits_used(words) > width {
            return self.refuse(port, format!("{words:#x?}").replace(['\n', ' '], ""));
        }
        let Core { runner, history, .. } = &mut *self.core;
        let values =
            (first..).zip(words.iter().copied().chain(std::iter::repeat(0))).take(width.div_ceil(64));
        let mut changes: Vec<_> = values.filter(|&(word, value)| runner.world.pins[word] != value).collect();
        // The circuit must not see a mixture of the old value and the new, so only one word wakes it.
        let responds = |&(word, _): &(usize, u64)| runner.responses[word] != Response::None;
        let last = changes.iter().position(responds).map(|index| changes.remove(index));
        for (word, value) in changes {
            history.record(runner, word, value);
            runner.world.pins[word] = value;
        }
        if let Some((word, value)) = last {
            self.set_word(word, value);
        }
    }

    #[cold]
    pub(super) fn refuse(&mut self, port: usize, value: String) {
        let PortLayout { path, ty, .. } = &self.core.ports[port];
        self.fail(format!("{value} does not fit the {} bits of `{path}`", ty.width));
    }

    #[inline]
    pub(super) fn set_word(&mut self, word: usize, value: u64) {
        let Core { runner, history, watched, woken, .. } = &mut *self.core;
        if runner.world.pins[word] == value {
            return;
        }
        history.record(runner, word, value);
        match runner.set(self.circuit, word, value, watched) {
            Ok(changed) => *woken |= changed,
            Err(fault) => drop(self.fail(fault)),
        }
    }

    pub(super) fn settle(&mut self) -> Result<(), Error> {
        self.core.runner.settle(self.circuit).map_err(|fault| self.fail(fault))
    }

    /// Runs the engine to `time`, or returns true as soon as a watched word changes.
    #[inline]
    pub(super) fn advance(&mut self, time: Time) -> Result<bool, Error> {
        let until = time.min(Time::NEVER).max(self.now()).as_ps();
        self.core.runner.run(self.circuit, until).map_err(|fault| self.fail(fault))
    }

    /// Ends the run with a failure, which gets the time, the seed and a waveform.
    #[cold]
    pub fn fail(&mut self, message: impl Into<String>) -> Error {
        let Core { runner, history, setup, netlist, failure, .. } = &mut *self.core;
        if let Some(first) = failure {
            return first.clone();
        }
        let traced =
            setup.trace.as_ref().map(|trace| trace.path.clone()).filter(|_| runner.finish_trace().is_ok());
        let vcd = traced.or_else(|| history.draw(self.circuit, netlist.as_ref()?, setup, runner));
        let details =
            Failure { message: message.into(), time: Time::ps(runner.world.now), seed: setup.seed, vcd };
        failure.insert(Error::Failed(Box::new(details))).clone()
    }
}

/// The width of a number, least significant word first.
pub(super) fn bits_used(words: &[u64]) -> usize {
    words
        .iter()
        .rposition(|&word| word != 0)
        .map_or(0, |top| 64 * (top + 1) - words[top].leading_zeros() as usize)
}
