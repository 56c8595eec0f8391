//! Guesses which conditions a processor cannot predict.
//!
//! A state machine or a counter repeats itself, so a branch on it is nearly free. A branch on a few bits
//! of a checksum, a filter's sum or a pseudo-random number goes wrong half the time, and then costs as
//! much as some fifty operations. A wrong guess here costs only speed.

use luxgate_netlist::internal::{Binary, Flat, Graph, Op, Word};

/// A narrower register runs through so short a sequence that the processor learns it.
const MIN_BITS: u32 = 8;
/// A comparison of more bits than this with one value is nearly always false.
const MAX_COMPARED_BITS: u32 = 4;
/// How many registers in a row noise is followed through.
const ROUNDS: usize = 4;

/// For each word of the graph, whether it looks like new random data in every cycle.
pub(super) struct Noise(Vec<bool>);

impl Noise {
    pub fn find(flat: &Flat) -> Self {
        let graph = &flat.graph;
        let mixed = spread(graph, |word, is_mixed| match graph.op(word) {
            Op::Binary(Binary::Xor | Binary::Add | Binary::Sub, _, b) if graph.value(b).is_none() => true,
            Op::Binary(Binary::Mul, ..) | Op::Parity(_) => true,
            // The taps of a Galois shift register.
            Op::Binary(Binary::Xor, _, b) if graph.mask(b) > 1 => true,
            Op::Binary(Binary::Eq | Binary::Lt, ..) => false,
            Op::Mux(_, a, b) => is_mixed[a.0 as usize] || is_mixed[b.0 as usize],
            op => op.operands().any(|operand| is_mixed[operand.0 as usize]),
        });
        let may_be_noisy = Vec::from_iter(flat.registers.iter().map(|register| {
            graph.mask(register.value).count_ones() >= MIN_BITS
                && !may_hold(graph, register.next, register.value)
        }));
        let mut noisy = mixed;
        for _ in 0..ROUNDS {
            noisy = spread(graph, |word, is_noisy| match graph.op(word) {
                Op::Register(index) => may_be_noisy[index] && noisy[flat.registers[index].next.0 as usize],
                Op::Binary(Binary::Eq, a, _) if graph.mask(a).count_ones() > MAX_COMPARED_BITS => false,
                op => op.operands().any(|operand| is_noisy[operand.0 as usize]),
            });
        }
        Self(noisy)
    }

    pub fn contains(&self, word: Word) -> bool {
        self.0.get(word.0 as usize) == Some(&true)
    }
}

/// A flag for each word, from the flags of the words before it.
fn spread(graph: &Graph, flag: impl Fn(Word, &[bool]) -> bool) -> Vec<bool> {
    let mut flags = Vec::with_capacity(graph.size());
    for word in (0..graph.size() as u32).map(Word) {
        flags.push(flag(word, &flags));
    }
    flags
}

/// Whether one of the choices for a register's `next` is its `value`.
pub(super) fn may_hold(graph: &Graph, next: Word, value: Word) -> bool {
    let (mut open, mut seen) = (vec![next], rustc_hash::FxHashSet::default());
    while let Some(word) = open.pop() {
        if word == value {
            return true;
        } else if let Op::Mux(_, then, otherwise) = graph.op(word)
            && seen.insert(word)
        {
            open.extend([then, otherwise]);
        }
    }
    false
}
