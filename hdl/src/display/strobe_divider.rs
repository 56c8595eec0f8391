use crate::common::{Register, with_defaults};
use crate::prelude::*;

/// Flips `phase` every `d1` x `d2` strobe ticks, a tick being five cycles.
///
/// A zero divider stops it. A counter that is past a new limit wraps at the next tick.
#[derive(LogicBlock)]
pub(super) struct StrobeDivider {
    pub clock: Signal<In, Clock>,
    pub d1: Signal<In, Bits<16>>,
    pub d2: Signal<In, Bits<16>>,
    /// Low from power-up.
    pub phase: Signal<Out, Bit>,
    prescaler: Register<Bits<3>>,
    /// These run from 1 to their dividers.
    fast: Register<Bits<16>>,
    slow: Register<Bits<16>>,
    flipped: Register<Bit>,
    fast_wraps: Signal<Local, Bit>,
}

impl Default for StrobeDivider {
    fn default() -> Self {
        with_defaults! {
            [clock, d1, d2, phase, prescaler, flipped, fast_wraps],
            fast: Register::starting_at(1.into()),
            slow: Register::starting_at(1.into()),
        }
    }
}

impl Logic for StrobeDivider {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, prescaler, fast, slow, flipped);
        self.phase.next = self.flipped.q.val();
        self.fast_wraps.next = self.fast.q.val() >= self.d1.val();
        self.prescaler.d.next = self.prescaler.q.val() + 1;
        if self.prescaler.q.val() == 4 {
            self.prescaler.d.next = 0.into();
            if self.d1.val().any() & self.d2.val().any() {
                self.fast.d.next = self.fast.q.val() + 1;
                if self.fast_wraps.val() {
                    self.fast.d.next = 1.into();
                    self.slow.d.next = self.slow.q.val() + 1;
                }
                if (self.slow.q.val() > self.d2.val())
                    | (self.fast_wraps.val() & (self.slow.q.val() == self.d2.val()))
                {
                    self.fast.d.next = 1.into();
                    self.slow.d.next = 1.into();
                    self.flipped.d.next = !self.flipped.q.val();
                }
            }
        }
    }
}
