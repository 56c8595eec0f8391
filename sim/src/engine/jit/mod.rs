//! The `jit` engine: the flat netlist as machine code.
//!
//! Each set of clock edges that falls on one instant gets its own function, compiled when first
//! needed, so a domain that did not tick costs nothing. The function holds the cycle loop.

mod arrays;
mod code;
mod defer;
mod derived;
mod emit;
pub(crate) mod hazards;
mod hoist;
mod noise;
mod plan;
mod schedule;
mod skip;
mod steps;

use luxgate_netlist::internal::{Netlist, Port, Word};

use super::{Backend, Cell, Circuit, Clock, Fault, World};
use crate::coverage::Sensors;
use crate::setup::Skipping;
use crate::{Error, Setup};
use code::Function;
use derived::DerivedClocks;
use hazards::Alarm;
use schedule::{Burst, MAX_EDGES, Schedule};
use skip::Survey;
use steps::Steps;

/// Keeps every offset into the state within the 31 bits of an instruction.
const MAX_WORDS: usize = 1 << 27;
/// Far more than the stages of any ripple counter.
const MAX_ROUNDS: usize = 10_000;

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

    /// Runs the edges in `due`, and then those of the clocks that they make.
    fn run_instant(&mut self, mut due: u64, pins: &mut [u64]) -> Result<(), Fault> {
        for _ in 0..MAX_ROUNDS {
            due |= self.derived.as_ref().map_or(0, |derived| derived.risen(&mut self.state, pins));
            if due == 0 {
                return Ok(());
            }
            self.steps.plain(std::mem::take(&mut due))?.call(&mut self.state, pins, 0, 1, 0);
        }
        Err("the circuit never settles: its registers clock each other in a ring".into())
    }

    /// As [`run_edges`](Self::run_edges), one instant at a time.
    fn run_instants(&mut self, world: &mut World, until: u64) -> Result<bool, Fault> {
        let before = world.pins.clone();
        while let Some(Burst { time, due, .. }) = self.schedule.next(until, &mut world.pins) {
            self.run_instant(due, &mut world.pins)?;
            self.schedule.pass(time, time);
            self.outputs.call(&mut self.state, &mut world.pins, 0, 0, 0);
            if self.steps.watched().iter().any(|&word| world.pins[word] != before[word])
                || self.alarm().is_some()
            {
                world.now = time;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Runs every edge up to `until`, or returns true at the first that changes a watched word.
    #[inline]
    fn run_edges(&mut self, world: &mut World, until: u64) -> Result<bool, Fault> {
        while let Some(burst) = self.schedule.next(until, &mut world.pins) {
            let skip_from = match self.skip_from {
                _ if burst.period == Clock::ONE_EDGE_PERIOD => u64::MAX,
                Some(time) => time,
                None => self.first_try(&burst),
            };
            let result = if burst.time < skip_from {
                let last = burst.last.min(skip_from);
                let result = self.steps.plain(burst.due)?.call(
                    &mut self.state,
                    &mut world.pins,
                    burst.time,
                    burst.period,
                    last,
                );
                self.schedule.pass(burst.time, result & !code::CHANGED);
                result
            } else if self.survey.is_some() {
                self.sample_cycle(&burst, &mut world.pins)?
            } else {
                self.leap(&burst, &mut world.pins, until)?
            };
            if result & code::CHANGED != 0 {
                world.now = result & !code::CHANGED;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The commonest run, made short since a test may ask for one every other cycle: plain cycles on the
    /// rising edge of a single clock. `None` if this run is any other.
    #[inline]
    fn run_one_clock(&mut self, world: &mut World, until: u64) -> Option<bool> {
        let [clock] = &mut world.clocks[..] else { return None };
        let is_plain = self.derived.is_none() && self.skip_from.is_some_and(|time| until < time);
        let step = self.steps.compiled_plain(self.schedule.only_rising(clock.pin).filter(|_| is_plain)?)?;
        let mut changed = false;
        if clock.next[1] <= until {
            let result = step.call(&mut self.state, &mut world.pins, clock.next[1], clock.period, until);
            let reached = result & !code::CHANGED;
            clock.next[1] = reached + clock.period;
            changed = result != reached;
            world.now = if changed { reached } else { until };
        }
        world.pins[clock.pin] = clock.catch_up(world.now);
        Some(changed)
    }

    #[inline(never)]
    fn run_scheduled(&mut self, world: &mut World, until: u64) -> Result<bool, Fault> {
        self.schedule.load(&world.clocks);
        let changed = if self.derived.is_some() {
            self.run_instants(world, until)
        } else {
            self.run_edges(world, until)
        }?;
        self.schedule.store(world);
        Ok(changed)
    }

    #[cold]
    fn first_try(&mut self, burst: &Burst) -> u64 {
        self.state[self.steps.layout.leap + skip::FUEL] = skip::TRIAL_FUEL;
        *self.skip_from.insert(match self.skipping {
            Skipping::Off => u64::MAX,
            Skipping::AfterWarmUp => {
                burst.time.saturating_add(burst.period.saturating_mul(skip::WARM_UP_CYCLES))
            }
            Skipping::FromStart | Skipping::Always => 0,
        })
    }

    /// Runs the first cycle of a burst for the survey, and gives what its step function returned.
    #[cold]
    fn sample_cycle(&mut self, burst: &Burst, pins: &mut [u64]) -> Result<u64, Fault> {
        let (mut survey, count) = (self.survey.take().unwrap_or_default(), self.steps.flat.registers.len());
        survey.begin(&self.state[..count]);
        let result =
            self.steps.plain(burst.due)?.call(&mut self.state, pins, burst.time, burst.period, burst.time);
        self.schedule.pass(burst.time, burst.time);
        if !self.steps.is_whole(burst.due) {
            self.skip_from = Some(u64::MAX);
        } else if !survey.end(&self.state[..count], burst.due, || self.steps.find_counters(burst.due)) {
            self.skip_from =
                Some(burst.time.saturating_add(burst.period.saturating_mul(skip::SAMPLE_CYCLES)));
            self.survey = Some(survey);
        }
        Ok(result)
    }

    /// Runs a burst with skipping, and gives what its step function returned.
    #[inline]
    fn leap(&mut self, burst: &Burst, pins: &mut [u64], until: u64) -> Result<u64, Fault> {
        let Some(function) = self.steps.leaping(burst.due)? else {
            self.skip_from = Some(u64::MAX);
            return Ok(0);
        };
        let result = function.call(&mut self.state, pins, burst.time, burst.period, burst.last);
        let reached = result & !code::CHANGED;
        let (registers, leap) = self.state.split_at_mut(self.steps.layout.leap);
        let steady_cycles = leap[skip::STEADY_CYCLES];
        let has_several_lanes = self.schedule.has_several_lanes();
        if has_several_lanes {
            self.schedule.note_steady(burst.time, steady_cycles, leap[skip::DISTURBED] != 0);
        }
        self.schedule.pass(burst.time, reached);
        if has_several_lanes && steady_cycles > 0 {
            self.schedule.jump(until, |bit, edges| {
                for &(index, _) in self.steps.counters().iter().filter(|&&(_, edge)| edge == bit) {
                    registers[index] =
                        registers[index].wrapping_add(leap[skip::STEPS + index].wrapping_mul(edges));
                }
                leap[skip::FUEL] = leap[skip::FUEL].wrapping_add(2 * edges.min(skip::REST_CYCLES));
            });
        }
        self.skipped_any |= leap[skip::FUEL] as i64 > skip::TRIAL_FUEL as i64;
        if leap[skip::FUEL] as i64 <= 0 {
            leap[skip::FUEL] = skip::TRIAL_FUEL;
            if self.skipping != Skipping::Always {
                self.schedule.note_steady(0, 0, true);
                self.skip_from = Some(reached.saturating_add(burst.period.saturating_mul(skip::REST_CYCLES)));
            }
        }
        Ok(result)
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
