use super::profile::Profile;
use crate::common::{Register, with_defaults};
use crate::prelude::*;
use crate::spectrometer::Command;
use crate::spectrometer::command_decoder::CommandDecoder;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Code,
    Decode,
    /// `SetSensorConfig` has a status of its own before its arguments.
    Consent,
    Arguments,
    Apply,
    Work,
    Reply,
    Replying,
}

/// Takes each command through its steps: arguments, check, effect, and reply.
///
/// The outputs that are verbs are high for one cycle.
#[derive(LogicBlock)]
pub(super) struct Sequencer {
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, Bits<8>>,
    pub request_valid: Signal<In, Bit>,
    pub request_ready: Signal<Out, Bit>,
    pub command: Signal<Out, Command>,
    /// The last byte is lowest.
    pub arguments: Signal<Out, Bits<88>>,
    pub reply_bytes: Signal<Out, Bits<4>>,
    pub checks: Signal<Out, Bit>,
    /// The verdict, one cycle after `checks`.
    pub is_accepted: Signal<In, Bit>,
    pub applies: Signal<Out, Bit>,
    pub captures: Signal<Out, Bit>,
    pub searches: Signal<Out, Bit>,
    pub camera_is_idle: Signal<In, Bit>,
    pub search_is_idle: Signal<In, Bit>,
    pub capture_failed: Signal<In, Bit>,
    pub replies: Signal<Out, Bit>,
    pub is_refused: Signal<Out, Bit>,
    pub replier_is_idle: Signal<In, Bit>,
    /// High from a command's last argument to the end of its reply.
    pub is_busy: Signal<Out, Bit>,
    decoder: CommandDecoder,
    state: Register<State>,
    left: Register<Bits<4>>,
    gathered: Register<Bits<88>>,
    has_failed: Register<Bit>,
}

impl Sequencer {
    pub fn new(profile: &Profile) -> Self {
        let is_known = |command: Command| match command {
            Command::GetSensorConfig | Command::SetSensorConfig => profile.is_programmable,
            _ => command == Command::Null || command.is_relayed(),
        };
        with_defaults! {
            [clock, request, request_valid, request_ready, command, arguments, reply_bytes, checks],
            [is_accepted, applies, captures, searches, camera_is_idle, search_is_idle, capture_failed],
            [replies, is_refused, replier_is_idle, is_busy, state, left, gathered, has_failed],
            decoder: CommandDecoder::new(is_known),
        }
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, decoder);
        dff_setup!(self, clock, state, left, gathered, has_failed);
        self.decoder.code.next = self.request.val();
        self.decoder.load.next = false;
        self.command.next = self.decoder.command.val();
        self.reply_bytes.next = self.decoder.reply_bytes.val();
        self.arguments.next = self.gathered.q.val();
        self.is_refused.next = self.has_failed.q.val();
        self.request_ready.next = false;
        self.checks.next = false;
        self.applies.next = false;
        self.captures.next = false;
        self.searches.next = false;
        self.replies.next = false;
        self.is_busy.next = false;

        match self.state.q.val() {
            State::Code => {
                self.request_ready.next = true;
                if self.request_valid.val() {
                    self.decoder.load.next = true;
                    self.has_failed.d.next = false;
                    self.state.d.next = State::Decode;
                }
            }
            State::Decode => {
                self.left.d.next = self.decoder.argument_bytes.val();
                match self.decoder.command.val() {
                    Command::Null => self.state.d.next = State::Code,
                    Command::SetSensorConfig => {
                        self.replies.next = true;
                        self.state.d.next = State::Consent;
                    }
                    _ => self.state.d.next = State::Arguments,
                }
            }
            State::Consent => {
                if self.replier_is_idle.val() {
                    self.state.d.next = State::Arguments;
                }
            }
            State::Arguments => {
                if self.left.q.val().any() {
                    self.request_ready.next = true;
                    if self.request_valid.val() {
                        self.gathered.d.next =
                            (self.gathered.q.val() << 8) | bit_cast::<88, 8>(self.request.val());
                        self.left.d.next = self.left.q.val() - 1;
                    }
                } else {
                    self.checks.next = true;
                    self.state.d.next = State::Apply;
                }
            }
            State::Apply => {
                self.applies.next = self.is_accepted.val();
                self.has_failed.d.next = !self.is_accepted.val();
                self.captures.next = self.decoder.command.val() == Command::CaptureFrame;
                self.searches.next = self.decoder.command.val() == Command::AutoExposure;
                self.state.d.next = State::Work;
            }
            State::Work => {
                self.is_busy.next = true;
                if self.camera_is_idle.val() & self.search_is_idle.val() {
                    if (self.decoder.command.val() == Command::CaptureFrame)
                        | (self.decoder.command.val() == Command::AutoExposure)
                    {
                        self.has_failed.d.next = self.capture_failed.val();
                    }
                    self.state.d.next = State::Reply;
                }
            }
            State::Reply => {
                self.is_busy.next = true;
                self.replies.next = true;
                self.state.d.next = State::Replying;
            }
            State::Replying => {
                self.is_busy.next = true;
                if self.replier_is_idle.val() {
                    self.state.d.next = State::Code;
                }
            }
        }
    }
}
