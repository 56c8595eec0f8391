use luxgate_netlist::prelude::*;

use super::Config;
use crate::common::{Optional, Register, with_defaults};

/// So many LEDs fit in the smaller RAM, which is one block on the GW5A.
const FEW_LEDS: u32 = 128;

/// Red, green, blue and white from the lowest byte up, and then whether that white was sent.
pub type Led = Bits<33>;

/// Takes frames byte by byte, and streams the newest whole one LED by LED.
///
/// It has three banks: one that is written, one that waits and one that is drawn. With only two,
/// a frame that begins while another waits would have to destroy it, and might never be finished.
#[derive(LogicBlock)]
pub struct FrameBuffer {
    pub clock: Signal<In, Clock>,
    pub write_data: Signal<In, Bits<8>>,
    /// Each LED has a fourth byte.
    pub has_white: Signal<In, Bit>,
    /// Adds a byte, unless the frame is `full`.
    pub write: Signal<In, Bit>,
    pub full: Signal<Out, Bit>,
    /// Forgets the bytes so far.
    pub restart: Signal<In, Bit>,
    /// Makes the whole LEDs so far, if there are any, the frame that waits; and restarts.
    pub commit: Signal<In, Bit>,
    pub without_last: Signal<In, Bit>,
    /// High for one cycle when that replaces a frame that was never drawn.
    pub passed_over: Signal<Out, Bit>,
    /// Draws every LED dark, once, unless a frame comes first.
    pub blank: Signal<In, Bit>,
    pub may_start: Signal<In, Bit>,
    /// High for one cycle as the waiting frame is taken.
    pub starts: Signal<Out, Bit>,
    pub data: Signal<Out, Led>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    /// An address is the LED and the bank.
    small_ram: Optional<RAM<Led, 9>>,
    large_ram: Optional<RAM<Led, 12>>,
    /// The last three bytes, the latest highest.
    earlier: Register<Bits<24>>,
    write_bank: Register<Bits<2>>,
    write_led: Register<Bits<11>>,
    write_colour: Register<Bits<2>>,
    waiting_bank: Register<Bits<2>>,
    /// Zero when no frame waits.
    waiting_leds: Register<Bits<11>>,
    is_lit: Register<Bit>,
    must_blank: Register<Bit>,
    read_bank: Register<Bits<2>>,
    read_leds: Register<Bits<11>>,
    read_led: Register<Bits<11>>,
    is_reading: Register<Bit>,
    has_data: Register<Bit>,
    _leds: u64,
    _is_small: bool,
}

impl FrameBuffer {
    pub fn new(config: &Config) -> Self {
        let is_small = config.leds <= FEW_LEDS;
        with_defaults! {
            [clock, write_data, has_white, write, full, restart, commit, without_last, passed_over, blank],
            [may_start, starts, data, valid, ready, earlier, write_bank, write_led, write_colour, waiting_leds],
            [is_lit, must_blank, read_leds, read_led, is_reading, has_data],
            small_ram: Optional::new(is_small, RAM::default()),
            large_ram: Optional::new(!is_small, RAM::default()),
            waiting_bank: Register::starting_at(1.into()),
            read_bank: Register::starting_at(2.into()),
            _leds: config.leds.into(),
            _is_small: is_small,
        }
    }
}

impl Logic for FrameBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, earlier, write_bank, write_led, write_colour, waiting_bank, waiting_leds);
        dff_setup!(self, clock, is_lit, must_blank, read_bank, read_leds, read_led, is_reading, has_data);

        self.full.next = self.write_led.q.val() == self._leds;
        let bytes = bit_cast::<33, 8>(self.write_data.val()) << 24 | bit_cast::<33, 24>(self.earlier.q.val());
        let led = if self.has_white.val() { bytes.replace_bit(32, true) } else { bytes >> 8 };
        let stores = self.write.val() && !self.full.val();
        let ends_led = stores && self.write_colour.q.val() == bits::<2>(2) + self.has_white.val();
        if stores {
            self.earlier.d.next = bytes.get_bits::<24>(8);
            self.write_colour.d.next = self.write_colour.q.val() + 1;
        }
        if ends_led {
            self.write_colour.d.next = 0.into();
            self.write_led.d.next = self.write_led.q.val() + 1;
        }
        if self.restart.val() || self.commit.val() {
            self.write_colour.d.next = 0.into();
            self.write_led.d.next = 0.into();
        }

        self.passed_over.next = false;
        self.starts.next = false;
        if self.blank.val() {
            self.must_blank.d.next = self.is_lit.q.val();
        }
        if self.commit.val() && self.write_led.q.val().any() {
            self.write_bank.d.next = self.waiting_bank.q.val();
            self.waiting_bank.d.next = self.write_bank.q.val();
            self.waiting_leds.d.next =
                self.write_led.q.val() - bits::<11>(0).replace_bit(0, self.without_last.val());
            self.passed_over.next = self.waiting_leds.q.val().any();
        } else if self.may_start.val() && !self.is_reading.q.val() {
            if self.waiting_leds.q.val().any() {
                self.read_bank.d.next = self.waiting_bank.q.val();
                self.waiting_bank.d.next = self.read_bank.q.val();
                self.read_leds.d.next = self.waiting_leds.q.val();
                self.waiting_leds.d.next = 0.into();
                self.starts.next = true;
            } else {
                self.read_leds.d.next = bits::<11>(self._leds);
            }
            if self.starts.val() || self.must_blank.q.val() {
                self.is_lit.d.next = self.starts.val();
                self.must_blank.d.next = false;
                self.is_reading.d.next = true;
            }
        }

        self.valid.next = self.has_data.q.val();
        if self.is_reading.q.val() {
            if self.read_led.q.val() == self.read_leds.q.val() {
                self.read_led.d.next = 0.into();
                self.is_reading.d.next = false;
            } else if !self.has_data.q.val() {
                self.has_data.d.next = true;
            } else if self.ready.val() {
                self.has_data.d.next = false;
                self.read_led.d.next = self.read_led.q.val() + 1;
            }
        }

        let write_address =
            bit_cast::<12, 11>(self.write_led.q.val()) << 2 | bit_cast::<12, 2>(self.write_bank.q.val());
        let read_address =
            bit_cast::<12, 11>(self.read_led.q.val()) << 2 | bit_cast::<12, 2>(self.read_bank.q.val());
        if self._is_small {
            self.small_ram.write_clock.next = self.clock.val();
            self.small_ram.write_address.next = write_address.get_bits::<9>(0);
            self.small_ram.write_data.next = led;
            self.small_ram.write_enable.next = ends_led;
            self.small_ram.read_clock.next = self.clock.val();
            self.small_ram.read_address.next = read_address.get_bits::<9>(0);
            self.data.next = self.small_ram.read_data.val();
        } else {
            self.large_ram.write_clock.next = self.clock.val();
            self.large_ram.write_address.next = write_address;
            self.large_ram.write_data.next = led;
            self.large_ram.write_enable.next = ends_led;
            self.large_ram.read_clock.next = self.clock.val();
            self.large_ram.read_address.next = read_address;
            self.data.next = self.large_ram.read_data.val();
        }
        if !self.is_lit.q.val() {
            self.data.next = 0.into();
        }
    }
}
