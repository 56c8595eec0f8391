use super::miso_handshake::MisoHandshake;
use super::wire_handshake::WireHandshake;
use crate::common::{ByteQueue, SpiSlave};
use crate::common::{Optional, with_defaults};
use crate::prelude::*;
use crate::spectrometer::{Config, Ready};

/// As many as the kit's firmware holds.
const QUEUED_BYTES: u32 = 24;

/// The SPI link as two streams, with either kind of ready signal. Requests have no handshake on the
/// wires, so they queue.
#[derive(LogicBlock)]
pub(super) struct BridgeLink {
    pub clock: Signal<In, Clock>,
    pub sck: Signal<In, Bit>,
    pub mosi: Signal<In, Bit>,
    pub ss_n: Signal<In, Bit>,
    pub miso_out: Signal<Out, Bit>,
    pub miso_oe: Signal<Out, Bit>,
    pub ready_n: Optional<Signal<Out, Bit>>,
    pub request: Signal<Out, Bits<8>>,
    pub request_valid: Signal<Out, Bit>,
    pub request_ready: Signal<In, Bit>,
    /// High for one cycle when a byte of a request is lost.
    pub overflows: Signal<Out, Bit>,
    /// Once a reply has begun, each byte must be there within one byte's time.
    pub reply: Signal<In, Bits<8>>,
    pub reply_valid: Signal<In, Bit>,
    pub reply_is_last: Signal<In, Bit>,
    pub reply_ready: Signal<Out, Bit>,
    /// High for one cycle when the master wants no more of a reply.
    pub cancels: Signal<Out, Bit>,
    /// A command is running, so a reply will come.
    pub is_busy: Signal<In, Bit>,
    spi: SpiSlave,
    backlog: ByteQueue<5>,
    by_wire: Optional<WireHandshake>,
    by_miso: Optional<MisoHandshake>,
    has_ready_wire: Constant<Bit>,
}

impl BridgeLink {
    pub fn new(config: &Config) -> Self {
        let has_ready_wire = config.ready == Ready::Wire;
        with_defaults! {
            [clock, sck, mosi, ss_n, miso_out, miso_oe, request, request_valid, request_ready, overflows],
            [reply, reply_valid, reply_is_last, reply_ready, cancels, is_busy],
            ready_n: Optional::port(has_ready_wire),
            spi: SpiSlave::default(),
            backlog: ByteQueue::new(QUEUED_BYTES),
            by_wire: Optional::new(has_ready_wire, WireHandshake::new()),
            by_miso: Optional::new(!has_ready_wire, MisoHandshake::new(config)),
            has_ready_wire: Constant::new(has_ready_wire),
        }
    }
}

impl Logic for BridgeLink {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, spi, backlog);
        self.spi.sck.next = self.sck.val();
        self.spi.mosi.next = self.mosi.val();
        self.spi.ss_n.next = self.ss_n.val();
        self.miso_out.next = self.spi.miso_out.val();
        self.miso_oe.next = self.spi.miso_oe.val();
        self.spi.reply.next = self.reply.val();

        self.backlog.arrival.next = self.spi.received.val();
        self.overflows.next = self.backlog.overflows.val();
        self.request.next = self.backlog.data.val();
        self.request_valid.next = self.backlog.valid.val();
        self.backlog.ready.next = self.request_ready.val();

        if self.has_ready_wire.val() {
            self.by_wire.clock.next = self.clock.val();
            self.by_wire.is_selected.next = self.spi.is_selected.val();
            self.by_wire.is_complete.next = self.spi.is_complete.val();
            self.by_wire.reply_valid.next = self.reply_valid.val();
            self.ready_n.next = self.by_wire.ready_n.val();
            self.backlog.arrives.next = self.spi.is_complete.val() & self.by_wire.ready_n.val();
            self.spi.load.next = self.by_wire.loads.val();
            self.reply_ready.next = self.by_wire.loads.val();
            self.spi.keeps_miso.next = false;
            self.spi.signals_ready.next = false;
            self.cancels.next = false;
        } else {
            self.by_miso.clock.next = self.clock.val();
            self.by_miso.is_selected.next = self.spi.is_selected.val();
            self.by_miso.is_complete.next = self.spi.is_complete.val();
            self.by_miso.is_busy.next = self.is_busy.val();
            self.by_miso.reply_valid.next = self.reply_valid.val();
            self.by_miso.reply_is_last.next = self.reply_is_last.val();
            self.backlog.arrives.next = self.spi.is_complete.val() & !self.by_miso.is_replying.val();
            self.spi.load.next = self.by_miso.loads.val();
            self.reply_ready.next = self.by_miso.loads.val();
            self.spi.keeps_miso.next = self.by_miso.keeps_miso.val();
            self.spi.signals_ready.next = self.by_miso.signals_ready.val();
            self.cancels.next = self.by_miso.cancels.val();
        }
    }
}
