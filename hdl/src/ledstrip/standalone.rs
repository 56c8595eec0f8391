use super::{Config, Layout, LedStrip};
use crate::common::{Register, constant, with_defaults};
use crate::prelude::*;
use crate::{ConfigError, Design};

const IDS_PER_SECOND: u32 = 100;

/// The block alone on a board, for trying a bar with no event receiver.
///
/// It counts IDs from 1, a hundred a second, and leaves the registers at their reset values.
#[derive(LogicBlock)]
pub struct Standalone {
    /// At `clock_hz`, for both sides of the block.
    pub clock: Signal<In, Clock>,
    /// The level of SCL.
    pub scl_in: Signal<In, Bit>,
    /// Low to pull SCL low.
    pub scl_out: Signal<Out, Bit>,
    /// The level of SDA.
    pub sda_in: Signal<In, Bit>,
    /// Low to pull SDA low.
    pub sda_out: Signal<Out, Bit>,
    block: LedStrip,
    last_cycle: Constant<Bits<23>>,
    offset: Constant<Bits<11>>,
    last_byte: Constant<Bits<4>>,
    is_big_endian: Constant<Bit>,
    cycle: Register<Bits<23>>,
    id: Register<Bits<32>>,
    /// The byte of the stream that is due, which rests at 8.
    position: Register<Bits<4>>,
    significance: Signal<Local, Bits<4>>,
    data: Register<Bits<8>>,
    address: Register<Bits<11>>,
    valid: Register<Bit>,
}

impl Standalone {
    /// # Errors
    /// As [`LedStrip::new`].
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        Ok(with_defaults! {
            [clock, scl_in, scl_out, sda_in, sda_out, cycle, id, significance, data, address, valid],
            // Nothing reads the registers here, so their layout does not matter.
            block: LedStrip::new(&Config { layout: Layout::Of2020, ..config.clone() })?,
            last_cycle: constant(config.clock_hz / IDS_PER_SECOND - 1),
            offset: constant(config.id_offset),
            last_byte: constant(config.id_length - 1),
            is_big_endian: Constant::new(config.id_big_endian),
            position: Register::starting_at(8.into()),
        })
    }
}

impl Logic for Standalone {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, cycle, id, position, data, address, valid);
        self.cycle.d.next = self.cycle.q.val() + 1;
        if self.cycle.q.val() == self.last_cycle.val() {
            self.cycle.d.next = 0.into();
            self.id.d.next = self.id.q.val() + 1;
            self.position.d.next = 0.into();
        } else if self.position.q.val() != 8 {
            self.position.d.next = self.position.q.val() + 1;
        }
        if self.is_big_endian.val() {
            self.significance.next = self.last_byte.val() - self.position.q.val();
        } else {
            self.significance.next = self.position.q.val();
        }
        self.data.d.next =
            (self.id.q.val() >> (bit_cast::<7, 4>(self.significance.val()) << 3)).get_bits::<8>(0);
        self.address.d.next = self.offset.val() + bit_cast::<11, 4>(self.position.q.val());
        self.valid.d.next = self.position.q.val() <= self.last_byte.val();

        self.block.evr_clk.next = self.clock.val();
        self.block.evr_data.next = self.data.q.val();
        self.block.evr_addr.next = self.address.q.val();
        self.block.evr_valid.next = self.valid.q.val();
        self.block.led_trig.next = 1.into();
        self.block.tcsr_clk.next = self.clock.val();
        self.block.tcsr_rst.next = false;
        self.block.tcsr_add.next = 0.into();
        self.block.tcsr_datw.next = 0.into();
        self.block.tcsr_we.next = 0.into();
        self.block.tcsr_wr.next = false;
        self.block.tcsr_rd.next = false;
        self.block.scl_in.next = self.scl_in.val();
        self.block.sda_in.next = self.sda_in.val();
        self.scl_out.next = self.block.scl_out.val();
        self.sda_out.next = self.block.sda_out.val();
    }
}
