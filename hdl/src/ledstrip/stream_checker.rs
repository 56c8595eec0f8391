use luxgate_netlist::prelude::*;

use super::Config;
use crate::common::{Register, with_defaults};

/// Checks the event stream as the layout of 2021 does, on the event clock.
#[derive(LogicBlock)]
pub(super) struct StreamChecker {
    pub clock: Signal<In, Clock>,
    pub data: Signal<In, Bits<8>>,
    pub address: Signal<In, Bits<11>>,
    pub valid: Signal<In, Bit>,
    /// `valid`, but not for a repeated address, nor for the last byte of an ID that is discarded.
    pub passes: Signal<Out, Bit>,
    /// Each is high for one cycle.
    pub received: Signal<Out, Bit>,
    pub out_of_sequence: Signal<Out, Bit>,
    pub discarded: Signal<Out, Bit>,
    /// It starts at a value that no address has.
    last_address: Register<Bits<12>>,
    /// One bit for each byte of the ID but its last.
    seen: Register<Bits<8>>,
    has_repeat: Register<Bit>,
    /// The ID, with its lowest byte first.
    bytes: Vec<Register<Bits<8>>>,
    previous: Register<Bits<64>>,
    expected: Register<Bits<64>>,
    has_previous: Register<Bit>,
    is_complete: Register<Bit>,
    _config: Config,
}

impl StreamChecker {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, data, address, valid, passes, received, out_of_sequence, discarded, seen, has_repeat],
            [previous, expected, has_previous, is_complete],
            bytes: (0..config.id_length).map(|_| Register::default()).collect(),
            last_address: Register::starting_at(0x800.into()),
            _config: config.clone(),
        }
    }
}

impl Logic for StreamChecker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            last_address,
            seen,
            has_repeat,
            previous,
            expected,
            has_previous,
            is_complete
        );
        let mut id = bits::<64>(0);
        for (place, byte) in self.bytes.iter_mut().enumerate() {
            byte.clock.next = self.clock.val();
            byte.d.next = byte.q.val();
            id = id | bit_cast::<64, 8>(byte.q.val()) << (8 * place as u64);
        }
        let length = u64::from(self._config.id_length);
        let address = bit_cast::<12, 11>(self.address.val());
        self.passes.next = self.valid.val() && address != self.last_address.q.val();
        self.discarded.next = false;
        self.is_complete.d.next = false;
        if self.passes.val() {
            self.last_address.d.next = address;
            for byte in 0..length {
                if address == u64::from(self._config.id_offset) + byte {
                    let place = if self._config.id_big_endian { length - 1 - byte } else { byte };
                    self.bytes[place as usize].d.next = self.data.val();
                    if byte + 1 < length {
                        self.seen.d.next = self.seen.q.val() | 1_u64 << byte;
                        self.has_repeat.d.next =
                            self.has_repeat.q.val() || self.seen.q.val().get_bit(byte as usize);
                    } else {
                        let is_whole = self.seen.q.val() == (1_u64 << byte) - 1 && !self.has_repeat.q.val();
                        self.seen.d.next = 0.into();
                        self.has_repeat.d.next = false;
                        self.is_complete.d.next = is_whole;
                        self.discarded.next = !is_whole;
                        self.passes.next = is_whole;
                    }
                }
            }
        }

        // IDs are at least two cycles apart, which gives the long sum a cycle of its own.
        self.expected.d.next = (self.previous.q.val() + 1) & u64::MAX >> (64 - 8 * length);
        self.received.next = self.is_complete.q.val();
        self.out_of_sequence.next = false;
        if self.is_complete.q.val() {
            self.out_of_sequence.next = self.has_previous.q.val() && id != self.expected.q.val();
            self.previous.d.next = id;
            self.has_previous.d.next = true;
        }
    }
}
