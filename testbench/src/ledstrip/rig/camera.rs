//! What an ID should look like on the bar, and how a camera reads it back.

/// How IDs are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coding {
    pub binary: bool,
    /// The marker's mask, if it is on.
    pub marker: Option<u32>,
}

impl Coding {
    /// The LEDs that should be on.
    pub fn pattern(self, id: u64) -> u32 {
        let code = if self.binary { id } else { id ^ id >> 1 } as u32;
        self.marker.map_or(code, |mask| code << 1 | mask)
    }

    /// How many of an ID's low bits a bar of so many LEDs shows.
    pub fn readable_bits(self, leds: u32) -> u32 {
        self.marker.map_or(leds, |mask| (mask >> 1).trailing_zeros().min(leds - 1))
    }

    /// The ID that `pattern` shows. The bits that the bar has no room for are those of `near`.
    pub fn decode(self, pattern: u32, leds: u32, near: u64) -> u64 {
        let code = u64::from(pattern >> u32::from(self.marker.is_some()));
        (0..self.readable_bits(leds)).rev().fold(near, |id, bit| {
            let above = if self.binary { 0 } else { id >> 1 };
            id & !(1 << bit) | (code ^ above) & 1 << bit
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Coding;

    #[test]
    fn the_low_bits_come_from_the_leds_alone() {
        let coding = Coding { binary: false, marker: Some(0x2000_0001) };
        assert_eq!((coding.pattern(0b1101), coding.readable_bits(30)), (0x2000_0017, 28));
        for binary in [false, true] {
            let coding = Coding { binary, ..coding };
            assert_eq!(coding.decode(coding.pattern(0x7_1234_5678), 30, 0x7_1000_0000), 0x7_1234_5678);
        }
    }
}
