use super::{Register, constant, with_defaults};
use crate::ConfigError;
use crate::config::format_hertz;
use crate::prelude::*;

const PHASE_BITS: usize = 28;
/// With fewer, one cycle's uncertainty in the start edge leaves no room for a 3 % error in rate.
const MIN_CYCLES_PER_BIT: u32 = 12;

/// Marks a UART's bit times with a phase accumulator, so the clock need be no multiple of the rate.
#[derive(LogicBlock)]
pub(super) struct BitTimer {
    pub clock: Signal<In, Clock>,
    /// While it is low, the phase rests at its start.
    pub run: Signal<In, Bit>,
    /// High for one cycle in each bit time.
    pub tick: Signal<Out, Bit>,
    phase: Register<Bits<PHASE_BITS>>,
    step: Constant<Bits<PHASE_BITS>>,
    start: Constant<Bits<PHASE_BITS>>,
    /// From this phase on, the next step wraps.
    last: Constant<Bits<PHASE_BITS>>,
}

impl BitTimer {
    /// The first tick comes `first_tick` bit times after `run` rises.
    pub fn new(clock_hz: u32, baud: u32, first_tick: f64) -> Result<Self, ConfigError> {
        let (turn, cycles) = (1u64 << PHASE_BITS, f64::from(clock_hz) / f64::from(baud));
        if !(MIN_CYCLES_PER_BIT.into()..1e6).contains(&cycles) {
            let clock = format_hertz(clock_hz.into());
            let (least, most) = (clock_hz / 1_000_000 + 1, clock_hz / MIN_CYCLES_PER_BIT);
            let reason = format!("a UART on a {clock} clock runs at {least} to {most} baud, not {baud}");
            return Err(ConfigError::unmet("baud", reason));
        }
        let (step, start) =
            ((turn as f64 / cycles).round() as u64, (turn as f64 * (1.0 - first_tick)) as u64);
        Ok(with_defaults! {
            [clock, run, tick],
            phase: Register::starting_at(start.into()),
            step: constant(step),
            start: constant(start),
            last: constant(turn - step),
        })
    }
}

impl Logic for BitTimer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase);
        self.tick.next = self.phase.q.val() >= self.last.val();
        if self.run.val() {
            self.phase.d.next = self.phase.q.val() + self.step.val();
        } else {
            self.phase.d.next = self.start.val();
        }
    }
}
