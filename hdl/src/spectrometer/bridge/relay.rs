use crate::common::{Register, with_defaults};
use crate::prelude::*;
use crate::spectrometer::{Command, Ready};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Code,
    Arguments,
    Fetch,
    Fetching,
    Judge,
    OwnStatus,
    Forward,
    Advance,
}

/// What the sensor side's next byte is.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Part {
    /// `SetSensorConfig` has a status of its own before its arguments.
    Consent,
    Status,
    Fields,
    Pixels,
}

/// Passes one command to the sensor side and its reply to the host, a byte at a time.
///
/// It stores nothing, so a host that stalls only holds up the SPI clock.
#[derive(LogicBlock)]
pub(super) struct Relay {
    pub clock: Signal<In, Clock>,
    /// High for one cycle. `command` and its lengths then stay until the relay is idle again.
    pub start: Signal<In, Bit>,
    pub is_idle: Signal<Out, Bit>,
    pub command: Signal<In, Command>,
    pub argument_bytes: Signal<In, Bits<4>>,
    pub reply_bytes: Signal<In, Bits<4>>,
    /// The code, and then the arguments.
    pub request: Signal<In, Bits<8>>,
    pub request_valid: Signal<In, Bit>,
    pub request_ready: Signal<Out, Bit>,
    pub reply: Signal<Out, Bits<8>>,
    pub reply_valid: Signal<Out, Bit>,
    pub reply_ready: Signal<In, Bit>,
    pub spi_data: Signal<Out, Bits<8>>,
    pub spi_valid: Signal<Out, Bit>,
    pub spi_ready: Signal<In, Bit>,
    pub keeps_selected: Signal<Out, Bit>,
    pub received: Signal<In, Bits<8>>,
    pub slave_is_ready: Signal<In, Bit>,
    pub light: Signal<Out, Bit>,
    has_ready_wire: Constant<Bit>,
    measures: Signal<Local, Bit>,
    /// The reply has begun, and its status has been fetched.
    is_past_status: Signal<Local, Bit>,
    state: Register<State>,
    part: Register<Part>,
    /// The bytes of this part that are still to come.
    left: Register<Bits<17>>,
    /// The last two bytes that were fetched.
    word: Register<Bits<16>>,
    /// The sensor side does not know the command, and has left the exchange.
    is_alone: Register<Bit>,
    is_lit: Register<Bit>,
}

impl Relay {
    pub fn new(ready: Ready) -> Self {
        with_defaults! {
            [clock, start, is_idle, command, argument_bytes, reply_bytes],
            [request, request_valid, request_ready, reply, reply_valid, reply_ready],
            [spi_data, spi_valid, spi_ready, keeps_selected, received, slave_is_ready, light],
            [measures, is_past_status, state, part, left, word, is_alone, is_lit],
            has_ready_wire: Constant::new(ready == Ready::Wire),
        }
    }
}

impl Logic for Relay {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, part, left, word, is_alone, is_lit);
        self.measures.next =
            (self.command.val() == Command::CaptureFrame) | (self.command.val() == Command::AutoExposure);
        self.is_past_status.next = (self.part.q.val() == Part::Fields) | (self.part.q.val() == Part::Pixels);
        self.is_idle.next = self.state.q.val() == State::Idle;
        self.light.next = self.is_lit.q.val();
        self.request_ready.next = false;
        self.reply.next = self.word.q.val().get_bits::<8>(0);
        self.reply_valid.next = false;
        self.spi_data.next = self.request.val();
        self.spi_valid.next = false;
        self.keeps_selected.next = true;

        match self.state.q.val() {
            State::Idle => {
                self.keeps_selected.next = false;
                self.is_lit.d.next = false;
                if self.start.val() {
                    self.is_lit.d.next = self.measures.val();
                    self.is_alone.d.next = false;
                    self.left.d.next = bit_cast::<17, 4>(self.argument_bytes.val());
                    self.state.d.next = State::Code;
                }
            }
            State::Code => {
                self.spi_valid.next = true;
                self.request_ready.next = self.spi_ready.val();
                if self.spi_ready.val() {
                    if self.command.val() == Command::SetSensorConfig {
                        self.part.d.next = Part::Consent;
                        self.state.d.next = State::Fetch;
                    } else {
                        self.state.d.next = State::Arguments;
                    }
                }
            }
            State::Arguments => {
                self.part.d.next = Part::Status;
                if self.left.q.val().any() {
                    self.spi_valid.next = self.request_valid.val() & !self.is_alone.q.val();
                    self.request_ready.next = self.spi_ready.val();
                    if self.request_valid.val() & self.spi_ready.val() {
                        self.left.d.next = self.left.q.val() - 1;
                    }
                } else if self.is_alone.q.val() {
                    self.state.d.next = State::OwnStatus;
                } else {
                    self.state.d.next = State::Fetch;
                }
            }
            State::Fetch => {
                self.keeps_selected.next = self.is_past_status.val();
                self.spi_data.next = 0xFF.into();
                if self.slave_is_ready.val() {
                    self.spi_valid.next = true;
                    if self.spi_ready.val() {
                        self.state.d.next = State::Fetching;
                    }
                    if self.has_ready_wire.val() {
                        // The kit's own sensor board sends a frame's header before it exposes.
                        if (self.command.val() != Command::CaptureFrame) | (self.part.q.val() == Part::Pixels)
                        {
                            self.is_lit.d.next = false;
                        }
                    } else {
                        self.is_lit.d.next = false;
                    }
                }
            }
            State::Fetching => {
                if self.spi_ready.val() {
                    self.word.d.next = (self.word.q.val() << 8) | bit_cast::<16, 8>(self.received.val());
                    self.state.d.next = State::Judge;
                    if self.is_past_status.val() {
                        self.state.d.next = State::Forward;
                    }
                }
            }
            State::Judge => {
                // Only these commands carry their fields after a refusal.
                if !self.measures.val() & (self.command.val() != Command::GetSensorLed) {
                    self.is_alone.d.next = self.word.q.val().get_bits::<8>(0).any();
                }
                self.state.d.next = State::OwnStatus;
                if self.part.q.val() == Part::Consent {
                    self.keeps_selected.next = false;
                    self.state.d.next = State::Arguments;
                }
            }
            State::OwnStatus => {
                self.reply.next = 0.into();
                self.reply_valid.next = true;
                self.part.d.next = Part::Fields;
                self.left.d.next = bit_cast::<17, 4>(self.reply_bytes.val());
                if self.reply_ready.val() {
                    self.state.d.next = State::Forward;
                }
            }
            State::Forward => {
                self.reply_valid.next = true;
                if self.reply_ready.val() {
                    self.state.d.next = State::Advance;
                }
            }
            State::Advance => {
                if self.left.q.val().any() {
                    self.left.d.next = self.left.q.val() - 1;
                    self.state.d.next = State::Fetch;
                    if self.is_alone.q.val() {
                        self.word.d.next = 0xFF.into();
                        self.state.d.next = State::Forward;
                    }
                } else if (self.command.val() == Command::CaptureFrame) & (self.part.q.val() == Part::Fields)
                {
                    self.left.d.next = bit_cast::<17, 16>(self.word.q.val()) << 1;
                    self.part.d.next = Part::Pixels;
                } else {
                    self.state.d.next = State::Idle;
                }
            }
        }
    }
}
