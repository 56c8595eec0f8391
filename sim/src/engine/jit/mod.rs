//! The `jit` engine: the flat netlist as machine code.
//!
//! Each set of clock edges that falls on one instant gets its own function, compiled when first
//! needed, so a domain that did not tick costs nothing. The function holds the cycle loop.

mod arrays;
mod code;
mod defer;
mod derived;
mod emit;
mod facts;
pub(crate) mod hazards;
mod hoist;
mod noise;
mod plan;
mod run;
mod schedule;
mod skip;
mod steps;

use luxgate_netlist::internal::{Netlist, Port, Word};

use super::{Backend, Cell, Circuit, Fault, World};
use crate::coverage::Sensors;
use crate::setup::Skipping;
use crate::{Error, Setup};
use code::Function;
use derived::DerivedClocks;
use hazards::Alarm;
use schedule::{MAX_EDGES, Schedule};
use skip::Survey;
use steps::Steps;

/// Keeps every offset into the state within the 31 bits of an instruction.
const MAX_WORDS: usize = 1 << 27;

pub(crate) struct Jit {
    steps: Steps,
    state: Vec<u64>,
    alarms: Vec<Alarm>,
    schedule: Schedule,
    derived: Option<DerivedClocks>,
    outputs: Function,
    traced: Option<Function>,
    sensors: Option<Sensors>,
    /// In a circuit with no clock: updates the coverage, as an edge does in others.
    sample: Option<Function>,
    skipping: Skipping,
    /// Cycles before this time are run plainly. `None` until the first edge gives a period.
    skip_from: Option<u64>,
    /// Until it has found that skipping will pay.
    survey: Option<Survey>,
    skipped_any: bool,
}

impl Jit {
    pub fn new(netlist: &Netlist, setup: &Setup) -> Result<Self, Error> {
        let refuse = |path: &str, reason| Err(Error::NeedsVerilator { path: path.into(), reason });
        let mut flat = netlist.flat.clone();
        let edges = flat.edges();
        if let Some((path, reason)) = flat.unsupported.first() {
            return refuse(path, (*reason).into());
        } else if edges.len() > MAX_EDGES {
            return refuse("top", format!("uses more than {MAX_EDGES} clock edges"));
        }
        let sensors = setup.coverage.is_some().then(|| Sensors::add_to(&mut flat, netlist));
        if setup.late_synchronizers && setup.engines.len() == 1 {
            hazards::delay_synchronizers(&mut flat, &netlist.flat, setup.seed);
        }
        let alarms = if setup.refuse_collisions { hazards::watch_collisions(&mut flat) } else { Vec::new() };
        let levels = DerivedClocks::reserve(&mut flat);
        let steps = Steps::new(flat, edges, alarms.iter().map(|alarm| alarm.register).collect())
            .map_err(Error::Engine)?;
        if steps.layout.probes > MAX_WORDS {
            return refuse("top", format!("has more than {MAX_WORDS} words of memory"));
        }
        Self::power_up(steps, levels, alarms, sensors, setup.skipping).map_err(Error::Engine)
    }

    fn power_up(
        mut steps: Steps,
        levels: usize,
        alarms: Vec<Alarm>,
        sensors: Option<Sensors>,
        skipping: Skipping,
    ) -> Result<Self, Fault> {
        let schedule = Schedule::new(&steps.flat, &steps.edges, steps.layout.pins);
        let unclocked =
            sensors.as_ref().filter(|_| steps.edges.is_empty()).map(|sensors| sensors.updates(&steps.flat));
        let mut jit = Self {
            state: steps.layout.start_state(&steps.flat),
            outputs: steps.copy(steps.observed.clone(), false)?,
            derived: DerivedClocks::new(
                &steps.flat,
                &steps.edges,
                levels,
                (&mut steps.compiler, &steps.layout),
            )?,
            sample: unclocked.map(|updates| steps.copy(updates, true)).transpose()?,
            skipping: if schedule.reads_clock { Skipping::Off } else { skipping },
            skip_from: None,
            survey: (skipping == Skipping::AfterWarmUp).then(Survey::default),
            skipped_any: false,
            traced: None,
            steps,
            schedule,
            alarms,
            sensors,
        };
        // A clock starts low, so its inverse rises at once, in rust-hdl and in Verilog alike.
        let falling = jit.steps.edges.iter().rev().fold(0, |bits, edge| bits << 1 | u64::from(!edge.rising));
        jit.run_instant(falling, &mut vec![0; jit.steps.layout.pins])?;
        Ok(jit)
    }

    /// Chooses the values that [`traced`](Self::traced) gives.
    pub fn trace(&mut self, words: Vec<Word>) -> Result<(), Error> {
        let first = self.steps.layout.probes;
        self.state.resize(first + words.len(), 0);
        self.traced = Some(self.steps.copy((first..).zip(words).collect(), true).map_err(Error::Engine)?);
        Ok(())
    }

    pub fn traced(&mut self, pins: &mut [u64]) -> &[u64] {
        if let Some(traced) = self.traced {
            traced.call(&mut self.state, pins, 0, 0, 0);
        }
        &self.state[self.steps.layout.probes..]
    }

    /// The registers and memories.
    pub fn state(&mut self) -> &mut [u64] {
        &mut self.state[..self.steps.layout.log]
    }

    pub fn coverage(&self) -> Option<(&Sensors, &[u64])> {
        Some((self.sensors.as_ref()?, &self.state))
    }

    /// Whether any cycle has been skipped.
    pub fn has_skipped(&self) -> bool {
        self.skipped_any
    }

    fn alarm(&self) -> Option<&Alarm> {
        self.alarms.iter().find(|alarm| self.state[alarm.register] != 0)
    }

    /// Where the words of a cell lie in the state.
    fn places(&self, cell: Cell) -> Vec<usize> {
        let Steps { flat, layout, .. } = &self.steps;
        match cell.address {
            Some(address) => {
                let parts = flat
                    .memories
                    .iter()
                    .zip(&layout.memories)
                    .filter(|(memory, _)| memory.scope == cell.scope);
                parts.map(|(_, base)| base + address).collect()
            }
            None => {
                (0..flat.registers.len()).filter(|&index| flat.registers[index].scope == cell.scope).collect()
            }
        }
    }
}

impl Backend for Jit {
    fn settle(&mut self, _: &mut dyn Circuit, world: &mut World) -> Result<(), Fault> {
        if self.derived.is_some() {
            self.run_instant(0, &mut world.pins)?;
        }
        for function in self.sample.into_iter().chain([self.outputs]) {
            function.call(&mut self.state, &mut world.pins, 0, 0, 0);
        }
        Ok(())
    }

    fn watch(&mut self, words: &[usize]) {
        self.steps.watch(words);
    }

    fn run(&mut self, _: &mut dyn Circuit, world: &mut World, until: u64) -> Result<bool, Fault> {
        world.now = until;
        let changed = match self.run_one_clock(world, until) {
            Some(changed) => changed,
            None => self.run_scheduled(world, until)?,
        };
        self.outputs.call(&mut self.state, &mut world.pins, 0, 0, 0);
        self.alarm().map_or(Ok(changed), |alarm| Err(alarm.describe(self.state[alarm.register])))
    }

    fn probe(&mut self, port: &Port, net: Option<usize>) -> Result<(), Fault> {
        let steps = &mut self.steps;
        let words = steps.flat.nets[net.ok_or("the netlist has no such signal")?].words.clone();
        // If its value depends on a clock's level, the falling edges must be simulated too.
        if self.schedule.also_reads(&steps.flat, words.iter().copied()) {
            self.skip_from = Some(u64::MAX);
        }
        steps.observed.extend(port.words().zip(words));
        steps.layout.pins = port.words().end;
        self.outputs = steps.copy(steps.observed.clone(), false)?;
        Ok(())
    }

    fn load(&mut self, cell: Cell) -> Result<Vec<u64>, Fault> {
        Ok(self.places(cell).into_iter().map(|place| self.state[place]).collect())
    }

    fn store(&mut self, _: &mut dyn Circuit, cell: Cell, words: &[u64]) -> Result<(), Fault> {
        self.places(cell).into_iter().zip(words).for_each(|(place, &word)| self.state[place] = word);
        Ok(())
    }

    fn jit(&mut self) -> Option<&mut Jit> {
        Some(self)
    }
}
