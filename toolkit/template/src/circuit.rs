//! Two LEDs that take turns, and stand still while a button is held.

use luxgate::hdl::common::{Register, Synchronizer};
use luxgate::prelude::*;

options! {
    /// What `--set` can change.
    pub struct Config {
        /// The clock's rate. A board that cannot make it sets the nearest that it can.
        clock_hz: u32 = 50_000_000; 1_000..=200_000_000,
        /// How long each LED is lit.
        turn_ms: u32 = 500; 1..=10_000,
    }
}

#[derive(LogicBlock)]
pub struct Blinker {
    pub clock: Signal<In, Clock>,
    /// High while it is pressed.
    pub button: Signal<In, Bit>,
    /// High for light.
    pub leds: Signal<Out, Bits<2>>,
    last_cycle: Constant<Bits<32>>,
    /// A button changes at any time, so it must pass a synchroniser first.
    pressed: Synchronizer,
    cycles: Register<Bits<32>>,
    lit: Register<Bits<2>>,
}

impl Logic for Blinker {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pressed);
        dff_setup!(self, clock, cycles, lit);
        self.pressed.raw.next = self.button.val();
        self.leds.next = self.lit.q.val();

        let cycles = self.cycles.q.val();
        if !self.pressed.level.val() {
            if cycles == self.last_cycle.val() {
                self.cycles.d.next = 0.into();
                self.lit.d.next = !self.lit.q.val();
            } else {
                self.cycles.d.next = cycles + 1;
            }
        }
    }
}

impl Design for Blinker {
    const NAME: &'static str = "template-design";
    const SUMMARY: &'static str = "Two LEDs that take turns";
    type Config = Config;

    fn new(config: &Config) -> Result<Self, ConfigError> {
        config.check_ranges()?;
        let cycles = u64::from(config.clock_hz) * u64::from(config.turn_ms) / 1000;
        Ok(Self {
            clock: Signal::default(),
            button: Signal::default(),
            leds: Signal::default(),
            last_cycle: Constant::new((cycles - 1).into()),
            pressed: Synchronizer::new(false),
            cycles: Register::default(),
            lit: Register::starting_at(0b01.into()),
        })
    }

    fn clocks(config: &Config) -> Vec<DesignClock> {
        vec![DesignClock::new("clock", config.clock_hz)]
    }
}
