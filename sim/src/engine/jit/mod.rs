//! The `jit` engine: the flat netlist as machine code.
//!
//! Each set of clock edges that falls on one instant gets its own function, compiled when first
//! needed, so a domain that did not tick costs nothing. The function holds the cycle loop.

mod code;
mod defer;
mod emit;
mod hazards;
mod plan;
mod schedule;

use luxgate_netlist::internal::{Edge, Flat, Word};

use super::{Backend, Fault, World};
use crate::{Error, Setup};
use code::{Compiler, Function, Layout};
use hazards::Alarm;
use schedule::{Burst, MOST_EDGES, Schedule};

/// Keeps every offset into the state within the 31 bits of an instruction.
const MOST_WORDS: usize = 1 << 27;

pub(crate) struct Jit {
    flat: Flat,
    layout: Layout,
    compiler: Compiler,
    state: Vec<u64>,
    alarms: Vec<Alarm>,
    edges: Vec<Edge>,
    schedule: Schedule,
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
        let layout = Layout::new(&flat);
        if layout.probes > MOST_WORDS {
            let reason = format!("has more than {MOST_WORDS} words of memory");
            return Err(Error::NeedsVerilator { path: "top".into(), reason });
        }
        let mut compiler = Compiler::new().map_err(Error::Engine)?;
        let outputs =
            compiler.copy(&flat, &layout, flat.outputs().collect(), false).map_err(Error::Engine)?;
        let mut jit = Self {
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
        if falling != 0 {
            self.compile_step(falling)?.call(&mut self.state, &mut vec![0; self.layout.pins], 0, 1, 0);
        }
        Ok(())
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
        let watched: Vec<_> = self.flat.outputs().filter(|(pin, _)| variant.watched.contains(pin)).collect();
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
            let function = match self.variants[0].steps.iter().find(|(edges, _)| *edges == due) {
                Some(&(_, function)) => function,
                None => self.compile_step(due)?,
            };
            let result = function.call(&mut self.state, &mut world.pins, time, period, last);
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
        let changed = self.run_edges(world, until)?;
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
