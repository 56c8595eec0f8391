//! Keeps a run's stimulus, so that a waveform costs nothing until something fails.

use std::path::PathBuf;

use luxgate_netlist::internal::Netlist;

use super::runner::Runner;
use super::tracer::Tracer;
use crate::engine::jit::Jit;
use crate::engine::{Circuit, Clock, World};
use crate::setup::History as Extent;
use crate::{Setup, Time, Trace};

/// On the jit, the state is saved after this many events and older ones are dropped.
const CHECKPOINT_EVENTS: usize = 1 << 17;
/// The other engines cannot be saved, so their history is given up after this many.
const MAX_EVENTS: usize = 1 << 22;
/// A failure's waveform covers this many cycles of the fastest clock.
const DRAWN_CYCLES: u64 = 20_000;

/// A word of the pins that was set.
#[derive(Clone, Copy)]
pub(super) struct Stimulus {
    pub time: Time,
    pub word: usize,
    pub value: u64,
}

#[derive(Clone)]
struct Checkpoint {
    world: World,
    /// Empty at power-up.
    state: Vec<u64>,
    events: usize,
}

pub(super) struct History {
    extent: Extent,
    pub events: Vec<Stimulus>,
    /// Clocks that were started, each with its time and the number of events before it.
    clocks: Vec<(usize, u64, Clock)>,
    /// The events start at the older, or at power-up.
    older: Option<Checkpoint>,
    newer: Option<Checkpoint>,
    /// The number of events at which to make room.
    room: usize,
}

impl History {
    pub fn new(extent: Extent) -> Self {
        let room = match extent {
            Extent::None => 0,
            Extent::Recent => CHECKPOINT_EVENTS,
            Extent::All => usize::MAX,
        };
        Self { extent, events: Vec::new(), clocks: Vec::new(), older: None, newer: None, room }
    }

    #[inline]
    pub fn record(&mut self, runner: &mut Runner, word: usize, value: u64) {
        if self.events.len() < self.room || self.extent != Extent::None && self.make_room(runner) {
            self.events.push(Stimulus { time: Time::ps(runner.world.now), word, value });
        }
    }

    pub fn add_clock(&mut self, runner: &mut Runner) {
        let World { now, clocks, .. } = &runner.world;
        self.clocks.extend(clocks.last().map(|&clock| (self.events.len(), *now, clock)));
    }

    /// Starts again from the present state, which the stimulus alone would not give.
    pub fn restart(&mut self, runner: &mut Runner) {
        let Some(jit) = runner.backend.jit() else { return *self = Self::new(Extent::None) };
        self.events.clear();
        self.clocks.iter_mut().for_each(|(events, ..)| *events = 0);
        self.newer = None;
        self.older = Some(Checkpoint { world: runner.world.clone(), state: jit.state().to_vec(), events: 0 });
    }

    /// Each clock as it was started.
    pub fn first_clocks(&self) -> Vec<Clock> {
        self.clocks.iter().map(|&(.., clock)| clock).collect()
    }

    #[cold]
    fn make_room(&mut self, runner: &mut Runner) -> bool {
        if let Some(jit) = runner.backend.jit() {
            if let Some(older) = self.newer.take() {
                self.events.drain(..older.events);
                self.clocks.iter_mut().for_each(|(events, ..)| *events = events.saturating_sub(older.events));
                self.older = Some(older);
            }
            self.newer = Some(Checkpoint {
                world: runner.world.clone(),
                state: jit.state().to_vec(),
                events: self.events.len(),
            });
        } else if self.events.len() >= MAX_EVENTS {
            *self = Self::new(Extent::None);
            return false;
        }
        self.room = self.events.len() + CHECKPOINT_EVENTS;
        true
    }

    /// Runs the history again on the jit, and writes every signal for the last part of it.
    pub fn draw(
        &self,
        circuit: &mut dyn Circuit,
        netlist: &Netlist,
        setup: &Setup,
        original: &Runner,
    ) -> Option<PathBuf> {
        if self.extent == Extent::None {
            return None;
        }
        let (flat, end) = (&netlist.flat, original.world.now);
        let mut jit = Jit::new(netlist, setup).ok()?;
        let mut world = World { pins: vec![0; original.world.pins.len()], ..World::default() };
        if let Some(start) = &self.older {
            jit.state().copy_from_slice(&start.state);
            world = start.world.clone();
        }
        let span = original.world.clocks.iter().map(|clock| clock.period.saturating_mul(DRAWN_CYCLES)).min();
        let from = end.saturating_sub(span.unwrap_or(end)).max(world.now);
        let (_, path) =
            tempfile::Builder::new().prefix("luxgate-").suffix(".vcd").tempfile().ok()?.keep().ok()?;
        let trace = Trace::new(&path).including("*").between(Time::ps(from), Time::NEVER);
        let tracer = Some(Tracer::new(&trace, &flat.ports, Some((flat, &mut jit))).ok()?);
        let mut runner = Runner {
            backend: Box::new(jit),
            world,
            responses: original.responses.clone(),
            tracer,
            verdict: original.verdict,
            assertions: Vec::new(),
        };
        // A fault here is the failure that is being drawn.
        self.play(circuit, &mut runner, end).ok();
        runner.finish_trace().ok().map(|()| path)
    }

    fn play(&self, circuit: &mut dyn Circuit, runner: &mut Runner, end: u64) -> Result<(), String> {
        runner.settle(circuit)?;
        let mut clocks = self.clocks.iter().skip(runner.world.clocks.len()).peekable();
        for index in 0..=self.events.len() {
            while let Some(&(_, time, clock)) = clocks.next_if(|(events, ..)| *events == index) {
                runner.run(circuit, time)?;
                runner.world.clocks.push(clock);
            }
            let Some(event) = self.events.get(index) else { break };
            runner.run(circuit, event.time.as_ps())?;
            runner.set(circuit, event.word, event.value, &[])?;
        }
        runner.run(circuit, end).map(drop)
    }
}
