//! Decides when skipping is tried, and lets all clock domains jump together.

use super::{DISTURBED, FUEL, REST_CYCLES, SAMPLE_CYCLES, STEADY_CYCLES, STEPS, TRIAL_FUEL, WARM_UP_CYCLES};
use crate::engine::Fault;
use crate::engine::jit::Jit;
use crate::engine::jit::code::CHANGED;
use crate::engine::jit::schedule::Burst;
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
        self.skipped_any |= leap[FUEL] as i64 > TRIAL_FUEL as i64;
        if leap[FUEL] as i64 <= 0 {
            leap[FUEL] = TRIAL_FUEL;
            if self.skipping != Skipping::Always {
                self.schedule.note_steady(0, 0, true);
                self.skip_from = Some(reached.saturating_add(burst.period.saturating_mul(REST_CYCLES)));
            }
        }
        Ok(result)
    }
}
