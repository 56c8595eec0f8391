use crate::prelude::*;

use crate::common::{Register, constant, with_defaults};

/// The first panel cycle after the latch pulse.
const AFTER_LATCH: u32 = 4;

/// Drives the panel's pins, each straight from a register.
///
/// A pair is on the data lines for one cycle before `panel_clk` rises and one after. The light is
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
    colours: Register<Bits<6>>,
    shown_row: Register<Bits<5>>,
    lit_cycles: Register<Bits<8>>,
    clock_due: Register<Bit>,
    clock_high: Register<Bit>,
    latch_high: Register<Bit>,
    latch_stays: Register<Bit>,
    is_dark: Register<Bit>,
}

impl Hub75Writer {
    pub fn new(blanking: u32) -> Self {
        with_defaults! {
            [clock, pair, pair_valid, command, show, address, brightness, cycle, rgb, row, panel_clk],
            [latch, oe_n, colours, shown_row, lit_cycles, clock_due, clock_high, latch_high, latch_stays],
            first_lit_cycle: constant(AFTER_LATCH + blanking),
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
        self.clock_due.d.next = self.pair_valid.val();
        self.clock_high.d.next = self.clock_due.q.val();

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
