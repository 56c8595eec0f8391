/// What the parity bit makes the number of ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    /// Even.
    Even,
    /// Odd.
    Odd,
}

impl Parity {
    pub(super) fn bit(self, value: u16) -> bool {
        (value.count_ones() % 2 == 1) == (self == Self::Even)
    }
}

/// The bits that follow a start bit. The default is 8N1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// From 5 to 9, the least significant first.
    pub data_bits: u8,
    /// The parity bit, if there is one.
    pub parity: Option<Parity>,
    /// How many are sent. A receiver needs only one.
    pub stop_bits: u8,
}

impl Default for Format {
    fn default() -> Self {
        Self { data_bits: 8, parity: None, stop_bits: 1 }
    }
}

impl Format {
    /// The place of the stop bit, with the start bit as 0.
    pub(super) fn stop_index(self) -> u64 {
        1 + u64::from(self.data_bits) + u64::from(self.parity.is_some())
    }
}
