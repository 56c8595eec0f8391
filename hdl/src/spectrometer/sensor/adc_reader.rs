use crate::common::{Register, Synchronizer, with_defaults};
use crate::prelude::*;
use crate::spectrometer::Config;
use crate::spectrometer::pacer::Pacer;

/// The chip needs 4.66 us.
const CONVERSION_NS: u32 = 4_700;
/// 5 MHz.
const HALF_PERIOD_NS: u32 = 100;
/// From a falling edge of SCK to SDO, with an allowance for the pins and the board.
const ANSWER_NS: u32 = 80;
const SYNCHRONIZER_CYCLES: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Convert,
    /// Half a period before the first falling edge.
    Lead,
    Low,
    High,
}

/// Has an LTC1864L convert, and reads its 16 bits with a clock that idles high.
#[derive(LogicBlock)]
pub struct AdcReader {
    pub clock: Signal<In, Clock>,
    /// High for one cycle. CONV rises at its end.
    pub start: Signal<In, Bit>,
    pub code: Signal<Out, Bits<16>>,
    /// High for one cycle.
    pub valid: Signal<Out, Bit>,
    pub conv: Signal<Out, Bit>,
    pub sck: Signal<Out, Bit>,
    pub sdo: Signal<In, Bit>,
    line: Synchronizer,
    conversion: Pacer,
    half_period: Pacer,
    state: Register<State>,
    shift: Register<Bits<16>>,
    bits_read: Register<Bits<4>>,
    is_converting: Register<Bit>,
    is_high: Register<Bit>,
    is_complete: Register<Bit>,
}

impl AdcReader {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, start, code, valid, conv, sck, sdo, state, shift, bits_read, is_converting, is_complete],
            line: Synchronizer::new(false),
            conversion: Pacer::new(Self::conversion_cycles(config)),
            half_period: Pacer::new(Self::half_period_cycles(config)),
            is_high: Register::starting_at(true),
        }
    }

    /// How long CONV is high.
    pub fn conversion_cycles(config: &Config) -> u32 {
        config.cycles(CONVERSION_NS)
    }

    /// From `start` to the end of `valid`.
    pub fn total_cycles(config: &Config) -> u32 {
        Self::conversion_cycles(config) + 33 * Self::half_period_cycles(config) + 2
    }

    /// Each bit has a whole period to come out of the chip and through the synchroniser.
    fn half_period_cycles(config: &Config) -> u32 {
        config.cycles(HALF_PERIOD_NS).max((config.cycles(ANSWER_NS) + SYNCHRONIZER_CYCLES).div_ceil(2))
    }
}

impl Logic for AdcReader {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, line, conversion, half_period);
        dff_setup!(self, clock, state, shift, bits_read, is_converting, is_high, is_complete);
        self.line.raw.next = self.sdo.val();
        self.conv.next = self.is_converting.q.val();
        self.sck.next = self.is_high.q.val();
        self.code.next = self.shift.q.val();
        self.valid.next = self.is_complete.q.val();
        self.conversion.run.next = self.is_converting.q.val();
        self.half_period.run.next = true;
        self.is_complete.d.next = false;

        match self.state.q.val() {
            State::Idle => {
                self.half_period.run.next = false;
                if self.start.val() {
                    self.is_converting.d.next = true;
                    self.state.d.next = State::Convert;
                }
            }
            State::Convert => {
                self.half_period.run.next = false;
                if self.conversion.tick.val() {
                    self.is_converting.d.next = false;
                    self.state.d.next = State::Lead;
                }
            }
            State::Lead => {
                if self.half_period.tick.val() {
                    self.is_high.d.next = false;
                    self.state.d.next = State::Low;
                }
            }
            State::Low => {
                if self.half_period.tick.val() {
                    self.is_high.d.next = true;
                    self.state.d.next = State::High;
                }
            }
            State::High => {
                if self.half_period.tick.val() {
                    self.shift.d.next = (self.shift.q.val() << 1).replace_bit(0, self.line.level.val());
                    self.bits_read.d.next = self.bits_read.q.val() + 1;
                    if self.bits_read.q.val().all() {
                        self.is_complete.d.next = true;
                        self.state.d.next = State::Idle;
                    } else {
                        self.is_high.d.next = false;
                        self.state.d.next = State::Low;
                    }
                }
            }
        }
    }
}
