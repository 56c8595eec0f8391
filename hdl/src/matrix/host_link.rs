use luxgate_netlist::prelude::*;

use super::Config;
use crate::common::{Register, SpiSlave, constant, with_defaults};

const STATUS: u64 = 4;
const PROTOCOL_VERSION: u32 = 1;
/// The bytes of the status that never change.
const FIXED_BYTES: usize = 10;

/// The SPI port. It passes on every byte, and answers a request for the status.
#[derive(LogicBlock)]
pub(super) struct HostLink {
    pub clock: Signal<In, Clock>,
    pub sclk: Signal<In, Bit>,
    pub mosi: Signal<In, Bit>,
    pub ce_n: Signal<In, Bit>,
    pub miso: Signal<Out, Bit>,
    pub byte: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    pub is_command: Signal<Out, Bit>,
    /// The rest of the status, lowest byte first. It is taken at one instant, with the command.
    pub figures: Signal<In, Bits<64>>,
    spi: SpiSlave,
    fixed: [Constant<Bits<8>>; FIXED_BYTES],
    /// The bytes of this transfer so far. It stops at its highest value.
    count: Register<Bits<4>>,
    is_replying: Register<Bit>,
    snapshot: Register<Bits<64>>,
}

impl HostLink {
    pub fn new(config: &Config) -> Self {
        let Config { rows, cols, chain, parallel, bits, multiplexing, row_address_type, .. } = *config;
        let mark = [b'L', b'X'].map(u32::from);
        let fixed = [
            mark[0],
            mark[1],
            PROTOCOL_VERSION,
            rows,
            cols - 1,
            chain,
            parallel,
            bits,
            multiplexing,
            row_address_type,
        ];
        with_defaults! {
            [clock, sclk, mosi, ce_n, miso, byte, valid, is_command, figures, spi, count, is_replying, snapshot],
            fixed: fixed.map(constant),
        }
    }
}

impl Logic for HostLink {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, spi);
        dff_setup!(self, clock, count, is_replying, snapshot);
        self.spi.sck.next = self.sclk.val();
        self.spi.mosi.next = self.mosi.val();
        self.spi.ss_n.next = self.ce_n.val();
        self.spi.keeps_miso.next = false;
        self.spi.signals_ready.next = false;
        self.miso.next = self.spi.miso_out.val();

        let count = self.count.q.val();
        self.byte.next = self.spi.received.val();
        self.valid.next = self.spi.is_complete.val();
        self.is_command.next = count == 0;
        self.spi.load.next = false;
        self.spi.reply.next = self.snapshot.q.val().get_bits::<8>(0);
        for index in 0..FIXED_BYTES {
            if count == index as u64 {
                self.spi.reply.next = self.fixed[index].val();
            }
        }
        if self.spi.is_complete.val() {
            self.count.d.next = count + !count.all();
            if count == 0 {
                self.is_replying.d.next = self.byte.val() == STATUS;
                self.snapshot.d.next = self.figures.val();
            } else if count >= FIXED_BYTES as u64 {
                self.snapshot.d.next = self.snapshot.q.val() >> 8;
            }
            self.spi.load.next = self.is_replying.d.val();
        } else if !self.spi.is_selected.val() {
            self.count.d.next = 0.into();
        }
    }
}
