use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

/// The timer takes one cycle to load, one to compare and one to say so.
const SHORTEST_PHASE: u32 = 3;
/// Below this, `Rise` has no cycle to spare and `Hold` is over before the next command can come.
const MIN_DIVIDER: u32 = 8;

/// What the bit layer is doing.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(super) enum Phase {
    /// The bus is not ours.
    Idle,
    /// The bus must stay quiet for the bus free time.
    Free,
    /// SDA has fallen under a high SCL.
    Started,
    /// SCL is low, and SDA still has the last bit.
    Hold,
    /// SCL is low, and SDA has the new bit.
    SetUp,
    /// SCL is released, and on its way through the pull-up and the filter.
    Rise,
    /// Somebody else holds SCL low.
    Stretched,
    High,
    /// SDA is released under a high SCL, and should rise.
    Stopped,
    /// SDA is low and should not be.
    Stuck,
}

/// Shares the period of 4 D cycles among the phases of a bit.
///
/// The tightest minimums of UM10204 are 52 % of the period low (Fast-mode) and 40 % high
/// (Standard-mode), so one split serves every mode. With E = D / 8, rounded down:
///
/// | Part | Cycles | Share |
/// |---|---|---|
/// | Low | 2 D + E + 1 | over 53 % |
/// | Allowance for SCL to rise | 2 E - 1 | about 6 % |
/// | High | 2 D - 3 E | over 40 % |
///
/// The filter's latency is part of the high time, but passes before the master can see it. So it is
/// counted in `Rise`, and taken off `High`.
#[derive(LogicBlock)]
pub(super) struct PhaseTimer {
    pub clock: Signal<In, Clock>,
    /// D. A change takes two cycles to apply.
    pub divider: Signal<In, Bits<16>>,
    pub phase: Signal<In, Phase>,
    /// This `High` is the set-up time of a repeated START, which may need 47 % of the period.
    pub before_start: Signal<In, Bit>,
    /// High from the phase's last cycle on.
    pub is_over: Signal<Out, Bit>,
    least_divider: Constant<Bits<16>>,
    latency: Constant<Bits<18>>,
    shortest_phase: Constant<Bits<18>>,
    quarter: Register<Bits<18>>,
    eighth: Signal<Local, Bits<18>>,
    low: Register<Bits<18>>,
    set_up: Register<Bits<18>>,
    rise: Register<Bits<18>>,
    high: Register<Bits<18>>,
    /// With the allowance, so that the period after a stretch is no shorter than the others.
    high_after_stretch: Register<Bits<18>>,
    last_phase: Register<Phase>,
    remaining: Register<Bits<18>>,
    has_run_out: Register<Bit>,
}

impl PhaseTimer {
    pub fn new(latency: u32) -> Self {
        with_defaults! {
            [clock, divider, phase, before_start, is_over, quarter, eighth, low, set_up, rise, high],
            [high_after_stretch, last_phase, remaining, has_run_out],
            least_divider: constant(Self::least_divider(latency)),
            latency: constant(latency),
            shortest_phase: constant(SHORTEST_PHASE),
        }
    }

    /// The least D from which on the master sees SCL high in time to end the high time.
    pub fn least_divider(latency: u32) -> u32 {
        let needed = latency + SHORTEST_PHASE;
        let last_too_short = (MIN_DIVIDER..needed).rfind(|d| 2 * d - 3 * (d / 8) < needed);
        last_too_short.map_or(MIN_DIVIDER, |divider| divider + 1)
    }
}

impl Logic for PhaseTimer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, quarter, low, set_up, rise, high, high_after_stretch);
        dff_setup!(self, clock, last_phase, remaining, has_run_out);
        if self.divider.val() < self.least_divider.val() {
            self.quarter.d.next = bit_cast::<18, 16>(self.least_divider.val());
        } else {
            self.quarter.d.next = bit_cast::<18, 16>(self.divider.val());
        }
        self.eighth.next = self.quarter.q.val() >> 3;
        self.low.d.next = (self.quarter.q.val() << 1) + self.eighth.val() + 1;
        self.rise.d.next = (self.eighth.val() << 1) + (self.latency.val() - 1);
        self.high_after_stretch.d.next =
            (self.quarter.q.val() << 1) - self.eighth.val() - (self.latency.val() + 1);
        // These two are a cycle later still, but no command starts with them.
        self.set_up.d.next = self.low.q.val() - (self.quarter.q.val() >> 1);
        self.high.d.next = (self.quarter.q.val() << 2) - self.low.q.val() - self.rise.q.val();

        self.last_phase.d.next = self.phase.val();
        self.is_over.next = self.has_run_out.q.val() & (self.phase.val() == self.last_phase.q.val());
        if self.phase.val() != self.last_phase.q.val() {
            self.has_run_out.d.next = false;
            match self.phase.val() {
                Phase::Hold => self.remaining.d.next = self.quarter.q.val() >> 1,
                Phase::SetUp => self.remaining.d.next = self.set_up.q.val(),
                Phase::Rise => self.remaining.d.next = self.rise.q.val(),
                Phase::High => {
                    if self.before_start.val() {
                        self.remaining.d.next = self.low.q.val();
                    } else if self.last_phase.q.val() == Phase::Stretched {
                        self.remaining.d.next = self.high_after_stretch.q.val();
                    } else {
                        self.remaining.d.next = self.high.q.val();
                    }
                }
                _ => self.remaining.d.next = self.low.q.val(),
            }
        } else if !self.has_run_out.q.val() {
            self.remaining.d.next = self.remaining.q.val() - 1;
            self.has_run_out.d.next = self.remaining.q.val() == self.shortest_phase.val();
        }
    }
}
