//! What the ring sends to the host.

/// One second's telemetry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record {
    /// Since power-up, wrapping.
    pub cycles: u32,
    pub idle_cycles: u32,
    /// Dropped frames and framing errors.
    pub faults: u16,
    pub frames: u8,
}

impl Record {
    /// Removes the whole records from the start of `bytes`, with anything between them.
    pub fn take_all(bytes: &mut Vec<u8>) -> Vec<Self> {
        let (mut records, mut rest) = (Vec::new(), &bytes[..]);
        while let Some(candidate) = rest.first_chunk::<13>() {
            let [0xAA, c0, c1, c2, c3, i0, i1, i2, i3, f0, f1, frames, 0x55] = *candidate else {
                rest = &rest[1..];
                continue;
            };
            let (cycles, idle_cycles) =
                (u32::from_le_bytes([c0, c1, c2, c3]), u32::from_le_bytes([i0, i1, i2, i3]));
            records.push(Self { cycles, idle_cycles, faults: u16::from_le_bytes([f0, f1]), frames });
            rest = &rest[13..];
        }
        *bytes = rest.to_vec();
        records
    }
}
