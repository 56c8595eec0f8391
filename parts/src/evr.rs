//! The data stream of an EVR320 event receiver, which carries a pulse ID among other bytes.

use rand::Rng;

/// The stream has this many addresses.
const STREAM_BYTES: u16 = 2048;

/// The stream and the triggers in one cycle of the event clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    /// The byte.
    pub data: u8,
    /// Its address.
    pub address: u16,
    /// The other two mean something.
    pub valid: bool,
    /// The 16 triggers.
    pub triggers: u16,
}

/// Where the ID lies in the stream, and how the stream is sent.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Receiver {
    /// The address of the ID's first byte.
    pub offset: u16,
    /// The ID's bytes, from 1 to 8.
    pub length: u16,
    /// The most significant byte is first.
    pub big_endian: bool,
    /// The other bytes that are sent on each side of the ID.
    pub neighbours: u16,
    /// Up to so many idle cycles come before each byte.
    pub longest_gap: u32,
}

impl Receiver {
    /// Sends only the ID, with no gaps.
    pub fn new(offset: u16, length: u16, big_endian: bool) -> Self {
        Self { offset, length, big_endian, neighbours: 0, longest_gap: 0 }
    }

    /// As much of `id` as the stream carries.
    pub fn carried(&self, id: u64) -> u64 {
        id & u64::MAX >> (64 - 8 * self.length)
    }

    /// The cycles that deliver `id`, with no trigger. Idle cycles hold rubbish at the ID's addresses.
    pub fn frame(&self, id: u64, rng: &mut impl Rng) -> Vec<Pins> {
        let mut bytes = id.to_le_bytes()[..self.length.into()].to_vec();
        if self.big_endian {
            bytes.reverse();
        }
        let (end, mut cycles) = (self.offset + self.length, Vec::new());
        for address in self.offset.saturating_sub(self.neighbours)..(end + self.neighbours).min(STREAM_BYTES)
        {
            for _ in 0..rng.gen_range(0..=self.longest_gap) {
                cycles.push(Pins {
                    data: rng.r#gen(),
                    address: rng.gen_range(self.offset..end),
                    ..Pins::default()
                });
            }
            let byte = address.checked_sub(self.offset).and_then(|index| bytes.get(usize::from(index)));
            let data = byte.copied().unwrap_or_else(|| rng.r#gen());
            cycles.push(Pins { data, address, valid: true, triggers: 0 });
        }
        cycles
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_id_lies_at_its_offset_in_either_order() {
        for (big_endian, bytes) in [(false, [0x33, 0x22, 0x11]), (true, [0x11, 0x22, 0x33])] {
            let receiver = Receiver { neighbours: 2, longest_gap: 3, ..Receiver::new(1, 3, big_endian) };
            let frame = receiver.frame(0x4411_2233, &mut luxgate_sim::Setup::default().rng());
            let sent: Vec<_> = frame.iter().filter(|pins| pins.valid).collect();
            assert!(sent.len() < frame.len() && sent.iter().map(|pins| pins.address).eq(0..6));
            assert!(sent[1..4].iter().map(|pins| pins.data).eq(bytes));
        }
    }
}
