use crate::common::Register;
use crate::prelude::*;

/// Turns a divider code into the divider, in two cycles.
///
/// With bit 7 set the code holds the divider itself. Otherwise it selects from the table of the
/// Freescale MPC8xxx, whose entries are all a small factor times a power of two.
#[derive(LogicBlock, Default)]
pub(super) struct DividerDecoder {
    pub clock: Signal<In, Clock>,
    pub code: Signal<In, Bits<8>>,
    /// While it is low, `divider` keeps its value.
    pub follow: Signal<In, Bit>,
    pub divider: Signal<Out, Bits<16>>,
    row: Signal<Local, Bits<3>>,
    column: Signal<Local, Bits<3>>,
    base: Signal<Local, Bits<7>>,
    factor: Register<Bits<7>>,
    exponent: Register<Bits<4>>,
    product: Register<Bits<16>>,
}

impl Logic for DividerDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, factor, exponent, product);
        self.row.next = self.code.val().get_bits::<3>(2);
        self.column.next = self.code.val().get_bits::<3>(0).replace_bit(2, self.code.val().get_bit(5));
        match self.column.val().index() {
            0 => self.base.next = 18.into(),
            1 => self.base.next = 20.into(),
            2 => self.base.next = 24.into(),
            3 => self.base.next = 30.into(),
            4 => self.base.next = 10.into(),
            5 => self.base.next = 12.into(),
            6 => self.base.next = 14.into(),
            _ => self.base.next = 16.into(),
        }
        if self.code.val().get_bit(7) {
            self.factor.d.next = self.code.val().get_bits::<7>(0);
            self.exponent.d.next = 0.into();
        } else {
            match self.row.val().index() {
                0 => self.factor.d.next = self.base.val() + 6,
                1 => self.factor.d.next = self.base.val() + 2,
                _ => self.factor.d.next = self.base.val(),
            }
            self.exponent.d.next = bit_cast::<4, 3>(self.row.val()) + 4;
        }
        if self.follow.val() {
            self.product.d.next = bit_cast::<16, 7>(self.factor.q.val()) << self.exponent.q.val();
        }
        self.divider.next = self.product.q.val();
    }
}
