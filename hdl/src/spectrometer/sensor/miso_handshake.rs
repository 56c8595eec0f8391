use crate::common::{Register, with_defaults};
use crate::prelude::*;
use crate::spectrometer::Config;
use crate::spectrometer::pacer::Pacer;

/// Long enough for a microcontroller that polls the line.
const HIGH_NS: u32 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Request,
    High,
    Working,
    Low,
    Reply,
}

/// Offers a whole reply by MISO alone: driven high from the end of the request, and low once the
/// first byte is loaded. The next selection carries the reply, and its end cancels what is left.
#[derive(LogicBlock)]
pub(super) struct MisoHandshake {
    pub clock: Signal<In, Clock>,
    pub is_selected: Signal<In, Bit>,
    pub is_complete: Signal<In, Bit>,
    /// A command is running, so a reply will come.
    pub is_busy: Signal<In, Bit>,
    pub reply_valid: Signal<In, Bit>,
    pub reply_is_last: Signal<In, Bit>,
    pub loads: Signal<Out, Bit>,
    pub cancels: Signal<Out, Bit>,
    /// While it is high, what the master sends is no request.
    pub is_replying: Signal<Out, Bit>,
    pub keeps_miso: Signal<Out, Bit>,
    pub signals_ready: Signal<Out, Bit>,
    pacer: Pacer,
    state: Register<State>,
    has_more: Register<Bit>,
}

impl MisoHandshake {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, is_selected, is_complete, is_busy, reply_valid, reply_is_last, loads, cancels],
            [is_replying, keeps_miso, signals_ready, state, has_more],
            pacer: Pacer::new(config.cycles(HIGH_NS)),
        }
    }
}

impl Logic for MisoHandshake {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pacer);
        dff_setup!(self, clock, state, has_more);
        self.pacer.run.next = self.state.q.val() == State::High;
        self.is_replying.next = self.state.q.val() == State::Reply;
        self.signals_ready.next = self.state.q.val() == State::Low;
        self.keeps_miso.next = true;
        self.loads.next = false;
        self.cancels.next = false;

        match self.state.q.val() {
            State::Idle => {
                self.keeps_miso.next = false;
                // A request may have held more than one command.
                if self.is_selected.val() | self.reply_valid.val() {
                    self.state.d.next = State::Request;
                }
            }
            State::Request => {
                if !self.is_selected.val() {
                    self.state.d.next = State::High;
                }
            }
            State::High => {
                if self.is_selected.val() {
                    self.state.d.next = State::Request;
                } else if self.pacer.tick.val() {
                    self.state.d.next = State::Working;
                }
            }
            State::Working => {
                if self.is_selected.val() {
                    self.state.d.next = State::Request;
                } else if self.reply_valid.val() {
                    self.loads.next = true;
                    self.has_more.d.next = !self.reply_is_last.val();
                    self.state.d.next = State::Low;
                } else if !self.is_busy.val() {
                    self.state.d.next = State::Idle;
                }
            }
            State::Low => {
                if self.is_selected.val() {
                    self.state.d.next = State::Reply;
                }
            }
            State::Reply => {
                self.keeps_miso.next = false;
                if !self.is_selected.val() {
                    self.cancels.next = self.has_more.q.val();
                    self.state.d.next = State::Idle;
                } else if self.is_complete.val() & self.has_more.q.val() {
                    self.loads.next = true;
                    self.has_more.d.next = !self.reply_is_last.val();
                }
            }
        }
    }
}
