//! The `jit` engine: the flat netlist as machine code.
//!
//! Each set of clock edges that falls on one instant gets its own function, compiled when first
//! needed, so a domain that did not tick costs nothing. The function holds the cycle loop.

mod code;
mod defer;
mod derived;
mod emit;
mod hazards;
mod plan;
mod schedule;

use luxgate_netlist::internal::{Edge, Flat, Word};

use super::{Backend, Fault, World};
use crate::{Error, Setup};
use code::{Compiler, Function, Layout};
use derived::DerivedClocks;
use hazards::Alarm;
use schedule::{Burst, MOST_EDGES, Schedule};

/// Keeps every offset into the state within the 31 bits of an instruction.
const MOST_WORDS: usize = 1 << 27;
/// Far more than the stages of any ripple counter.
const MOST_ROUNDS: usize = 10_000;

pub(crate) struct Jit {
    flat: Flat,
    layout: Layout,
    compiler: Compiler,
    state: Vec<u64>,
    alarms: Vec<Alarm>,
    edges: Vec<Edge>,
    schedule: Schedule,
    derived: Option<DerivedClocks>,
    outputs: Function,
    probes: Option<Function>,
    /// The step functions for each set of watched words. The first is in use.
    variants: Vec<Variant>,
}

#[derive(Default)]
struct Variant {
    watched: Vec<usize>,
    steps: Vec<(u64, Function)>,
}

impl Jit {
    pub fn new(flat: &Flat, setup: &Setup) -> Result<Self, Error> {
        if let Some((path, reason)) = flat.obstacles.first() {
            return Err(Error::NeedsVerilator { path: path.clone(), reason: (*reason).into() });
        }
        let (mut flat, edges) = (flat.clone(), flat.edges());
        if edges.len() > MOST_EDGES {
            let reason = format!("uses more than {MOST_EDGES} clock edges");
            return Err(Error::NeedsVerilator { path: "top".into(), reason });
        }
        if setup.late_synchronizers && setup.engines.len() == 1 {
            hazards::delay_synchronizers(&mut flat, setup.seed);
        }
        let alarms = if setup.refuse_collisions { hazards::watch_collisions(&mut flat) } else { Vec::new() };
        let levels = DerivedClocks::reserve(&mut flat);
        let layout = Layout::new(&flat);
        if layout.probes > MOST_WORDS {
            let reason = format!("has more than {MOST_WORDS} words of memory");
            return Err(Error::NeedsVerilator { path: "top".into(), reason });
        }
        let mut compiler = Compiler::new().map_err(Error::Engine)?;
        let outputs =
            compiler.copy(&flat, &layout, flat.observed().collect(), false).map_err(Error::Engine)?;
        let mut jit = Self {
            derived: DerivedClocks::new(&flat, &edges, levels, (&mut compiler, &layout))
                .map_err(Error::Engine)?,
            state: layout.start_state(&flat),
            schedule: Schedule::new(&flat, &edges, layout.pins),
            variants: vec![Variant::default()],
            probes: None,
            flat,
            layout,
            compiler,
            alarms,
            edges,
            outputs,
        };
        jit.power_up().map_err(Error::Engine)?;
        Ok(jit)
    }

    /// A clock starts low, so its inverse rises at once, in rust-hdl and in Verilog alike.
    fn power_up(&mut self) -> Result<(), Fault> {
        let falling = self.edges.iter().rev().fold(0, |bits, edge| bits << 1 | u64::from(!edge.rising));
        self.run_instant(falling, &mut vec![0; self.layout.pins])
    }

    /// Runs the edges in `due`, and then those of the clocks that they make.
    fn run_instant(&mut self, mut due: u64, pins: &mut [u64]) -> Result<(), Fault> {
        for _ in 0..MOST_ROUNDS {
            due |= self.derived.as_ref().map_or(0, |derived| derived.risen(&mut self.state, pins));
            if due == 0 {
                return Ok(());
            }
            self.step(std::mem::take(&mut due))?.call(&mut self.state, pins, 0, 1, 0);
        }
        Err("the circuit never settles: its registers clock each other in a ring".into())
    }

    /// As [`run_edges`](Self::run_edges), one instant at a time.
    fn run_instants(&mut self, world: &mut World, until: u64) -> Result<bool, Fault> {
        let before = world.pins.clone();
        self.schedule.load(&world.clocks);
        let mut changed = false;
        world.now = until;
        while !changed && let Some(Burst { time, due, .. }) = self.schedule.next(until, &mut world.pins) {
            self.run_instant(due, &mut world.pins)?;
            self.schedule.pass(time, time);
            self.outputs.call(&mut self.state, &mut world.pins, 0, 0, 0);
            changed = self.variants[0].watched.iter().any(|&word| world.pins[word] != before[word])
                || self.alarms.iter().any(|alarm| self.state[alarm.register] != 0);
            world.now = if changed { time } else { until };
        }
        self.schedule.store(world);
        Ok(changed)
    }

    #[inline]
    fn step(&mut self, due: u64) -> Result<Function, Fault> {
        match self.variants[0].steps.iter().find(|(edges, _)| *edges == due) {
            Some(&(_, function)) => Ok(function),
            None => self.compile_step(due),
        }
    }

    /// Chooses the values that [`probe`](Self::probe) gives.
    pub fn set_probes(&mut self, words: Vec<Word>) -> Result<(), Error> {
        self.state.resize(self.layout.probes + words.len(), 0);
        let copies = (self.layout.probes..).zip(words).collect();
        self.probes =
            Some(self.compiler.copy(&self.flat, &self.layout, copies, true).map_err(Error::Engine)?);
        Ok(())
    }

    pub fn probe(&mut self, pins: &mut [u64]) -> &[u64] {
        if let Some(probes) = self.probes {
            probes.call(&mut self.state, pins, 0, 0, 0);
        }
        &self.state[self.layout.probes..]
    }

    /// The registers and memories.
    pub fn state(&mut self) -> &mut [u64] {
        &mut self.state[..self.layout.log]
    }

    #[cold]
    fn compile_step(&mut self, due: u64) -> Result<Function, Fault> {
        let edges = self.edges.iter().enumerate().filter(|(bit, _)| due >> bit & 1 == 1);
        let edges: Vec<_> = edges.map(|(_, edge)| *edge).collect();
        let variant = &mut self.variants[0];
        let watched: Vec<_> = self.flat.observed().filter(|(pin, _)| variant.watched.contains(pin)).collect();
        let alarms: Vec<_> = self.alarms.iter().map(|alarm| alarm.register).collect();
        let program = plan::cycle(&mut self.flat, &edges);
        let function = self.compiler.step(&self.flat, &self.layout, &program, &watched, &alarms)?;
        variant.steps.push((due, function));
        Ok(function)
    }

    /// Runs every edge up to `until`, or returns true at the first that changes a watched word.
    #[inline]
    fn run_edges(&mut self, world: &mut World, until: u64) -> Result<bool, Fault> {
        self.schedule.load(&world.clocks);
        let mut changed = false;
        world.now = until;
        while !changed
            && let Some(Burst { time, period, last, due }) = self.schedule.next(until, &mut world.pins)
        {
            let result = self.step(due)?.call(&mut self.state, &mut world.pins, time, period, last);
            let reached = result & !code::CHANGED;
            self.schedule.pass(time, reached);
            changed = result != reached;
            world.now = if changed { reached } else { until };
        }
        self.schedule.store(world);
        Ok(changed)
    }
}

impl<C> Backend<C> for Jit {
    fn settle(&mut self, _: &mut C, world: &mut World) -> Result<(), Fault> {
        if self.derived.is_some() {
            self.run_instant(0, &mut world.pins)?;
        }
        self.outputs.call(&mut self.state, &mut world.pins, 0, 0, 0);
        Ok(())
    }

    fn watch(&mut self, words: &[usize]) {
        let known = self.variants.iter().position(|variant| variant.watched == words);
        let index = known.unwrap_or_else(|| {
            self.variants.push(Variant { watched: words.to_vec(), steps: Vec::new() });
            self.variants.len() - 1
        });
        self.variants.swap(0, index);
    }

    fn run(&mut self, _: &mut C, world: &mut World, until: u64) -> Result<bool, Fault> {
        let changed = if self.derived.is_some() {
            self.run_instants(world, until)
        } else {
            self.run_edges(world, until)
        }?;
        self.outputs.call(&mut self.state, &mut world.pins, 0, 0, 0);
        match self.alarms.iter().find(|alarm| self.state[alarm.register] != 0) {
            Some(alarm) => Err(alarm.describe(self.state[alarm.register])),
            None => Ok(changed),
        }
    }

    fn jit(&mut self) -> Option<&mut Jit> {
        Some(self)
    }
}
