//! Lets time pass: calls the step function of each set of edges as it falls due.

use super::Jit;
use super::code::CHANGED;
use super::schedule::Burst;
use crate::engine::{Clock, Fault, World};

/// Far more than the stages of any ripple counter.
const MAX_ROUNDS: usize = 10_000;

impl Jit {
    /// Runs the edges in `due`, and then those of the clocks that they make.
    pub(super) fn run_instant(&mut self, mut due: u64, pins: &mut [u64]) -> Result<(), Fault> {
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
                self.schedule.pass(burst.time, result & !CHANGED);
                result
            } else if self.survey.is_some() {
                self.sample_cycle(&burst, &mut world.pins)?
            } else {
                self.leap(&burst, &mut world.pins, until)?
            };
            if result & CHANGED != 0 {
                world.now = result & !CHANGED;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The commonest run, made short since a model may ask for one in every cycle: one call for the rising
    /// edges of a single clock. `None` if that is not enough, and the scheduler must do the rest.
    #[inline]
    pub(super) fn run_one_clock(&mut self, world: &mut World, until: u64) -> Option<bool> {
        let [clock] = &mut world.clocks[..] else { return None };
        let due = self.schedule.only_rising(clock.pin).filter(|_| self.derived.is_none())?;
        let (time, period, mut changed) = (clock.next[1], clock.period, false);
        if time <= until {
            let result = self.run_burst(&Burst { time, period, last: until, due }, &mut world.pins)?;
            let reached = result & !CHANGED;
            clock.next[1] = reached + period;
            changed = result != reached;
            if changed {
                world.now = reached;
            } else if clock.next[1] <= until {
                return None;
            }
        }
        world.pins[clock.pin] = clock.catch_up(world.now);
        Some(changed)
    }

    #[inline(never)]
    pub(super) fn run_scheduled(&mut self, world: &mut World, until: u64) -> Result<bool, Fault> {
        self.schedule.load(&world.clocks);
        let changed = if self.derived.is_some() {
            self.run_instants(world, until)
        } else {
            self.run_edges(world, until)
        }?;
        self.schedule.store(world);
        Ok(changed)
    }
}
