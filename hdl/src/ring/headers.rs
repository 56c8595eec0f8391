use crate::prelude::*;

use super::{Config, Framing};
use crate::common::{Optional, Register, constant, with_defaults};

/// Says whether the latest bytes are an Adalight or a TPM2 header.
///
/// It looks at a sliding window, so no earlier byte can make it miss one. Its outputs are for the
/// byte that was last taken.
#[derive(LogicBlock)]
pub(super) struct Headers {
    pub clock: Signal<In, Clock>,
    pub data: Signal<In, Bits<8>>,
    pub valid: Signal<In, Bit>,
    pub latest: Signal<Out, Bits<8>>,
    pub is_header: Signal<Out, Bit>,
    /// Its payload is colours, and no command.
    pub has_colours: Signal<Out, Bit>,
    /// It announces colours for exactly our number of LEDs.
    pub is_ours: Signal<Out, Bit>,
    /// The payload's bytes.
    pub length: Signal<Out, Bits<19>>,
    pub is_ping: Signal<Out, Bit>,
    is_tpm2: Constant<Bit>,
    is_rgbw: Constant<Bit>,
    our_size: Constant<Bits<16>>,
    /// The latest byte is the lowest.
    window: Register<Bits<32>>,
    /// The two before those.
    older: Optional<Register<Bits<16>>>,
    size: Signal<Local, Bits<16>>,
}

impl Headers {
    pub fn new(config: &Config) -> Self {
        let is_tpm2 = config.framing == Framing::Tpm2;
        with_defaults! {
            [clock, data, valid, latest, is_header, has_colours, is_ours, length, is_ping, window, size],
            is_tpm2: Constant::new(is_tpm2),
            is_rgbw: Constant::new(config.rgbw),
            our_size: constant(if is_tpm2 { config.leds * config.bytes_per_led() } else { config.leds - 1 }),
            older: Optional::new(!is_tpm2, Register::default()),
        }
    }
}

impl Logic for Headers {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, window);
        if self.valid.val() {
            self.window.d.next = (self.window.q.val() << 8) | bit_cast::<32, 8>(self.data.val());
        }
        self.latest.next = self.window.q.val().get_bits::<8>(0);
        if self.is_tpm2.val() {
            // C9, the type (DA colours, C0 command, AA request for a reply), and the length.
            self.size.next = self.window.q.val().get_bits::<16>(0);
            self.has_colours.next = self.window.q.val().get_bits::<16>(16) == 0xC9DA;
            self.is_header.next = self.has_colours.val()
                | (self.window.q.val().get_bits::<16>(16) == 0xC9C0)
                | (self.window.q.val().get_bits::<16>(16) == 0xC9AA);
            self.length.next = bit_cast::<19, 16>(self.size.val());
            self.is_ping.next = self.size.val() == 0xC9AA;
        } else {
            // "Ada", the number of LEDs less one, and a check on that number.
            dff_setup!(self, clock, older);
            if self.valid.val() {
                self.older.d.next = (self.older.q.val() << 8) | (self.window.q.val().get_bits::<16>(24));
            }
            self.size.next = self.window.q.val().get_bits::<16>(8);
            self.has_colours.next = (self.older.q.val() == 0x4164)
                & (self.window.q.val().get_bits::<8>(24) == 0x61)
                & ((self.size.val().get_bits::<8>(8) ^ self.size.val().get_bits::<8>(0) ^ self.latest.val())
                    == 0x55);
            self.is_header.next = self.has_colours.val();
            if self.is_rgbw.val() {
                self.length.next = (bit_cast::<19, 16>(self.size.val()) << 2) + 4;
            } else {
                self.length.next =
                    (bit_cast::<19, 16>(self.size.val()) << 1) + bit_cast::<19, 16>(self.size.val()) + 3;
            }
            self.is_ping.next = false;
        }
        self.is_ours.next = self.has_colours.val() & (self.size.val() == self.our_size.val());
    }
}
