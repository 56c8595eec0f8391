use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

/// The first panel cycle after the latch pulse.
const AFTER_LATCH: u32 = 4;

/// Drives the panel's pins, each straight from a register.
///
/// A pair is on the data lines for half its time before `panel_clk` rises. The light is
/// a window in the row's panel cycles that ends by cycle 290, so it cannot reach the next latch.
#[derive(LogicBlock)]
pub(super) struct Hub75Writer {
    pub clock: Signal<In, Clock>,
    pub pair: Signal<In, Bits<6>>,
    pub pair_valid: Signal<In, Bit>,
    /// Holds `latch` high while this pair is shifted, which driver chips take as a command.
    pub command: Signal<In, Bit>,
    /// Latches the row, and takes `address` and `brightness`. It comes in panel cycle 3.
    pub show: Signal<In, Bit>,
    pub address: Signal<In, Bits<5>>,
    pub brightness: Signal<In, Bits<8>>,
    pub cycle: Signal<In, Bits<9>>,
    pub rgb: Signal<Out, Bits<6>>,
    pub row: Signal<Out, Bits<5>>,
    pub panel_clk: Signal<Out, Bit>,
    pub latch: Signal<Out, Bit>,
    pub oe_n: Signal<Out, Bit>,
    first_lit_cycle: Constant<Bits<9>>,
    /// The bits of `clock_due` during which the clock is high.
    high_cycles: Constant<Bits<7>>,
    colours: Register<Bits<6>>,
    shown_row: Register<Bits<5>>,
    lit_cycles: Register<Bits<8>>,
    /// Bit `n` is high if a pair came `n + 1` cycles ago.
    clock_due: Register<Bits<7>>,
    clock_high: Register<Bit>,
    latch_high: Register<Bit>,
    latch_stays: Register<Bit>,
    is_dark: Register<Bit>,
}

impl Hub75Writer {
    pub fn new(blanking: u32, column_cycles: u32) -> Self {
        with_defaults! {
            [clock, pair, pair_valid, command, show, address, brightness, cycle, rgb, row, panel_clk],
            [latch, oe_n, colours, shown_row, lit_cycles, clock_due, clock_high, latch_high, latch_stays],
            first_lit_cycle: constant(AFTER_LATCH + blanking),
            high_cycles: constant(((1u32 << column_cycles) - 1) << (column_cycles - 1)),
            is_dark: Register::starting_at(true),
        }
    }
}

impl Logic for Hub75Writer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            colours,
            shown_row,
            lit_cycles,
            clock_due,
            clock_high,
            latch_high,
            latch_stays,
            is_dark
        );
        if self.pair_valid.val() {
            self.colours.d.next = self.pair.val();
        }
        self.clock_due.d.next = (self.clock_due.q.val() << 1).replace_bit(0, self.pair_valid.val());
        self.clock_high.d.next = (self.clock_due.q.val() & self.high_cycles.val()).any();

        if self.show.val() {
            self.shown_row.d.next = self.address.val();
            self.lit_cycles.d.next = self.brightness.val();
        }
        self.latch_stays.d.next = self.show.val() | (self.pair_valid.val() & self.command.val());
        self.latch_high.d.next =
            self.show.val() | (self.pair_valid.val() & self.command.val()) | self.latch_stays.q.val();

        // Before the window, the difference wraps to more than any brightness.
        self.is_dark.d.next =
            self.cycle.val() - self.first_lit_cycle.val() >= bit_cast::<9, 8>(self.lit_cycles.q.val());

        self.rgb.next = self.colours.q.val();
        self.row.next = self.shown_row.q.val();
        self.panel_clk.next = self.clock_high.q.val();
        self.latch.next = self.latch_high.q.val();
        self.oe_n.next = self.is_dark.q.val();
    }
}
