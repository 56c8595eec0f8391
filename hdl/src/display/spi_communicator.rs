use crate::common::{Optional, Register, Synchronizer, with_defaults};
use crate::prelude::*;

/// Gathers 64-bit words from write-only SPI (mode 0) for two sides, the image and the control word.
///
/// Each bit goes to the side that `alt` selects and resets the other, so one shift register serves
/// both. `sclk` must be high and low for two clock cycles each.
#[derive(LogicBlock)]
pub struct SpiCommunicator {
    pub clock: Signal<In, Clock>,
    pub mosi: Signal<In, Bit>,
    pub sclk: Signal<In, Bit>,
    pub ce_n: Signal<In, Bit>,
    pub alt: Signal<In, Bit>,
    /// The whole word, while either `valid` is high.
    pub word: Signal<Out, Bits<64>>,
    /// High for one cycle.
    pub control_valid: Signal<Out, Bit>,
    /// High for two cycles, so that the frame buffer can pick one.
    pub image_valid: Signal<Out, Bit>,
    /// Where the image word belongs, from 0 to 191.
    pub pointer: Signal<Out, Bits<8>>,
    data: Synchronizer,
    bit_clock: Synchronizer,
    is_control: Synchronizer,
    deselected: Optional<Synchronizer>,
    uses_ce: Constant<Bit>,
    takes_bit: Signal<Local, Bit>,
    was_high: Register<Bit>,
    was_control: Register<Bit>,
    shift: Register<Bits<64>>,
    bits: Register<Bits<6>>,
    complete: Register<Bit>,
    second_cycle: Register<Bit>,
    address: Register<Bits<8>>,
}

impl SpiCommunicator {
    pub fn new(use_ce: bool) -> Self {
        with_defaults! {
            [clock, mosi, sclk, ce_n, alt, word, control_valid, image_valid, pointer, takes_bit, was_high],
            [was_control, shift, bits, complete, second_cycle, address],
            data: Synchronizer::new(false),
            bit_clock: Synchronizer::new(false),
            is_control: Synchronizer::new(false),
            deselected: Optional::new(use_ce, Synchronizer::new(true)),
            uses_ce: Constant::new(use_ce),
        }
    }
}

impl Logic for SpiCommunicator {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, data, bit_clock, is_control);
        dff_setup!(self, clock, was_high, was_control, shift, bits, complete, second_cycle, address);
        self.data.raw.next = self.mosi.val();
        self.bit_clock.raw.next = self.sclk.val();
        self.is_control.raw.next = self.alt.val();

        self.was_high.d.next = self.bit_clock.level.val();
        self.takes_bit.next = self.bit_clock.level.val() & !self.was_high.q.val();
        if self.uses_ce.val() {
            self.deselected.clock.next = self.clock.val();
            self.deselected.raw.next = self.ce_n.val();
            if self.deselected.level.val() {
                self.takes_bit.next = false;
            }
        }

        self.word.next = self.shift.q.val();
        self.pointer.next = self.address.q.val();
        self.control_valid.next = self.complete.q.val() & self.was_control.q.val();
        self.second_cycle.d.next = self.complete.q.val() & !self.was_control.q.val();
        self.image_valid.next =
            (self.complete.q.val() & !self.was_control.q.val()) | self.second_cycle.q.val();
        if self.second_cycle.q.val() {
            if self.address.q.val() == 191 {
                self.address.d.next = 0.into();
            } else {
                self.address.d.next = self.address.q.val() + 1;
            }
        }

        self.complete.d.next = false;
        if self.takes_bit.val() {
            self.shift.d.next = (self.shift.q.val() << 1).replace_bit(0, self.data.level.val());
            self.was_control.d.next = self.is_control.level.val();
            if self.is_control.level.val() == self.was_control.q.val() {
                self.bits.d.next = self.bits.q.val() + 1;
                self.complete.d.next = self.bits.q.val().all();
            } else {
                self.bits.d.next = 1.into();
            }
            if self.is_control.level.val() {
                self.address.d.next = 0.into();
            }
        }
    }
}
