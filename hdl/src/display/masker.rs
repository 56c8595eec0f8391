use crate::common::Register;
use crate::prelude::*;

/// Turns the planes into a strobed picture in red, or passes them on unchanged.
///
/// While it is on, the planes mean Always, Never and Switching. It is off from power-up.
#[derive(LogicBlock, Default)]
pub struct Masker {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub phase: Signal<In, Bit>,
    /// Takes `enable` and `phase`, so that a row is drawn with one value of each.
    pub sample: Signal<In, Bit>,
    pub planes: Signal<In, Bits<3>>,
    /// Follows `planes` in the same cycle.
    pub pixel: Signal<Out, Bits<3>>,
    is_on: Register<Bit>,
    is_flipped: Register<Bit>,
    is_lit: Signal<Local, Bit>,
}

impl Logic for Masker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_on, is_flipped);
        if self.sample.val() {
            self.is_on.d.next = self.enable.val();
            self.is_flipped.d.next = self.phase.val();
        }
        self.is_lit.next = !self.planes.val().get_bit(1)
            & (self.planes.val().get_bit(0) | (self.planes.val().get_bit(2) ^ self.is_flipped.q.val()));
        if self.is_on.q.val() {
            self.pixel.next = bit_cast::<3, 1>(self.is_lit.val().into());
        } else {
            self.pixel.next = self.planes.val();
        }
    }
}
