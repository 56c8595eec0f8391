use luxgate_netlist::prelude::*;

use super::Config;
use crate::common::{Register, with_defaults};

/// Lights one plane: dark, then lit for the plane's weight, then dark again.
///
/// Brightness shortens the light but not the plane's slot, so the refresh rate stays. A pulse that would
/// be too short for the drivers is left out.
#[derive(LogicBlock)]
pub struct Light {
    pub clock: Signal<In, Clock>,
    /// These two must be steady for three cycles before `start`.
    pub plane: Signal<In, Bits<4>>,
    pub brightness: Signal<In, Bits<8>>,
    /// High one cycle before the latch pulse.
    pub start: Signal<In, Bit>,
    /// The next `start` may come in the next cycle.
    pub is_over: Signal<Out, Bit>,
    pub oe_n: Signal<Out, Bit>,
    /// The lowest plane's light, and this plane's, in 256ths of a cycle.
    lowest: Register<Bits<26>>,
    weighted: Register<Bits<26>>,
    pulse: Register<Bits<18>>,
    /// The cycles that are left of each.
    dark: Register<Bits<8>>,
    lit: Register<Bits<18>>,
    slot: Register<Bits<18>>,
    is_dark: Register<Bit>,
    _lsb: u64,
    _least: u64,
    _blanking: u64,
}

impl Light {
    pub fn new(config: &Config) -> Self {
        with_defaults! {
            [clock, plane, brightness, start, is_over, oe_n, lowest, weighted, pulse, dark, lit, slot],
            is_dark: Register::starting_at(true),
            _lsb: config.lsb(),
            _least: config.least_light(),
            _blanking: config.cycles(50 * config.blanking),
        }
    }
}

impl Logic for Light {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, lowest, weighted, pulse, dark, lit, slot, is_dark);
        let brightness = self.brightness.val();
        self.lowest.d.next = (bit_cast::<26, 8>(brightness) + brightness.any()) * self._lsb;
        self.weighted.d.next = self.lowest.q.val() << self.plane.val();
        self.pulse.d.next = (self.weighted.q.val() + 128).get_bits::<18>(8);

        self.is_dark.d.next = true;
        if self.slot.q.val().any() {
            self.slot.d.next = self.slot.q.val() - 1;
        }
        if self.start.val() {
            self.dark.d.next = bits::<8>(self._blanking);
            self.lit.d.next =
                if self.pulse.q.val() < self._least { bits::<18>(0) } else { self.pulse.q.val() };
            self.slot.d.next = (bits::<18>(self._lsb) << self.plane.val()) + (2 * self._blanking - 1);
        } else if self.dark.q.val().any() {
            self.dark.d.next = self.dark.q.val() - 1;
        } else if self.lit.q.val().any() {
            self.lit.d.next = self.lit.q.val() - 1;
            self.is_dark.d.next = false;
        }
        // The slot is never the shorter, but this way a short proof shows that it ends in the dark.
        self.is_over.next = self.slot.q.val() == 0 && self.lit.q.val() == 0;
        self.oe_n.next = self.is_dark.q.val();
    }
}
