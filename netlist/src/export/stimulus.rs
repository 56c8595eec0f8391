//! Values for a block's inputs, of the kinds at which logic goes wrong.

use rand::Rng;
use rand::seq::SliceRandom;

use crate::flat::{Binary, Graph, Op, Word, low_bits};

/// The numbers that a block's logic holds.
pub(super) struct Hints {
    all: Vec<u64>,
    /// For each word of the inputs, the values that it is compared with.
    compared: Vec<Vec<u64>>,
}

impl Hints {
    pub fn new(graph: &Graph, input_words: usize, constants: impl Iterator<Item = u64>) -> Self {
        let mut hints = Self { all: constants.collect(), compared: vec![Vec::new(); input_words] };
        for word in (0..graph.size() as u32).map(Word) {
            match graph.op(word) {
                Op::Constant(value) => hints.all.push(value),
                Op::Binary(Binary::Eq | Binary::Lt, a, b) => {
                    for (side, other) in [(a, b), (b, a)] {
                        if let (Some((pin, shift)), Some(value)) =
                            (input_bits(graph, side), graph.value(other))
                        {
                            hints.compared[pin].push(value << shift);
                        }
                    }
                }
                _ => {}
            }
        }
        hints
    }

    /// A value of `width` bits for the words from `first` on. It may repeat an earlier one of `inputs`.
    pub fn draw(&self, rng: &mut impl Rng, inputs: &mut [u64], first: usize, width: usize) {
        let (kind, twin) = (rng.gen_range(0..16), rng.gen_range(0..=first));
        for (index, at) in (first..first + width.div_ceil(64)).enumerate() {
            let bits = (width - 64 * index).min(64);
            let near = [0, 0, 1, u64::MAX][rng.gen_range(0..4)];
            let hint = |values: &[u64], rng: &mut _| values.choose(rng).map(|value| value.wrapping_add(near));
            let value = match kind {
                0 => Some(0),
                1 => Some(u64::MAX),
                2 => Some((1u64 << (bits - 1)).wrapping_add(near)),
                3 => Some(if index == 0 { rng.gen_range(0..8) } else { 0 }),
                4 => Some((1u64 << rng.gen_range(0..bits)) ^ (near & near << 1)),
                5 | 6 => hint(&self.all, rng),
                7 | 8 => Some(inputs[twin + index].wrapping_add(near)),
                9..=12 => hint(&self.compared[at], rng),
                _ => None,
            };
            inputs[at] = value.unwrap_or_else(|| rng.r#gen()) & low_bits(bits);
        }
    }
}

/// The input of which `word` is a run of bits, and where that starts.
fn input_bits(graph: &Graph, word: Word) -> Option<(usize, u64)> {
    match graph.op(word) {
        Op::Input(pin) => Some((pin, 0)),
        Op::Binary(Binary::And, inner, mask) if graph.value(mask).is_some() => input_bits(graph, inner),
        Op::Binary(Binary::Shr, inner, distance) => {
            let (pin, shift) = input_bits(graph, inner)?;
            Some((pin, (shift + graph.value(distance)?).min(63)))
        }
        _ => None,
    }
}
