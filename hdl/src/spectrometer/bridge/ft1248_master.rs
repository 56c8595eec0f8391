use crate::common::{Register, Synchronizer, constant, with_defaults};
use crate::prelude::*;
use crate::spectrometer::pacer::Pacer;
use crate::spectrometer::{BusWidth, Config};

/// 12 MHz at most.
const MIN_HALF_PERIOD_NS: u32 = 42;
/// The chip's output delay, and as much again for the pins and the board.
const ANSWER_NS: u32 = 20;
const SYNCHRONIZER_CYCLES: u32 = 3;

/// Each but the first lasts one or more half periods of SCLK.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    /// The command byte, or after the verdict the data byte.
    Transfer,
    TurnAround,
    Verdict,
    Release,
    Deselect,
    /// The chip's flags are on their way through the synchronisers.
    Rest,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Job {
    Read,
    Write,
    Flush,
}

/// The host link over an FT221X, which is set up for a clock that idles low, the lowest bit first,
/// and its flags on the bus while it is deselected.
///
/// Each selection moves one byte, and only if the chip agrees at the turn-around. A byte that it
/// refuses is offered again, so a full buffer loses nothing.
#[derive(LogicBlock)]
pub struct Ft1248Master {
    pub clock: Signal<In, Clock>,
    pub sclk: Signal<Out, Bit>,
    pub cs_n: Signal<Out, Bit>,
    pub miso: Signal<In, Bit>,
    pub data_in: Signal<In, Bits<8>>,
    pub data_out: Signal<Out, Bits<8>>,
    pub data_oe: Signal<Out, Bits<8>>,
    pub request: Signal<Out, Bits<8>>,
    pub request_valid: Signal<Out, Bit>,
    pub request_ready: Signal<In, Bit>,
    pub reply: Signal<In, Bits<8>>,
    pub reply_valid: Signal<In, Bit>,
    pub reply_ready: Signal<Out, Bit>,
    /// High for one cycle to have the bytes so far sent at once, ahead of the chip's latency timer.
    pub flush: Signal<In, Bit>,
    width: Constant<Bits<4>>,
    spare_width: Constant<Bits<4>>,
    used_lines: Constant<Bits<8>>,
    last_beat: Constant<Bits<3>>,
    /// The command to write, which also tells the width. The others each add a bit to it.
    write_command: Constant<Bits<8>>,
    /// Low while deselected if a byte is waiting, and after the turn-around to go ahead.
    refusal: Synchronizer,
    /// The first is low while deselected if there is room for a byte.
    lines: [Synchronizer; 8],
    pacer: Pacer,
    levels: Signal<Local, Bits<8>>,
    state: Register<State>,
    job: Register<Job>,
    shift: Register<Bits<8>>,
    beat: Register<Bits<3>>,
    is_data: Register<Bit>,
    is_high: Register<Bit>,
    is_deselected: Register<Bit>,
    driven: Register<Bits<8>>,
    drivers: Register<Bits<8>>,
    held: Register<Bits<8>>,
    is_holding: Register<Bit>,
    wants_flush: Register<Bit>,
}

impl Ft1248Master {
    pub fn new(config: &Config) -> Self {
        let width = config.ft1248_width.lines();
        let write_command: u8 = match config.ft1248_width {
            BusWidth::One => 0x96,
            BusWidth::Two => 0x94,
            BusWidth::Four => 0x92,
            BusWidth::Eight => 0x86,
        };
        let answer = config.cycles(ANSWER_NS) + SYNCHRONIZER_CYCLES;
        with_defaults! {
            [clock, sclk, cs_n, miso, data_in, data_out, data_oe, request, request_valid, request_ready],
            [reply, reply_valid, reply_ready, flush, levels, state, job, shift, beat, is_data, is_high],
            [driven, drivers, held, is_holding, wants_flush],
            width: constant(width),
            spare_width: constant(8 - width),
            used_lines: constant(u8::MAX >> (8 - width)),
            last_beat: constant(8 / width - 1),
            write_command: constant(write_command),
            refusal: Synchronizer::new(true),
            lines: std::array::from_fn(|_| Synchronizer::new(true)),
            pacer: Pacer::new(config.cycles(MIN_HALF_PERIOD_NS).max(answer)),
            is_deselected: Register::starting_at(true),
        }
    }
}

impl Logic for Ft1248Master {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, refusal, pacer);
        dff_setup!(self, clock, state, job, shift, beat, is_data, is_high, is_deselected);
        dff_setup!(self, clock, driven, drivers, held, is_holding, wants_flush);
        self.refusal.raw.next = self.miso.val();
        for i in 0..8 {
            self.lines[i].clock.next = self.clock.val();
            self.lines[i].raw.next = self.data_in.val().get_bit(i);
        }
        self.levels.next = bits::<8>(0)
            .replace_bit(0, self.lines[0].level.val())
            .replace_bit(1, self.lines[1].level.val())
            .replace_bit(2, self.lines[2].level.val())
            .replace_bit(3, self.lines[3].level.val())
            .replace_bit(4, self.lines[4].level.val())
            .replace_bit(5, self.lines[5].level.val())
            .replace_bit(6, self.lines[6].level.val())
            .replace_bit(7, self.lines[7].level.val());
        self.sclk.next = self.is_high.q.val();
        self.cs_n.next = self.is_deselected.q.val();
        self.data_out.next = self.driven.q.val();
        self.data_oe.next = self.drivers.q.val();
        self.request.next = self.held.q.val();
        self.request_valid.next = self.is_holding.q.val();
        self.reply_ready.next = false;
        self.pacer.run.next = self.state.q.val() != State::Idle;
        if self.request_ready.val() {
            self.is_holding.d.next = false;
        }

        if self.state.q.val() == State::Idle {
            if self.wants_flush.q.val() {
                self.wants_flush.d.next = false;
                self.job.d.next = Job::Flush;
                self.shift.d.next = self.write_command.val() | 0x08;
                self.is_deselected.d.next = false;
                self.state.d.next = State::Transfer;
            } else if self.reply_valid.val() & !self.lines[0].level.val() {
                self.job.d.next = Job::Write;
                self.shift.d.next = self.write_command.val();
                self.is_deselected.d.next = false;
                self.state.d.next = State::Transfer;
            } else if !self.is_holding.q.val() & !self.refusal.level.val() {
                self.job.d.next = Job::Read;
                self.shift.d.next = self.write_command.val() | 0x40;
                self.is_deselected.d.next = false;
                self.state.d.next = State::Transfer;
            }
        } else if self.pacer.tick.val() {
            match self.state.q.val() {
                State::Transfer => {
                    self.is_high.d.next = !self.is_high.q.val();
                    if self.is_high.q.val() {
                        self.shift.d.next = (self.shift.q.val() >> self.width.val())
                            | (self.levels.val() << self.spare_width.val());
                        self.beat.d.next = self.beat.q.val() + 1;
                        if self.beat.q.val() == self.last_beat.val() {
                            self.beat.d.next = 0.into();
                            self.state.d.next = State::TurnAround;
                            if self.is_data.q.val() {
                                self.state.d.next = State::Release;
                            }
                        }
                    } else {
                        self.driven.d.next = self.shift.q.val();
                        if !self.is_data.q.val() | (self.job.q.val() == Job::Write) {
                            self.drivers.d.next = self.used_lines.val();
                        }
                    }
                }
                State::TurnAround => {
                    self.is_high.d.next = !self.is_high.q.val();
                    self.drivers.d.next = 0.into();
                    if self.is_high.q.val() {
                        self.state.d.next = State::Verdict;
                    }
                }
                State::Verdict => {
                    if self.refusal.level.val() & (self.job.q.val() != Job::Flush) {
                        self.state.d.next = State::Deselect;
                    } else {
                        self.shift.d.next = self.reply.val();
                        self.reply_ready.next = self.job.q.val() == Job::Write;
                        self.is_data.d.next = true;
                        self.state.d.next = State::Transfer;
                    }
                }
                State::Release => {
                    self.drivers.d.next = 0.into();
                    self.is_data.d.next = false;
                    if self.job.q.val() == Job::Read {
                        self.held.d.next = self.shift.q.val();
                        self.is_holding.d.next = true;
                    }
                    self.state.d.next = State::Deselect;
                }
                State::Deselect => {
                    self.is_deselected.d.next = true;
                    self.state.d.next = State::Rest;
                }
                _ => self.state.d.next = State::Idle,
            }
        }

        if self.flush.val() {
            self.wants_flush.d.next = true;
        }
    }
}
