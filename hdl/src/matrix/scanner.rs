use luxgate_netlist::prelude::*;

use super::Config;
use super::light::Light;
use super::row_driver::RowDriver;
use super::shifter::Shifter;
use crate::common::{Optional, Register, with_defaults};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    /// Between two refreshes.
    Begin,
    SetUp,
    Shift,
    Address,
    Latch,
}

/// Scans the panels by binary-coded modulation: each row's planes in turn, each lit twice as long as the
/// one before. The next plane is shifted while this one is lit.
///
/// The front buffer and the brightness change only between refreshes, and the drivers' set-up goes there too.
#[derive(LogicBlock)]
pub struct Scanner {
    pub clock: Signal<In, Clock>,
    /// The back buffer holds a frame.
    pub is_waiting: Signal<In, Bit>,
    pub swaps: Signal<Out, Bit>,
    pub brightness: Signal<In, Bits<8>>,
    pub refreshes: Signal<Out, Bits<32>>,
    /// As the frame store has it, with the front buffer in bit 0.
    pub read_address: Signal<Out, Bits<17>>,
    pub plane: Signal<Out, Bits<4>>,
    pub lines: Signal<In, Bits<9>>,
    pub rgb_top: Signal<Out, Bits<9>>,
    pub rgb_bottom: Signal<Out, Bits<9>>,
    pub row: Signal<Out, Bits<5>>,
    pub panel_clk: Signal<Out, Bit>,
    pub latch: Signal<Out, Bit>,
    pub oe_n: Signal<Out, Bit>,
    shifter: Shifter,
    light: Light,
    rows: RowDriver,
    state: Register<State>,
    next_plane: Register<Bits<4>>,
    address: Register<Bits<5>>,
    /// The index of that row's first pixel.
    row_start: Register<Bits<15>>,
    front: Register<Bit>,
    level: Register<Bits<8>>,
    count: Register<Bits<32>>,
    next_write: Register<Bits<2>>,
    /// The cycles until the next set-up, and until the picture goes dark.
    until_set_up: Optional<Register<Bits<26>>>,
    until_dark: Register<Bits<32>>,
    is_latching: Register<Bit>,
    _config: Config,
}

impl Scanner {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, is_waiting, swaps, brightness, refreshes, read_address, plane, lines, rgb_top, rgb_bottom],
            [row, panel_clk, latch, oe_n, state, next_plane, address, row_start, front, level, count],
            [next_write, until_dark, is_latching],
            until_set_up: Optional::new(!config.set_up().is_empty(), Register::default()),
            shifter: Shifter::new(config),
            light: Light::new(config),
            rows: RowDriver::new(config),
            _config: config.clone(),
        }
    }
}

impl Logic for Scanner {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, shifter, light, rows);
        dff_setup!(self, clock, state, next_plane, address, row_start, front, level, count, next_write);
        dff_setup!(self, clock, until_dark, is_latching);
        let state = self.state.q.val();
        let plane = self.next_plane.q.val();
        let writes = self._config.set_up().len() as u64;
        let is_serial = ![0, 2].contains(&self._config.row_address_type);
        let patience = u64::from(self._config.blank_after_ms) * u64::from(self._config.clock_hz) / 1000;
        let mut is_set_up_due = false;
        if writes > 0 {
            dff_setup!(self, clock, until_set_up);
            is_set_up_due = self.until_set_up.q.val() == 0;
            if state == State::SetUp {
                self.until_set_up.d.next = bits::<26>(u64::from(self._config.clock_hz));
            } else if !is_set_up_due {
                self.until_set_up.d.next = self.until_set_up.q.val() - 1;
            }
        }
        if patience > 0 && self.until_dark.q.val().any() {
            self.until_dark.d.next = self.until_dark.q.val() - 1;
        }

        self.shifter.start.next = false;
        // The word counts only while there are clocks under the latch.
        self.shifter.word.next = bits::<16>(self._config.set_up().first().map_or(0, |write| write.0));
        for index in 1..writes {
            if self.next_write.q.val() == index {
                self.shifter.word.next = bits::<16>(self._config.set_up()[index as usize].0);
            }
        }
        self.shifter.latch_clocks.next = 0.into();
        self.rows.select.next = false;
        self.swaps.next = false;
        match state {
            State::Begin if is_set_up_due => {
                if self.light.is_over.val() {
                    self.shifter.start.next = true;
                    self.state.d.next = State::SetUp;
                }
            }
            State::Begin => {
                if self.is_waiting.val() {
                    self.swaps.next = true;
                    self.front.d.next = !self.front.q.val();
                    self.until_dark.d.next = bits::<32>(patience.max(1));
                }
                let is_shown = self.is_waiting.val() || self.until_dark.q.val().any();
                self.level.d.next = if is_shown { self.brightness.val() } else { bits::<8>(0) };
                self.count.d.next = self.count.q.val() + 1;
                self.shifter.start.next = true;
                self.state.d.next = State::Shift;
            }
            State::SetUp => {
                for index in 0..writes {
                    if self.next_write.q.val() == index {
                        self.shifter.latch_clocks.next = bits::<4>(self._config.set_up()[index as usize].1);
                    }
                }
                if !self.shifter.is_busy.val() {
                    self.next_write.d.next = self.next_write.q.val() + 1;
                    if self.next_write.q.val() + 1 == writes {
                        self.next_write.d.next = 0.into();
                        self.state.d.next = State::Begin;
                    } else {
                        self.shifter.start.next = true;
                    }
                }
            }
            State::Shift => {
                if !self.shifter.is_busy.val() && self.light.is_over.val() {
                    self.state.d.next = if is_serial && plane == 0 { State::Address } else { State::Latch };
                }
            }
            State::Address => {
                self.rows.select.next = true;
                if self.rows.is_done.val() {
                    self.state.d.next = State::Latch;
                }
            }
            State::Latch => {
                self.rows.select.next = !is_serial;
                self.shifter.start.next = true;
                self.state.d.next = State::Shift;
                self.next_plane.d.next = plane + 1;
                if plane == u64::from(self._config.bits) - 1 {
                    self.next_plane.d.next = 0.into();
                    self.address.d.next = self.address.q.val() + 1;
                    self.row_start.d.next = self.row_start.q.val() + self._config.columns();
                    if self.address.q.val() == self._config.addresses() - 1 {
                        self.address.d.next = 0.into();
                        self.row_start.d.next = 0.into();
                        self.shifter.start.next = false;
                        self.state.d.next = State::Begin;
                    }
                }
            }
        }

        let index = bit_cast::<17, 15>(self.row_start.q.val() + self.shifter.column.val());
        self.read_address.next =
            (index << 2).replace_bit(1, self.shifter.is_bottom.val()).replace_bit(0, self.front.q.val());
        self.plane.next = plane;
        self.refreshes.next = self.count.q.val();
        self.shifter.lines.next = self.lines.val();
        self.light.plane.next = plane;
        self.light.brightness.next = self.level.q.val();
        self.light.start.next = state == State::Latch;
        self.rows.address.next = self.address.q.val();
        self.is_latching.d.next = state == State::Latch || self.shifter.latch.val();

        self.rgb_top.next = self.shifter.rgb_top.val();
        self.rgb_bottom.next = self.shifter.rgb_bottom.val();
        self.panel_clk.next = self.shifter.panel_clk.val();
        self.row.next = self.rows.pins.val();
        self.latch.next = self.is_latching.q.val();
        self.oe_n.next = self.light.oe_n.val();
    }
}
