//! A graph of operations on 64-bit words, in which equal operations are one node.

use rustc_hash::FxHashMap;

/// A node. Its operands all have lower numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Constant(u64),
    /// A word of the pins.
    Input(usize),
    Register(usize),
    /// A word of a memory, at an address that is always inside it.
    Load(usize, Word),
    Binary(Binary, Word, Word),
    /// The second operand if the first is 1, else the third.
    Mux(Word, Word, Word),
    Parity(Word),
}

/// Unsigned and wrapping. A shift's distance is always below 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    And,
    Or,
    Xor,
    Add,
    Sub,
    Mul,
    /// A divisor of 0 counts as 1.
    Div,
    Rem,
    Shl,
    Shr,
    Eq,
    Lt,
}

impl Binary {
    pub fn apply(self, a: u64, b: u64) -> u64 {
        match self {
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::Div => a / b.max(1),
            Self::Rem => a % b.max(1),
            Self::Shl => a.wrapping_shl(b as u32),
            Self::Shr => a.wrapping_shr(b as u32),
            Self::Eq => u64::from(a == b),
            Self::Lt => u64::from(a < b),
        }
    }
}

impl Op {
    pub fn operands(self) -> impl Iterator<Item = Word> {
        let operands = match self {
            Self::Constant(_) | Self::Input(_) | Self::Register(_) => [None; 3],
            Self::Load(_, a) | Self::Parity(a) => [Some(a), None, None],
            Self::Binary(_, a, b) => [Some(a), Some(b), None],
            Self::Mux(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        operands.into_iter().flatten()
    }
}

/// The lowest `width` bits of a word.
pub fn low_bits(width: usize) -> u64 {
    if width >= 64 { u64::MAX } else { (1 << width) - 1 }
}

/// Every bit that a value up to `most` may have.
fn up_to(most: Option<u64>) -> u64 {
    most.map_or(u64::MAX, |most| low_bits(64 - most.leading_zeros() as usize))
}

#[derive(Clone, Default)]
pub struct Graph {
    /// Each operation, and the bits of its result that can ever be 1.
    nodes: Vec<(Op, u64)>,
    known: FxHashMap<Op, Word>,
}

impl Graph {
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn op(&self, word: Word) -> Op {
        self.nodes[word.0 as usize].0
    }

    /// The bits of `word` that can ever be 1.
    pub fn mask(&self, word: Word) -> u64 {
        self.nodes[word.0 as usize].1
    }

    pub fn value(&self, word: Word) -> Option<u64> {
        match self.op(word) {
            Op::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The truth value of which `word` is the opposite, if it is one.
    pub fn negated(&self, word: Word) -> Option<Word> {
        match self.op(word) {
            Op::Binary(Binary::Xor, a, b) if self.mask(a) == 1 && self.value(b) == Some(1) => Some(a),
            _ => None,
        }
    }

    /// Marks `roots` and everything that they are computed from.
    pub fn cone(&self, roots: impl IntoIterator<Item = Word>) -> Vec<Word> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut open: Vec<Word> = roots.into_iter().collect();
        let mut cone = Vec::new();
        while let Some(word) = open.pop() {
            if seen.insert(word) {
                cone.push(word);
                open.extend(self.op(word).operands());
            }
        }
        cone.sort_unstable();
        cone
    }

    /// Computes every word of a graph that has only inputs, into `values`.
    pub fn evaluate(&self, inputs: &[u64], values: &mut Vec<u64>) {
        values.clear();
        for &(op, _) in &self.nodes {
            let of = |word: Word| values[word.0 as usize];
            let value = match op {
                Op::Constant(value) => value,
                Op::Input(pin) => inputs[pin],
                Op::Register(_) | Op::Load(..) => 0,
                Op::Binary(binary, a, b) => binary.apply(of(a), of(b)),
                Op::Mux(select, then, otherwise) => of(if of(select) == 1 { then } else { otherwise }),
                Op::Parity(a) => u64::from(of(a).count_ones() & 1),
            };
            values.push(value);
        }
    }

    pub fn add(&mut self, op: Op, mask: u64) -> Word {
        let op = if mask == 0 { Op::Constant(0) } else { op };
        *self.known.entry(op).or_insert_with(|| {
            self.nodes.push((op, mask));
            Word(self.nodes.len() as u32 - 1)
        })
    }

    pub fn constant(&mut self, value: u64) -> Word {
        self.add(Op::Constant(value), value)
    }

    pub fn with_constant(&mut self, binary: Binary, a: Word, b: u64) -> Word {
        let b = self.constant(b);
        self.binary(binary, a, b)
    }

    pub fn not(&mut self, truth: Word) -> Word {
        self.with_constant(Binary::Xor, truth, 1)
    }

    pub fn binary(&mut self, binary: Binary, a: Word, b: Word) -> Word {
        use Binary::{Add, And, Div, Eq, Lt, Mul, Or, Rem, Shl, Shr, Sub, Xor};
        let commutes = matches!(binary, And | Or | Xor | Add | Mul | Eq);
        let swap = commutes && (self.value(a).is_some(), a) > (self.value(b).is_some(), b);
        let (a, b) = if swap { (b, a) } else { (a, b) };
        let simpler = match (self.value(a), self.value(b)) {
            (Some(a), Some(b)) => Some(self.constant(binary.apply(a, b))),
            (None, Some(b)) => self.simplify(binary, a, b),
            _ if a != b && binary == Or => self.joined_fields(a, b),
            _ if a != b => None,
            _ => match binary {
                And | Or => Some(a),
                Xor | Sub | Lt => Some(self.constant(0)),
                Eq => Some(self.constant(1)),
                _ => None,
            },
        };
        let (left, right, fixed) = (self.mask(a), self.mask(b), self.value(b).is_some());
        let mask = match binary {
            And => left & right,
            Or | Xor => left | right,
            Add => up_to(left.checked_add(right)),
            Mul => up_to(left.checked_mul(right)),
            Shl | Shr if fixed => binary.apply(left, right),
            Shr | Div => up_to(Some(left)),
            Rem => up_to(Some(left.min(right))),
            Sub | Shl => u64::MAX,
            Eq | Lt => 1,
        };
        simpler.unwrap_or_else(|| self.add(Op::Binary(binary, a, b), mask))
    }

    /// A simpler form of an operation with the constant `b`.
    fn simplify(&mut self, binary: Binary, a: Word, b: u64) -> Option<Word> {
        use Binary::{Add, And, Eq, Lt, Or, Shl, Shr, Sub, Xor};
        let mask = self.mask(a);
        let inner = match self.op(a) {
            Op::Binary(inner, x, y) => self.value(y).map(|y| (inner, x, y)),
            _ => None,
        };
        Some(match (binary, inner) {
            (Or | Xor | Add | Sub | Shl | Shr, _) if b == 0 => a,
            (And, _) if mask & !b == 0 => a,
            (Or, _) if mask & !b == 0 => self.constant(b),
            (Eq, _) if b & !mask != 0 => self.constant(0),
            (Eq, _) if mask == 1 => self.with_constant(Xor, a, b ^ 1),
            (Lt, _) if b == 0 || b > mask => self.constant(u64::from(b > 0)),
            (And | Or | Xor, Some((inner, x, y))) if inner == binary => {
                self.with_constant(binary, x, binary.apply(y, b))
            }
            (Shl | Shr, Some((inner, x, y))) if inner == binary && y + b < 64 => {
                self.with_constant(binary, x, y + b)
            }
            // A field that is cut out and put back where it was, as `replace_bit` does.
            (Shl, Some((Shr, x, y))) if y == b => self.with_constant(And, x, u64::MAX << b),
            (Shl, Some((And, field, kept))) if self.shifted_down(field, b).is_some() => {
                self.with_constant(And, self.shifted_down(field, b)?, kept << b)
            }
            _ => return None,
        })
    }

    /// The word that `word` is, shifted right by `distance`, if it is one.
    fn shifted_down(&self, word: Word, distance: u64) -> Option<Word> {
        match self.op(word) {
            Op::Binary(Binary::Shr, whole, by) if self.value(by) == Some(distance) => Some(whole),
            _ => None,
        }
    }

    /// One mask in place of two, for the OR of two fields of one word.
    fn joined_fields(&mut self, a: Word, b: Word) -> Option<Word> {
        match (self.op(a), self.op(b)) {
            (Op::Binary(Binary::And, x, first), Op::Binary(Binary::And, y, second)) if x == y => {
                Some(self.with_constant(Binary::And, x, self.value(first)? | self.value(second)?))
            }
            _ => None,
        }
    }

    pub fn mux(&mut self, select: Word, mut then: Word, mut otherwise: Word) -> Word {
        if let Some(value) = self.value(select) {
            return if value == 1 { then } else { otherwise };
        } else if let Some(opposite) = self.negated(select) {
            return self.mux(opposite, otherwise, then);
        }
        if let Op::Mux(inner, decided, _) = self.op(then)
            && inner == select
        {
            then = decided;
        }
        if let Op::Mux(inner, _, decided) = self.op(otherwise)
            && inner == select
        {
            otherwise = decided;
        }
        match (self.value(then), self.value(otherwise)) {
            _ if then == otherwise => then,
            (Some(1), Some(0)) => select,
            (Some(0), Some(1)) => self.not(select),
            _ => self.add(Op::Mux(select, then, otherwise), self.mask(then) | self.mask(otherwise)),
        }
    }

    pub fn parity(&mut self, word: Word) -> Word {
        match self.value(word) {
            Some(value) => self.constant(u64::from(value.count_ones() & 1)),
            None => self.add(Op::Parity(word), 1),
        }
    }
}
