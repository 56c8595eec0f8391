use super::Config;
use super::pulses::Pulses;
use crate::ConfigError;
use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    High,
    Low,
    Latch,
}

/// Sends a stream of bytes as WS2812 pulses, most significant bit first.
///
/// It never pauses inside a frame: if no byte is ready as one ends, the frame is over and is latched.
#[derive(LogicBlock)]
pub struct Encoder {
    pub clock: Signal<In, Clock>,
    pub data: Signal<In, Bits<8>>,
    pub valid: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    /// Straight from a register, and low from power-up.
    pub line: Signal<Out, Bit>,
    /// Neither drawing nor latching.
    pub idle: Signal<Out, Bit>,
    /// High in the last cycle of the latch time.
    pub latched: Signal<Out, Bit>,
    zero_high: Constant<Bits<20>>,
    zero_low: Constant<Bits<20>>,
    one_high: Constant<Bits<20>>,
    one_low: Constant<Bits<20>>,
    latch: Constant<Bits<20>>,
    state: Register<State>,
    /// The cycles that are left in this state after the present one.
    left: Register<Bits<20>>,
    /// The present bit is the top one.
    shift: Register<Bits<8>>,
    sent_bits: Register<Bits<3>>,
    level: Register<Bit>,
    starts_bit: Signal<Local, Bit>,
    next_bits: Signal<Local, Bits<8>>,
}

impl Encoder {
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        let Pulses { high, low, latch } = Pulses::new(config)?;
        let [zero_high, one_high] = high.map(|cycles| constant(cycles - 1));
        let [zero_low, one_low] = low.map(|cycles| constant(cycles - 1));
        Ok(with_defaults! {
            [clock, data, valid, ready, line, idle, latched, state, left, shift, sent_bits, level],
            [starts_bit, next_bits],
            zero_high,
            zero_low,
            one_high,
            one_low,
            latch: constant(latch - 1),
        })
    }
}

impl Logic for Encoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, left, shift, sent_bits, level);
        self.line.next = self.level.q.val();
        self.idle.next = self.state.q.val() == State::Idle;
        self.ready.next = false;
        self.latched.next = false;
        self.starts_bit.next = false;
        if self.left.q.val().any() {
            self.left.d.next = self.left.q.val() - 1;
        } else {
            match self.state.q.val() {
                State::Idle => {
                    self.ready.next = true;
                    self.starts_bit.next = self.valid.val();
                }
                State::High => {
                    self.level.d.next = false;
                    self.sent_bits.d.next = self.sent_bits.q.val() + 1;
                    self.state.d.next = State::Low;
                    if self.shift.q.val().get_bit(7) {
                        self.left.d.next = self.one_low.val();
                    } else {
                        self.left.d.next = self.zero_low.val();
                    }
                }
                State::Low => {
                    self.ready.next = !self.sent_bits.q.val().any();
                    if self.sent_bits.q.val().any() | self.valid.val() {
                        self.starts_bit.next = true;
                    } else {
                        self.left.d.next = self.latch.val();
                        self.state.d.next = State::Latch;
                    }
                }
                State::Latch => {
                    self.latched.next = true;
                    self.state.d.next = State::Idle;
                }
            }
        }

        if self.sent_bits.q.val().any() {
            self.next_bits.next = self.shift.q.val() << 1;
        } else {
            self.next_bits.next = self.data.val();
        }
        if self.starts_bit.val() {
            self.shift.d.next = self.next_bits.val();
            self.level.d.next = true;
            self.state.d.next = State::High;
            if self.next_bits.val().get_bit(7) {
                self.left.d.next = self.one_high.val();
            } else {
                self.left.d.next = self.zero_high.val();
            }
        }
    }
}
