use super::packet_parser::PacketParser;
use super::timer::Timer;
use super::{Config, Framing};
use crate::common::{Optional, Register, with_defaults};
use crate::prelude::*;

/// Finds the frames in a stream of bytes, and gives up on one when the line stays silent.
///
/// Each of its single-bit outputs is high for one cycle at a time.
#[derive(LogicBlock)]
pub(super) struct Framer {
    pub clock: Signal<In, Clock>,
    pub data: Signal<In, Bits<8>>,
    pub valid: Signal<In, Bit>,
    pub line_busy: Signal<In, Bit>,
    /// The frame buffer has a byte for every LED.
    pub full: Signal<In, Bit>,
    pub payload: Signal<Out, Bits<8>>,
    /// Each LED has a fourth byte.
    pub has_white: Signal<Out, Bit>,
    pub store: Signal<Out, Bit>,
    pub commit: Signal<Out, Bit>,
    /// With `commit`: the last LED was no colour.
    pub without_last: Signal<Out, Bit>,
    pub restart: Signal<Out, Bit>,
    /// A frame was begun and will not be shown.
    pub dropped: Signal<Out, Bit>,
    /// The host has asked for an acknowledgement.
    pub pinged: Signal<Out, Bit>,
    silence: Timer,
    is_raw: Constant<Bit>,
    raw_has_white: Constant<Bit>,
    has_begun: Optional<Register<Bit>>,
    packets: Optional<PacketParser>,
}

impl Framer {
    pub fn new(config: &Config) -> Self {
        let is_raw = config.framing == Framing::Raw;
        with_defaults! {
            [clock, data, valid, line_busy, full, payload, store, commit, restart, dropped, pinged],
            [has_white, without_last],
            raw_has_white: Constant::new(config.bytes_per_led() == 4),
            silence: Timer::new(u64::from(config.idle_gap_ms) * u64::from(config.clock_hz) / 1000),
            is_raw: Constant::new(is_raw),
            has_begun: Optional::new(is_raw, Register::default()),
            packets: Optional::new(!is_raw, PacketParser::new(config)),
        }
    }
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, silence);
        self.silence.restart.next = self.line_busy.val();
        if self.is_raw.val() {
            dff_setup!(self, clock, has_begun);
            if self.valid.val() {
                self.has_begun.d.next = true;
            } else if self.full.val() | self.silence.expired.val() {
                self.has_begun.d.next = false;
            }
            self.payload.next = self.data.val();
            self.store.next = self.valid.val();
            self.commit.next = self.full.val();
            self.restart.next = self.silence.expired.val();
            self.dropped.next = self.silence.expired.val() & self.has_begun.q.val();
            self.pinged.next = false;
            self.has_white.next = self.raw_has_white.val();
            self.without_last.next = false;
        } else {
            clock!(self, clock, packets);
            self.packets.data.next = self.data.val();
            self.packets.valid.next = self.valid.val();
            self.packets.give_up.next = self.silence.expired.val();
            self.packets.full.next = self.full.val();
            self.has_white.next = self.packets.has_white.val();
            self.without_last.next = self.packets.without_last.val();
            self.payload.next = self.packets.payload.val();
            self.store.next = self.packets.store.val();
            self.commit.next = self.packets.commit.val();
            self.restart.next = self.packets.restart.val();
            self.dropped.next = self.packets.dropped.val();
            self.pinged.next = self.packets.pinged.val();
        }
    }
}
