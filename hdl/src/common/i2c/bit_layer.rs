use super::bus_watcher::BusWatcher;
use super::line_filter::LineFilter;
use super::phase_timer::{Phase, PhaseTimer};
use super::time_limit::TimeLimit;
use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

const SCL_TIME_OUT_MS: u64 = 25;
/// Nine, and the one that carries the STOP.
const MAX_CLEARING_CLOCKS: u32 = 10;

/// What the bit layer is asked to put on the bus.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(super) enum Symbol {
    Nothing,
    /// A START, or a repeated one if the bus is ours.
    Start,
    /// A bit of ours.
    Send,
    /// A bit of the target's.
    Receive,
    Stop,
}

/// Puts one symbol at a time on the bus, with clock synchronisation, arbitration and bus clear
/// (UM10204, 3.1.7 to 3.1.9 and 3.1.16).
///
/// Every clock of a bus clear tries a STOP. So the clearing ends at the first bit in which the
/// target lets go, and never clocks a byte into one that was only acknowledging.
#[derive(LogicBlock)]
pub(super) struct BitLayer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub divider: Signal<In, Bits<16>>,
    /// It and `level` stay up to and including the cycle of `done`.
    pub symbol: Signal<In, Symbol>,
    /// The bit to send.
    pub level: Signal<In, Bit>,
    /// High for one cycle, in which `received`, `lost` and `timed_out` tell the outcome.
    pub done: Signal<Out, Bit>,
    pub received: Signal<Out, Bit>,
    pub lost: Signal<Out, Bit>,
    pub timed_out: Signal<Out, Bit>,
    pub has_bus: Signal<Out, Bit>,
    pub scl_in: Signal<In, Bit>,
    pub sda_in: Signal<In, Bit>,
    pub scl_out: Signal<Out, Bit>,
    pub sda_out: Signal<Out, Bit>,
    pub scl: Signal<Out, Bit>,
    pub sda: Signal<Out, Bit>,
    bus: BusWatcher,
    timer: PhaseTimer,
    scl_held: TimeLimit,
    most_clearing_clocks: Constant<Bits<4>>,
    is_asked: Signal<Local, Bit>,
    is_outvoted: Signal<Local, Bit>,
    phase: Register<Phase>,
    /// The symbol of the present clock: the one asked for, or the STOP of a bus clear.
    current: Register<Symbol>,
    clearing_clocks: Register<Bits<4>>,
    /// SDA when SCL was last high.
    sample: Register<Bit>,
    scl_released: Register<Bit>,
    sda_released: Register<Bit>,
    is_done: Register<Bit>,
    has_lost: Register<Bit>,
    has_timed_out: Register<Bit>,
}

impl BitLayer {
    pub fn new(clock_hz: u32, sync_stages: u32, debounce_cycles: u32) -> Self {
        with_defaults! {
            [clock, reset, divider, symbol, level, done, received, lost, timed_out, has_bus, scl_in],
            [sda_in, scl_out, sda_out, scl, sda, is_asked, is_outvoted, phase, current, clearing_clocks],
            [sample, is_done, has_lost, has_timed_out],
            bus: BusWatcher::new(clock_hz, sync_stages, debounce_cycles),
            timer: PhaseTimer::new(LineFilter::latency(sync_stages, debounce_cycles)),
            scl_held: TimeLimit::new(clock_hz, SCL_TIME_OUT_MS),
            most_clearing_clocks: constant(MAX_CLEARING_CLOCKS),
            scl_released: Register::starting_at(true),
            sda_released: Register::starting_at(true),
        }
    }
}

impl Logic for BitLayer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bus, timer, scl_held);
        dff_setup!(self, clock, phase, current, clearing_clocks, sample, scl_released, sda_released);
        dff_setup!(self, clock, is_done, has_lost, has_timed_out);
        self.done.next = self.is_done.q.val();
        self.received.next = self.sample.q.val();
        self.lost.next = self.has_lost.q.val();
        self.timed_out.next = self.has_timed_out.q.val();
        self.has_bus.next = self.phase.q.val() != Phase::Idle;
        self.scl_out.next = self.scl_released.q.val();
        self.sda_out.next = self.sda_released.q.val();
        self.scl.next = self.bus.scl.val();
        self.sda.next = self.bus.sda.val();

        self.bus.scl_in.next = self.scl_in.val();
        self.bus.sda_in.next = self.sda_in.val();
        self.bus.is_ours.next = (self.phase.q.val() != Phase::Idle) & (self.phase.q.val() != Phase::Free);
        self.bus.lost.next = self.has_lost.q.val();
        self.timer.divider.next = self.divider.val();
        self.timer.phase.next = self.phase.q.val();
        self.timer.before_start.next = self.current.q.val() == Symbol::Start;
        self.is_asked.next = (self.symbol.val() != Symbol::Nothing) & !self.is_done.q.val();
        self.scl_held.condition.next = self.is_asked.val() & self.scl_released.q.val() & !self.bus.scl.val();

        if self.bus.scl.val() {
            self.sample.d.next = self.bus.sda.val();
        }
        if !self.is_asked.val() {
            self.clearing_clocks.d.next = 0.into();
        }
        // A START or a STOP also loses to a master that clocks on.
        match self.current.q.val() {
            Symbol::Start => self.is_outvoted.next = !self.sample.q.val() | !self.bus.scl.val(),
            Symbol::Send => self.is_outvoted.next = !self.sample.q.val() & self.sda_released.q.val(),
            Symbol::Stop => self.is_outvoted.next = !self.bus.scl.val(),
            _ => self.is_outvoted.next = false,
        }

        self.is_done.d.next = false;
        self.has_lost.d.next = false;
        self.has_timed_out.d.next = false;
        match self.phase.q.val() {
            Phase::Idle => {
                if self.is_asked.val() & self.bus.is_quiet.val() {
                    self.phase.d.next = Phase::Free;
                }
            }
            Phase::Free => {
                if !self.bus.is_quiet.val() {
                    self.phase.d.next = Phase::Idle;
                } else if self.timer.is_over.val() {
                    if self.bus.sda.val() {
                        self.sda_released.d.next = false;
                        self.phase.d.next = Phase::Started;
                    } else {
                        self.phase.d.next = Phase::Stuck;
                    }
                }
            }
            Phase::Started => {
                if self.timer.is_over.val() | !self.bus.scl.val() {
                    self.scl_released.d.next = false;
                    self.is_done.d.next = true;
                    self.phase.d.next = Phase::Hold;
                }
            }
            Phase::Hold => {
                if self.timer.is_over.val() & self.is_asked.val() {
                    if self.clearing_clocks.q.val().any() | (self.symbol.val() == Symbol::Stop) {
                        self.current.d.next = Symbol::Stop;
                        self.sda_released.d.next = false;
                    } else {
                        self.current.d.next = self.symbol.val();
                        self.sda_released.d.next = (self.symbol.val() != Symbol::Send) | self.level.val();
                    }
                    self.phase.d.next = Phase::SetUp;
                }
            }
            Phase::SetUp => {
                if self.timer.is_over.val() {
                    self.scl_released.d.next = true;
                    self.phase.d.next = Phase::Rise;
                }
            }
            Phase::Rise => {
                // A much faster master's whole high time can fit in here.
                if self.bus.scl_fell.val() | (self.timer.is_over.val() & self.bus.scl.val()) {
                    self.phase.d.next = Phase::High;
                } else if self.timer.is_over.val() {
                    self.phase.d.next = Phase::Stretched;
                }
            }
            Phase::Stretched => {
                if self.bus.scl.val() {
                    self.phase.d.next = Phase::High;
                }
            }
            Phase::High => {
                if self.is_outvoted.val() {
                    self.sda_released.d.next = true;
                    self.is_done.d.next = true;
                    self.has_lost.d.next = true;
                    self.phase.d.next = Phase::Idle;
                } else if self.timer.is_over.val() | !self.bus.scl.val() {
                    match self.current.q.val() {
                        Symbol::Start => {
                            self.sda_released.d.next = false;
                            self.phase.d.next = Phase::Started;
                        }
                        Symbol::Stop => {
                            self.sda_released.d.next = true;
                            self.phase.d.next = Phase::Stopped;
                        }
                        _ => {
                            self.scl_released.d.next = false;
                            self.is_done.d.next = true;
                            self.phase.d.next = Phase::Hold;
                        }
                    }
                }
            }
            Phase::Stopped => {
                if self.bus.sda.val() & self.bus.scl.val() {
                    // After a bus clear, the START that was asked for is still to come.
                    self.is_done.d.next = self.symbol.val() == Symbol::Stop;
                    self.phase.d.next = Phase::Idle;
                } else if self.timer.is_over.val() | !self.bus.scl.val() {
                    self.phase.d.next = Phase::Stuck;
                }
            }
            Phase::Stuck => {
                if self.symbol.val() == Symbol::Stop {
                    self.is_done.d.next = true;
                    self.has_lost.d.next = true;
                    self.phase.d.next = Phase::Idle;
                } else if self.clearing_clocks.q.val() == self.most_clearing_clocks.val() {
                    self.is_done.d.next = true;
                    self.has_timed_out.d.next = true;
                    self.phase.d.next = Phase::Idle;
                } else {
                    self.clearing_clocks.d.next = self.clearing_clocks.q.val() + 1;
                    self.scl_released.d.next = false;
                    self.phase.d.next = Phase::Hold;
                }
            }
        }

        if self.scl_held.reached.val() | self.reset.val() {
            self.scl_released.d.next = true;
            self.sda_released.d.next = true;
            self.is_done.d.next = !self.reset.val();
            self.has_timed_out.d.next = !self.reset.val();
            self.phase.d.next = Phase::Idle;
        }
    }
}
