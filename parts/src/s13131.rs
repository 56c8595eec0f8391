//! The S13131-512 linear image sensor.
//!
//! It integrates from the third rising edge that sees ST high to the ninth that sees it low. VIDEO
//! moves on at rising edges, and is valid from each falling edge. The timing of EOS is an assumption.

use luxgate_sim::Time;

use super::optics::{ImageSensor, Pins, PixelArray};

const PIXELS: usize = 512;
const SHORTEST_PERIOD: Time = Time::ns(500);
const MIN_HIGH_EDGES: usize = 3;
const INTEGRATION_END_EDGE: usize = 9;
const MIN_LINE_EDGES: usize = 528;

/// The chip.
#[derive(Clone, Debug)]
pub struct S13131 {
    /// Its light, its output and its checks.
    pub array: PixelArray,
    first_pixel_edge: usize,
    /// The rising edges that saw the last ST pulse, and those since.
    high_edges: usize,
    low_edges: usize,
    integrating_since: Time,
}

/// With the first pixel where the kit's design notes have it.
impl Default for S13131 {
    fn default() -> Self {
        Self::new(14)
    }
}

impl S13131 {
    /// Its first pixel is valid at this falling edge after the one at which ST is lowered.
    pub fn new(first_pixel_edge: usize) -> Self {
        let (array, integrating_since) = (PixelArray::default(), Time::ZERO);
        Self { array, first_pixel_edge, high_edges: 0, low_edges: 0, integrating_since }
    }

    fn rise_with_start(&mut self, now: Time) {
        if self.low_edges > 0 {
            let (line, least) = (self.high_edges + self.low_edges, self.high_edges + self.last_pixel_edge());
            let least = least.max(MIN_LINE_EDGES);
            if line < least {
                self.array.rules.broken(
                    now,
                    "line",
                    format_args!("{line} clocks"),
                    format_args!("at least {least}"),
                );
            }
            (self.high_edges, self.low_edges) = (0, 0);
        }
        self.high_edges += 1;
        if self.high_edges == MIN_HIGH_EDGES {
            self.integrating_since = now;
        }
    }

    fn rise_after_start(&mut self, now: Time) {
        self.low_edges += 1;
        if self.low_edges == 1 && self.high_edges < MIN_HIGH_EDGES {
            let limit = format_args!("at least {MIN_HIGH_EDGES}");
            self.array.rules.broken(now, "ST pulse", format_args!("{} clocks", self.high_edges), limit);
        } else if self.low_edges == INTEGRATION_END_EDGE {
            self.array.end_integration(self.integrating_since, now);
        }
    }

    fn last_pixel_edge(&self) -> usize {
        self.first_pixel_edge + PIXELS - 1
    }
}

impl ImageSensor for S13131 {
    fn observe(&mut self, now: Time, pins: Pins) {
        let rose = self.array.last_edge(true);
        match self.array.clock_edge(now, pins) {
            Some(true) => {
                self.array.rules.at_least_since(now, "clock period", rose, SHORTEST_PERIOD);
                if pins.start {
                    self.rise_with_start(now);
                } else if self.high_edges > 0 {
                    self.rise_after_start(now);
                }
            }
            Some(false) => {
                let end = self.array.end_edge.map(|after| self.last_pixel_edge() + after);
                self.array.sync.drive(now, Some(end == Some(self.low_edges)));
            }
            None => {}
        }
    }

    fn sample(&mut self, now: Time, duration: Time) -> f64 {
        let index = self.low_edges.checked_sub(self.first_pixel_edge);
        let pixel = index.filter(|&index| index < PIXELS && !self.array.clk()).map(|index| (index, 1.0));
        self.array.video(now, duration, PIXELS, pixel)
    }

    fn array(&mut self) -> &mut PixelArray {
        &mut self.array
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optics::Light;
    use crate::optics::script::Script;

    fn started(high_edges: usize, low_edges: usize) -> Script<S13131> {
        let mut script = Script::new(S13131::new(14));
        script.sensor.array.light = Light::new((1..=512).map(f64::from));
        script.ticks(high_edges, true);
        script.ticks(low_edges, false);
        script
    }

    #[test]
    fn it_integrates_six_ticks_longer_than_the_pulse_and_ends_with_eos() {
        let mut script = started(44, 14);
        for pixel in 1..=512 {
            assert_eq!((script.convert(), script.sync()), (1000 + pixel, false));
            script.ticks(1, false);
        }
        assert!(script.sync() && script.broken_rules().is_empty());
        assert_eq!(script.sensor.array.exposures[0].duration, Time::ms(1));
    }

    #[test]
    fn each_broken_rule_is_reported() {
        let broken = |mut script: Script<S13131>, fault: fn(&mut Script<S13131>)| {
            fault(&mut script);
            script.broken_rules()
        };
        assert_eq!(started(2, 1).broken_rules(), ["ST pulse"]);
        assert_eq!(broken(started(3, 524), |s| s.ticks(1, true)), ["line"]);
        assert_eq!(broken(started(3, 13), |s| _ = s.convert()), ["conversion"]);
        assert_eq!(
            broken(started(3, 20), |s| _ = s.tick_with(false, false, Script::convert)),
            ["conversion"]
        );
        assert_eq!(
            broken(started(0, 1), |s| (0..3).for_each(|_| s.after(200, |p| p.clk ^= true))),
            ["clock period"]
        );
    }
}
