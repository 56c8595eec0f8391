use luxgate_netlist::prelude::*;

use crate::common::Register;

/// The three check bytes of an AWA packet: Fletcher's two sums, and one of each byte XOR its index.
#[derive(LogicBlock, Default)]
pub(super) struct AwaCheck {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub add: Signal<In, Bit>,
    /// The first to be sent is highest. They are right from the second cycle after `add`.
    pub expected: Signal<Out, Bits<24>>,
    first: Register<Bits<8>>,
    second: Register<Bits<8>>,
    third: Register<Bits<8>>,
    index: Register<Bits<8>>,
    was_added: Register<Bit>,
}

impl Logic for AwaCheck {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, first, second, third, index, was_added);
        // Each sum is modulo 255.
        let first = bit_cast::<9, 8>(self.first.q.val()) + bit_cast::<9, 8>(self.data.val());
        let second = bit_cast::<9, 8>(self.second.q.val()) + bit_cast::<9, 8>(self.first.q.val());
        let third =
            bit_cast::<9, 8>(self.third.q.val()) + bit_cast::<9, 8>(self.data.val() ^ self.index.q.val());
        self.was_added.d.next = self.add.val();
        if self.restart.val() {
            self.first.d.next = 0.into();
            self.second.d.next = 0.into();
            self.third.d.next = 0.into();
            self.index.d.next = 0.into();
        } else if self.add.val() {
            self.first.d.next = first.get_bits::<8>(0) + (first >= 255);
            self.third.d.next = third.get_bits::<8>(0) + (third >= 255);
            self.index.d.next = self.index.q.val() + 1;
        } else if self.was_added.q.val() {
            self.second.d.next = second.get_bits::<8>(0) + (second >= 255);
        }
        // The letter A would look like the start of a header.
        let last = if self.third.q.val() == 0x41 { bits::<8>(0xAA) } else { self.third.q.val() };
        self.expected.next = bit_cast::<24, 8>(self.first.q.val()) << 16
            | bit_cast::<24, 8>(self.second.q.val()) << 8
            | bit_cast::<24, 8>(last);
    }
}
