use crate::common::{Register, with_defaults};
use crate::prelude::*;
use crate::spectrometer::Command;
use crate::spectrometer::command_decoder::CommandDecoder;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Peek,
    Dispatch,
    LedNumber,
    LedColour,
    Status,
    LedReport,
    Relaying,
    Finish,
}

/// Looks at each command's code, and either runs it or lends both streams to the relay.
#[derive(LogicBlock)]
pub(super) struct Dispatcher {
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, Bits<8>>,
    pub request_valid: Signal<In, Bit>,
    pub request_ready: Signal<Out, Bit>,
    pub reply: Signal<Out, Bits<8>>,
    pub reply_valid: Signal<Out, Bit>,
    pub reply_ready: Signal<In, Bit>,
    /// High for one cycle after the last byte of each reply.
    pub reply_ends: Signal<Out, Bit>,
    /// Turns the LED red.
    pub overflows: Signal<In, Bit>,
    pub led: Signal<Out, Bits<2>>,
    /// High for one cycle to start the relay, which finds the code still in the stream.
    pub relays: Signal<Out, Bit>,
    pub command: Signal<Out, Command>,
    pub argument_bytes: Signal<Out, Bits<4>>,
    pub reply_bytes: Signal<Out, Bits<4>>,
    pub relay_takes: Signal<In, Bit>,
    pub relayed: Signal<In, Bits<8>>,
    pub relayed_valid: Signal<In, Bit>,
    pub relay_is_idle: Signal<In, Bit>,
    decoder: CommandDecoder,
    state: Register<State>,
    is_refused: Register<Bit>,
    colour: Register<Bits<2>>,
}

impl Dispatcher {
    pub fn new() -> Self {
        with_defaults! {
            [clock, request, request_valid, request_ready, reply, reply_valid, reply_ready, reply_ends],
            [overflows, led, relays, command, argument_bytes, reply_bytes],
            [relay_takes, relayed, relayed_valid, relay_is_idle, state, is_refused],
            decoder: CommandDecoder::new(|_| true),
            colour: Register::starting_at(1.into()),
        }
    }
}

impl Logic for Dispatcher {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, decoder);
        dff_setup!(self, clock, state, is_refused, colour);
        self.decoder.code.next = self.request.val();
        self.decoder.load.next = false;
        self.command.next = self.decoder.command.val();
        self.argument_bytes.next = self.decoder.argument_bytes.val();
        self.reply_bytes.next = self.decoder.reply_bytes.val();
        self.led.next = self.colour.q.val();
        self.request_ready.next = self.relay_takes.val();
        self.reply.next = self.relayed.val();
        self.reply_valid.next = self.relayed_valid.val();
        self.reply_ends.next = false;
        self.relays.next = false;

        match self.state.q.val() {
            State::Peek => {
                if self.request_valid.val() {
                    self.decoder.load.next = true;
                    self.state.d.next = State::Dispatch;
                }
            }
            State::Dispatch => {
                self.request_ready.next = true;
                match self.decoder.command.val() {
                    Command::Null => self.state.d.next = State::Peek,
                    Command::GetBridgeLed => self.state.d.next = State::LedNumber,
                    Command::SetBridgeLed => self.state.d.next = State::LedNumber,
                    Command::Unknown => {
                        self.is_refused.d.next = true;
                        self.state.d.next = State::Status;
                    }
                    _ => {
                        self.request_ready.next = false;
                        self.relays.next = true;
                        self.state.d.next = State::Relaying;
                    }
                }
            }
            State::LedNumber => {
                self.request_ready.next = true;
                if self.request_valid.val() {
                    self.is_refused.d.next = self.request.val().any();
                    self.state.d.next = State::Status;
                    if self.decoder.command.val() == Command::SetBridgeLed {
                        self.state.d.next = State::LedColour;
                    }
                }
            }
            State::LedColour => {
                self.request_ready.next = true;
                if self.request_valid.val() {
                    if self.request.val() > 2 {
                        self.is_refused.d.next = true;
                    } else if !self.is_refused.q.val() {
                        self.colour.d.next = self.request.val().get_bits::<2>(0);
                    }
                    self.state.d.next = State::Status;
                }
            }
            State::Status => {
                self.reply.next = bits::<8>(0) + self.is_refused.q.val();
                self.reply_valid.next = true;
                if self.reply_ready.val() {
                    self.state.d.next = State::Finish;
                    if self.decoder.command.val() == Command::GetBridgeLed {
                        self.state.d.next = State::LedReport;
                    }
                }
            }
            State::LedReport => {
                self.reply.next = bit_cast::<8, 2>(self.colour.q.val());
                if self.is_refused.q.val() {
                    self.reply.next = 0xFF.into();
                }
                self.reply_valid.next = true;
                if self.reply_ready.val() {
                    self.state.d.next = State::Finish;
                }
            }
            State::Relaying => {
                if self.relay_is_idle.val() {
                    self.state.d.next = State::Finish;
                }
            }
            State::Finish => {
                self.reply_ends.next = true;
                self.state.d.next = State::Peek;
            }
        }

        if self.overflows.val() {
            self.colour.d.next = 2.into();
        }
    }
}
