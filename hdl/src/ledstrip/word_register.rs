use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

/// A 32-bit register that is written byte by byte.
#[derive(LogicBlock)]
pub(super) struct WordRegister {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub write: Signal<In, Bit>,
    pub byte_enables: Signal<In, Bits<4>>,
    pub data: Signal<In, Bits<32>>,
    pub value: Signal<Out, Bits<32>>,
    reset_value: Constant<Bits<32>>,
    bytes: [Register<Bits<8>>; 4],
}

impl WordRegister {
    pub fn new(reset_value: u32) -> Self {
        with_defaults! {
            [clock, reset, write, byte_enables, data, value],
            reset_value: constant(reset_value),
            bytes: reset_value.to_le_bytes().map(|byte| Register::starting_at(byte.to_bits())),
        }
    }
}

impl Logic for WordRegister {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..4 {
            self.bytes[i].clock.next = self.clock.val();
            self.bytes[i].d.next = self.bytes[i].q.val();
            if self.reset.val() {
                self.bytes[i].d.next = self.reset_value.val().get_bits::<8>(8 * i);
            } else if self.write.val() & self.byte_enables.val().get_bit(i) {
                self.bytes[i].d.next = self.data.val().get_bits::<8>(8 * i);
            }
        }
        self.value.next = bit_cast::<32, 8>(self.bytes[0].q.val())
            | (bit_cast::<32, 8>(self.bytes[1].q.val()) << 8)
            | (bit_cast::<32, 8>(self.bytes[2].q.val()) << 16)
            | (bit_cast::<32, 8>(self.bytes[3].q.val()) << 24);
    }
}
