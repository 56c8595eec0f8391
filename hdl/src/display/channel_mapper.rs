use super::ChannelOrder;
use crate::common::constant;
use crate::prelude::*;

/// Puts each colour on the data line that the panel expects it on. It is only wires.
#[derive(LogicBlock)]
pub(super) struct ChannelMapper {
    /// Red, green and blue from bit 0 up.
    pub pixel: Signal<In, Bits<3>>,
    pub lines: Signal<Out, Bits<3>>,
    /// The colour of each line.
    colour: [Constant<Bits<2>>; 3],
}

impl ChannelMapper {
    pub fn new(order: ChannelOrder) -> Self {
        let colour = order.colours().map(|colour| constant(colour as u64));
        Self { pixel: Signal::default(), lines: Signal::default(), colour }
    }
}

impl Logic for ChannelMapper {
    #[hdl_gen]
    fn update(&mut self) {
        self.lines.next = bits::<3>(0)
            .replace_bit(0, self.pixel.val().get_bit(self.colour[0].val().index()))
            .replace_bit(1, self.pixel.val().get_bit(self.colour[1].val().index()))
            .replace_bit(2, self.pixel.val().get_bit(self.colour[2].val().index()));
    }
}
