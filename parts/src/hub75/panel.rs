use std::collections::VecDeque;

use luxgate_sim::{Error, Output, Part, Time, Wires};
use rust_hdl::prelude::{Bit, Bits};

use super::light::Light;
use super::rows::RowDrivers;
use super::scan::Row;
use super::variant::{Driver, Variant};
use crate::Rules;

/// Every driver's data sheet asks for this.
const CLOCK_PULSE: Time = Time::ns(20);
/// In a chain of MBI5124: 50 ns to a chip's output, and the next one's set-up.
const MBI5124_PERIOD: Time = Time::ns(53);
// Assumed: they suit the usual 25 to 30 MHz drivers.
const DATA_SET_UP: Time = Time::ns(5);
const DATA_HOLD: Time = Time::ns(5);
const LATCH_PULSE: Time = Time::ns(20);

/// The number of clocks under `latch` that names each register of an FM6126A or an FM6127.
const REGISTER_CLOCKS: [u32; 3] = [11, 12, 10];
/// In the second register.
const ENABLE: u16 = 1 << 6;

/// Rows that nobody takes are dropped beyond this many.
const MAX_ROWS: usize = 1 << 14;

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

/// The panel.
#[derive(Clone, Debug)]
pub struct Panel {
    /// The checks.
    pub rules: Rules,
    /// The light so far.
    pub light: Light,
    variant: Variant,
    pins: Option<Pins>,
    /// The six lines of each column, as a ring whose oldest entry is at `oldest`.
    shift: Vec<u8>,
    oldest: usize,
    latched: Vec<u8>,
    row_drivers: RowDrivers,
    /// Since the last latch pulse, if one has been seen, and during the present one.
    clocks: Option<u32>,
    clocks_under_latch: u32,
    registers: [Option<u16>; 3],
    /// When the light last came on, unless it was on from the start.
    went_bright: Option<Time>,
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
    ///
    /// # Panics
    /// If it has no columns, or not from 1 to 32 addresses.
    pub fn new(mut variant: Variant) -> Self {
        assert!(
            variant.columns > 0 && (1..=32).contains(&variant.addresses),
            "a panel has columns, and 1 to 32 addresses"
        );
        if variant.fm6126a {
            variant.driver = Driver::Fm6126a;
        }
        Self {
            rules: Rules::default(),
            light: Light::new(&variant),
            variant,
            pins: None,
            shift: vec![0; variant.columns],
            oldest: 0,
            latched: Vec::new(),
            row_drivers: RowDrivers::new(variant.addressing, variant.addresses),
            clocks: None,
            clocks_under_latch: 0,
            registers: [None; 3],
            went_bright: None,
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

    /// The first chip's word in each of an FM6126A's or FM6127's registers, once it is written.
    pub fn registers(&self) -> [Option<u16>; 3] {
        self.registers
    }

    /// Takes the power away for a moment, so that the drivers lose their set-up. It is no fault that
    /// they are dark until the next.
    pub fn interrupt_power(&mut self) {
        self.registers = [None; 3];
        self.may_wait_for_set_up = true;
    }

    fn is_enabled(&self) -> bool {
        !matches!(self.variant.driver, Driver::Fm6126a | Driver::Fm6127)
            || self.registers[1].is_some_and(|word| word & ENABLE != 0)
    }

    fn require_set_up(&mut self, now: Time) {
        if !self.is_enabled() {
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
        if self.variant.driver == Driver::Mbi5124 {
            self.rules.at_least_since(now, "clock period", self.clock_rose, MBI5124_PERIOD);
        }
        self.clock_rose = Some(now);
        self.shift[self.oldest] = pins.rgb & 63;
        self.oldest = if self.oldest + 1 == self.shift.len() { 0 } else { self.oldest + 1 };
        self.clocks = self.clocks.map(|clocks| clocks.saturating_add(1));
        self.clocks_under_latch = self.clocks_under_latch.saturating_add(pins.latch.into());
    }

    fn control(&mut self, now: Time, before: Pins, pins: Pins) {
        if !before.oe_n {
            self.add_light(now, before.row);
            self.went_dark = Some(now);
        }
        self.lit_since = now;
        self.row_drivers.observe(before.row, pins.row);
        if pins.oe_n && !before.oe_n {
            self.rules.at_least_since(
                now,
                "light pulse",
                self.went_bright,
                self.variant.driver.least_light(),
            );
        }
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
            self.went_bright = Some(now);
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

    fn add_light(&mut self, now: Time, row_pins: u8) {
        let (mut selected, is_enabled) = (self.row_drivers.selected(row_pins), self.is_enabled());
        let Some(row) = self.shown.as_mut().filter(|_| is_enabled && selected != 0) else { return };
        if selected.count_ones() > 1 {
            self.rules.broken(now, "addresses that are lit at once", selected.count_ones(), 1);
        }
        row.address = selected.trailing_zeros() as u8;
        row.lit += now - self.lit_since;
        while selected != 0 {
            self.light.shine(selected.trailing_zeros() as usize, &self.latched, now - self.lit_since);
            selected &= selected - 1;
        }
    }

    fn end_latch(&mut self, now: Time, row_pins: u8) {
        self.rules.at_least_since(now, "latch pulse", self.latch_rose, LATCH_PULSE);
        self.shift.rotate_left(std::mem::take(&mut self.oldest));
        // Clocks under the latch that follow the row are a command, and some drivers latch twice.
        let (columns, under_latch) = (self.shift.len() as u32, self.clocks_under_latch);
        // A capture may begin in the middle of its first row.
        if let Some(clocks) =
            self.clocks.replace(0).filter(|&clocks| ![0, columns, columns + under_latch].contains(&clocks))
        {
            self.rules.broken(now, "clocks in a row", clocks, columns);
        }
        let register = REGISTER_CLOCKS.iter().position(|&clocks| clocks == under_latch);
        match (self.variant.driver, register, under_latch) {
            (Driver::Fm6126a | Driver::Fm6127, Some(register), _) => {
                return self.write_register(now, register);
            }
            (Driver::Mbi5124, _, 4 | 5) => return,
            (Driver::Mbi5124, _, 2..) => {
                self.rules.broken(now, "clocks while latch is high", under_latch, "0, 1, 4 or 5")
            }
            (.., 4..) => self.rules.broken(now, "clocks while latch is high", under_latch, "at most 3"),
            _ => {}
        }
        self.latched.clone_from(&self.shift);
        let address = self.row_drivers.selected(row_pins).trailing_zeros() as u8 % 64;
        let row = Row { time: now, address, lines: lines_of(&self.latched), lit: Time::ZERO };
        if self.rows.len() == MAX_ROWS {
            self.rows.pop_front();
        }
        self.rows.extend(self.shown.replace(row));
    }

    /// Each chip takes its 16 bits of the row, with the first leftmost.
    fn write_register(&mut self, now: Time, register: usize) {
        let word = |chip: &[u8], line: usize| {
            chip.iter().fold(0, |word, column| word << 1 | u16::from(column >> line & 1))
        };
        let mut words =
            self.shift.rchunks_exact(16).flat_map(|chip| (0..6).map(move |line| word(chip, line)));
        let first = words.clone().next();
        self.registers[register] = match words.find(|word| register == 1 && word & ENABLE == 0) {
            Some(word) => {
                self.rules.broken(
                    now,
                    "FM6126A register value",
                    format_args!("{word:016b}"),
                    "one with bit 6, the enable",
                );
                Some(word)
            }
            None => first,
        };
    }
}

/// The first 64 columns as one word for each data line.
fn lines_of(columns: &[u8]) -> [u64; 6] {
    let mut lines = [0; 6];
    for (index, chunk) in columns.chunks(8).take(8).enumerate() {
        let eight = chunk.iter().rev().fold(0, |bytes, &column| bytes << 8 | u64::from(column));
        for (line, word) in lines.iter_mut().enumerate() {
            // The product gathers the lowest bit of each byte in its top byte.
            *word |= (eight >> line & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56
                << (8 * index);
        }
    }
    lines
}

/// The circuit's outputs that a [`Panel`] is wired to.
#[derive(Clone, Copy, Debug)]
pub struct Connector {
    /// R1, G1 and B1, from bit 0 up.
    pub rgb_top: Output<Bits<3>>,
    /// R2, G2 and B2.
    pub rgb_bottom: Output<Bits<3>>,
    /// A to E.
    pub row: Output<Bits<5>>,
    /// The shift clock.
    pub clk: Output<Bit>,
    /// The latch.
    pub latch: Output<Bit>,
    /// The output enable.
    pub oe_n: Output<Bit>,
}

impl Part for Panel {
    type Pins = Connector;

    fn connect(&mut self, pins: &Connector, wires: &mut Wires) {
        [pins.rgb_top, pins.rgb_bottom].into_iter().for_each(|port| wires.watch(port));
        [pins.clk, pins.latch, pins.oe_n].into_iter().for_each(|port| wires.watch(port));
        wires.watch(pins.row);
    }

    #[inline]
    fn serve(&mut self, pins: &Connector, wires: &mut Wires) -> Result<Time, Error> {
        let levels = Pins {
            rgb: (wires.get(pins.rgb_bottom) << 3 | wires.get(pins.rgb_top)) as u8,
            row: wires.get(pins.row) as u8,
            clk: wires.get(pins.clk),
            latch: wires.get(pins.latch),
            oe_n: wires.get(pins.oe_n),
        };
        self.observe(wires.now(), levels);
        self.rules.check(wires, "panel").map(|()| Time::NEVER)
    }
}
