//! A hand-timed master, and each way to get its timing wrong.

use super::*;

/// A bit-banging master, with times in nanoseconds.
pub(crate) struct Script {
    /// By [`Interval`]. The period is not used.
    times: [u64; 8],
    now: Time,
    lines: Lines,
    pub changes: Vec<(Time, Lines)>,
}

impl Script {
    /// Every interval is at the minimum of `mode`.
    pub fn new(mode: Mode) -> Self {
        let times =
            std::array::from_fn(|index| mode.minimum(Interval::ALL[index]).map_or(0, |t| t / Time::ns(1)));
        Self { times, now: Time::ZERO, lines: Lines::RELEASED, changes: vec![(Time::ZERO, Lines::RELEASED)] }
    }

    fn after(&mut self, ns: u64, scl: bool, sda: bool) {
        (self.now, self.lines) = (self.now + Time::ns(ns), Lines { scl, sda });
        self.changes.push((self.now, self.lines));
    }

    fn time(&self, interval: Interval) -> u64 {
        self.times[interval as usize]
    }

    fn rise_with(&mut self, sda: bool) {
        self.after(self.time(Interval::Low) - self.time(Interval::DataSetUp), false, sda);
        self.after(self.time(Interval::DataSetUp), true, sda);
    }

    fn bit(&mut self, sda: bool) {
        self.rise_with(sda);
        self.after(self.time(Interval::High), false, sda);
    }

    /// Takes words as in a transcript. `read` and `last` clock a byte in, and `0` and `1` are lone bits.
    pub fn play(mut self, words: &str) -> Self {
        for word in words.split(' ') {
            match word {
                "S" => self.after(self.time(Interval::BusFree), true, false),
                "Sr" => {
                    self.rise_with(true);
                    self.after(self.time(Interval::RepeatedStartSetUp), true, false);
                }
                "P" => {
                    self.rise_with(false);
                    self.after(self.time(Interval::StopSetUp), true, true);
                }
                "0" | "1" => self.bit(word == "1"),
                _ => {
                    let byte = u8::from_str_radix(word, 16).unwrap_or(0xFF);
                    (0..8).rev().for_each(|bit| self.bit(byte >> bit & 1 == 1));
                    self.bit(word != "read");
                }
            }
            if word.starts_with('S') {
                self.after(self.time(Interval::StartHold), false, false);
            }
        }
        self
    }

    /// Runs on a bus with `devices`, until none has more to do.
    pub fn run(&self, mode: Mode, devices: &mut [&mut dyn Device]) -> Monitor {
        let (mut monitor, mut changes, mut master) =
            (Monitor::new(mode), self.changes.iter().peekable(), Lines::RELEASED);
        let mut now = Time::ZERO;
        while now < Time::NEVER {
            master = changes.next_if(|(time, _)| *time == now).map_or(master, |(_, lines)| *lines);
            for _ in 0..3 {
                let lines = devices.iter().fold(master, |lines, device| lines & device.drive());
                monitor.observe(now, lines.scl, lines.sda);
                devices.iter_mut().for_each(|device| device.observe(now, lines));
            }
            let next = changes.peek().map_or(Time::NEVER, |(time, _)| *time);
            now = devices.iter().map(|device| device.next_change()).fold(next, Time::min);
        }
        monitor
    }
}

const TRAFFIC: &str = "S 0A 82 Sr 0B P S D2 P";

#[test]
fn each_minimum_passes_and_one_nanosecond_less_is_reported() {
    for mode in [Mode::Standard, Mode::Fast, Mode::FastPlus] {
        let mut monitor = Script::new(mode).play(TRAFFIC).run(mode, &mut []);
        assert_eq!(transcript(&monitor.take()).join(" "), TRAFFIC);
        assert_eq!(monitor.rules.violations(), []);
        for &interval in &Interval::ALL[1..] {
            assert_eq!(monitor.shortest(interval), mode.minimum(interval));
            let mut script = Script::new(mode);
            script.times[interval as usize] -= 1;
            let mut broken = script.play(TRAFFIC).run(mode, &mut []).rules.take();
            broken.dedup_by_key(|violation| violation.rule);
            assert!(broken.iter().map(|violation| violation.rule).eq([interval.name()]), "{broken:?}");
        }
    }
}

#[test]
fn the_rate_chooses_the_mode() {
    let modes = [100e3, 100_001.0, 400e3, 400_001.0].map(Mode::for_rate);
    assert_eq!(modes, [Mode::Standard, Mode::Fast, Mode::Fast, Mode::FastPlus]);
}

#[test]
fn addresses_acknowledges_and_fragments_are_told_apart() {
    let events = Script::new(Mode::Fast).play("S 0B read 1 0 1 P").run(Mode::Fast, &mut []).take();
    let expected = [
        Event::Start,
        Event::Byte { value: 0x0B, is_address: true, acknowledged: false },
        Event::Byte { value: 0xFF, is_address: false, acknowledged: true },
        Event::Fragment { bits: 3 },
        Event::Stop,
    ];
    assert_eq!(Vec::from_iter(events.into_iter().map(|(_, event)| event)), expected);
}

#[test]
fn a_capture_may_start_in_the_middle_of_a_byte() {
    let mut monitor = Monitor::new(Mode::Fast);
    for (time, lines) in &Script::new(Mode::Fast).play(TRAFFIC).changes[9..] {
        monitor.observe(*time, lines.scl, lines.sda);
    }
    assert_eq!(transcript(&monitor.take()), ["S 0B P", "S D2 P"]);
    assert_eq!(monitor.rules.violations(), []);
}

#[test]
fn a_wire_rises_some_time_after_its_release() {
    let mut bus = Bus { rise_time: Time::ns(300), ..Bus::default() };
    let low_clock = Lines { scl: false, sda: true };
    assert_eq!(bus.levels(Time::ns(0), low_clock), low_clock);
    assert_eq!(bus.levels(Time::ns(100), Lines::RELEASED), low_clock);
    assert_eq!(bus.next_change(Time::ns(100)), Time::ns(400));
    assert_eq!(bus.levels(Time::ns(400), Lines::RELEASED), Lines::RELEASED);
}

#[test]
fn of_two_masters_the_lower_byte_wins_at_any_rates() {
    for rates in [[100e3, 400e3], [400e3, 100e3]] {
        let mut first = Rival::starting_at(Time::us(1), rates[0], &[0x20, 0x35]);
        let mut second = Rival::contending(rates[1], &[0x20, 0x34, 0x56]);
        let mut monitor = Script::new(Mode::Fast).run(Mode::Fast, &mut [&mut first, &mut second]);
        assert_eq!(transcript(&monitor.take()), ["S 20 34 56 P"]);
        assert_eq!(monitor.rules.violations(), []);
    }
}

#[test]
fn a_clamp_holds_between_two_falls() {
    let mut clamp = Clamp::new(Line::Sda, Time::NEVER).after_falls(3).for_falls(2);
    let mut monitor = Script::new(Mode::Fast).play("S FF P").run(Mode::Fast, &mut [&mut clamp]);
    assert_eq!(transcript(&monitor.take()), ["S CF P"]);
}
