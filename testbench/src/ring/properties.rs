//! What holds for the LED line whatever bytes the encoder is offered, and whenever.

use luxgate_hdl::common::Register;
use luxgate_hdl::ring::Config;
use luxgate_hdl::ring::internal::Encoder;
use luxgate_netlist::prelude::*;

use luxgate_toolkit::Property;

pub fn all() -> Vec<Property> {
    vec![Property {
        name: "pulse-widths",
        claim: "each pulse has one of the two legal widths, and its own low time or the latch time after it",
        scope: "the encoder, at 20 MHz with a latch time of 10 us",
        harness: || Box::new(PulseWidths::new(LATCH_CYCLES)),
        planted_bug: Some(("encoder", "if !shift.q[7]")),
    }]
}

/// 10 us at 20 MHz.
const LATCH_CYCLES: u64 = 200;

/// The default timing at 20 MHz: 7 and 18 cycles for a zero, and 17 and 8 for a one.
#[derive(LogicBlock)]
struct PulseWidths {
    clock: Signal<In, Clock>,
    data: Signal<In, Bits<8>>,
    valid: Signal<In, Bit>,
    assert_high_time: Signal<Out, Bit>,
    assert_low_time: Signal<Out, Bit>,
    cover_zero_after_one: Signal<Out, Bit>,
    cover_latch: Signal<Out, Bit>,
    encoder: Encoder,
    was_high: Register<Bit>,
    was_one: Register<Bit>,
    /// For how many cycles the line had its last level. It stops at its highest value.
    cycles: Register<Bits<8>>,
    latch: Constant<Bits<8>>,
}

impl PulseWidths {
    /// `latch` is the number of cycles that is claimed.
    fn new(latch: u64) -> Self {
        // The solver has to walk through every cycle of a bit and of the latch time.
        let mut config = Config::default();
        (config.clock_hz, config.latch_us) = (20_000_000, 10);
        Self {
            clock: Signal::default(),
            data: Signal::default(),
            valid: Signal::default(),
            assert_high_time: Signal::default(),
            assert_low_time: Signal::default(),
            cover_zero_after_one: Signal::default(),
            encoder: Encoder::new(&config).expect("the options are valid"),
            was_high: Register::default(),
            was_one: Register::default(),
            cycles: Register::starting_at(255.into()),
            latch: Constant::new(latch.into()),
            cover_latch: Signal::default(),
        }
    }
}

impl Logic for PulseWidths {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, encoder);
        dff_setup!(self, clock, was_high, was_one, cycles);
        self.encoder.data.next = self.data.val();
        self.encoder.valid.next = self.valid.val();
        self.was_high.d.next = self.encoder.line.val();
        self.assert_high_time.next = !self.was_high.q.val() | (self.cycles.q.val() <= 17);
        self.assert_low_time.next = true;
        self.cover_zero_after_one.next = false;
        self.cover_latch.next = self.cycles.q.val() == self.latch.val();
        if self.encoder.line.val() == self.was_high.q.val() {
            self.cycles.d.next = self.cycles.q.val() + !self.cycles.q.val().all();
        } else {
            self.cycles.d.next = 1.into();
            if self.was_high.q.val() {
                self.was_one.d.next = self.cycles.q.val() == 17;
                self.assert_high_time.next = (self.cycles.q.val() == 7) | (self.cycles.q.val() == 17);
                self.cover_zero_after_one.next = self.was_one.q.val() & (self.cycles.q.val() == 7);
            } else if self.was_one.q.val() {
                self.assert_low_time.next =
                    (self.cycles.q.val() == 8) | (self.cycles.q.val() >= self.latch.val());
            } else {
                self.assert_low_time.next =
                    (self.cycles.q.val() == 18) | (self.cycles.q.val() >= self.latch.val());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn a_latch_time_that_is_too_short_breaks_the_property() {
        let longer = Property { harness: || Box::new(PulseWidths::new(LATCH_CYCLES + 20)), ..all()[0] };
        assert_eq!(luxgate_toolkit::verify::explore(&longer, 0).unwrap().as_deref(), Some("assert_low_time"));
    }
}
