use crate::ConfigError;
use crate::common::ByteQueue;
use crate::common::{UartReceiver, UartTransmitter, with_defaults};
use crate::prelude::*;

/// As many as an FT221X holds.
const QUEUED_BYTES: u32 = 512;

/// The host link over a UART. It has no flow control, so requests queue while a command runs.
#[derive(LogicBlock)]
pub(super) struct UartLink {
    pub clock: Signal<In, Clock>,
    pub rx: Signal<In, Bit>,
    pub tx: Signal<Out, Bit>,
    pub request: Signal<Out, Bits<8>>,
    pub request_valid: Signal<Out, Bit>,
    pub request_ready: Signal<In, Bit>,
    pub reply: Signal<In, Bits<8>>,
    pub reply_valid: Signal<In, Bit>,
    pub reply_ready: Signal<Out, Bit>,
    /// High for one cycle when a byte from the host is lost.
    pub overflows: Signal<Out, Bit>,
    receiver: UartReceiver,
    backlog: ByteQueue<10>,
    transmitter: UartTransmitter,
}

impl UartLink {
    pub fn new(clock_hz: u32, baud: u32) -> Result<Self, ConfigError> {
        Ok(with_defaults! {
            [clock, rx, tx, request, request_valid, request_ready, reply, reply_valid, reply_ready, overflows],
            receiver: UartReceiver::new(clock_hz, baud)?,
            backlog: ByteQueue::new(QUEUED_BYTES),
            transmitter: UartTransmitter::new(clock_hz, baud)?,
        })
    }
}

impl Logic for UartLink {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, receiver, backlog, transmitter);
        self.receiver.rx.next = self.rx.val();
        self.backlog.arrival.next = self.receiver.data.val();
        self.backlog.arrives.next = self.receiver.valid.val();
        self.overflows.next = self.backlog.overflows.val();
        self.request.next = self.backlog.data.val();
        self.request_valid.next = self.backlog.valid.val();
        self.backlog.ready.next = self.request_ready.val();

        self.transmitter.data.next = self.reply.val();
        self.transmitter.valid.next = self.reply_valid.val();
        self.reply_ready.next = self.transmitter.ready.val();
        self.tx.next = self.transmitter.tx.val();
    }
}
