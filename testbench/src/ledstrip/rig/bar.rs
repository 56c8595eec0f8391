//! Everything on the I2C bus but the circuit.

use luxgate_hdl::ledstrip::Config;
use luxgate_sim::{Error, Input, Output, Part, Time, Wires};
use rust_hdl::prelude::Bit;

use luxgate_parts::i2c::{Bus, Device, Lines, Mode, Monitor, Spikes};
use luxgate_parts::pca9955b::Chip;

pub struct Bar {
    pub bus: Bus,
    pub monitor: Monitor,
    /// The right one, and then the left.
    pub chips: [Chip; 2],
    pub intruders: Vec<Box<dyn Device + Send>>,
    /// Only the circuit sees them, since the chips have filters of their own.
    pub spikes: Option<Spikes>,
    /// Each change of the LEDs.
    pub frames: Vec<(Time, u32)>,
    /// Whether a broken I2C minimum fails the run. Some faults break one by themselves.
    pub judges_timing: bool,
    lines: Lines,
    leds: u32,
}

impl Bar {
    pub fn new(config: &Config) -> Self {
        let chips = [config.right_address, config.left_address].map(|address| Chip::new(address as u8));
        let mut monitor = Monitor::new(Mode::for_rate(config.rate_of(config.divider_code())));
        monitor.observe(Time::ZERO, true, true);
        Self {
            bus: Bus::default(),
            monitor,
            leds: leds_of(&chips),
            chips,
            intruders: Vec::new(),
            spikes: None,
            frames: Vec::new(),
            judges_timing: true,
            lines: Lines::RELEASED,
        }
    }

    /// The LEDs that are switched on, from bit 0 up.
    pub fn leds(&self) -> u32 {
        self.leds
    }

    /// The light of an LED that is switched on, from 0 to 1.
    pub fn brightness(&self, led: usize) -> f64 {
        self.chips[led / 16].brightness(led % 16)
    }

    pub fn add(&mut self, intruder: impl Device + Send + 'static) {
        self.intruders.push(Box::new(intruder));
    }

    /// Takes away every fault.
    pub fn heal(&mut self) {
        self.intruders.clear();
        self.spikes = None;
        self.chips.iter_mut().for_each(|chip| chip.faults = Default::default());
    }

    #[inline]
    fn drive(&self) -> Lines {
        let chips = self.chips[0].drive() & self.chips[1].drive();
        self.intruders.iter().fold(chips, |lines, intruder| lines & intruder.drive())
    }

    /// Lets all devices react to the circuit and to each other, and gives what the circuit sees.
    #[inline]
    fn settle(&mut self, now: Time, circuit: Lines) -> Lines {
        loop {
            let drive = self.drive();
            let lines = self.bus.levels(now, circuit & drive);
            self.monitor.observe(now, lines.scl, lines.sda);
            self.chips.iter_mut().for_each(|chip| chip.observe(now, lines));
            self.intruders.iter_mut().for_each(|intruder| intruder.observe(now, lines));
            let was_low = !std::mem::replace(&mut self.lines, lines).sda;
            if was_low && lines == Lines::RELEASED && self.leds != leds_of(&self.chips) {
                self.leds = leds_of(&self.chips);
                self.frames.push((now, self.leds));
            }
            if drive == self.drive() {
                return self.spikes.as_mut().map_or(lines, |spikes| spikes.disturb(now, lines));
            }
        }
    }

    #[inline]
    fn next_change(&self, now: Time) -> Time {
        let chips = self.chips.iter().map(Chip::next_change);
        let intruders = self.intruders.iter().map(|intruder| intruder.next_change());
        let spikes = self.spikes.iter().map(Spikes::next_change);
        chips.chain(intruders).chain(spikes).fold(self.bus.next_change(now), Time::min)
    }
}

/// Its pins are the circuit's `scl_out` and `sda_out`, and its `scl_in` and `sda_in`.
impl Part for Bar {
    type Pins = ([Output<Bit>; 2], [Input<Bit>; 2]);

    fn connect(&mut self, (outputs, _): &Self::Pins, wires: &mut Wires) {
        outputs.iter().for_each(|&output| wires.watch(output));
    }

    #[inline]
    fn serve(
        &mut self,
        &([scl_out, sda_out], [scl_in, sda_in]): &Self::Pins,
        wires: &mut Wires,
    ) -> Result<Time, Error> {
        let lines = self.settle(wires.now(), Lines { scl: wires.get(scl_out), sda: wires.get(sda_out) });
        wires.set(scl_in, lines.scl);
        wires.set(sda_in, lines.sda);
        if self.judges_timing {
            self.monitor.rules.check(wires, "I2C")?;
        }
        self.chips[0].rules.check(wires, "right chip")?;
        self.chips[1].rules.check(wires, "left chip")?;
        Ok(self.next_change(wires.now()))
    }
}

fn leds_of([right, left]: &[Chip; 2]) -> u32 {
    u32::from(left.switched_on()) << 16 | u32::from(right.switched_on())
}
