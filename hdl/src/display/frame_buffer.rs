use super::{Config, Rotation};
use crate::common::{Optional, Register, constant, with_defaults};
use crate::prelude::*;

/// Three planes of 64 rows, one block RAM each, in which bit `c` of a row is column `c`.
///
/// Block RAM returns rubbish for a word that is being written. The reader alternates between the
/// two halves of the panel, so a write takes the one of its two cycles that reads another word.
///
/// A quarter turn swaps the parts of row and column. Both pixels of a column are then in one word, so the
/// bottom one is kept from the first read, and the second reads another word only to make room for a write.
#[derive(LogicBlock)]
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
    is_transposed: Constant<Bit>,
    /// All ones to count from the other end.
    row_flip: Constant<Bits<6>>,
    column_flip: Constant<Bits<6>>,
    read_word: Signal<Local, Bits<6>>,
    bottom: Optional<Register<Bits<3>>>,
    was_bottom: Optional<Register<Bit>>,
}

impl FrameBuffer {
    pub fn new(config: &Config) -> Self {
        let is_transposed = matches!(config.rotate, Rotation::Right | Rotation::Left);
        let flip = |is_flipped: bool| constant(63 * u64::from(is_flipped));
        with_defaults! {
            [clock, word, pointer, write, row, column, planes, ram, read_column, may_write, read_word],
            is_transposed: Constant::new(is_transposed),
            row_flip: flip(matches!(config.rotate, Rotation::Half | Rotation::Left) != config.mirror),
            column_flip: flip(matches!(config.rotate, Rotation::Right | Rotation::Half)),
            bottom: Optional::new(is_transposed, Register::default()),
            was_bottom: Optional::new(is_transposed, Register::default()),
        }
    }
}

impl Logic for FrameBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, read_column);
        if self.is_transposed.val() {
            self.read_word.next = self.column.val() ^ self.column_flip.val() ^ (self.row.val() & 32);
            self.read_column.d.next = self.row.val() ^ self.row_flip.val();
        } else {
            self.read_word.next = self.row.val() ^ self.row_flip.val();
            self.read_column.d.next = self.column.val() ^ self.column_flip.val();
        }
        self.may_write.next =
            self.write.val() & (self.pointer.val().get_bits::<6>(0) != self.read_word.val());
        for i in 0..3 {
            self.ram[i].write_clock.next = self.clock.val();
            self.ram[i].write_address.next = self.pointer.val().get_bits::<6>(0);
            self.ram[i].write_data.next = self.word.val();
            self.ram[i].read_clock.next = self.clock.val();
            self.ram[i].read_address.next = self.read_word.val();
        }
        self.ram[0].write_enable.next = self.may_write.val() & (self.pointer.val().get_bits::<2>(6) == 0);
        self.ram[1].write_enable.next = self.may_write.val() & (self.pointer.val().get_bits::<2>(6) == 1);
        self.ram[2].write_enable.next = self.may_write.val() & (self.pointer.val().get_bits::<2>(6) == 2);
        self.planes.next = bits::<3>(0)
            .replace_bit(0, self.ram[0].read_data.val().get_bit(self.read_column.q.val().index()))
            .replace_bit(1, self.ram[1].read_data.val().get_bit(self.read_column.q.val().index()))
            .replace_bit(2, self.ram[2].read_data.val().get_bit(self.read_column.q.val().index()));
        if self.is_transposed.val() {
            dff_setup!(self, clock, bottom, was_bottom);
            self.was_bottom.d.next = self.row.val().get_bit(5);
            self.bottom.d.next = bits::<3>(0)
                .replace_bit(0, self.ram[0].read_data.val().get_bit((self.read_column.q.val() ^ 32).index()))
                .replace_bit(1, self.ram[1].read_data.val().get_bit((self.read_column.q.val() ^ 32).index()))
                .replace_bit(2, self.ram[2].read_data.val().get_bit((self.read_column.q.val() ^ 32).index()));
            if self.was_bottom.q.val() {
                self.planes.next = self.bottom.q.val();
            }
        }
    }
}
