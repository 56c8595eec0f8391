//! Decides whether the scout is worth compiling, from single cycles that are sampled now and then.

use super::Counters;

/// The cycles between two samples: a prime, so that it fits no period.
pub(super) const SAMPLE_CYCLES: u64 = 4099;
/// By how many the quiet samples must outnumber the busy ones.
const LEAD: u32 = 6;

#[derive(Default)]
pub(in crate::engine::jit) struct Survey {
    /// By the set of edges that are due.
    counters: Vec<(u64, Counters)>,
    before: Vec<u64>,
    lead: u32,
}

impl Survey {
    pub fn begin(&mut self, registers: &[u64]) {
        registers.clone_into(&mut self.before);
    }

    /// Takes the registers one cycle of the edges in `due` later, and returns true if skipping will pay.
    pub fn end(&mut self, registers: &[u64], due: u64, find: impl FnOnce() -> Counters) -> bool {
        let known = self.counters.iter().position(|(edges, _)| *edges == due).unwrap_or_else(|| {
            self.counters.push((due, find()));
            self.counters.len() - 1
        });
        let is_counter = |index| self.counters[known].1.registers.binary_search(&index).is_ok();
        let is_quiet =
            (0..registers.len()).all(|index| registers[index] == self.before[index] || is_counter(index));
        self.lead = if is_quiet { self.lead + 1 } else { self.lead.saturating_sub(1) };
        self.lead >= LEAD
    }
}
