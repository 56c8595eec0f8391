use num_bigint::BigInt;

/// A signal's value at one time. Equal values are equal here, however a file wrote them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value {
    /// Bits in lower case, most significant first and without what would only be padding; or text.
    bytes: Vec<u8>,
    is_bits: bool,
    /// The name that the file gives these bits, as a state of an enum.
    pub(super) label: Option<String>,
}

/// Unknown in every bit, as a signal is until it is first written.
impl Default for Value {
    fn default() -> Self {
        Self { bytes: vec![b'x'], is_bits: true, label: None }
    }
}

/// What a vector that starts with `first` is filled with on the left.
fn padding(first: u8) -> u8 {
    if first == b'1' { b'0' } else { first }
}

/// UTF-8, or else Latin-1.
pub(super) fn decode(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}

/// How a bus is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Radix {
    #[default]
    Hex,
    Binary,
    Decimal,
    Signed,
}

impl Radix {
    pub const ALL: [Self; 4] = [Self::Hex, Self::Binary, Self::Decimal, Self::Signed];

    pub fn name(self) -> &'static str {
        ["hex", "bin", "dec", "signed"][self as usize]
    }
}

impl Value {
    /// As `short`, in any radix. A number with unknown bits stays in hex.
    pub fn in_radix(&self, width: usize, radix: Radix) -> String {
        let number = match radix {
            Radix::Binary => return self.full(width),
            Radix::Decimal => self.number(),
            Radix::Signed if width > 1 => self.signed(width),
            _ => None,
        };
        number.map_or_else(|| self.short(width), |number| number.to_string())
    }

    #[inline]
    pub(super) fn set_bits(&mut self, mut bits: &[u8]) {
        while let [first, second, ..] = bits
            && first.to_ascii_lowercase() == padding(second.to_ascii_lowercase())
        {
            bits = &bits[1..];
        }
        self.bytes.clear();
        self.bytes.extend(bits.iter().map(u8::to_ascii_lowercase));
        self.is_bits = !bits.is_empty();
    }

    pub(super) fn set_text(&mut self, text: &[u8]) {
        text.clone_into(&mut self.bytes);
        self.is_bits = false;
    }

    pub(super) fn set_real(&mut self, real: f64) {
        let is_plain = real == 0.0 || (1e-6..1e15).contains(&real.abs());
        self.set_text(if is_plain { format!("{real}") } else { format!("{real:e}") }.as_bytes());
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.bytes.clone_from(&other.bytes);
        self.is_bits = other.is_bits;
        self.label.clone_from(&other.label);
    }

    /// The character of bit `index`, counted from the least significant.
    pub fn bit(&self, index: usize) -> u8 {
        match self.bytes.len().checked_sub(index + 1) {
            _ if !self.is_bits => b'x',
            Some(at) => self.bytes[at],
            None => padding(self.bytes[0]),
        }
    }

    /// The level of bit `index`, if it has one. VHDL's weak levels count.
    pub fn level(&self, index: usize) -> Option<bool> {
        match self.bit(index) {
            b'0' | b'l' => Some(false),
            b'1' | b'h' => Some(true),
            _ => None,
        }
    }

    pub fn is_text(&self) -> bool {
        !self.is_bits || self.label.is_some()
    }

    /// Equal, or a named state and its bits or its name alone, as another format has it.
    pub fn means_the_same(&self, other: &Self) -> bool {
        if self.is_bits == other.is_bits { self.bytes == other.bytes } else { self.full(0) == other.full(0) }
    }

    /// Every bit, or the text.
    pub fn full(&self, width: usize) -> String {
        if self.is_text() {
            return self.label.clone().unwrap_or_else(|| decode(&self.bytes));
        }
        (0..width.max(self.bytes.len())).rev().map(|index| char::from(self.bit(index))).collect()
    }

    /// As `full`, but a bus in hex. A digit of mixed unknown bits is `X`.
    pub fn short(&self, width: usize) -> String {
        let bits = self.full(width);
        if self.is_text() || bits.len() == 1 {
            return bits;
        }
        let digit = |bits: &[u8]| match bits
            .iter()
            .try_fold(0, |sum, &bit| Some(2 * sum + char::from(bit).to_digit(2)?))
        {
            Some(digit) => char::from_digit(digit, 16).unwrap_or('X'),
            None if bits.iter().all(|&bit| bit == bits[0]) => bits[0].into(),
            None => 'X',
        };
        bits.as_bytes().rchunks(4).rev().map(digit).collect()
    }

    /// The unsigned number, if every bit is 0 or 1.
    pub fn number(&self) -> Option<BigInt> {
        let is_known = !self.is_text() && self.bytes.iter().all(u8::is_ascii_digit);
        BigInt::parse_bytes(&self.bytes, 2).filter(|_| is_known)
    }

    /// The same in two's complement.
    pub fn signed(&self, width: usize) -> Option<BigInt> {
        Some(self.number()? - (BigInt::from(self.bit(width.saturating_sub(1)) == b'1') << width))
    }
}
