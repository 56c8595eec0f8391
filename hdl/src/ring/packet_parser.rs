use crate::prelude::*;

use super::headers::Headers;
use super::{Config, Framing};
use crate::common::{Register, with_defaults};

/// Follows Adalight or TPM2 packets. Its ports are the framer's.
///
/// A damaged header can announce any length, and would swallow the frames behind it. So a header of
/// exactly our size cuts short any packet of another size. Nothing cuts short one of our size.
#[derive(LogicBlock)]
pub(super) struct PacketParser {
    pub clock: Signal<In, Clock>,
    pub data: Signal<In, Bits<8>>,
    pub valid: Signal<In, Bit>,
    pub give_up: Signal<In, Bit>,
    pub payload: Signal<Out, Bits<8>>,
    pub store: Signal<Out, Bit>,
    pub commit: Signal<Out, Bit>,
    pub restart: Signal<Out, Bit>,
    pub dropped: Signal<Out, Bit>,
    pub pinged: Signal<Out, Bit>,
    has_trailer: Constant<Bit>,
    headers: Headers,
    has_byte: Register<Bit>,
    in_packet: Register<Bit>,
    has_colours: Register<Bit>,
    is_ours: Register<Bit>,
    /// The payload's bytes that are still to come.
    left: Register<Bits<19>>,
}

impl PacketParser {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, data, valid, give_up, payload, store, commit, restart, dropped, pinged, has_byte],
            [in_packet, has_colours, is_ours, left],
            has_trailer: Constant::new(config.framing == Framing::Tpm2),
            headers: Headers::new(config),
        }
    }
}

impl Logic for PacketParser {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, headers);
        dff_setup!(self, clock, has_byte, in_packet, has_colours, is_ours, left);
        self.headers.data.next = self.data.val();
        self.headers.valid.next = self.valid.val();
        self.has_byte.d.next = self.valid.val();
        self.payload.next = self.headers.latest.val();
        self.store.next = false;
        self.commit.next = false;
        self.restart.next = false;
        self.dropped.next = false;
        self.pinged.next = false;
        if !self.has_byte.q.val() {
            if self.in_packet.q.val() {
                if self.give_up.val() {
                    self.in_packet.d.next = false;
                    self.dropped.next = self.has_colours.q.val();
                } else if !self.has_trailer.val() & !self.left.q.val().any() {
                    self.in_packet.d.next = false;
                    self.commit.next = true;
                }
            }
        } else if self.headers.is_header.val()
            & (!self.in_packet.q.val() | (self.headers.is_ours.val() & !self.is_ours.q.val()))
        {
            self.in_packet.d.next = true;
            self.has_colours.d.next = self.headers.has_colours.val();
            self.is_ours.d.next = self.headers.is_ours.val();
            self.left.d.next = self.headers.length.val();
            self.restart.next = true;
            self.dropped.next = self.in_packet.q.val() & self.has_colours.q.val();
        } else if !self.in_packet.q.val() {
            self.pinged.next = self.headers.is_ping.val();
        } else if !self.has_trailer.val() | self.left.q.val().any() {
            self.left.d.next = self.left.q.val() - 1;
            self.store.next = true;
        } else {
            self.in_packet.d.next = false;
            if self.headers.latest.val() == 0x36 {
                self.commit.next = self.has_colours.q.val();
            } else {
                self.dropped.next = self.has_colours.q.val();
            }
        }
    }
}
