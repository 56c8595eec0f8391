//! The row drivers.

/// How the pins A to E choose a row. The order is that of rpi-rgb-led-matrix's `row_address_type`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Addressing {
    /// A number, with A lowest.
    #[default]
    Binary,
    /// A shift register, clocked by A, whose low bit from B is the row. Its outputs are one clock late.
    SerialAb,
    /// The one of A to D that is low.
    OneLineEach,
    /// A shift register, clocked by A, whose high bit from C is the row.
    SerialAbc,
    /// Eight bits from B, clocked by A while C is high. D and E choose among four such chips.
    Sm5266,
    /// As `SerialAbc`, but it shifts only while B is high.
    Sm5368,
}

impl Addressing {
    /// Every kind, by its number.
    pub const ALL: &[Self] =
        &[Self::Binary, Self::SerialAb, Self::OneLineEach, Self::SerialAbc, Self::Sm5266, Self::Sm5368];
}

#[derive(Clone, Debug)]
pub(super) struct RowDrivers {
    addressing: Addressing,
    addresses: u8,
    /// One bit for each row, high if it is on.
    shift: u64,
}

impl RowDrivers {
    pub fn new(addressing: Addressing, addresses: u8) -> Self {
        Self { addressing, addresses, shift: 0 }
    }

    pub fn observe(&mut self, before: u8, pins: u8) {
        let [b, c] = [1, 2].map(|pin| pins >> pin & 1 == 1);
        let bit = match self.addressing {
            _ if pins & !before & 1 == 0 => return,
            Addressing::SerialAb => !b,
            Addressing::SerialAbc => c,
            Addressing::Sm5266 if c => b,
            Addressing::Sm5368 if b => c,
            _ => return,
        };
        self.shift = self.shift << 1 | u64::from(bit);
    }

    /// One bit for each row that is on.
    pub fn selected(&self, pins: u8) -> u64 {
        let rows = match self.addressing {
            // A panel has no pin for the bits that it does not need.
            Addressing::Binary => 1 << (pins % self.addresses.next_power_of_two()),
            Addressing::SerialAb => self.shift >> 1,
            Addressing::OneLineEach => u64::from(!pins & 15),
            Addressing::Sm5266 => (self.shift & 0xFF) << (pins >> 3 << 3),
            Addressing::SerialAbc | Addressing::Sm5368 => self.shift,
        };
        rows & ((1 << self.addresses) - 1)
    }
}
