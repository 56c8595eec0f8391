//! A hand-timed scan, and each way to get it wrong.

use luxgate_sim::Time;

use super::{Panel, Pins, Variant};

/// Times are in nanoseconds.
#[derive(Clone, Copy)]
struct Scan {
    clocks: u64,
    /// How long the clock is low before the data changes.
    low: u64,
    set_up: u64,
    high: u64,
    /// From the rising edge to the next data.
    hold: u64,
    /// The clocks at the end of a row for which `latch` is high.
    under_latch: u64,
    latch: u64,
    before: u64,
    after: u64,
}

const GOOD: Scan = Scan {
    clocks: 64,
    low: 0,
    set_up: 25,
    high: 25,
    hold: 25,
    under_latch: 0,
    latch: 50,
    before: 100,
    after: 100,
};

struct Driver {
    panel: Panel,
    pins: Pins,
    now: Time,
}

impl Driver {
    fn new(variant: Variant) -> Self {
        let mut driver = Self { panel: Panel::new(variant), pins: Pins::default(), now: Time::ZERO };
        driver.after(0, |pins| pins.oe_n = true);
        driver
    }

    fn after(&mut self, ns: u64, change: impl FnOnce(&mut Pins)) {
        self.now += Time::ns(ns);
        change(&mut self.pins);
        self.panel.observe(self.now, self.pins);
    }

    /// Shifts `columns` on the lines in `lines`.
    fn shift(&mut self, scan: Scan, lines: u8, columns: u64) {
        for column in 0..scan.clocks {
            self.after(0, |pins| pins.rgb = lines * (columns >> column & 1) as u8);
            self.after(0, |pins| pins.latch = column + scan.under_latch >= scan.clocks);
            self.after(scan.set_up, |pins| pins.clk = true);
            if scan.hold < scan.high {
                self.after(scan.hold, |pins| pins.rgb ^= 1);
            }
            self.after(scan.high - scan.hold % scan.high, |pins| pins.clk = false);
            self.after(scan.low, |_| {});
        }
    }

    /// Shows a row for one microsecond.
    fn row(&mut self, scan: Scan, address: u8, lines: u8, columns: u64) {
        self.shift(scan, lines, columns);
        self.after(0, |pins| (pins.latch, pins.row) = (true, address));
        self.after(scan.latch, |pins| pins.latch = false);
        self.after(scan.after, |pins| pins.oe_n = false);
        self.after(1000, |pins| pins.oe_n = true);
        self.after(scan.before, |pins| pins.row ^= 1);
    }

    fn broken_rules(&mut self) -> Vec<&'static str> {
        let mut rules: Vec<_> = self.panel.rules.take().iter().map(|violation| violation.rule).collect();
        rules.dedup();
        rules
    }
}

#[test]
fn light_adds_up_where_the_row_was_addressed() {
    let mut driver = Driver::new(Variant::default());
    driver.row(GOOD, 3, 0b100_001, 0b01);
    driver.row(GOOD, 3, 0b000_001, 0b11);
    let totals = driver.panel.light.totals();
    assert_eq!([totals[0][3][0], totals[0][3][1], totals[2][35][0]], [2, 1, 1].map(Time::us));
    assert_eq!(totals.as_flattened().as_flattened().iter().map(|time| time.as_ps()).sum::<u64>(), 4_000_000);
    assert_eq!(driver.broken_rules(), [""; 0]);
}

#[test]
fn a_defective_panel_is_a_row_and_a_column_late() {
    let mut driver = Driver::new(Variant { defective: true, ..Variant::default() });
    driver.row(GOOD, 31, 0b001_000, 0b11 << 62 | 1);
    let mut expected = [[0; 64]; 3];
    (expected[0][32], expected[0][33]) = (1 << 63 | 0b10, 1);
    assert_eq!(driver.panel.light.picture(), expected);
}

#[test]
fn each_fault_breaks_its_own_rule() {
    let faults = [
        (Scan { clocks: 63, ..GOOD }, "clocks in a row"),
        (Scan { set_up: 4, high: 20, hold: 20, low: 16, ..GOOD }, "data set-up"),
        (Scan { hold: 4, ..GOOD }, "data hold"),
        (Scan { high: 19, hold: 19, ..GOOD }, "clock high"),
        (Scan { set_up: 19, high: 31, hold: 31, ..GOOD }, "clock low"),
        (Scan { under_latch: 4, ..GOOD }, "clocks while latch is high"),
        (Scan { latch: 19, ..GOOD }, "latch pulse"),
        (Scan { before: 99, ..GOOD }, "ghosting: dark time before a latch or row change"),
        (Scan { after: 99, ..GOOD }, "ghosting: dark time after a latch or row change"),
    ];
    for (scan, rule) in faults {
        let mut driver = Driver::new(Variant::default());
        driver.row(GOOD, 0, 0, 0);
        driver.row(Scan { hold: scan.hold.min(scan.high), ..scan }, 1, 0b111_111, 0x5555);
        assert_eq!(driver.broken_rules(), [rule]);
    }
}

#[test]
fn a_violation_gives_the_time_the_value_and_the_limit() {
    let mut driver = Driver::new(Variant::default());
    driver.row(Scan { latch: 10, ..GOOD }, 0, 0, 0);
    assert_eq!(
        driver.panel.rules.violations()[0].to_string(),
        "latch pulse at 3.21 us: 10 ns, but it must be at least 20 ns"
    );
}

#[test]
fn an_fm6126a_panel_is_dark_until_it_is_enabled() {
    let (first, second) = (0xFFFE_FFFE_FFFE_FFFE, 0x0200_0200_0200_0200);
    let cases = [
        (&[(11, first), (12, second)][..], &[][..]),
        (&[(11, first)], &["FM6126A set-up"]),
        (&[(11, 0x07E0_07E0_07E0_07E0), (12, first)], &[]),
        (&[(11, first), (12, !second)], &["FM6126A register value", "FM6126A set-up"]),
    ];
    for (writes, rules) in cases {
        let mut driver = Driver::new(Variant { fm6126a: true, ..Variant::default() });
        for &(under_latch, columns) in writes {
            driver.shift(Scan { under_latch, ..GOOD }, 0b111_111, columns);
            driver.after(0, |pins| pins.latch = false);
        }
        driver.row(GOOD, 0, 1, 1);
        assert_eq!(driver.broken_rules(), rules);
        assert_eq!(driver.panel.light.picture()[0][0], u64::from(rules.is_empty()));
    }
}

#[test]
fn a_latch_may_overlap_the_last_clocks_but_a_light_pulse_has_a_least() {
    let mut driver = Driver::new(Variant::default());
    for under_latch in [1, 3] {
        driver.row(Scan { under_latch, ..GOOD }, 0, 1, 1);
    }
    assert_eq!(driver.broken_rules(), [""; 0]);
    driver.after(100, |pins| pins.oe_n = false);
    driver.after(39, |pins| pins.oe_n = true);
    assert_eq!(driver.broken_rules(), ["light pulse"]);
}

#[test]
fn an_mbi5124_refuses_other_chips_writes_and_20_mhz() {
    let mut driver = Driver::new(Variant { driver: super::Driver::Mbi5124, ..Variant::default() });
    driver.shift(Scan { under_latch: 11, ..GOOD }, 0, 0);
    driver.after(0, |pins| pins.latch = false);
    assert_eq!(driver.broken_rules(), ["clock period", "clocks while latch is high"]);
}
