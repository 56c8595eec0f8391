use crate::common::{Register, with_defaults};
use crate::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Program,
    Expose,
    AwaitSync,
    Asleep,
}

/// Programs, exposes and powers down a LIS-770i.
///
/// It is programmed at power-up, after `reconfigure` and after each power-down. An exposure of 0
/// lasts one tick, since the chip would otherwise see no RST at all.
#[derive(LogicBlock)]
pub(super) struct Lis770iDriver {
    pub clock: Signal<In, Clock>,
    pub after_rise: Signal<In, Bit>,
    pub after_fall: Signal<In, Bit>,
    pub pauses_clock: Signal<Out, Bit>,
    /// The arguments of `SetSensorConfig`.
    pub sensor_config: Signal<In, Bits<24>>,
    pub reconfigure: Signal<In, Bit>,
    pub powers_down: Signal<In, Bit>,
    /// High until `exposes` has been.
    pub wants_frame: Signal<In, Bit>,
    pub exposes: Signal<Out, Bit>,
    pub ticks: Signal<In, Bits<20>>,
    /// High with the `after_rise` of the first pixel.
    pub reads_out: Signal<Out, Bit>,
    /// High for one cycle if no SYNC pulse has ended by the 16th rising edge after the exposure.
    pub gives_up: Signal<Out, Bit>,
    pub is_idle: Signal<Out, Bit>,
    pub rst: Signal<Out, Bit>,
    pub pix_select: Signal<Out, Bit>,
    pub sync: Signal<In, Bit>,
    gain: Signal<Local, Bits<8>>,
    state: Register<State>,
    /// The chip does not hold `sensor_config`.
    is_stale: Register<Bit>,
    /// The next bits, from bit 0: binning, two of gain, and five of rows that go round.
    word: Register<Bits<8>>,
    left: Register<Bits<20>>,
    had_sync: Register<Bit>,
    rst_level: Register<Bit>,
    is_selecting: Register<Bit>,
}

impl Lis770iDriver {
    pub fn new() -> Self {
        with_defaults! {
            [clock, after_rise, after_fall, pauses_clock, sensor_config, reconfigure, powers_down],
            [wants_frame, exposes, ticks, reads_out, gives_up, is_idle, rst, pix_select, sync],
            [gain, state, word, left, had_sync, rst_level, is_selecting],
            is_stale: Register::starting_at(true),
        }
    }
}

impl Logic for Lis770iDriver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, is_stale, word, left, had_sync, rst_level, is_selecting);
        self.rst.next = self.rst_level.q.val();
        self.pix_select.next = self.is_selecting.q.val();
        self.gain.next = self.sensor_config.val().get_bits::<8>(8);
        self.pauses_clock.next = false;
        self.exposes.next = false;
        self.reads_out.next = false;
        self.gives_up.next = false;
        self.is_idle.next = false;

        match self.state.q.val() {
            State::Idle => {
                self.is_idle.next = !self.is_stale.q.val() & !self.powers_down.val();
                if self.after_fall.val() {
                    if self.powers_down.val() {
                        self.rst_level.d.next = true;
                        self.is_stale.d.next = true;
                        self.state.d.next = State::Asleep;
                    } else if self.is_stale.q.val() {
                        self.word.d.next = (self.sensor_config.val().get_bits::<8>(0) << 3)
                            .replace_bit(0, self.sensor_config.val().get_bit(16))
                            .replace_bit(1, (self.gain.val() == 0x04) | (self.gain.val() == 0x05))
                            .replace_bit(2, (self.gain.val() == 0x25) | (self.gain.val() == 0x05));
                        self.left.d.next = 28.into();
                        self.is_stale.d.next = false;
                        self.state.d.next = State::Program;
                    } else if self.wants_frame.val() {
                        self.exposes.next = true;
                        self.rst_level.d.next = true;
                        self.left.d.next = self.ticks.val();
                        self.state.d.next = State::Expose;
                    }
                }
            }
            State::Program => {
                if self.after_fall.val() {
                    if self.left.q.val().any() {
                        self.is_selecting.d.next = true;
                        self.rst_level.d.next = self.word.q.val().get_bit(0);
                        self.word.d.next =
                            (self.word.q.val() >> 1).replace_bit(7, self.word.q.val().get_bit(3));
                        self.left.d.next = self.left.q.val() - 1;
                    } else {
                        self.is_selecting.d.next = false;
                        self.rst_level.d.next = false;
                        self.state.d.next = State::Idle;
                    }
                }
            }
            State::Expose => {
                if self.after_fall.val() {
                    self.left.d.next = self.left.q.val() - 1;
                    if !self.left.q.val().get_bits::<19>(1).any() {
                        self.rst_level.d.next = false;
                        self.left.d.next = 15.into();
                        self.had_sync.d.next = false;
                        self.state.d.next = State::AwaitSync;
                    }
                }
            }
            State::AwaitSync => {
                if self.after_rise.val() {
                    self.had_sync.d.next = self.sync.val();
                    self.left.d.next = self.left.q.val() - 1;
                    if self.had_sync.q.val() & !self.sync.val() {
                        self.reads_out.next = true;
                        self.state.d.next = State::Idle;
                    } else if !self.left.q.val().any() {
                        self.gives_up.next = true;
                        self.state.d.next = State::Idle;
                    }
                }
            }
            State::Asleep => {
                self.pauses_clock.next = true;
                self.is_idle.next = self.powers_down.val();
                if !self.powers_down.val() {
                    self.rst_level.d.next = false;
                    self.state.d.next = State::Idle;
                }
            }
        }

        if self.reconfigure.val() {
            self.is_stale.d.next = true;
        }
    }
}
