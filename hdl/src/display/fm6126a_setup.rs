use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

/// The first panel cycle of a repeated write, whose 64 clocks end before the row's own begin.
const FIRST_CYCLE: u32 = 190;
/// The panel cycles in which that write holds the latch high.
const LATCH_CYCLES: std::ops::Range<u32> = FIRST_CYCLE + 52..FIRST_CYCLE + 64;
/// The next row's latch pulse, counting on from this row's cycles.
const NEXT_LATCH: u32 = 322;

/// Writes the two registers of FM6126A drivers: at power-up, and again every 16 ms, for a panel
/// that gets its power later than the FPGA.
///
/// A write is a 16-bit pattern four times over on all six lines. The number of clocks for which
/// `latch` is high at its end names the register.
///
/// At power-up the writes take the place of the first two rows. Later they use the shift registers
/// while those are idle, so the scan keeps its timing. The light pauses around the write's latch
/// pulse, and makes the time up afterwards.
#[derive(LogicBlock)]
pub(super) struct Fm6126aSetup {
    pub clock: Signal<In, Clock>,
    pub pair_valid: Signal<In, Bit>,
    pub row_done: Signal<In, Bit>,
    pub cycle: Signal<In, Bits<9>>,
    pub is_second_half: Signal<In, Bit>,
    /// High up to and including the second `row_done`. Those rows are not to be shown.
    pub is_starting: Signal<Out, Bit>,
    /// High for one cycle for each `pair` that is to be shifted out.
    pub writes: Signal<Out, Bit>,
    pub pair: Signal<Out, Bits<6>>,
    pub command: Signal<Out, Bit>,
    /// `cycle` as the light is to count it: without the pause, and 0 where it must be dark.
    pub light_cycle: Signal<Out, Bits<9>>,
    first_word: Constant<Bits<16>>,
    first_cycle: Constant<Bits<9>>,
    pause_start: Constant<Bits<9>>,
    pause_end: Constant<Bits<9>>,
    light_end: Constant<Bits<9>>,
    column: Register<Bits<6>>,
    /// Rows 0 and 1 carry the writes. With 1023 in all, the writes move through the panel's rows.
    rows: Register<Bits<10>>,
    has_started: Register<Bit>,
    level: Signal<Local, Bit>,
}

impl Fm6126aSetup {
    pub fn new(blanking: u32, first_word: u32) -> Self {
        with_defaults! {
            [clock, pair_valid, row_done, cycle, is_second_half, is_starting, writes, pair, command],
            [light_cycle, column, rows, has_started, level],
            first_word: constant(first_word),
            first_cycle: constant(FIRST_CYCLE),
            pause_start: constant(LATCH_CYCLES.start - blanking),
            pause_end: constant(LATCH_CYCLES.end + blanking),
            light_end: constant(NEXT_LATCH - blanking),
        }
    }
}

impl Logic for Fm6126aSetup {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, column, rows, has_started);
        if self.row_done.val() {
            self.rows.d.next = self.rows.q.val() + 1;
            if self.rows.q.val() == 1022 {
                self.rows.d.next = 0.into();
            } else if self.rows.q.val() == 1 {
                self.has_started.d.next = true;
            }
        }
        self.is_starting.next = !self.has_started.q.val();

        self.writes.next = false;
        self.light_cycle.next = self.cycle.val();
        if !self.has_started.q.val() {
            self.writes.next = self.pair_valid.val();
        } else if self.rows.q.val() < 2 {
            self.writes.next = !self.is_second_half.val() & (self.cycle.val() - self.first_cycle.val() < 64);
            if self.cycle.val() >= self.pause_start.val() {
                self.light_cycle.next = 0.into();
            }
            if (self.cycle.val() >= self.pause_end.val()) & (self.cycle.val() < self.light_end.val()) {
                self.light_cycle.next = self.cycle.val() - (self.pause_end.val() - self.pause_start.val());
            }
        }

        if self.writes.val() {
            self.column.d.next = self.column.q.val() + 1;
        }
        if self.rows.q.val().get_bit(0) {
            // 0000000001000000, then 12 clocks.
            self.level.next = self.column.q.val().get_bits::<4>(0) == 9;
            self.command.next = self.column.q.val() >= 52;
        } else {
            // The word from its top bit down, then 11 clocks.
            self.level.next = self.first_word.val().get_bit((!self.column.q.val().get_bits::<4>(0)).index());
            self.command.next = self.column.q.val() >= 53;
        }
        self.pair.next = 0.into();
        if self.level.val() {
            self.pair.next = 0b111111.into();
        }
    }
}
