use super::{Register, Synchronizer, constant, with_defaults};
use crate::ConfigError;
use crate::prelude::*;

/// MISO needs two cycles through its synchroniser, and a slave needs some time to answer.
const MIN_HALF_PERIOD: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Low,
    High,
    /// Half a period between the last edge and the end of the selection.
    Trail,
    /// Half a period before the next selection.
    Gap,
}

/// Exchanges bytes in SPI mode 0, the most significant bit first.
///
/// The bytes to send are a stream. The slave is selected from the first until after one with `last`.
#[derive(LogicBlock)]
pub struct SpiMaster {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The byte to send.
    pub data: Signal<In, Bits<8>>,
    /// End the selection after this byte.
    pub last: Signal<In, Bit>,
    /// There is a byte to send.
    pub valid: Signal<In, Bit>,
    /// High while no byte is under way.
    pub ready: Signal<Out, Bit>,
    /// The slave's byte, from `done` until the next byte is taken.
    pub received: Signal<Out, Bits<8>>,
    /// High for one cycle after each byte.
    pub done: Signal<Out, Bit>,
    /// The bus's clock, which idles low.
    pub sck: Signal<Out, Bit>,
    /// Data to the slave.
    pub mosi: Signal<Out, Bit>,
    /// Data from the slave, which may be asynchronous.
    pub miso: Signal<In, Bit>,
    /// Low while the slave is selected.
    pub cs_n: Signal<Out, Bit>,
    last_cycle: Constant<Bits<24>>,
    miso_level: Synchronizer,
    state: Register<State>,
    cycles: Register<Bits<24>>,
    bits_moved: Register<Bits<3>>,
    shift: Register<Bits<8>>,
    is_last: Register<Bit>,
    is_done: Register<Bit>,
    is_high: Register<Bit>,
    is_deselected: Register<Bit>,
}

impl SpiMaster {
    /// A master whose clock runs at `sck_hz`, or at the nearest rate below that `clock_hz` divides to.
    ///
    /// # Errors
    /// The rate is over a sixth of the clock's, or under 100 Hz.
    pub fn new(clock_hz: u32, sck_hz: u32) -> Result<Self, ConfigError> {
        let most = clock_hz / (2 * MIN_HALF_PERIOD);
        if !(100..=most).contains(&sck_hz) {
            return Err(ConfigError::unmet("sck_hz", format_args!("this clock gives 100 to {most} Hz")));
        }
        Ok(with_defaults! {
            [clock, data, last, valid, ready, received, done, sck, mosi, miso, cs_n],
            [state, cycles, bits_moved, shift, is_last, is_done, is_high],
            last_cycle: constant(clock_hz.div_ceil(2 * sck_hz).min(1 << 24) - 1),
            miso_level: Synchronizer::new(true),
            is_deselected: Register::starting_at(true),
        })
    }
}

impl Logic for SpiMaster {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, miso_level);
        dff_setup!(self, clock, state, cycles, bits_moved, shift, is_last, is_done, is_high, is_deselected);
        self.miso_level.raw.next = self.miso.val();
        self.ready.next = self.state.q.val() == State::Idle;
        self.received.next = self.shift.q.val();
        self.done.next = self.is_done.q.val();
        self.sck.next = self.is_high.q.val();
        self.mosi.next = self.shift.q.val().get_bit(7);
        self.cs_n.next = self.is_deselected.q.val();
        self.is_done.d.next = false;

        if self.state.q.val() == State::Idle {
            if self.valid.val() {
                self.shift.d.next = self.data.val();
                self.is_last.d.next = self.last.val();
                self.is_deselected.d.next = false;
                self.state.d.next = State::Low;
            }
        } else if self.cycles.q.val() != self.last_cycle.val() {
            self.cycles.d.next = self.cycles.q.val() + 1;
        } else {
            self.cycles.d.next = 0.into();
            match self.state.q.val() {
                State::Low => {
                    self.is_high.d.next = true;
                    self.state.d.next = State::High;
                }
                State::High => {
                    // MISO is taken as the clock falls, which makes up for its synchroniser.
                    self.shift.d.next = (self.shift.q.val() << 1).replace_bit(0, self.miso_level.level.val());
                    self.is_high.d.next = false;
                    self.bits_moved.d.next = self.bits_moved.q.val() + 1;
                    self.is_done.d.next = self.bits_moved.q.val().all();
                    if !self.bits_moved.q.val().all() {
                        self.state.d.next = State::Low;
                    } else if self.is_last.q.val() {
                        self.state.d.next = State::Trail;
                    } else {
                        self.state.d.next = State::Idle;
                    }
                }
                State::Trail => {
                    self.is_deselected.d.next = true;
                    self.state.d.next = State::Gap;
                }
                _ => self.state.d.next = State::Idle,
            }
        }
    }
}
