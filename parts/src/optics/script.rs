//! A hand-timed controller, for the sensors' tests.

use super::{ImageSensor, Pins};
use crate::ltc1864l::{CONVERSION, REFERENCE_VOLTS};
use luxgate_sim::Time;

pub struct Script<S> {
    pub sensor: S,
    pins: Pins,
    now: Time,
}

impl<S: ImageSensor> Script<S> {
    pub fn new(mut sensor: S) -> Self {
        sensor.observe(Time::ZERO, Pins::default());
        Self { sensor, pins: Pins::default(), now: Time::ZERO }
    }

    pub fn after(&mut self, ns: u64, change: impl FnOnce(&mut Pins)) {
        self.now += Time::ns(ns);
        change(&mut self.pins);
        self.sensor.observe(self.now, self.pins);
    }

    /// The counts that a conversion gives which starts now.
    pub fn convert(&mut self) -> u32 {
        (self.sensor.sample(self.now, CONVERSION) / REFERENCE_VOLTS * 65_536.0).round() as u32
    }

    /// One tick of 20 us, from 1 us after a falling edge. `when_high` runs 1 us after the rising edge.
    pub fn tick_with<T>(
        &mut self,
        start: bool,
        pix_select: bool,
        when_high: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.after(0, |pins| (pins.start, pins.pix_select) = (start, pix_select));
        self.after(9_000, |pins| pins.clk = true);
        self.after(1_000, |_| {});
        let result = when_high(self);
        self.after(9_000, |pins| pins.clk = false);
        self.after(1_000, |_| {});
        result
    }

    pub fn ticks(&mut self, count: usize, start: bool) {
        (0..count).for_each(|_| self.tick_with(start, false, |_| ()));
    }

    pub fn sync(&mut self) -> bool {
        self.sensor.array().sync.advance(self.now)
    }

    pub fn broken_rules(&mut self) -> Vec<&'static str> {
        let mut rules: Vec<_> =
            self.sensor.array().rules.take().iter().map(|violation| violation.rule).collect();
        rules.dedup();
        rules
    }
}
