//! What `prove` shows for all time, whatever the button does.

use luxgate::prelude::*;

use crate::circuit::{Blinker, Config};

pub const PROPERTIES: &[Property] = &[Property {
    name: "one-led",
    claim: "Exactly one LED is lit",
    scope: "the whole design, with turns of 10 cycles",
    harness: || Box::new(OneLed::new()),
    planted_bug: None,
}];

#[derive(LogicBlock)]
struct OneLed {
    clock: Signal<In, Clock>,
    button: Signal<In, Bit>,
    /// Must be high in some run, so that the claim is not true only because nothing happens.
    cover_second_led: Signal<Out, Bit>,
    blinker: Blinker,
}

impl OneLed {
    fn new() -> Self {
        let config = Config { clock_hz: 1_000, turn_ms: 10 };
        Self {
            clock: Signal::default(),
            button: Signal::default(),
            cover_second_led: Signal::default(),
            blinker: Blinker::new(&config).expect("the options are in range"),
        }
    }
}

impl Logic for OneLed {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, blinker);
        self.blinker.button.next = self.button.val();
        let leds = self.blinker.leds.val();
        assert!(leds == 0b01 || leds == 0b10);
        self.cover_second_led.next = leds == 0b10;
    }
}
