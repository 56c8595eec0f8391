use crate::prelude::*;

/// Lights fixed LEDs, by which a camera finds the ends of the bar, and moves the code off LED 0.
#[derive(LogicBlock, Default)]
pub(super) struct Marker {
    pub code: Signal<In, Bits<32>>,
    pub enable: Signal<In, Bit>,
    pub mask: Signal<In, Bits<32>>,
    pub pattern: Signal<Out, Bits<32>>,
}

impl Logic for Marker {
    #[hdl_gen]
    fn update(&mut self) {
        if self.enable.val() {
            self.pattern.next = (self.code.val() << 1) | self.mask.val();
        } else {
            self.pattern.next = self.code.val();
        }
    }
}
