use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;
use crate::spectrometer::Config;

/// The time that VIDEO takes to settle.
pub(super) const SETTLING_NS: u32 = 1_000;

/// Makes the sensor's clock, and marks the moment after each edge at which all else is done.
///
/// By then the sensor's outputs have settled, and its inputs have had their hold time.
#[derive(LogicBlock)]
pub(super) struct SensorClock {
    pub clock: Signal<In, Clock>,
    /// Holds the clock where it is.
    pub pause: Signal<In, Bit>,
    pub level: Signal<Out, Bit>,
    /// High for one cycle, a microsecond after a rising edge.
    pub after_rise: Signal<Out, Bit>,
    /// The same after a falling edge.
    pub after_fall: Signal<Out, Bit>,
    last: Constant<Bits<13>>,
    settled: Constant<Bits<13>>,
    count: Register<Bits<13>>,
    is_high: Register<Bit>,
    has_settled: Register<Bit>,
}

impl SensorClock {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, pause, level, after_rise, after_fall, count, is_high, has_settled],
            last: constant(config.cycles_per_tick() / 2 - 1),
            settled: constant(config.cycles(SETTLING_NS) - 1),
        }
    }
}

impl Logic for SensorClock {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, is_high, has_settled);
        self.level.next = self.is_high.q.val();
        self.after_rise.next = self.has_settled.q.val() & self.is_high.q.val();
        self.after_fall.next = self.has_settled.q.val() & !self.is_high.q.val();
        self.has_settled.d.next = self.count.q.val() == self.settled.val();
        if self.count.q.val() == self.last.val() {
            self.count.d.next = 0.into();
            self.is_high.d.next = !self.is_high.q.val();
        } else if !self.pause.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
    }
}
