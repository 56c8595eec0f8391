use super::Id;
use crate::prelude::*;

/// The low 32 bits of an ID's Gray code. A camera frame that spans two IDs then reads as one of them.
#[derive(LogicBlock, Default)]
pub struct GrayEncoder {
    pub id: Signal<In, Id>,
    /// Passes the ID as it is.
    pub binary: Signal<In, Bit>,
    pub code: Signal<Out, Bits<32>>,
}

impl Logic for GrayEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        if self.binary.val() {
            self.code.next = self.id.val().get_bits::<32>(0);
        } else {
            self.code.next = self.id.val().get_bits::<32>(0) ^ self.id.val().get_bits::<32>(1);
        }
    }
}
