use crate::common::Register;
use crate::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Multiply,
    Divide,
}

/// Computes `value * numerator / denominator` with a 32-bit product, one bit in each cycle.
#[derive(LogicBlock, Default)]
pub(super) struct Scaler {
    pub clock: Signal<In, Clock>,
    /// High for one cycle, in which `value` is taken. The other two must then stay.
    pub start: Signal<In, Bit>,
    pub value: Signal<In, Bits<16>>,
    pub numerator: Signal<In, Bits<16>>,
    pub denominator: Signal<In, Bits<16>>,
    /// Low for 48 cycles from the cycle after `start`.
    pub is_idle: Signal<Out, Bit>,
    /// Rounded down.
    pub result: Signal<Out, Bits<32>>,
    sum: Signal<Local, Bits<17>>,
    trial: Signal<Local, Bits<17>>,
    /// Its top bit is the borrow.
    difference: Signal<Local, Bits<18>>,
    state: Register<State>,
    step: Register<Bits<5>>,
    /// `value` gives way to the product, and that to the quotient.
    work: Register<Bits<32>>,
    remainder: Register<Bits<16>>,
}

impl Logic for Scaler {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, step, work, remainder);
        self.is_idle.next = self.state.q.val() == State::Idle;
        self.result.next = self.work.q.val();
        self.sum.next = bit_cast::<17, 16>(self.work.q.val().get_bits::<16>(16))
            + bit_cast::<17, 16>(self.numerator.val());
        self.trial.next =
            (bit_cast::<17, 16>(self.remainder.q.val()) << 1).replace_bit(0, self.work.q.val().get_bit(31));
        self.difference.next =
            bit_cast::<18, 17>(self.trial.val()) - bit_cast::<18, 16>(self.denominator.val());

        match self.state.q.val() {
            State::Idle => {
                if self.start.val() {
                    self.work.d.next = bit_cast::<32, 16>(self.value.val());
                    self.remainder.d.next = 0.into();
                    self.step.d.next = 16.into();
                    self.state.d.next = State::Multiply;
                }
            }
            State::Multiply => {
                if self.work.q.val().get_bit(0) {
                    self.work.d.next = (bit_cast::<32, 17>(self.sum.val()) << 15)
                        | bit_cast::<32, 15>(self.work.q.val().get_bits::<15>(1));
                } else {
                    self.work.d.next = self.work.q.val() >> 1;
                }
                self.step.d.next = self.step.q.val() + 1;
                if self.step.q.val().all() {
                    self.state.d.next = State::Divide;
                }
            }
            State::Divide => {
                self.work.d.next =
                    (self.work.q.val() << 1).replace_bit(0, !self.difference.val().get_bit(17));
                if self.difference.val().get_bit(17) {
                    self.remainder.d.next = self.trial.val().get_bits::<16>(0);
                } else {
                    self.remainder.d.next = self.difference.val().get_bits::<16>(0);
                }
                self.step.d.next = self.step.q.val() + 1;
                if self.step.q.val().all() {
                    self.state.d.next = State::Idle;
                }
            }
        }
    }
}
