use crate::common::Register;
use crate::prelude::*;

/// Makes up for a panel that shows each pixel one row and one column late, by reading that much
/// ahead. What would land on the border is sent dark.
#[derive(LogicBlock, Default)]
pub(super) struct Corrector {
    pub clock: Signal<In, Clock>,
    /// The pixel that the panel needs.
    pub row: Signal<In, Bits<6>>,
    pub column: Signal<In, Bits<6>>,
    /// Where it is in the picture.
    pub source_row: Signal<Out, Bits<6>>,
    pub source_column: Signal<Out, Bits<6>>,
    /// These come one cycle after their address.
    pub source_pixel: Signal<In, Bits<3>>,
    pub pixel: Signal<Out, Bits<3>>,
    next_row: Signal<Local, Bits<6>>,
    is_inside: Register<Bit>,
}

impl Logic for Corrector {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_inside);
        // Each half of the panel wraps by itself.
        self.next_row.next = (self.row.val() + 1).replace_bit(5, self.row.val().get_bit(5));
        self.source_row.next = self.next_row.val();
        self.source_column.next = self.column.val() + 1;
        self.is_inside.d.next =
            (self.column.val() <= 61) & self.next_row.val().any() & !self.next_row.val().all();
        if self.is_inside.q.val() {
            self.pixel.next = self.source_pixel.val();
        } else {
            self.pixel.next = 0.into();
        }
    }
}
