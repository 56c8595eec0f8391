use super::profile::Profile;
use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;
use crate::spectrometer::Command;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Send,
    /// The frame buffer takes a cycle.
    Address,
    Load,
}

/// Makes a reply into a stream: the status, the command's fields, and after a capture the pixels.
#[derive(LogicBlock)]
pub(super) struct Replier {
    pub clock: Signal<In, Clock>,
    /// High for one cycle, in which the status and the fields are taken.
    pub start: Signal<In, Bit>,
    /// Drops what is left of the reply.
    pub cancel: Signal<In, Bit>,
    pub is_idle: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    pub is_last: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    pub command: Signal<In, Command>,
    pub reply_bytes: Signal<In, Bits<4>>,
    pub is_refused: Signal<In, Bit>,
    pub led: Signal<In, Bits<2>>,
    pub sensor_config: Signal<In, Bits<24>>,
    pub exposure: Signal<In, Bits<16>>,
    pub search_settings: Signal<In, Bits<88>>,
    pub search_result: Signal<In, Bits<16>>,
    pub end_errors: Signal<In, Bits<16>>,
    pub pixels: Signal<In, Bits<10>>,
    /// The frame buffer's address. It is 0 while idle.
    pub pixel_number: Signal<Out, Bits<10>>,
    pub pixel: Signal<In, Bits<16>>,
    hash: Constant<Bits<24>>,
    /// The fields of a reply of each length.
    one_byte: Signal<Local, Bits<8>>,
    two_bytes: Signal<Local, Bits<16>>,
    three_bytes: Signal<Local, Bits<24>>,
    state: Register<State>,
    offered: Register<Bits<8>>,
    /// The bytes after the offered one, the next on top, and their number.
    fields: Register<Bits<88>>,
    left: Register<Bits<4>>,
    address: Register<Bits<10>>,
    last_address: Register<Bits<10>>,
}

impl Replier {
    pub fn new(profile: &Profile) -> Self {
        with_defaults! {
            [clock, start, cancel, is_idle, data, valid, is_last, ready, command, reply_bytes, is_refused],
            [led, sensor_config, exposure, search_settings, search_result, end_errors],
            [pixels, pixel_number, pixel, state, offered, fields, left, address, last_address],
            [one_byte, two_bytes, three_bytes],
            hash: constant(profile.hash),
        }
    }
}

impl Logic for Replier {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, offered, fields, left, address, last_address);
        self.is_idle.next = self.state.q.val() == State::Idle;
        self.data.next = self.offered.q.val();
        self.valid.next = self.state.q.val() == State::Send;
        self.is_last.next = !self.left.q.val().any() & (self.address.q.val() == self.last_address.q.val());
        self.pixel_number.next = self.address.q.val();

        self.one_byte.next = bit_cast::<8, 2>(self.led.val());
        match self.command.val() {
            Command::GetExposure => self.two_bytes.next = self.exposure.val(),
            Command::CaptureFrame => self.two_bytes.next = bit_cast::<16, 10>(self.pixels.val()),
            Command::AutoExposure => self.two_bytes.next = self.search_result.val(),
            _ => self.two_bytes.next = self.end_errors.val(),
        }
        self.three_bytes.next = self.sensor_config.val();
        if self.command.val() == Command::GetSensorHash {
            self.three_bytes.next = self.hash.val();
        }
        if self.is_refused.val() {
            self.one_byte.next = 0xFF.into();
            self.two_bytes.next = 0.into();
        }

        match self.state.q.val() {
            State::Idle => {
                self.address.d.next = 0.into();
                if self.start.val() {
                    self.offered.d.next = bits::<8>(0) + self.is_refused.val();
                    self.left.d.next = self.reply_bytes.val();
                    self.last_address.d.next = 0.into();
                    self.state.d.next = State::Send;
                    match self.reply_bytes.val().index() {
                        1 => self.fields.d.next = bit_cast::<88, 8>(self.one_byte.val()) << 80,
                        2 => self.fields.d.next = bit_cast::<88, 16>(self.two_bytes.val()) << 72,
                        3 => self.fields.d.next = bit_cast::<88, 24>(self.three_bytes.val()) << 64,
                        _ => self.fields.d.next = self.search_settings.val(),
                    }
                    if (self.command.val() == Command::CaptureFrame) & !self.is_refused.val() {
                        self.last_address.d.next = self.pixels.val();
                    }
                }
            }
            State::Send => {
                if self.ready.val() {
                    if self.left.q.val().any() {
                        self.offered.d.next = self.fields.q.val().get_bits::<8>(80);
                        self.fields.d.next = self.fields.q.val() << 8;
                        self.left.d.next = self.left.q.val() - 1;
                    } else if self.address.q.val() == self.last_address.q.val() {
                        self.state.d.next = State::Idle;
                    } else {
                        self.address.d.next = self.address.q.val() + 1;
                        self.state.d.next = State::Address;
                    }
                }
            }
            State::Address => self.state.d.next = State::Load,
            State::Load => {
                self.offered.d.next = self.pixel.val().get_bits::<8>(8);
                self.fields.d.next = bit_cast::<88, 8>(self.pixel.val().get_bits::<8>(0)) << 80;
                self.left.d.next = 1.into();
                self.state.d.next = State::Send;
            }
        }

        if self.cancel.val() {
            self.state.d.next = State::Idle;
        }
    }
}
