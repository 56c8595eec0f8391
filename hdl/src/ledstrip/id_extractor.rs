use super::{Config, Id};
use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

const KEPT_BYTES: usize = 5;

/// Picks the pulse ID out of the event receiver's stream.
#[derive(LogicBlock)]
pub(super) struct IdExtractor {
    pub clock: Signal<In, Clock>,
    pub data: Signal<In, Bits<8>>,
    pub address: Signal<In, Bits<11>>,
    pub valid: Signal<In, Bit>,
    /// Whole only while `complete` is high.
    pub id: Signal<Out, Id>,
    /// High in the cycle after the ID's last byte.
    pub complete: Signal<Out, Bit>,
    last_address: Constant<Bits<11>>,
    /// These three start with the least significant byte.
    is_sent: [Constant<Bit>; KEPT_BYTES],
    addresses: [Constant<Bits<11>>; KEPT_BYTES],
    bytes: [Register<Bits<8>>; KEPT_BYTES],
    is_complete: Register<Bit>,
}

impl IdExtractor {
    pub fn new(config: &Config) -> Self {
        let mut addresses: Vec<u32> = (config.id_offset..).take(config.id_length as usize).collect();
        if config.id_big_endian {
            addresses.reverse();
        }
        with_defaults! {
            [clock, data, address, valid, id, complete, bytes, is_complete],
            last_address: constant(config.id_offset + config.id_length - 1),
            is_sent: std::array::from_fn(|byte| Constant::new(byte < addresses.len())),
            addresses: std::array::from_fn(|byte| constant(addresses.get(byte).copied().unwrap_or(0))),
        }
    }
}

impl Logic for IdExtractor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_complete);
        for i in 0..self.bytes.len() {
            self.bytes[i].clock.next = self.clock.val();
            self.bytes[i].d.next = self.bytes[i].q.val();
            if self.is_sent[i].val() & self.valid.val() & (self.address.val() == self.addresses[i].val()) {
                self.bytes[i].d.next = self.data.val();
            }
        }
        self.is_complete.d.next = self.valid.val() & (self.address.val() == self.last_address.val());
        self.complete.next = self.is_complete.q.val();
        self.id.next = bit_cast::<33, 8>(self.bytes[0].q.val())
            | (bit_cast::<33, 8>(self.bytes[1].q.val()) << 8)
            | (bit_cast::<33, 8>(self.bytes[2].q.val()) << 16)
            | (bit_cast::<33, 8>(self.bytes[3].q.val()) << 24)
            | (bit_cast::<33, 8>(self.bytes[4].q.val()) << 32);
    }
}
