//! The first difference between two waveforms.

use std::collections::HashMap;

use crate::Moment;
use crate::read::{Cursor, Result, Signal, split_range};

/// Files from different simulators wrap one design in up to so many scopes of their own.
const MAX_OUTER_SCOPES: usize = 4;

/// Each of `chosen`, which are of the first file, that the second has too, and its partner there.
///
/// Names are compared without their outer scopes, of which so many are dropped as gives the most
/// pairs between the two whole files.
pub fn pair_up(first: &[Signal], second: &[Signal], chosen: &[Signal]) -> [Vec<Signal>; 2] {
    let pairs = |signals: &[Signal], (a, b): (usize, usize)| {
        let mut names: HashMap<&str, Vec<&Signal>> = HashMap::new();
        for (name, signal) in second.iter().rev().filter_map(|signal| signal.below(b).zip(Some(signal))) {
            names.entry(name).or_default().push(signal);
        }
        let mut partner = |name: &str| match names.get_mut(name) {
            // A name that a file has twice goes to each in turn.
            Some(same) => same.pop().inspect(|&signal| same.insert(0, signal)).cloned(),
            None => split_range(name).and_then(|(bus, range)| names.get(bus)?.last()?.slice(range)),
        };
        signals
            .iter()
            .filter_map(|signal| Some((signal.clone(), partner(signal.below(a)?)?)))
            .collect::<Vec<_>>()
    };
    let depths = (0..=MAX_OUTER_SCOPES).flat_map(|a| (0..=MAX_OUTER_SCOPES).map(move |b| (a, b)));
    let best = depths
        .min_by_key(|&(a, b)| (std::cmp::Reverse(pairs(first, (a, b)).len()), a + b))
        .unwrap_or_default();
    <(Vec<_>, Vec<_>)>::from_iter(pairs(chosen, best)).into()
}

/// Moves both cursors to the first time from `from` to `to` at which some pairs differ, and gives
/// those pairs. A file that has ended keeps its last values.
pub fn first_difference(
    cursors: &mut [Cursor; 2],
    from: Moment,
    to: Moment,
) -> Result<Option<(Moment, Vec<usize>)>> {
    let [first, second] = cursors;
    let (mut now, mut candidates) = (from, Vec::from_iter(0..first.values.len()));
    first.skip_to(from)?;
    second.skip_to(from)?;
    loop {
        candidates.retain(|&pair| !first.values[pair].means_the_same(&second.values[pair]));
        if !candidates.is_empty() {
            candidates.sort_unstable();
            candidates.dedup();
            return Ok(Some((now, candidates)));
        }
        let Some(next) = first.peek()?.into_iter().chain(second.peek()?).min().filter(|&next| next <= to)
        else {
            return Ok(None);
        };
        now = next;
        for cursor in [&mut *first, &mut *second] {
            cursor.step(now)?;
            candidates.extend(&cursor.changed);
        }
    }
}
