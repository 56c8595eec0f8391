use luxgate_netlist::prelude::*;

use super::{Config, Framing};
use crate::common::{Register, with_defaults};

/// The letters before the count of LEDs.
const ADALIGHT: u64 = 0x41_64_61;
const AWA: u64 = 0x41_77_61;
const AWA_CALIBRATED: u64 = 0x41_77_41;
const AWA_WITH_WHITE: u64 = 0x41_57_61;
/// The bytes before TPM2's length.
const TPM2_COLOURS: u64 = 0xC9DA;
const TPM2_COMMAND: u64 = 0xC9C0;
const TPM2_PING: u64 = 0xC9AA;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(super) enum Packet {
    None,
    Adalight,
    Awa,
    Tpm2,
    Tpm2Command,
}

/// Says whether the latest bytes are a header of a framing that the ring takes.
///
/// It looks at a sliding window, so no earlier byte can make it miss one. Its outputs are for the
/// byte that was last taken.
#[derive(LogicBlock)]
pub(super) struct Headers {
    pub clock: Signal<In, Clock>,
    pub data: Signal<In, Bits<8>>,
    pub valid: Signal<In, Bit>,
    pub latest: Signal<Out, Bits<8>>,
    pub packet: Signal<Out, Packet>,
    /// It announces colours for our number of LEDs.
    pub is_ours: Signal<Out, Bit>,
    /// Each LED has a fourth byte.
    pub has_white: Signal<Out, Bit>,
    /// The bytes of colours, and those that follow them.
    pub length: Signal<Out, Bits<19>>,
    pub trailer: Signal<Out, Bits<3>>,
    pub is_ping: Signal<Out, Bit>,
    /// The last three bytes would begin an Adalight header.
    pub may_be_header: Signal<Out, Bit>,
    /// The latest byte is the lowest.
    window: Register<Bits<48>>,
    _config: Config,
}

impl Headers {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, data, valid, latest, packet, is_ours, has_white, length, trailer, is_ping, may_be_header, window],
            _config: config.clone(),
        }
    }
}

impl Logic for Headers {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, window);
        let window = self.window.q.val();
        if self.valid.val() {
            self.window.d.next = (window << 8) | bit_cast::<48, 8>(self.data.val());
        }
        self.latest.next = window.get_bits::<8>(0);
        self.may_be_header.next = window.get_bits::<24>(0) == ADALIGHT;
        self.packet.next = Packet::None;
        self.is_ping.next = false;

        // Three letters, the number of LEDs less one, and a check on that number.
        let leds = u64::from(self._config.leds);
        let letters = window.get_bits::<24>(24);
        let count = bit_cast::<19, 16>(window.get_bits::<16>(8));
        let is_checked = window.get_bits::<8>(16) ^ window.get_bits::<8>(8) ^ window.get_bits::<8>(0) == 0x55;
        self.has_white.next = self._config.bytes_per_led() == 4;
        self.is_ours.next = count == leds - 1;
        self.trailer.next = 0.into();
        if self._config.takes(Framing::Adalight) && is_checked && letters == ADALIGHT {
            self.packet.next = Packet::Adalight;
            // Some programs give the number itself.
            self.is_ours.next = count == leds - 1 || count == leds;
        }
        if self._config.takes(Framing::Awa)
            && is_checked
            && (letters == AWA || letters == AWA_CALIBRATED || letters == AWA_WITH_WHITE)
        {
            self.packet.next = Packet::Awa;
            self.has_white.next = letters == AWA_WITH_WHITE;
            self.trailer.next = if letters == AWA_CALIBRATED { bits::<3>(7) } else { bits::<3>(3) };
        }
        self.length.next = if self.has_white.val() { (count << 2) + 4 } else { (count << 1) + count + 3 };

        if self._config.takes(Framing::Tpm2) {
            let kind = window.get_bits::<16>(16);
            let size = window.get_bits::<16>(0);
            self.is_ping.next = size == TPM2_PING;
            if kind == TPM2_COLOURS || kind == TPM2_COMMAND || kind == TPM2_PING {
                self.packet.next = if kind == TPM2_COLOURS { Packet::Tpm2 } else { Packet::Tpm2Command };
                self.is_ours.next =
                    kind == TPM2_COLOURS && size == leds * u64::from(self._config.bytes_per_led());
                self.length.next = bit_cast::<19, 16>(size);
                self.trailer.next = 1.into();
            }
        }
    }
}
