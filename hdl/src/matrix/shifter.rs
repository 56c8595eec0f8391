use luxgate_netlist::prelude::*;

use super::Config;
use crate::common::{Register, with_defaults};

/// Shifts one row into the panels: a plane of the picture, or a word for their drivers' registers.
///
/// It reads each column's top pixel and then its bottom one. Their bits come three cycles later, so the
/// clock and the latch pass through delay lines, in which bit `n` is `n + 1` cycles old.
#[derive(LogicBlock)]
pub struct Shifter {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    /// Low early enough for a latch pulse to begin as the last clock ends.
    pub is_busy: Signal<Out, Bit>,
    /// If not zero, it sends `word` over and over, with the latch high for so many of the last clocks.
    pub latch_clocks: Signal<In, Bits<4>>,
    pub word: Signal<In, Bits<16>>,
    pub column: Signal<Out, Bits<15>>,
    pub is_bottom: Signal<Out, Bit>,
    /// Three for each chain.
    pub lines: Signal<In, Bits<9>>,
    pub rgb_top: Signal<Out, Bits<9>>,
    pub rgb_bottom: Signal<Out, Bits<9>>,
    pub panel_clk: Signal<Out, Bit>,
    /// One cycle ahead of the pins.
    pub latch: Signal<Out, Bit>,
    is_running: Register<Bit>,
    phase: Register<Bits<5>>,
    position: Register<Bits<15>>,
    ran: Register<Bits<3>>,
    loads: Register<Bits<4>>,
    word_bits: Register<Bits<4>>,
    latches: Register<Bits<4>>,
    clocks: Register<Bits<5>>,
    earlier_lines: Register<Bits<9>>,
    top: Register<Bits<9>>,
    bottom: Register<Bits<9>>,
    _half_period: u64,
    _last_column: u64,
}

impl Shifter {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, start, is_busy, latch_clocks, word, column, is_bottom, lines, rgb_top, rgb_bottom],
            [panel_clk, latch, is_running, phase, position, ran, loads, word_bits, latches, clocks],
            [earlier_lines, top, bottom],
            _half_period: config.half_period(),
            _last_column: config.columns() - 1,
        }
    }
}

impl Logic for Shifter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_running, phase, position, ran, loads, word_bits, latches, clocks);
        dff_setup!(self, clock, earlier_lines, top, bottom);
        let is_running = self.is_running.q.val();
        let phase = self.phase.q.val();
        let left = bits::<15>(self._last_column) - self.position.q.val();
        if self.start.val() {
            self.is_running.d.next = true;
        } else if is_running {
            self.phase.d.next = phase + 1;
            if phase == 2 * self._half_period - 1 {
                self.phase.d.next = 0.into();
                self.position.d.next = self.position.q.val() + 1;
                if left == 0 {
                    self.position.d.next = 0.into();
                    self.is_running.d.next = false;
                }
            }
        }
        self.column.next = self.position.q.val();
        self.is_bottom.next = phase != 0;

        let word_bit = self.word.val().get_bit(left.get_bits::<4>(0).index());
        let is_latching = is_running && left < bit_cast::<15, 4>(self.latch_clocks.val());
        self.ran.d.next = (self.ran.q.val() << 1).replace_bit(0, is_running);
        self.loads.d.next = (self.loads.q.val() << 1).replace_bit(0, is_running && phase == 0);
        self.word_bits.d.next = (self.word_bits.q.val() << 1).replace_bit(0, word_bit);
        self.latches.d.next = (self.latches.q.val() << 1).replace_bit(0, is_latching);
        self.clocks.d.next = (self.clocks.q.val() << 1).replace_bit(0, phase >= self._half_period);
        self.is_busy.next = is_running || self.ran.q.val().any();
        self.latch.next = self.latches.q.val().get_bit(3);
        self.panel_clk.next = self.clocks.q.val().get_bit(4);

        self.earlier_lines.d.next = self.lines.val();
        if self.loads.q.val().get_bit(3) {
            self.top.d.next = self.earlier_lines.q.val();
            self.bottom.d.next = self.lines.val();
            if self.latch_clocks.val().any() {
                let lines = if self.word_bits.q.val().get_bit(3) { bits::<9>(0x1FF) } else { bits::<9>(0) };
                self.top.d.next = lines;
                self.bottom.d.next = lines;
            }
        }
        self.rgb_top.next = self.top.q.val();
        self.rgb_bottom.next = self.bottom.q.val();
    }
}
