//! Decides when skipping is tried, and lets all clock domains jump together.

use super::{
    BRIEF_CYCLES, DISTURBED, FUEL, REST_CYCLES, SAMPLE_CYCLES, STEADY_CYCLES, STEPS, TRIAL_FUEL,
    WARM_UP_CYCLES,
};
use crate::engine::jit::Jit;
use crate::engine::jit::code::CHANGED;
use crate::engine::jit::schedule::Burst;
use crate::engine::{Clock, Fault};
use crate::setup::Skipping;

impl Jit {
    #[cold]
    pub(in crate::engine::jit) fn first_try(&mut self, burst: &Burst) -> u64 {
        self.state[self.steps.layout.leap + FUEL] = TRIAL_FUEL;
        *self.skip_from.insert(match self.skipping {
            Skipping::Off => u64::MAX,
            Skipping::AfterWarmUp => burst.time.saturating_add(burst.period.saturating_mul(WARM_UP_CYCLES)),
            Skipping::FromStart | Skipping::Always => 0,
        })
    }

    /// Runs the first cycle of a burst for the survey, and gives what its step function returned.
    #[cold]
    pub(in crate::engine::jit) fn sample_cycle(
        &mut self,
        burst: &Burst,
        pins: &mut [u64],
    ) -> Result<u64, Fault> {
        let (mut survey, count) = (self.survey.take().unwrap_or_default(), self.steps.flat.registers.len());
        survey.begin(&self.state[..count]);
        let result =
            self.steps.plain(burst.due)?.call(&mut self.state, pins, burst.time, burst.period, burst.time);
        self.schedule.pass(burst.time, burst.time);
        if !self.steps.is_whole(burst.due) {
            self.skip_from = Some(u64::MAX);
        } else if !survey.end(&self.state[..count], burst.due, || self.steps.find_counters(burst.due)) {
            self.skip_from = Some(burst.time.saturating_add(burst.period.saturating_mul(SAMPLE_CYCLES)));
            self.survey = Some(survey);
        }
        Ok(result)
    }

    /// Runs a burst with skipping, and gives what its step function returned.
    #[inline]
    pub(in crate::engine::jit) fn leap(
        &mut self,
        burst: &Burst,
        pins: &mut [u64],
        until: u64,
    ) -> Result<u64, Fault> {
        let Some(function) = self.steps.leaping(burst.due)? else {
            self.skip_from = Some(u64::MAX);
            return Ok(0);
        };
        let result = function.call(&mut self.state, pins, burst.time, burst.period, burst.last);
        let reached = result & !CHANGED;
        let (registers, leap) = self.state.split_at_mut(self.steps.layout.leap);
        let steady_cycles = leap[STEADY_CYCLES];
        let has_several_lanes = self.schedule.has_several_lanes();
        if has_several_lanes {
            self.schedule.note_steady(burst.time, steady_cycles, leap[DISTURBED] != 0);
        }
        self.schedule.pass(burst.time, reached);
        if has_several_lanes && steady_cycles > 0 {
            self.schedule.jump(until, |bit, edges| {
                for &(index, _) in self.steps.counters().iter().filter(|&&(_, edge)| edge == bit) {
                    registers[index] = registers[index].wrapping_add(leap[STEPS + index].wrapping_mul(edges));
                }
                leap[FUEL] = leap[FUEL].wrapping_add(2 * edges.min(REST_CYCLES));
            });
        }
        self.rest_if_spent(reached, burst.period);
        Ok(result)
    }

    /// Runs the start of a burst of the only clock, with code that is already compiled, if there is any.
    #[inline]
    pub(in crate::engine::jit) fn run_burst(&mut self, burst: &Burst, pins: &mut [u64]) -> Option<u64> {
        let (&Burst { time, period, last, due }, skip_from) = (burst, self.skip_from?);
        let brief = period.saturating_mul(BRIEF_CYCLES);
        let is_brief = last - time < brief && self.skipping != Skipping::Always;
        let result = if is_brief || time < skip_from {
            let last = if is_brief { last } else { last.min(skip_from) };
            self.steps.compiled_plain(due)?.call(&mut self.state, pins, time, period, last)
        } else if self.survey.is_none() && period != Clock::ONE_EDGE_PERIOD {
            let result = self.steps.compiled_leaping(due)??.call(&mut self.state, pins, time, period, last);
            self.rest_if_spent(result & !CHANGED, period);
            result
        } else {
            return None;
        };
        // A pin that changes at once will most likely do so again.
        if result == time | CHANGED && self.survey.is_none() && self.skipping != Skipping::Always {
            self.skip_from = self.skip_from.max(Some(time.saturating_add(brief)));
        }
        Some(result)
    }

    #[inline]
    fn rest_if_spent(&mut self, now: u64, period: u64) {
        let fuel = &mut self.state[self.steps.layout.leap + FUEL];
        self.skipped_any |= *fuel as i64 > TRIAL_FUEL as i64;
        if *fuel as i64 <= 0 {
            *fuel = TRIAL_FUEL;
            if self.skipping != Skipping::Always {
                self.schedule.note_steady(0, 0, true);
                self.skip_from = Some(now.saturating_add(period.saturating_mul(REST_CYCLES)));
            }
        }
    }
}
