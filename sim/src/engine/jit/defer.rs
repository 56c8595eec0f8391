//! State is updated in place, so a store must wait for every read of the old value.

use luxgate_netlist::internal::Graph;
use rustc_hash::FxHashSet;

use super::plan::{Cell, Step};

/// Moves each store that comes too early to the end of its block, or into the cycle's log.
pub(super) fn stores_past_reads(graph: &Graph, pieces: &mut [Vec<Step>]) {
    let mut later = vec![FxHashSet::default()];
    for piece in pieces.iter_mut().rev() {
        let read = block(graph, piece, &mut later);
        later[0].extend(read);
    }
}

/// `later` holds the cells that are read after this block, one set for each block around it.
/// Returns those that are read inside it.
fn block(graph: &Graph, steps: &mut Vec<Step>, later: &mut Vec<FxHashSet<Cell>>) -> FxHashSet<Cell> {
    let mut read = FxHashSet::default();
    let (mut kept, mut moved) = (Vec::new(), Vec::new());
    while let Some(mut step) = steps.pop() {
        match &mut step {
            Step::Compute(word) => read.extend(Cell::read_by(graph.op(*word))),
            Step::Store { cell, logged, .. } => {
                *logged = later.iter().any(|cells| cells.contains(cell));
                if !*logged && read.contains(cell) {
                    moved.push(step);
                    continue;
                }
            }
            Step::Switch { cases, otherwise, .. } => {
                later.push(read);
                let arms = cases.iter_mut().map(|(_, arm)| arm).chain([otherwise]);
                let inside: Vec<_> = arms.flat_map(|arm| block(graph, arm, later)).collect();
                read = later.pop().unwrap_or_default();
                read.extend(inside);
            }
        }
        kept.push(step);
    }
    steps.extend(kept.into_iter().rev().chain(moved));
    read
}
