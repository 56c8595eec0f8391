use luxgate_netlist::prelude::*;

use super::{Config, Curve};
use crate::common::{Optional, Register, with_defaults};

/// A bank has so many address bits, with which each colour fills one block RAM of a GW5A.
const BANK_BITS: usize = 11;

/// Both frames of one chain, read as the bits of one plane.
///
/// An address is the pixel's index, its half, and lowest the buffer. So the word that is written is
/// never the one that is read, in any bank.
#[derive(LogicBlock)]
pub(super) struct FrameStore {
    pub clock: Signal<In, Clock>,
    pub write_address: Signal<In, Bits<17>>,
    pub pixel: Signal<In, Bits<24>>,
    pub write: Signal<In, Bit>,
    pub read_address: Signal<In, Bits<17>>,
    pub plane: Signal<In, Bits<4>>,
    /// The three data lines, three cycles after their address.
    pub lines: Signal<Out, Bits<3>>,
    banks: Vec<RAM<Bits<24>, BANK_BITS>>,
    curves: [ROM<Bits<11>, 8>; 3],
    read_bank: Optional<Register<Bits<6>>>,
    read_pixel: Register<Bits<24>>,
    plane_bits: Register<Bits<3>>,
    /// The colour of each line.
    _colours: [usize; 3],
}

/// The light for a pixel's value, in steps of the lowest plane.
fn light(config: &Config, value: u64) -> u64 {
    let lightness = value as f64 * 100.0 / 255.0;
    let share = match config.curve {
        Curve::Linear => lightness / 100.0,
        Curve::Cie if lightness <= 8.0 => lightness / 902.3,
        Curve::Cie => ((lightness + 16.0) / 116.0).powi(3),
    };
    (share * f64::from((1 << config.bits) - 1)).round() as u64
}

impl FrameStore {
    pub fn new(config: &Config) -> Self {
        let banks = (4 * config.columns() * config.addresses()).div_ceil(1 << BANK_BITS);
        let curve = || ROM::new((0..256).map(|value| (value.into(), light(config, value).into())).collect());
        with_defaults! {
            [clock, write_address, pixel, write, read_address, plane, lines, read_pixel, plane_bits],
            read_bank: Optional::new(banks > 1, Register::default()),
            banks: (0..banks).map(|_| RAM::default()).collect(),
            curves: std::array::from_fn(|_| curve()),
            _colours: config.channel_order.colours(),
        }
    }
}

impl Logic for FrameStore {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, read_pixel, plane_bits);
        let mut read_bank = bits::<6>(0);
        if self.banks.len() > 1 {
            dff_setup!(self, clock, read_bank);
            self.read_bank.d.next = self.read_address.val().get_bits::<6>(BANK_BITS);
            read_bank = self.read_bank.q.val();
        }
        for (number, bank) in self.banks.iter_mut().enumerate() {
            bank.write_clock.next = self.clock.val();
            bank.write_address.next = self.write_address.val().get_bits::<BANK_BITS>(0);
            bank.write_data.next = self.pixel.val();
            bank.write_enable.next =
                self.write.val() && self.write_address.val().get_bits::<6>(BANK_BITS) == number as u64;
            bank.read_clock.next = self.clock.val();
            bank.read_address.next = self.read_address.val().get_bits::<BANK_BITS>(0);
            if number == 0 || read_bank == number as u64 {
                self.read_pixel.d.next = bank.read_data.val();
            }
        }
        let mut lines = bits::<3>(0);
        for line in 0..3 {
            self.curves[line].address.next = self.read_pixel.q.val().get_bits::<8>(8 * self._colours[line]);
            let bit = (self.curves[line].data.val() >> self.plane.val()).get_bit(0);
            lines = lines.replace_bit(line, bit);
        }
        self.plane_bits.d.next = lines;
        self.lines.next = self.plane_bits.q.val();
    }
}
