use crate::prelude::*;

use crate::common::Register;

/// Three planes of 64 rows, one block RAM each, in which bit `c` of a row is column `c`.
///
/// Block RAM returns rubbish for a word that is being written. The reader alternates between the
/// two halves of the panel, so a write takes the one of its two cycles that reads the other half.
#[derive(LogicBlock, Default)]
pub(super) struct FrameBuffer {
    pub clock: Signal<In, Clock>,
    pub word: Signal<In, Bits<64>>,
    /// The plane in the top two bits, and the row.
    pub pointer: Signal<In, Bits<8>>,
    /// High for two cycles.
    pub write: Signal<In, Bit>,
    /// Its top bit changes in every cycle.
    pub row: Signal<In, Bits<6>>,
    pub column: Signal<In, Bits<6>>,
    /// The pixel that was addressed one cycle ago, plane 0 in bit 0.
    pub planes: Signal<Out, Bits<3>>,
    ram: [RAM<Bits<64>, 6>; 3],
    read_column: Register<Bits<6>>,
    may_write: Signal<Local, Bit>,
}

impl Logic for FrameBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, read_column);
        self.read_column.d.next = self.column.val();
        self.may_write.next = self.write.val() & (self.pointer.val().get_bit(5) != self.row.val().get_bit(5));
        for i in 0..3 {
            self.ram[i].write_clock.next = self.clock.val();
            self.ram[i].write_address.next = self.pointer.val().get_bits::<6>(0);
            self.ram[i].write_data.next = self.word.val();
            self.ram[i].read_clock.next = self.clock.val();
            self.ram[i].read_address.next = self.row.val();
        }
        self.ram[0].write_enable.next = self.may_write.val() & (self.pointer.val().get_bits::<2>(6) == 0);
        self.ram[1].write_enable.next = self.may_write.val() & (self.pointer.val().get_bits::<2>(6) == 1);
        self.ram[2].write_enable.next = self.may_write.val() & (self.pointer.val().get_bits::<2>(6) == 2);
        self.planes.next = bits::<3>(0)
            .replace_bit(0, self.ram[0].read_data.val().get_bit(self.read_column.q.val().index()))
            .replace_bit(1, self.ram[1].read_data.val().get_bit(self.read_column.q.val().index()))
            .replace_bit(2, self.ram[2].read_data.val().get_bit(self.read_column.q.val().index()));
    }
}
