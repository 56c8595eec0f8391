use crate::prelude::*;

use super::Config;
use crate::common::{Optional, Register, constant, with_defaults};

/// So many LEDs fit in the smaller RAM, which is one block on the GW5A.
const FEW_LEDS: u32 = 128;

/// Takes frames as R, G, B and perhaps W, and streams the newest whole one as G, R, B and W.
///
/// It has three banks: one that is written, one that waits and one that is drawn. With only two,
/// a frame that begins while another waits would have to destroy it, and might never be finished.
#[derive(LogicBlock)]
pub(super) struct FrameBuffer {
    pub clock: Signal<In, Clock>,
    pub write_data: Signal<In, Bits<8>>,
    /// Adds a byte, unless the frame is `full`.
    pub write: Signal<In, Bit>,
    pub full: Signal<Out, Bit>,
    /// Forgets the bytes so far.
    pub restart: Signal<In, Bit>,
    /// Makes the whole LEDs so far, if there are any, the frame that waits; and restarts.
    pub commit: Signal<In, Bit>,
    /// High for one cycle when that replaces a frame that was never drawn.
    pub passed_over: Signal<Out, Bit>,
    pub may_start: Signal<In, Bit>,
    pub data: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    leds: Constant<Bits<11>>,
    last_colour: Constant<Bits<2>>,
    is_small: Constant<Bit>,
    /// An address is the LED, the colour and the bank.
    small_ram: Optional<RAM<Bits<8>, 11>>,
    large_ram: Optional<RAM<Bits<8>, 14>>,
    write_address: Signal<Local, Bits<14>>,
    read_address: Signal<Local, Bits<14>>,
    stores: Signal<Local, Bit>,
    write_bank: Register<Bits<2>>,
    write_led: Register<Bits<11>>,
    write_colour: Register<Bits<2>>,
    waiting_bank: Register<Bits<2>>,
    /// Zero when no frame waits.
    waiting_leds: Register<Bits<11>>,
    read_bank: Register<Bits<2>>,
    read_leds: Register<Bits<11>>,
    read_led: Register<Bits<11>>,
    read_colour: Register<Bits<2>>,
    is_reading: Register<Bit>,
    has_data: Register<Bit>,
}

impl FrameBuffer {
    pub fn new(config: &Config) -> Self {
        let is_small = config.leds <= FEW_LEDS;
        with_defaults! {
            [clock, write_data, write, full, restart, commit, passed_over, may_start, data, valid, ready],
            [write_address, read_address, stores, write_bank, write_led, write_colour, waiting_leds],
            [read_leds, read_led, read_colour, is_reading, has_data],
            leds: constant(config.leds),
            last_colour: constant(config.bytes_per_led() - 1),
            is_small: Constant::new(is_small),
            small_ram: Optional::new(is_small, RAM::default()),
            large_ram: Optional::new(!is_small, RAM::default()),
            waiting_bank: Register::starting_at(1.into()),
            read_bank: Register::starting_at(2.into()),
        }
    }
}

impl Logic for FrameBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, write_bank, write_led, write_colour, waiting_bank, waiting_leds);
        dff_setup!(self, clock, read_bank, read_leds, read_led, read_colour, is_reading, has_data);

        self.full.next = self.write_led.q.val() == self.leds.val();
        self.stores.next = self.write.val() & !self.full.val();
        if self.stores.val() {
            self.write_colour.d.next = self.write_colour.q.val() + 1;
            if self.write_colour.q.val() == self.last_colour.val() {
                self.write_colour.d.next = 0.into();
                self.write_led.d.next = self.write_led.q.val() + 1;
            }
        }
        if self.restart.val() | self.commit.val() {
            self.write_colour.d.next = 0.into();
            self.write_led.d.next = 0.into();
        }

        self.passed_over.next = false;
        if self.commit.val() & self.write_led.q.val().any() {
            self.write_bank.d.next = self.waiting_bank.q.val();
            self.waiting_bank.d.next = self.write_bank.q.val();
            self.waiting_leds.d.next = self.write_led.q.val();
            self.passed_over.next = self.waiting_leds.q.val().any();
        } else if self.waiting_leds.q.val().any() & self.may_start.val() & !self.is_reading.q.val() {
            self.read_bank.d.next = self.waiting_bank.q.val();
            self.waiting_bank.d.next = self.read_bank.q.val();
            self.read_leds.d.next = self.waiting_leds.q.val();
            self.waiting_leds.d.next = 0.into();
            self.is_reading.d.next = true;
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
                self.read_colour.d.next = self.read_colour.q.val() + 1;
                if self.read_colour.q.val() == self.last_colour.val() {
                    self.read_colour.d.next = 0.into();
                    self.read_led.d.next = self.read_led.q.val() + 1;
                }
            }
        }

        self.write_address.next = (bit_cast::<14, 11>(self.write_led.q.val()) << 4)
            | (bit_cast::<14, 2>(self.write_colour.q.val()) << 2)
            | bit_cast::<14, 2>(self.write_bank.q.val());
        // Red and green change places.
        self.read_address.next = (bit_cast::<14, 11>(self.read_led.q.val()) << 4)
            | (bit_cast::<14, 2>(
                self.read_colour.q.val() ^ bit_cast::<2, 1>((self.read_colour.q.val() < 2).into()),
            ) << 2)
            | bit_cast::<14, 2>(self.read_bank.q.val());
        if self.is_small.val() {
            self.small_ram.write_clock.next = self.clock.val();
            self.small_ram.write_address.next = self.write_address.val().get_bits::<11>(0);
            self.small_ram.write_data.next = self.write_data.val();
            self.small_ram.write_enable.next = self.stores.val();
            self.small_ram.read_clock.next = self.clock.val();
            self.small_ram.read_address.next = self.read_address.val().get_bits::<11>(0);
            self.data.next = self.small_ram.read_data.val();
        } else {
            self.large_ram.write_clock.next = self.clock.val();
            self.large_ram.write_address.next = self.write_address.val();
            self.large_ram.write_data.next = self.write_data.val();
            self.large_ram.write_enable.next = self.stores.val();
            self.large_ram.read_clock.next = self.clock.val();
            self.large_ram.read_address.next = self.read_address.val();
            self.data.next = self.large_ram.read_data.val();
        }
    }
}
