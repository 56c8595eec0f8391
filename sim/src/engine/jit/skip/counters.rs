//! Finds the registers that may move by a constant step.

use luxgate_netlist::internal::{Binary, Edge, Flat, Graph, Op, Word};
use rustc_hash::{FxHashMap, FxHashSet};

/// A narrower counter wraps too often for a jump to pay.
const MIN_MASK: u64 = 15;
/// Sums and differences of values up to this cannot overflow an `i64`.
pub(super) const MAX_MASK: u64 = (1 << 61) - 1;

pub(in crate::engine::jit) struct Counters {
    pub registers: Vec<usize>,
    /// The words that may have a slope.
    pub(super) linear: FxHashSet<Word>,
}

/// The operands whose slopes pass through an operation.
fn carriers(graph: &Graph, word: Word) -> [Option<Word>; 2] {
    match graph.op(word) {
        Op::Binary(Binary::Add | Binary::Sub, a, b) | Op::Mux(_, a, b) => [Some(a), Some(b)],
        Op::Binary(Binary::And, a, b) if wrap_mask(graph, b).is_some() => [Some(a), None],
        _ => [None, None],
    }
}

/// The value of a constant that is all ones from bit 0 up.
pub(super) fn wrap_mask(graph: &Graph, word: Word) -> Option<u64> {
    graph.value(word).filter(|&mask| mask <= MAX_MASK && (mask + 1).is_power_of_two())
}

/// The registers from which a slope can reach `word`, and whether it passes an addition on its way.
fn sources(graph: &Graph, word: Word) -> FxHashSet<(usize, bool)> {
    let mut seen = FxHashSet::default();
    let mut open = vec![(word, false)];
    let mut found = FxHashSet::default();
    while let Some((word, is_summed)) = open.pop() {
        if !seen.insert((word, is_summed)) {
            continue;
        } else if let Op::Register(index) = graph.op(word) {
            found.insert((index, is_summed));
        }
        let adds = matches!(graph.op(word), Op::Binary(Binary::Add | Binary::Sub, ..));
        open.extend(carriers(graph, word).into_iter().flatten().map(|operand| (operand, is_summed || adds)));
    }
    found
}

fn registers_behind(graph: &Graph, roots: impl IntoIterator<Item = Word>) -> impl Iterator<Item = usize> {
    graph.cone(roots).into_iter().filter_map(|word| match graph.op(word) {
        Op::Register(index) => Some(index),
        _ => None,
    })
}

/// The registers that another clock's logic reads.
fn shared_between_clocks(flat: &Flat) -> FxHashSet<usize> {
    let mut roots: FxHashMap<Edge, Vec<Word>> = FxHashMap::default();
    for register in &flat.registers {
        if let Some(clock) = register.clock {
            roots.entry(clock).or_default().push(register.next);
        }
    }
    for write in flat.memories.iter().filter_map(|memory| memory.write) {
        roots.entry(write.clock).or_default().extend([write.enable, write.address, write.data]);
    }
    let foreign = |(clock, roots)| {
        registers_behind(&flat.graph, roots).filter(move |&index| flat.registers[index].clock != Some(clock))
    };
    roots.into_iter().flat_map(foreign).collect()
}

impl Counters {
    /// Those that tick at `edges`. `alarms` are registers whose every change must be seen.
    pub fn find(flat: &Flat, edges: &[Edge], watched: &[Word], alarms: &[usize]) -> Self {
        let graph = &flat.graph;
        let shared = shared_between_clocks(flat);
        let may_count = |index: &usize| {
            let register = &flat.registers[*index];
            register.clock.is_some()
                && graph.mask(register.value) >= MIN_MASK
                && !shared.contains(index)
                && !alarms.contains(index)
        };
        let candidates: Vec<_> = (0..flat.registers.len())
            .filter(may_count)
            .map(|index| (index, sources(graph, flat.registers[index].next)))
            .collect();
        // A counter adds to itself. A register that never holds its value may be a counter's delayed copy.
        let mut counters = FxHashSet::default();
        while let Some((index, _)) = candidates.iter().find(|(index, sources)| {
            let is_copy = !sources.contains(&(*index, false))
                && sources.iter().any(|(source, _)| counters.contains(source));
            !counters.contains(index) && (sources.contains(&(*index, true)) || is_copy)
        }) {
            counters.insert(*index);
        }
        // Each scout sees only its own clock's counters move, so a watched word must not mix them.
        for &word in watched {
            let read: Vec<_> =
                registers_behind(graph, [word]).filter(|index| counters.contains(index)).collect();
            if read.iter().any(|&index| flat.registers[index].clock != flat.registers[read[0]].clock) {
                counters.retain(|index| !read.contains(index));
            }
        }
        counters.retain(|&index| flat.registers[index].clock.is_some_and(|clock| edges.contains(&clock)));

        let mut linear = FxHashSet::default();
        for word in (0..graph.size() as u32).map(Word) {
            let is_counter = matches!(graph.op(word), Op::Register(index) if counters.contains(&index));
            if is_counter || carriers(graph, word).iter().flatten().any(|operand| linear.contains(operand)) {
                linear.insert(word);
            }
        }
        let mut registers = Vec::from_iter(counters);
        registers.sort_unstable();
        Self { registers, linear }
    }
}
