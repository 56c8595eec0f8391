use luxgate_netlist::prelude::*;

use super::awa_check::AwaCheck;
use super::headers::{Headers, Packet};
use super::{Config, Framing};
use crate::common::{Optional, Register, with_defaults};

const TPM2_END: u64 = 0x36;

/// Follows Adalight, AWA and TPM2 packets. Its ports are the framer's.
///
/// A damaged header can announce any length, and would swallow the frames behind it. So a header of
/// our size cuts short any packet of another size. Nothing cuts short one of our size.
///
/// Some programs announce one LED more than they send, so that the next header's `Ada` takes its place. A
/// last LED of that colour is therefore held in doubt for three bytes, which show whether it was a header.
#[derive(LogicBlock)]
pub(super) struct PacketParser {
    pub clock: Signal<In, Clock>,
    pub data: Signal<In, Bits<8>>,
    pub valid: Signal<In, Bit>,
    pub give_up: Signal<In, Bit>,
    pub full: Signal<In, Bit>,
    pub payload: Signal<Out, Bits<8>>,
    pub has_white: Signal<Out, Bit>,
    pub store: Signal<Out, Bit>,
    pub commit: Signal<Out, Bit>,
    pub without_last: Signal<Out, Bit>,
    pub restart: Signal<Out, Bit>,
    pub dropped: Signal<Out, Bit>,
    pub pinged: Signal<Out, Bit>,
    headers: Headers,
    check: Optional<AwaCheck>,
    has_byte: Register<Bit>,
    packet: Register<Packet>,
    is_ours: Register<Bit>,
    is_rgbw: Register<Bit>,
    is_sound: Register<Bit>,
    /// The bytes that are still to come: of colours, of the trailer, and before a doubt is settled.
    left: Register<Bits<19>>,
    trailer: Register<Bits<3>>,
    doubt: Register<Bits<2>>,
    _takes_awa: bool,
}

impl PacketParser {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, data, valid, give_up, full, payload, has_white, store, commit, without_last, restart],
            [dropped, pinged, has_byte, packet, is_ours, is_rgbw, is_sound, left, trailer, doubt],
            headers: Headers::new(config),
            check: Optional::new(config.takes(Framing::Awa), AwaCheck::default()),
            _takes_awa: config.takes(Framing::Awa),
        }
    }
}

impl Logic for PacketParser {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, headers);
        dff_setup!(self, clock, has_byte, packet, is_ours, is_rgbw, is_sound, left, trailer, doubt);
        self.headers.data.next = self.data.val();
        self.headers.valid.next = self.valid.val();
        self.has_byte.d.next = self.valid.val();
        self.payload.next = self.headers.latest.val();
        self.has_white.next = self.is_rgbw.q.val();
        self.store.next = false;
        self.commit.next = false;
        self.without_last.next = false;
        self.restart.next = false;
        self.dropped.next = false;
        self.pinged.next = false;

        let packet = self.packet.q.val();
        let has_colours = packet != Packet::None && packet != Packet::Tpm2Command;
        let trailer = self.trailer.q.val();
        let doubt = self.doubt.q.val();
        let mut expected = bits::<8>(TPM2_END);
        if self._takes_awa {
            let checks = self.check.expected.val();
            if packet == Packet::Awa {
                expected = match trailer.index() {
                    3 => checks.get_bits::<8>(16),
                    2 => checks.get_bits::<8>(8),
                    _ => checks.get_bits::<8>(0),
                };
            }
        }

        if !self.has_byte.q.val() {
            if self.give_up.val() {
                self.packet.d.next = Packet::None;
                self.doubt.d.next = 0.into();
                self.dropped.next = has_colours;
                self.commit.next = doubt.any();
            } else if packet == Packet::Adalight && (self.left.q.val() == 0 || self.full.val()) {
                self.packet.d.next = Packet::None;
                if self.left.q.val() == 0 && self.headers.may_be_header.val() {
                    self.doubt.d.next = 3.into();
                } else {
                    self.commit.next = true;
                }
            }
        } else if self.headers.packet.val() != Packet::None
            && (packet == Packet::None || self.headers.is_ours.val() && !self.is_ours.q.val())
        {
            self.packet.d.next = self.headers.packet.val();
            self.is_ours.d.next = self.headers.is_ours.val();
            self.is_rgbw.d.next = self.headers.has_white.val();
            self.is_sound.d.next = true;
            self.left.d.next = self.headers.length.val();
            self.trailer.d.next = self.headers.trailer.val();
            self.doubt.d.next = 0.into();
            self.restart.next = true;
            self.dropped.next = has_colours;
            self.commit.next = doubt.any();
            self.without_last.next = true;
        } else if packet == Packet::None {
            self.pinged.next = self.headers.is_ping.val();
            self.doubt.d.next = if doubt.any() { doubt - 1 } else { doubt };
            self.commit.next = doubt == 1;
        } else if self.left.q.val().any() {
            self.left.d.next = self.left.q.val() - 1;
            self.store.next = true;
        } else {
            // Before its last three bytes, AWA's trailer is a calibration that only the check uses.
            let is_sound = self.is_sound.q.val() && (trailer > 3 || self.payload.val() == expected);
            self.is_sound.d.next = is_sound;
            self.trailer.d.next = trailer - 1;
            if trailer == 1 {
                self.packet.d.next = Packet::None;
                self.commit.next = has_colours && is_sound;
                self.dropped.next = has_colours && !is_sound;
            }
        }

        if self._takes_awa {
            self.check.clock.next = self.clock.val();
            self.check.restart.next = self.restart.val();
            self.check.data.next = self.payload.val();
            self.check.add.next = self.has_byte.q.val() && (self.left.q.val().any() || trailer > 3);
        }
    }
}
