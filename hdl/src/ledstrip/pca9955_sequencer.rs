use super::Config;
use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

/// In a pointer byte.
const AUTO_INCREMENT: u8 = 0x80;
const LEDOUT0: u8 = 0x02;
/// The 16 PWM registers are followed by the 16 IREF registers.
const PWM0: u8 = 0x08;

/// The byte that is next, or under way.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Step {
    Idle,
    Address,
    Pointer,
    ReadAddress,
    Leds,
    BrightnessAddress,
    BrightnessPointer,
    Brightness,
    Finish,
}

/// Shows each pattern on two PCA9955B, by two I2C transactions.
///
/// The first writes both chips, which switch together at its STOP. The second reads both back, and
/// writes one of the 64 brightness registers. A fault ends its transaction, and a time-out the update.
#[derive(LogicBlock)]
pub(super) struct Pca9955Sequencer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub pattern: Signal<In, Bits<32>>,
    pub pattern_valid: Signal<In, Bit>,
    /// High between updates, which is when a pattern is taken.
    pub idle: Signal<Out, Bit>,
    pub pwm: Signal<In, Bits<8>>,
    pub iref: Signal<In, Bits<8>>,
    /// High in an update's last cycle, with its read-back errors.
    pub finished: Signal<Out, Bit>,
    pub errors: Signal<Out, Bits<4>>,
    /// From here on, the ports of the I2C master.
    pub data: Signal<Out, Bits<8>>,
    pub start: Signal<Out, Bit>,
    pub read: Signal<Out, Bit>,
    pub last: Signal<Out, Bit>,
    pub stop: Signal<Out, Bit>,
    pub valid: Signal<Out, Bit>,
    pub ready: Signal<In, Bit>,
    pub done: Signal<In, Bit>,
    pub received: Signal<In, Bits<8>>,
    pub not_acknowledged: Signal<In, Bit>,
    pub arbitration_lost: Signal<In, Bit>,
    pub timed_out: Signal<In, Bit>,
    /// Each with the direction bit clear.
    right_address: Constant<Bits<8>>,
    left_address: Constant<Bits<8>>,
    ledout_pointer: Constant<Bits<8>>,
    brightness_pointer: Constant<Bits<8>>,
    crosses_brightness: Constant<Bit>,
    chip_address: Signal<Local, Bits<8>>,
    four_leds: Signal<Local, Bits<4>>,
    ledout: Signal<Local, Bits<8>>,
    step: Register<Step>,
    is_offered: Register<Bit>,
    /// This is the second transaction.
    is_checking: Register<Bit>,
    shown: Register<Bits<32>>,
    /// Which of the eight LEDOUT bytes. The left chip has the upper four.
    byte_index: Register<Bits<3>>,
    unconfirmed_bytes: Register<Bits<4>>,
    was_refused: Register<Bit>,
    /// Bit 5 is the chip, and the rest its brightness register.
    rotation: Register<Bits<6>>,
}

impl Pca9955Sequencer {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, reset, pattern, pattern_valid, idle, pwm, iref, finished, errors, data, start, read],
            [last, stop, valid, ready, done, received, not_acknowledged, arbitration_lost, timed_out],
            [chip_address, four_leds, ledout, step, is_offered, is_checking, shown, byte_index],
            [unconfirmed_bytes, was_refused, rotation],
            right_address: constant(config.right_address << 1),
            left_address: constant(config.left_address << 1),
            ledout_pointer: constant(AUTO_INCREMENT | LEDOUT0),
            brightness_pointer: constant(AUTO_INCREMENT | PWM0),
            crosses_brightness: Constant::new(config.crossed_brightness),
        }
    }
}

impl Logic for Pca9955Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, is_offered, is_checking, shown, byte_index);
        dff_setup!(self, clock, unconfirmed_bytes, was_refused, rotation);
        self.idle.next = self.step.q.val() == Step::Idle;
        self.finished.next = self.step.q.val() == Step::Finish;
        self.errors.next = self.unconfirmed_bytes.q.val();
        if self.was_refused.q.val() & !self.unconfirmed_bytes.q.val().any() {
            self.errors.next = 1.into();
        }

        // Each LED has two bits: 10 to follow its own PWM, and 00 for off.
        self.four_leds.next =
            (self.shown.q.val() >> (bit_cast::<5, 3>(self.byte_index.q.val()) << 2)).get_bits::<4>(0);
        self.ledout.next = bits::<8>(0)
            .replace_bit(1, self.four_leds.val().get_bit(0))
            .replace_bit(3, self.four_leds.val().get_bit(1))
            .replace_bit(5, self.four_leds.val().get_bit(2))
            .replace_bit(7, self.four_leds.val().get_bit(3));
        if self.byte_index.q.val().get_bit(2) {
            self.chip_address.next = self.left_address.val();
        } else {
            self.chip_address.next = self.right_address.val();
        }

        self.valid.next = self.is_offered.q.val();
        self.start.next = false;
        self.read.next = false;
        self.last.next = self.byte_index.q.val().get_bits::<2>(0).all();
        self.stop.next = false;
        match self.step.q.val() {
            Step::Address => {
                self.start.next = true;
                self.data.next = self.chip_address.val();
            }
            Step::Pointer => self.data.next = self.ledout_pointer.val(),
            Step::ReadAddress => {
                self.start.next = true;
                self.data.next = self.chip_address.val() | 1;
            }
            Step::Leds => {
                self.read.next = self.is_checking.q.val();
                self.stop.next = !self.is_checking.q.val() & self.byte_index.q.val().all();
                self.data.next = self.ledout.val();
            }
            Step::BrightnessAddress => {
                self.start.next = true;
                if self.rotation.q.val().get_bit(5) {
                    self.data.next = self.left_address.val();
                } else {
                    self.data.next = self.right_address.val();
                }
            }
            Step::BrightnessPointer => {
                self.data.next =
                    self.brightness_pointer.val() + bit_cast::<8, 5>(self.rotation.q.val().get_bits::<5>(0));
            }
            _ => {
                self.stop.next = true;
                if self.rotation.q.val().get_bit(4) == self.crosses_brightness.val() {
                    self.data.next = self.pwm.val();
                } else {
                    self.data.next = self.iref.val();
                }
            }
        }

        if self.ready.val() {
            self.is_offered.d.next = false;
        }
        if self.step.q.val() == Step::Idle {
            if self.pattern_valid.val() {
                self.shown.d.next = self.pattern.val();
                self.byte_index.d.next = 0.into();
                self.is_checking.d.next = false;
                self.unconfirmed_bytes.d.next = 8.into();
                self.was_refused.d.next = false;
                self.is_offered.d.next = true;
                self.step.d.next = Step::Address;
            }
        } else if self.step.q.val() == Step::Finish {
            self.rotation.d.next = self.rotation.q.val() + 1;
            self.step.d.next = Step::Idle;
        } else if self.done.val() {
            self.is_offered.d.next = true;
            self.was_refused.d.next = self.was_refused.q.val() | self.not_acknowledged.val();
            if self.stop.val()
                | self.not_acknowledged.val()
                | self.arbitration_lost.val()
                | self.timed_out.val()
            {
                self.byte_index.d.next = 0.into();
                self.is_checking.d.next = true;
                self.step.d.next = Step::Address;
                if self.is_checking.q.val() | self.timed_out.val() {
                    self.is_offered.d.next = false;
                    self.step.d.next = Step::Finish;
                }
            } else {
                match self.step.q.val() {
                    Step::Address => self.step.d.next = Step::Pointer,
                    Step::Pointer => {
                        if self.is_checking.q.val() {
                            self.step.d.next = Step::ReadAddress;
                        } else {
                            self.step.d.next = Step::Leds;
                        }
                    }
                    Step::ReadAddress => self.step.d.next = Step::Leds,
                    Step::Leds => {
                        if self.is_checking.q.val() & (self.received.val() == self.ledout.val()) {
                            self.unconfirmed_bytes.d.next = self.unconfirmed_bytes.q.val() - 1;
                        }
                        self.byte_index.d.next = self.byte_index.q.val() + 1;
                        if self.byte_index.q.val().all() {
                            self.step.d.next = Step::BrightnessAddress;
                        } else if self.last.val() {
                            self.step.d.next = Step::Address;
                        }
                    }
                    Step::BrightnessAddress => self.step.d.next = Step::BrightnessPointer,
                    _ => self.step.d.next = Step::Brightness,
                }
            }
        }

        if self.reset.val() {
            self.is_offered.d.next = false;
            self.rotation.d.next = 0.into();
            self.step.d.next = Step::Idle;
        }
    }
}
