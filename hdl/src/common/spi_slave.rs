use crate::common::{Register, Synchronizer, with_defaults};
use crate::prelude::*;

/// Exchanges bytes in SPI mode 0. `sck` must be high and low for five clock cycles each.
///
/// A byte that a deselection cuts short is dropped. With nothing loaded, it sends ones.
#[derive(LogicBlock)]
pub struct SpiSlave {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The bus's clock. It, `mosi` and `ss_n` may be asynchronous.
    pub sck: Signal<In, Bit>,
    /// Data from the master.
    pub mosi: Signal<In, Bit>,
    /// Low while this slave is selected.
    pub ss_n: Signal<In, Bit>,
    /// Data to the master, while `miso_oe` is high.
    pub miso_out: Signal<Out, Bit>,
    /// High to drive MISO.
    pub miso_oe: Signal<Out, Bit>,
    /// `ss_n` is low, as seen through its synchroniser.
    pub is_selected: Signal<Out, Bit>,
    /// The byte, while `is_complete` is high.
    pub received: Signal<Out, Bits<8>>,
    /// High for one cycle after each eighth bit.
    pub is_complete: Signal<Out, Bit>,
    /// The next byte to send.
    pub reply: Signal<In, Bits<8>>,
    /// Takes `reply`, while deselected or with `is_complete`.
    pub load: Signal<In, Bit>,
    /// Drives MISO although deselected: low if `signals_ready`, and else high.
    pub keeps_miso: Signal<In, Bit>,
    /// See `keeps_miso`. Tie both low for a plain slave.
    pub signals_ready: Signal<In, Bit>,
    bit_clock: Synchronizer,
    data: Synchronizer,
    deselected: Synchronizer,
    was_high: Register<Bit>,
    bits_seen: Register<Bits<3>>,
    incoming: Register<Bits<8>>,
    outgoing: Register<Bits<8>>,
    complete: Register<Bit>,
    level: Register<Bit>,
    is_driving: Register<Bit>,
}

impl Default for SpiSlave {
    fn default() -> Self {
        with_defaults! {
            [clock, sck, mosi, ss_n, miso_out, miso_oe, is_selected, received, is_complete, reply, load],
            [keeps_miso, signals_ready, was_high, bits_seen, incoming, complete, is_driving],
            bit_clock: Synchronizer::new(false),
            data: Synchronizer::new(false),
            deselected: Synchronizer::new(true),
            outgoing: Register::starting_at(0xFF.into()),
            level: Register::starting_at(true),
        }
    }
}

impl Logic for SpiSlave {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bit_clock, data, deselected);
        dff_setup!(self, clock, was_high, bits_seen, incoming, outgoing, complete, level, is_driving);
        self.bit_clock.raw.next = self.sck.val();
        self.data.raw.next = self.mosi.val();
        self.deselected.raw.next = self.ss_n.val();
        self.miso_out.next = self.level.q.val();
        self.miso_oe.next = self.is_driving.q.val();
        self.is_selected.next = !self.deselected.level.val();
        self.received.next = self.incoming.q.val();
        self.is_complete.next = self.complete.q.val();

        self.was_high.d.next = self.bit_clock.level.val();
        self.is_driving.d.next = !self.deselected.level.val() | self.keeps_miso.val();
        self.complete.d.next = false;
        if self.deselected.level.val() {
            self.bits_seen.d.next = 0.into();
            self.level.d.next = !self.signals_ready.val();
        } else if !self.bit_clock.level.val() {
            self.level.d.next = self.outgoing.q.val().get_bit(7);
        } else if !self.was_high.q.val() {
            self.incoming.d.next = (self.incoming.q.val() << 1).replace_bit(0, self.data.level.val());
            self.outgoing.d.next = (self.outgoing.q.val() << 1) | 1;
            self.bits_seen.d.next = self.bits_seen.q.val() + 1;
            self.complete.d.next = self.bits_seen.q.val().all();
        }
        if self.load.val() {
            self.outgoing.d.next = self.reply.val();
        }
    }
}
