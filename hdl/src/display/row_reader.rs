use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

/// Paces the scan, and reads each pair of rows one pixel at a time, so no row is ever buffered.
///
/// A row is panel cycles 1 to 319, of two clock cycles each. In the last 64, or 128 or 256 with
/// a slower panel clock, it reads each column's top pixel and then its bottom one.
#[derive(LogicBlock)]
pub(super) struct RowReader {
    pub clock: Signal<In, Clock>,
    pub read_row: Signal<Out, Bits<6>>,
    pub read_column: Signal<Out, Bits<6>>,
    /// Comes one cycle after its address.
    pub pixel: Signal<In, Bits<3>>,
    /// One column: the top pixel in the low bits.
    pub pair: Signal<Out, Bits<6>>,
    /// High for one cycle for each column.
    pub pair_valid: Signal<Out, Bit>,
    /// High for the first half of panel cycle 3, when the last pair has left the writer.
    pub row_done: Signal<Out, Bit>,
    pub cycle: Signal<Out, Bits<9>>,
    pub is_second_half: Signal<Out, Bit>,
    first_tick: Constant<Bits<10>>,
    /// The bits of a tick that count within a column, and their number.
    tick_mask: Constant<Bits<10>>,
    tick_bits: Constant<Bits<2>>,
    /// The panel cycle, and its half in bit 0.
    tick: Register<Bits<10>>,
    address: Register<Bits<5>>,
    top: Register<Bits<3>>,
    has_pair: Register<Bit>,
}

impl RowReader {
    pub fn new(column_cycles: u32) -> Self {
        let first_tick = u64::from(640 - 128 * column_cycles);
        with_defaults! {
            [clock, read_row, read_column, pixel, pair, pair_valid, row_done, cycle, is_second_half],
            [address, top, has_pair],
            first_tick: constant(first_tick),
            tick_mask: constant(2 * column_cycles - 1),
            tick_bits: constant(column_cycles.ilog2() + 1),
            // Just before the first column, so that the first row is whole.
            tick: Register::starting_at((first_tick - 2).into()),
        }
    }
}

impl Logic for RowReader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, tick, address, top, has_pair);
        if self.tick.q.val() == 639 {
            self.tick.d.next = 2.into();
        } else {
            self.tick.d.next = self.tick.q.val() + 1;
        }
        self.cycle.next = self.tick.q.val().get_bits::<9>(1);
        self.is_second_half.next = self.tick.q.val().get_bit(0);
        self.read_row.next =
            bit_cast::<6, 5>(self.address.q.val()).replace_bit(5, self.tick.q.val().get_bit(0));
        self.read_column.next =
            ((self.tick.q.val() - self.first_tick.val()) >> self.tick_bits.val()).get_bits::<6>(0);

        self.has_pair.d.next = false;
        if (self.tick.q.val() >= self.first_tick.val()) & ((self.tick.q.val() & self.tick_mask.val()) == 1) {
            self.top.d.next = self.pixel.val();
            self.has_pair.d.next = true;
        }
        self.pair.next = (bit_cast::<6, 3>(self.pixel.val()) << 3) | bit_cast::<6, 3>(self.top.q.val());
        self.pair_valid.next = self.has_pair.q.val();

        self.row_done.next = false;
        if self.tick.q.val() == 6 {
            self.row_done.next = true;
            self.address.d.next = self.address.q.val() + 1;
        }
    }
}
