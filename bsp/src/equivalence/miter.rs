//! Two versions of a circuit in one graph, in which all that they have in common stands once.
//!
//! The two share their memories and most of their registers. That is sound as long as they would write the
//! same into them, so each such write counts as a difference, as the outputs do. If no difference ever
//! shows, then by induction over time the shared state is the true state of both.

use std::collections::{BTreeSet, HashMap};

use luxgate_netlist::internal::{Flat, Graph, Op, Register, Word};

pub(super) struct Miter {
    pub graph: Graph,
    /// The first version's, and then those that the second has of its own.
    pub registers: Vec<Register>,
    /// Which of the first version's those are copies of.
    pub split: BTreeSet<usize>,
    /// The pairs that must always be equal, and are not simply the same word.
    pub differences: Vec<(Word, Word)>,
}

/// Copies a netlist's logic into `graph`, and gives each word's copy. `own` renumbers registers.
fn import(graph: &mut Graph, flat: &Flat, own: &HashMap<usize, usize>) -> Vec<Word> {
    let mut copies: Vec<Word> = Vec::with_capacity(flat.graph.size());
    for word in (0..flat.graph.size() as u32).map(Word) {
        let (copy, mask) = (|word: Word| copies[word.0 as usize], flat.graph.mask(word));
        copies.push(match flat.graph.op(word) {
            Op::Register(index) => graph.add(Op::Register(own.get(&index).copied().unwrap_or(index)), mask),
            Op::Load(memory, address) => graph.add(Op::Load(memory, copy(address)), mask),
            Op::Binary(binary, a, b) => graph.binary(binary, copy(a), copy(b)),
            Op::Mux(select, then, otherwise) => graph.mux(copy(select), copy(then), copy(otherwise)),
            Op::Parity(a) => graph.parity(copy(a)),
            leaf => graph.add(leaf, mask),
        });
    }
    copies
}

/// The outputs, and what is written to the memories.
fn effects(graph: &mut Graph, flat: &Flat, copies: &[Word]) -> Vec<Word> {
    let (copy, zero) = (|word: Word| copies[word.0 as usize], graph.constant(0));
    let mut effects = Vec::from_iter(flat.outputs().map(|(_, word)| copy(word)));
    for write in flat.memories.iter().filter_map(|memory| memory.write) {
        effects.push(copy(write.enable));
        effects
            .extend([write.address, write.data].map(|word| graph.mux(copy(write.enable), copy(word), zero)));
    }
    effects
}

impl Miter {
    /// The second version gets its own copy of each register that the change can reach through registers
    /// that `may_differ`. That is asked with a register's scope, and whether the change feeds it directly.
    pub fn new(first: &Flat, second: &Flat, may_differ: impl Fn(usize, bool) -> bool) -> Self {
        let pairs = || first.registers.iter().zip(&second.registers).enumerate();
        let mut split =
            BTreeSet::from_iter(pairs().filter(|(_, (a, b))| a.start != b.start).map(|(index, _)| index));
        loop {
            let own = HashMap::from_iter(split.iter().copied().zip(first.registers.len()..));
            let mut graph = Graph::default();
            let [ours, theirs] =
                [import(&mut graph, first, &HashMap::new()), import(&mut graph, second, &own)];
            let copied = |register: &Register, copies: &[Word]| Register {
                value: copies[register.value.0 as usize],
                next: copies[register.next.0 as usize],
                ..*register
            };
            let shared = pairs().filter(|(index, (a, _))| a.clock.is_some() && !split.contains(index));
            let nexts =
                shared.map(|(index, (a, b))| (index, (copied(a, &ours).next, copied(b, &theirs).next)));
            let (inside, outside): (Vec<_>, Vec<_>) = nexts
                .filter(|(_, (a, b))| a != b)
                .partition(|&(index, _)| may_differ(first.registers[index].scope, split.is_empty()));
            if !inside.is_empty() {
                split.extend(inside.into_iter().map(|(index, _)| index));
                continue;
            }
            let effects =
                effects(&mut graph, first, &ours).into_iter().zip(effects(&mut graph, second, &theirs));
            let differences =
                effects.filter(|(a, b)| a != b).chain(outside.into_iter().map(|(_, pair)| pair));
            let registers = first.registers.iter().map(|register| copied(register, &ours));
            let own = split.iter().map(|&index| copied(&second.registers[index], &theirs));
            return Self {
                registers: registers.chain(own).collect(),
                differences: differences.collect(),
                graph,
                split,
            };
        }
    }
}
