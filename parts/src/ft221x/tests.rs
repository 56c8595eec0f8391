use super::*;

/// A hand-timed master. Times are in nanoseconds.
struct Master {
    chip: Ft221x,
    pins: Pins,
    now: Time,
    width: u32,
    low: u64,
    high: u64,
}

impl Master {
    fn new(width: u32) -> Self {
        let (chip, pins) = (Ft221x::default(), Pins::default());
        let mut master = Self { chip, pins, now: Time::ZERO, width, low: 50, high: 50 };
        master.after(0, |pins| pins.cs_n = true);
        master
    }

    fn after(&mut self, ns: u64, change: impl FnOnce(&mut Pins)) {
        self.now += Time::ns(ns);
        change(&mut self.pins);
        self.chip.observe(self.now, self.pins);
    }

    /// One clock, with the bus driven or not. Returns the lines in use at its falling edge.
    fn beat(&mut self, data: Option<u8>) -> u8 {
        let lines = u8::MAX >> (8 - self.width);
        let (data, drives) = data.map_or((0, 0), |data| (data, lines));
        self.after(self.low, |pins| *pins = Pins { sclk: true, data, drives, ..*pins });
        self.after(self.high, |pins| pins.sclk = false);
        self.chip.bus() & lines
    }

    fn byte(&mut self, data: Option<u8>) -> u8 {
        (0..8).step_by(self.width as usize).map(|bit| self.beat(data.map(|data| data >> bit)) << bit).sum()
    }

    /// Returns true if the chip agrees.
    fn begin(&mut self, command: u8) -> bool {
        self.after(50, |pins| pins.cs_n = false);
        self.byte(Some(command));
        self.beat(None);
        self.after(20, |_| {});
        !self.chip.miso()
    }

    fn end(&mut self) {
        self.after(20, |pins| pins.drives = 0);
        self.after(20, |pins| pins.cs_n = true);
        self.after(20, |_| {});
    }

    fn transfer(&mut self, command: u8, data: &[Option<u8>]) -> Option<Vec<u8>> {
        let bytes = self.begin(command).then(|| data.iter().map(|&data| self.byte(data)).collect());
        self.end();
        bytes
    }
}

#[test]
fn every_width_reads_writes_and_flushes() {
    let widths =
        [(8, [0x86, 0xC6, 0x8E]), (4, [0x92, 0xD2, 0x9A]), (2, [0x94, 0xD4, 0x9C]), (1, [0x96, 0xD6, 0x9E])];
    for (width, [write, read, flush]) in widths {
        let mut master = Master::new(width);
        assert_eq!(master.transfer(read, &[None]), None);
        master.chip.send(&[0x1E, 0xA7]);
        assert_eq!(master.transfer(read, &[None, None]), Some(vec![0x1E, 0xA7]));
        master.transfer(write, &[Some(0x35), Some(0xC2)]);
        assert!(master.chip.take().is_empty());
        master.transfer(flush, &[None]);
        assert_eq!(
            (master.chip.take(), master.chip.width, master.chip.rules.count()),
            (vec![0x35, 0xC2], width, 0)
        );
    }
}

#[test]
fn bytes_wait_for_the_latency_timer_and_a_full_buffer_refuses() {
    let mut master = Master::new(8);
    master.transfer(0x86, &[Some(7)]);
    master.after(15_900_000, |_| {});
    assert!(master.chip.take().is_empty());
    master.after(100_000, |_| {});
    assert_eq!(master.chip.take(), [7]);
    master.chip.is_stalled = true;
    master.transfer(0x86, &[Some(1); BUFFER_BYTES + 1]);
    assert_eq!((master.chip.waiting().1, master.chip.bus() & 1), (BUFFER_BYTES, 1));
    assert_eq!(master.transfer(0x86, &[Some(2)]), None);
}

#[test]
fn each_broken_rule_is_reported() {
    let broken = |width, fault: fn(&mut Master)| {
        let mut master = Master::new(width);
        master.chip.send(&[0]);
        fault(&mut master);
        let mut rules: Vec<_> = master.chip.rules.take().iter().map(|violation| violation.rule).collect();
        rules.dedup();
        rules
    };
    let timed = |low, high| {
        let mut master = Master { low, high, ..Master::new(8) };
        master.begin(0x86);
        master.chip.rules.violations()[0].rule
    };
    assert_eq!([timed(40, 40), timed(80, 15), timed(4, 80)], ["SCLK period", "data set-up", "CS# set-up"]);
    assert_eq!(broken(8, |m| m.after(50, |pins| pins.drives = 1)), ["bus contention"]);
    assert_eq!(broken(8, |m| _ = m.transfer(0xC6, &[Some(0)])), ["bus contention"]);
    assert_eq!(broken(8, |m| _ = m.transfer(0xC6, &[None; 3])), ["clock"]);
    assert_eq!(broken(8, |m| _ = m.transfer(0xA6, &[])), ["command", "clock"]);
    assert_eq!(broken(8, |m| m.after(50, |pins| (pins.sclk, pins.cs_n) = (true, false)))[0], "SCLK");
    let cut_short = |master: &mut Master| {
        master.begin(0x92);
        master.beat(None);
        master.after(4, |pins| pins.cs_n = true);
    };
    assert_eq!(broken(4, cut_short), ["CS# hold", "end of selection"]);
}
