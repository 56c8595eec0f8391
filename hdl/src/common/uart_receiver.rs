use super::bit_timer::BitTimer;
use super::{Register, Synchronizer, with_defaults};
use crate::ConfigError;
use crate::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Start,
    Data,
    Stop,
    /// After a bad stop bit the line may stay low for long: that is one error, not many.
    Break,
}

/// Receives 8N1 serial bytes, from a sender whose rate may be 3 % off.
///
/// Each bit is sampled once, in its middle. A low pulse of under half a bit is ignored.
#[derive(LogicBlock)]
pub struct UartReceiver {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The line, which may be asynchronous.
    pub rx: Signal<In, Bit>,
    /// The byte, while `valid` is high.
    pub data: Signal<Out, Bits<8>>,
    /// High for one cycle, in the middle of a good stop bit.
    pub valid: Signal<Out, Bit>,
    /// High for one cycle, in the middle of a bad one.
    pub framing_error: Signal<Out, Bit>,
    /// High from a start bit until the line is idle again.
    pub busy: Signal<Out, Bit>,
    line: Synchronizer,
    timer: BitTimer,
    state: Register<State>,
    shift: Register<Bits<8>>,
}

impl UartReceiver {
    /// # Errors
    /// The clock cannot make this rate.
    pub fn new(clock_hz: u32, baud: u32) -> Result<Self, ConfigError> {
        // The start edge is seen half a cycle late on average, and the tick rounds up as much.
        let first_tick = 0.5 - f64::from(baud) / f64::from(clock_hz);
        Ok(with_defaults! {
            [clock, rx, data, valid, framing_error, busy, state, shift],
            line: Synchronizer::new(true),
            timer: BitTimer::new(clock_hz, baud, first_tick)?,
        })
    }
}

impl Logic for UartReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, line, timer);
        dff_setup!(self, clock, state, shift);
        self.line.raw.next = self.rx.val();
        self.timer.run.next = self.state.q.val() != State::Idle;
        self.busy.next = self.state.q.val() != State::Idle;
        self.data.next = self.shift.q.val();
        self.valid.next = false;
        self.framing_error.next = false;
        match self.state.q.val() {
            State::Idle => {
                if !self.line.level.val() {
                    self.state.d.next = State::Start;
                }
            }
            State::Start => {
                if self.timer.tick.val() {
                    // This one reaches bit 0 as the last data bit is due, so no counter is needed.
                    self.shift.d.next = 0x80.into();
                    self.state.d.next = State::Data;
                    if self.line.level.val() {
                        self.state.d.next = State::Idle;
                    }
                }
            }
            State::Data => {
                if self.timer.tick.val() {
                    self.shift.d.next = (self.shift.q.val() >> 1).replace_bit(7, self.line.level.val());
                    if self.shift.q.val().get_bit(0) {
                        self.state.d.next = State::Stop;
                    }
                }
            }
            State::Stop => {
                if self.timer.tick.val() {
                    if self.line.level.val() {
                        self.valid.next = true;
                        self.state.d.next = State::Idle;
                    } else {
                        self.framing_error.next = true;
                        self.state.d.next = State::Break;
                    }
                }
            }
            State::Break => {
                if self.line.level.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }
    }
}
