use luxgate_netlist::prelude::*;

use super::{Config, White};
use crate::common::{Register, with_defaults};

/// What one channel takes at its highest level.
const CHANNEL_MILLIAMPERES: u64 = 20;

/// Finds how far a frame must be dimmed to stay within the limit on the current.
///
/// It sums the frame's bytes as they are stored. When the frame is taken, it counts how many times that
/// sum goes into 256 times the budget, which takes up to 256 cycles and no divider.
#[derive(LogicBlock)]
pub(super) struct Limiter {
    pub clock: Signal<In, Clock>,
    pub byte: Signal<In, Bits<8>>,
    /// These three are the frame buffer's.
    pub stores: Signal<In, Bit>,
    pub restart: Signal<In, Bit>,
    pub commit: Signal<In, Bit>,
    pub starts: Signal<In, Bit>,
    /// In 256ths, while `is_settled`.
    pub scale: Signal<Out, Bits<9>>,
    pub is_settled: Signal<Out, Bit>,
    sum: Register<Bits<20>>,
    waiting_sum: Register<Bits<20>>,
    drawn_sum: Register<Bits<20>>,
    rest: Register<Bits<29>>,
    quotient: Register<Bits<9>>,
    /// In 256ths of a level.
    _budget: u64,
}

impl Limiter {
    pub fn new(config: &Config) -> Self {
        let budget = u64::from(config.current_limit_ma) * 255 * 256 / CHANNEL_MILLIAMPERES;
        with_defaults! {
            [clock, byte, stores, restart, commit, starts, scale, is_settled, sum, waiting_sum, drawn_sum],
            [rest, quotient],
            // That white is not in the sum, and adds a third at most.
            _budget: if config.white == White::Brighter { budget * 3 / 4 } else { budget },
        }
    }
}

impl Logic for Limiter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum, waiting_sum, drawn_sum, rest, quotient);
        if self.restart.val() || self.commit.val() {
            self.sum.d.next = 0.into();
        } else if self.stores.val() {
            self.sum.d.next = self.sum.q.val() + bit_cast::<20, 8>(self.byte.val());
        }
        // A packet with no whole LED does not replace the frame that waits, so the greater sum counts.
        if self.commit.val() {
            self.waiting_sum.d.next = self.waiting_sum.q.val().max(self.sum.q.val());
        }

        let sum = bit_cast::<29, 20>(self.drawn_sum.q.val());
        self.scale.next = self.quotient.q.val();
        self.is_settled.next = self.quotient.q.val() == 256 || self.rest.q.val() < sum;
        if self.starts.val() {
            self.drawn_sum.d.next = self.waiting_sum.q.val();
            self.waiting_sum.d.next = 0.into();
            self.rest.d.next = bits::<29>(self._budget);
            self.quotient.d.next = 0.into();
        } else if !self.is_settled.val() {
            self.rest.d.next = self.rest.q.val() - sum;
            self.quotient.d.next = self.quotient.q.val() + 1;
        }
    }
}
