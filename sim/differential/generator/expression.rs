//! Random, well-typed Rust expressions, with only the parentheses that Rust needs.
//!
//! They avoid what rust-hdl's own simulation gets wrong, which `docs/testing.md` lists.

use rand::Rng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

/// Around the places where rust-hdl and the jit change how they hold a value.
pub const WIDTHS: [usize; 16] = [1, 2, 3, 4, 7, 8, 16, 31, 32, 33, 63, 64, 65, 128, 129, 200];

/// Rust's operators, from the loosest up.
const RANKS: [&[&str]; 9] = [
    &["||"],
    &["&&"],
    &["==", "!=", "<", "<=", ">", ">="],
    &["|"],
    &["^"],
    &["&"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
const COMPARISON: usize = 2;
const UNARY: usize = RANKS.len();
const ATOM: usize = UNARY + 1;

pub struct Code {
    pub text: String,
    rank: usize,
}

pub fn atom(text: String) -> Code {
    Code { text, rank: ATOM }
}

impl Code {
    fn at_least(self, rank: usize) -> String {
        if self.rank < rank { format!("({})", self.text) } else { self.text }
    }

    pub fn into_receiver(self) -> String {
        self.at_least(ATOM)
    }

    pub fn call(self, method: &str) -> Self {
        atom(format!("{}.{method}", self.into_receiver()))
    }

    pub fn inside(self, function: &str) -> Self {
        atom(format!("{function}({})", self.text))
    }

    fn after(self, operator: &str) -> Self {
        Self { text: format!("{operator}{}", self.at_least(UNARY)), rank: UNARY }
    }

    pub fn with(self, operator: &str, right: Self) -> Self {
        let rank = RANKS.iter().position(|operators| operators.contains(&operator)).unwrap();
        Self {
            text: format!(
                "{} {operator} {}",
                self.at_least(rank + usize::from(rank == COMPARISON)),
                right.at_least(rank + 1)
            ),
            rank,
        }
    }
}

pub struct Generator {
    pub rng: ChaCha8Rng,
    /// What may be read besides the inputs, with its width.
    pub registers: Vec<(String, usize)>,
    /// Whether to draw what only Luxgate's `#[hdl_gen]` takes too.
    pub is_extended: bool,
}

impl Generator {
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.rng).unwrap()
    }

    fn literal(&mut self, width: usize) -> Code {
        let (most, any) = (u64::MAX >> (64 - width.min(64)), self.rng.r#gen::<u64>());
        let value = self.pick(&[0, 1, most, most / 2 + 1, any & most, any & most & 0xFF]);
        atom(if value > i32::MAX as u64 { format!("{value}u64") } else { value.to_string() })
    }

    fn operand(&mut self, width: usize, depth: usize) -> Code {
        if self.rng.gen_ratio(1, 3) { self.literal(width) } else { self.unsigned(width, depth) }
    }

    /// A value that is below `limit`, which is at least 2.
    pub fn below(&mut self, limit: usize, depth: usize) -> Code {
        self.unsigned(limit.ilog2() as usize, depth)
    }

    pub fn unsigned(&mut self, width: usize, depth: usize) -> Code {
        let Some(depth) = depth.checked_sub(1) else {
            return match self.registers.choose(&mut self.rng).cloned().filter(|_| self.rng.gen_ratio(1, 6)) {
                Some((register, from)) => atom(register).inside(&format!("bit_cast::<{width}, {from}>")),
                None if width <= 32 && self.rng.r#gen() => {
                    atom(format!("bit_cast::<{width}, 32>(self.c.val())"))
                }
                None => atom(format!("bit_cast::<{width}, 200>(self.{}.val())", self.pick(&["a", "b"]))),
            };
        };
        if self.is_extended && self.rng.gen_ratio(1, 3) {
            return self.extended(width, depth);
        }
        let other = self.pick(&WIDTHS);
        match self.rng.gen_range(0..16) {
            0 => self.unsigned(width, depth).after("!"),
            1 => {
                let distance = self.rng.gen_range(0..width + 8);
                self.unsigned(width, depth).with(self.pick(&["<<", ">>"]), atom(distance.to_string()))
            }
            2 => self.unsigned(width, depth).with(self.pick(&["<<", ">>"]), self.below(4 * width, depth)),
            3 => self.unsigned(other, depth).inside(&format!("bit_cast::<{width}, {other}>")),
            4 => self
                .unsigned(other, depth)
                .call(&format!("get_bits::<{width}>({})", self.rng.gen_range(0..other))),
            5 if other > 1 => self
                .unsigned(other, depth)
                .call(&format!("get_bits::<{width}>({})", self.below(other, 0).call("index()").text)),
            6 => self.unsigned(width, depth).call(&format!(
                "replace_bit({}, {})",
                self.rng.gen_range(0..width),
                self.truth(depth).text
            )),
            7 if width > 1 => self
                .unsigned(width, depth)
                .call(&format!("replace_bit({}, true)", self.below(width, 0).call("index()").text)),
            8 | 9 => self.signed(width, depth).inside("unsigned_cast"),
            10 => self
                .unsigned(16, depth)
                .with("*", self.unsigned(16, depth))
                .inside(&format!("bit_cast::<{width}, 32>")),
            11 => self.unsigned(width, depth).with("+", self.truth(depth)),
            _ => self
                .unsigned(width, depth)
                .with(self.pick(&["+", "-", "&", "|", "^"]), self.operand(width, depth)),
        }
    }

    pub fn signed(&mut self, width: usize, depth: usize) -> Code {
        let less = depth.saturating_sub(1);
        match self.rng.gen_range(0..if depth == 0 { 1 } else { 5 }) {
            1 => self.signed(width, less).after("-"),
            2 => self.signed(width, less).with(self.pick(&["+", "-"]), self.signed(width, less)),
            3 | 4 => self.signed(width, less).with(self.pick(&["+", "-"]), self.resized(width, less)),
            _ => self.unsigned(width, less).inside("signed_cast"),
        }
    }

    /// The syntax tree drops this cast's width, so it may only stand where something else gives it.
    pub fn resized(&mut self, width: usize, depth: usize) -> Code {
        if self.rng.gen_ratio(1, 3) {
            return self
                .signed(16, depth)
                .with("*", self.signed(16, depth))
                .inside(&format!("signed_bit_cast::<{width}, 32>"));
        }
        let other = self.pick(&WIDTHS[1..]);
        // Odd, so never the most negative value.
        let odd = self.unsigned(other, depth).with("|", atom("1".into()));
        odd.inside("signed_cast").inside(&format!("signed_bit_cast::<{width}, {other}>"))
    }

    pub fn truth(&mut self, depth: usize) -> Code {
        let (width, less) = (self.pick(&WIDTHS), depth.saturating_sub(1));
        match self.rng.gen_range(0..if depth == 0 { 3 } else { 10 }) {
            0 => self.unsigned(width, less).call(self.pick(&["any()", "all()", "xor()"])),
            1 if width > 1 => self
                .unsigned(width, less)
                .call(&format!("get_bit({})", self.below(width, 0).call("index()").text)),
            1 | 2 => self.unsigned(width, less).call(&format!("get_bit({})", self.rng.gen_range(0..width))),
            3 => self.truth(less).after("!"),
            4 | 5 => {
                self.truth(less).with(self.pick(&["&", "|", "^", "&&", "||", "==", "!="]), self.truth(less))
            }
            6 => self.signed(width, less).with(self.pick(RANKS[COMPARISON]), self.signed(width, less)),
            _ => self.unsigned(width, less).with(self.pick(RANKS[COMPARISON]), self.operand(width, less)),
        }
    }
}
