//! A 64 x 64 HUB75E panel: six 64-bit shift registers with latches, and 32 row drivers.

mod light;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

pub use light::{Light, Picture};
use luxgate_sim::Time;

use crate::Rules;

// Panels name no driver chip, so these are assumed: they suit the usual 25 to 30 MHz drivers.
const DATA_SET_UP: Time = Time::ns(5);
const DATA_HOLD: Time = Time::ns(5);
const CLOCK_PULSE: Time = Time::ns(15);
const LATCH_PULSE: Time = Time::ns(20);

/// The number of clocks under `latch` that names each FM6126A register, and the value that it
/// needs, first bit leftmost.
const FM6126A_REGISTERS: [(u32, u16); 2] = [(11, 0b0111_1111_1111_1111), (12, 0b0000_0000_0100_0000)];

/// Rows that nobody takes are dropped beyond this many.
const MOST_ROWS: usize = 1 << 14;

/// The panel's input connector.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    /// R1, G1, B1, R2, G2 and B2, from bit 0 up.
    pub rgb: u8,
    /// A to E, from bit 0 up.
    pub row: u8,
    /// Shifts on its rising edge.
    pub clk: bool,
    /// The latches follow the shift registers while it is high.
    pub latch: bool,
    /// Low lights the addressed rows.
    pub oe_n: bool,
}

/// What kind of panel is connected.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Variant {
    /// It shows the picture one row and one column late, as the display's corrector expects.
    pub defective: bool,
    /// It stays dark until two registers of its drivers are written.
    pub fm6126a: bool,
    /// The dark time that it needs around a latch pulse or a change of row, or else it ghosts.
    pub blanking: Time,
}

impl Default for Variant {
    fn default() -> Self {
        Self { defective: false, fm6126a: false, blanking: Time::ns(100) }
    }
}

/// What the latches held from one latch pulse to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The end of its latch pulse.
    pub time: Time,
    /// The address at which it was lit, or else latched.
    pub address: u8,
    /// The columns of each data line. Bit 0 was shifted first.
    pub lines: [u64; 6],
    /// For how long it was lit.
    pub lit: Time,
}

/// The panel.
#[derive(Clone, Debug)]
pub struct Panel {
    /// The checks.
    pub rules: Rules,
    /// The light so far.
    pub light: Light,
    variant: Variant,
    pins: Option<Pins>,
    shift: [u64; 6],
    /// Since the last latch pulse, if one has been seen, and during the present one.
    clocks: Option<u32>,
    clocks_under_latch: u32,
    registers_written: [bool; 2],
    may_wait_for_set_up: bool,
    shown: Option<Row>,
    rows: VecDeque<Row>,
    data_changed: Option<Time>,
    clock_changed: Option<Time>,
    clock_rose: Option<Time>,
    latch_rose: Option<Time>,
    /// The last change of `row` or `latch`.
    switched: Option<Time>,
    went_dark: Option<Time>,
    lit_since: Time,
}

impl Panel {
    /// A panel that has just been powered.
    pub fn new(variant: Variant) -> Self {
        Self {
            rules: Rules::default(),
            light: Light::new(variant.defective),
            variant,
            pins: None,
            shift: [0; 6],
            clocks: None,
            clocks_under_latch: 0,
            registers_written: [!variant.fm6126a; 2],
            may_wait_for_set_up: false,
            shown: None,
            rows: VecDeque::new(),
            data_changed: None,
            clock_changed: None,
            clock_rose: None,
            latch_rose: None,
            switched: None,
            went_dark: None,
            lit_since: Time::ZERO,
        }
    }

    /// A panel that joins a scan which is under way. Its drivers may have to wait for their set-up,
    /// so it is no fault that they are dark until then.
    pub fn powered_late(variant: Variant) -> Self {
        Self { may_wait_for_set_up: true, ..Self::new(variant) }
    }

    /// Ends a run: drivers that were to give light must have been set up by now.
    pub fn finish(&mut self) {
        if let Some(now) = self.went_dark.filter(|_| self.may_wait_for_set_up) {
            self.require_set_up(now);
        }
    }

    fn require_set_up(&mut self, now: Time) {
        if self.registers_written != [true; 2] {
            self.rules.broken(
                now,
                "FM6126A set-up",
                "not done, so the panel stays dark",
                "done before any light",
            );
        }
    }

    /// Takes the levels of the pins at `now`.
    #[inline]
    pub fn observe(&mut self, now: Time, pins: Pins) {
        let Some(before) = self.pins.replace(pins) else {
            self.lit_since = now;
            return;
        };
        if pins.rgb != before.rgb {
            self.rules.at_least_since(now, "data hold", self.clock_rose, DATA_HOLD);
            self.data_changed = Some(now);
        }
        if (pins.row, pins.latch, pins.oe_n) != (before.row, before.latch, before.oe_n) {
            self.control(now, before, pins);
        }
        if pins.clk != before.clk {
            let rule = if pins.clk { "clock low" } else { "clock high" };
            self.rules.at_least_since(now, rule, self.clock_changed.replace(now), CLOCK_PULSE);
            if pins.clk {
                self.shift_in(now, pins);
            }
        }
    }

    /// Removes and returns the rows that are over, oldest first.
    pub fn take_rows(&mut self) -> Vec<Row> {
        self.rows.drain(..).collect()
    }

    fn shift_in(&mut self, now: Time, pins: Pins) {
        self.rules.at_least_since(now, "data set-up", self.data_changed, DATA_SET_UP);
        self.clock_rose = Some(now);
        for (line, columns) in self.shift.iter_mut().enumerate() {
            *columns = *columns >> 1 | u64::from(pins.rgb >> line) << 63;
        }
        self.clocks = self.clocks.map(|clocks| clocks.saturating_add(1));
        self.clocks_under_latch = self.clocks_under_latch.saturating_add(pins.latch.into());
    }

    fn control(&mut self, now: Time, before: Pins, pins: Pins) {
        if !before.oe_n {
            self.add_light(now, before.row);
            self.went_dark = Some(now);
        }
        self.lit_since = now;
        if (pins.row, pins.latch) != (before.row, before.latch) {
            self.rules.at_least_since(
                now,
                "ghosting: dark time before a latch or row change",
                self.went_dark,
                self.variant.blanking,
            );
            self.switched = Some(now);
        }
        if before.oe_n && !pins.oe_n {
            self.rules.at_least_since(
                now,
                "ghosting: dark time after a latch or row change",
                self.switched,
                self.variant.blanking,
            );
            if !self.may_wait_for_set_up {
                self.require_set_up(now);
            }
        }
        if pins.latch && !before.latch {
            (self.latch_rose, self.clocks_under_latch) = (Some(now), 0);
        } else if before.latch && !pins.latch {
            self.end_latch(now, pins.row);
        }
    }

    fn add_light(&mut self, now: Time, address: u8) {
        if let Some(row) = self.shown.as_mut().filter(|_| self.registers_written == [true; 2]) {
            row.address = address;
            row.lit += now - self.lit_since;
            self.light.add(address, row.lines, now - self.lit_since);
        }
    }

    fn end_latch(&mut self, now: Time, address: u8) {
        self.rules.at_least_since(now, "latch pulse", self.latch_rose, LATCH_PULSE);
        // A capture may begin in the middle of its first row.
        if let Some(clocks) = self.clocks.replace(0).filter(|&clocks| clocks != 64) {
            self.rules.broken(now, "clocks in a row", clocks, 64);
        }
        let register = FM6126A_REGISTERS.iter().position(|&(clocks, _)| clocks == self.clocks_under_latch);
        if let Some(register) = register.filter(|_| self.variant.fm6126a) {
            let needed = FM6126A_REGISTERS[register].1;
            match self
                .shift
                .iter()
                .find(|&&line| line != u64::from(needed.reverse_bits()) * 0x0001_0001_0001_0001)
            {
                Some(line) => {
                    let (found, needed) =
                        (format!("{:064b}", line.reverse_bits()), format!("{needed:016b} four times"));
                    self.rules.broken(now, "FM6126A register value", found, needed);
                }
                None => self.registers_written[register] = true,
            }
            return;
        } else if self.clocks_under_latch > 0 {
            self.rules.broken(now, "clocks while latch is high", self.clocks_under_latch, 0);
        }
        if self.rows.len() == MOST_ROWS {
            self.rows.pop_front();
        }
        self.rows.extend(self.shown.replace(Row { time: now, address, lines: self.shift, lit: Time::ZERO }));
    }
}
