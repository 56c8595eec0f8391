//! Finds, in a first plan, the words that a second should compute once at the start of the cycle.
//!
//! The planner computes a word in the innermost block that needs it, so that an idle circuit does next to
//! nothing. That goes wrong in two ways in a busy one. Logic that many blocks share, such as a command's
//! decoder, is computed again in each. And a register that changes in every cycle, but is read after its
//! store, goes through the log each time, where reading it early would cost one load.

use luxgate_netlist::internal::{Graph, Op, Word};
use rustc_hash::FxHashMap;

use super::noise::may_hold;
use super::plan::{Cell, Step};

/// How many times a word must be computed in a cycle, if each arm of a branch is as likely as another.
/// Real branches lean towards their idle arms, so it is a little more than once.
const MIN_REPEATS: f64 = 1.2;

/// `registers` gives each register's present and next value.
pub(super) fn words(graph: &Graph, steps: &[Step], registers: impl Fn(usize) -> (Word, Word)) -> Vec<Word> {
    let (mut repeats, mut logged) = (FxHashMap::default(), Vec::new());
    count(steps, 1.0, &mut repeats, &mut logged);
    // A constant or a register costs no more where it is used than a value that was kept.
    let is_logic = |word: Word| !matches!(graph.op(word), Op::Constant(_) | Op::Register(_) | Op::Input(_));
    let shared = repeats.into_iter().filter(|&(word, times)| times >= MIN_REPEATS && is_logic(word));
    logged.sort_unstable();
    logged.dedup();
    let restless = logged.into_iter().map(registers).filter(|&(value, next)| !may_hold(graph, next, value));
    let mut words = Vec::from_iter(shared.map(|(word, _)| word).chain(restless.map(|(value, _)| value)));
    words.sort_unstable();
    words
}

fn count(steps: &[Step], chance: f64, repeats: &mut FxHashMap<Word, f64>, logged: &mut Vec<usize>) {
    for step in steps {
        match step {
            Step::Compute(word) => *repeats.entry(*word).or_default() += chance,
            Step::Store { cell: Cell::Register(index), logged: true, .. } => logged.push(*index),
            Step::Store { .. } => {}
            Step::Switch { cases, otherwise, .. } => {
                for arm in cases.iter().map(|(_, arm)| arm).chain([otherwise]) {
                    count(arm, chance / (cases.len() + 1) as f64, repeats, logged);
                }
            }
        }
    }
}
