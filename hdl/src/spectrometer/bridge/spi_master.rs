use crate::common::{Optional, Register, Synchronizer, with_defaults};
use crate::prelude::*;
use crate::spectrometer::pacer::Pacer;
use crate::spectrometer::{Config, Ready};

/// 1.25 MHz.
const HALF_PERIOD_NS: u32 = 400;
/// The sensor side needs up to four cycles to answer a falling edge.
const MIN_HALF_PERIOD_CYCLES: u32 = 5;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Deselected,
    Low,
    High,
    /// Half a period between the last edge and a change of `ss_n`.
    Trail,
    Selected,
    /// Half a period before the next selection.
    Gap,
}

/// Exchanges bytes in SPI mode 0, and watches for the slave's sign that its reply is ready.
///
/// With the ready wire, each byte has a selection of its own. The sign counts only once it has been
/// high, since it may still be low from the byte before, or be rising slowly through its pull-up.
#[derive(LogicBlock)]
pub(super) struct SpiMaster {
    pub clock: Signal<In, Clock>,
    pub sck: Signal<Out, Bit>,
    pub mosi: Signal<Out, Bit>,
    pub ss_n: Signal<Out, Bit>,
    pub miso: Signal<In, Bit>,
    pub ready_n: Optional<Signal<In, Bit>>,
    pub data: Signal<In, Bits<8>>,
    pub valid: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    /// Low between two bytes to end the selection.
    pub keeps_selected: Signal<In, Bit>,
    /// The last byte from the slave, while `ready` is high.
    pub received: Signal<Out, Bits<8>>,
    /// A byte of the reply may be fetched as soon as `ready` is high.
    pub slave_is_ready: Signal<Out, Bit>,
    has_ready_wire: Constant<Bit>,
    miso_line: Synchronizer,
    ready_line: Optional<Synchronizer>,
    pacer: Pacer,
    takes_byte: Signal<Local, Bit>,
    state: Register<State>,
    shift: Register<Bits<8>>,
    bits_sent: Register<Bits<3>>,
    is_high: Register<Bit>,
    is_deselected: Register<Bit>,
    has_seen_high: Register<Bit>,
}

impl SpiMaster {
    pub fn new(config: &Config) -> Self {
        let has_ready_wire = config.ready == Ready::Wire;
        with_defaults! {
            [clock, sck, mosi, ss_n, miso, data, valid, ready, keeps_selected, received, slave_is_ready],
            [takes_byte, state, shift, bits_sent, is_high, has_seen_high],
            ready_n: Optional::port(has_ready_wire),
            has_ready_wire: Constant::new(has_ready_wire),
            miso_line: Synchronizer::new(true),
            ready_line: Optional::new(has_ready_wire, Synchronizer::new(true)),
            pacer: Pacer::new(config.cycles(HALF_PERIOD_NS).max(MIN_HALF_PERIOD_CYCLES)),
            is_deselected: Register::starting_at(true),
        }
    }
}

impl Logic for SpiMaster {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, miso_line, pacer);
        dff_setup!(self, clock, state, shift, bits_sent, is_high, is_deselected, has_seen_high);
        self.miso_line.raw.next = self.miso.val();
        self.sck.next = self.is_high.q.val();
        self.mosi.next = self.shift.q.val().get_bit(7);
        self.ss_n.next = self.is_deselected.q.val();
        self.received.next = self.shift.q.val();
        self.pacer.run.next = true;
        self.takes_byte.next = false;

        match self.state.q.val() {
            State::Deselected => {
                self.pacer.run.next = false;
                self.takes_byte.next = true;
            }
            State::Low => {
                if self.pacer.tick.val() {
                    self.is_high.d.next = true;
                    self.state.d.next = State::High;
                }
            }
            State::High => {
                // The synchroniser now shows MISO as it was early in this half period.
                if self.pacer.tick.val() {
                    self.is_high.d.next = false;
                    self.shift.d.next = (self.shift.q.val() << 1).replace_bit(0, self.miso_line.level.val());
                    self.bits_sent.d.next = self.bits_sent.q.val() + 1;
                    self.state.d.next = State::Low;
                    if self.bits_sent.q.val().all() {
                        self.state.d.next = State::Trail;
                    }
                }
            }
            State::Trail => {
                if self.pacer.tick.val() {
                    self.state.d.next = State::Selected;
                }
            }
            State::Selected => {
                self.pacer.run.next = false;
                if self.keeps_selected.val() & !self.has_ready_wire.val() {
                    self.takes_byte.next = true;
                } else {
                    self.is_deselected.d.next = true;
                    self.state.d.next = State::Gap;
                }
            }
            State::Gap => {
                if self.pacer.tick.val() {
                    self.state.d.next = State::Deselected;
                }
            }
        }

        self.ready.next = self.takes_byte.val();
        if self.valid.val() & self.takes_byte.val() {
            self.shift.d.next = self.data.val();
            self.is_deselected.d.next = false;
            self.has_seen_high.d.next = false;
            self.state.d.next = State::Low;
        }

        if self.has_ready_wire.val() {
            self.ready_line.clock.next = self.clock.val();
            self.ready_line.raw.next = self.ready_n.val();
            self.slave_is_ready.next = self.has_seen_high.q.val() & !self.ready_line.level.val();
            if self.ready_line.level.val() {
                self.has_seen_high.d.next = true;
            }
        } else if self.is_deselected.q.val() {
            self.slave_is_ready.next = self.has_seen_high.q.val() & !self.miso_line.level.val();
            if self.miso_line.level.val() & !self.valid.val() {
                self.has_seen_high.d.next = true;
            }
        } else {
            // One sign stands for the whole reply.
            self.slave_is_ready.next = self.keeps_selected.val();
        }
    }
}
