use crate::common::Register;
use crate::prelude::*;

/// Holds the fields of the last control word. All are zero from power-up.
#[derive(LogicBlock, Default)]
pub(super) struct ControlRegister {
    pub clock: Signal<In, Clock>,
    /// The byte that was sent first is the most significant.
    pub word: Signal<In, Bits<64>>,
    pub write: Signal<In, Bit>,
    pub brightness: Signal<Out, Bits<8>>,
    pub d1: Signal<Out, Bits<16>>,
    pub d2: Signal<Out, Bits<16>>,
    pub masker_on: Signal<Out, Bit>,
    lit_cycles: Register<Bits<8>>,
    first_divider: Register<Bits<16>>,
    second_divider: Register<Bits<16>>,
    masking: Register<Bit>,
}

impl Logic for ControlRegister {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, lit_cycles, first_divider, second_divider, masking);
        if self.write.val() {
            self.lit_cycles.d.next = self.word.val().get_bits::<8>(56);
            self.first_divider.d.next = self.word.val().get_bits::<16>(40);
            self.second_divider.d.next = self.word.val().get_bits::<16>(24);
            self.masking.d.next = self.word.val().get_bits::<8>(0).all();
        }
        self.brightness.next = self.lit_cycles.q.val();
        self.d1.next = self.first_divider.q.val();
        self.d2.next = self.second_divider.q.val();
        self.masker_on.next = self.masking.q.val();
    }
}
