use super::registers::{CONTROL, DIVIDER, IREF, MAP, MAP_2021, MARKER, MARKER_MASK, PWM, Register, VERSION};
use crate::common::i2c::{self, DEBOUNCE_CYCLES, SYNC_STAGES};
use crate::config::format_hertz;
use crate::{ConfigError, Options};
use crate::{choices, options};

/// The event clock at SwissFEL. The design works with any; this one is for timing constraints.
pub const EVENT_CLOCK_HZ: u32 = 142_800_000;

const STREAM_BYTES: u32 = 2048;

/// The addresses to which every PCA9955B answers from power-up, besides its own.
const BROADCAST_ADDRESSES: [(u32, &str); 3] =
    [(0x00, "general call address"), (0x70, "all-call address"), (0x76, "first sub-address")];

choices! {
    /// The revision of the original whose registers and entity are matched.
    pub enum Layout {
        /// That of October 2020, with eight registers.
        Of2020 = "2020",
        /// That of February 2021, which also checks the stream.
        Of2021 = "2021",
    }
}

options! {
    /// The LED bar's options.
    pub struct Config {
        /// The rate of `tcsr_clk`.
        clock_hz: u32 = 125_000_000; 100_000..=500_000_000,
        /// SCL after reset is the fastest that does not exceed this.
        scl_hz: u32 = 400_000; 10..=1_000_000,
        /// The stream address of the ID's first byte.
        id_offset: u32 = 52; 0..=STREAM_BYTES - 1,
        /// The ID's bytes.
        id_length: u32 = 8; 1..=8,
        /// The ID's most significant byte comes first.
        id_big_endian: bool = false,
        /// The I2C address of the chip with LEDs 0 to 15.
        right_address: u32 = 0x05; 0..=0x7F,
        /// The I2C address of the chip with LEDs 16 to 31.
        left_address: u32 = 0x69; 0..=0x7F,
        /// Synchroniser flip-flops on SCL and SDA.
        sync_stages: u32 = 3; SYNC_STAGES,
        /// The longest pulse on SCL or SDA that is ignored.
        debounce_cycles: u32 = 10; DEBOUNCE_CYCLES,
        /// The LEDs on the bar, which places the upper marker after reset.
        leds: u32 = 30; 1..=32,
        /// The marker is on after reset.
        marker: bool = true,
        /// The PWM field after reset.
        pwm: u32 = 255; 0..=255,
        /// The IREF field after reset.
        iref: u32 = 128; 0..=255,
        /// Trigger 0 is always 1 and trigger 1 always 0, whatever `led_trig` says.
        fixed_triggers: bool = true,
        /// Send the PWM field to the chips' IREF registers and the reverse, as the original did.
        crossed_brightness: bool = false,
        /// The revision of the original whose registers and entity are matched.
        layout: Layout = Layout::Of2020,
        /// With layout 2021: an error is counted for each such time with no ID; 0 is never.
        watchdog_ms: u32 = 12; 0..=8000,
        /// With layout 2021: your firmware's version, for register 0.
        version: u32 = 0; 0..=0x0FFF_FFFF,
    }
}

/// The divider that a code names, before the input filter has its say.
fn named_divider(code: u8) -> u32 {
    if code & 0x80 != 0 {
        return (code & 0x7F).into();
    }
    let a = [18, 20, 24, 30, 10, 12, 14, 16][usize::from(code >> 3 & 4 | code & 3)];
    let b = 16 << (code >> 2 & 7);
    b * (a + 2 * (48 / b))
}

impl Config {
    pub(super) fn check(&self) -> Result<(), ConfigError> {
        self.check_ranges()?;
        for (key, address) in [("right_address", self.right_address), ("left_address", self.left_address)] {
            if let Some((_, name)) = BROADCAST_ADDRESSES.iter().find(|(shared, _)| *shared == address) {
                let reason = format!(
                    "{address:#04x} is the {name}, a broadcast that reaches every PCA9955B: give the chip's own"
                );
                return Err(ConfigError::unmet(key, reason));
            }
        }
        if self.id_offset + self.id_length > STREAM_BYTES {
            let (length, most) = (self.id_length, STREAM_BYTES - self.id_length);
            let reason = format!("an ID of {length} bytes fits in the stream only up to offset {most}");
            return Err(ConfigError::unmet("id_offset", reason));
        } else if self.left_address == self.right_address {
            let reason = format!("both chips would answer to {:#04x}", self.left_address);
            return Err(ConfigError::unmet("left_address", reason));
        } else if self.rate_of(self.divider_code()) > self.scl_hz.into() {
            let clock = format_hertz(self.clock_hz.into());
            let slowest = format_hertz(self.rate_of(self.divider_code()).ceil());
            let reason = format!("the slowest SCL from a {clock} clock is {slowest}");
            return Err(ConfigError::unmet("scl_hz", reason));
        }
        Ok(())
    }

    /// The SCL rate in hertz that a divider code gives, when nobody stretches the clock.
    pub fn rate_of(&self, code: u8) -> f64 {
        let divider = named_divider(code).max(i2c::least_divider(self.sync_stages, self.debounce_cycles));
        f64::from(self.clock_hz) / f64::from(4 * divider)
    }

    /// The divider code after reset: the fastest that does not exceed `scl_hz`, or else the slowest.
    pub fn divider_code(&self) -> u8 {
        const SLOWEST: u8 = 0x1F;
        let least = i2c::least_divider(self.sync_stages, self.debounce_cycles);
        let allowed = (0..=u8::MAX).filter(|&code| self.rate_of(code) <= self.scl_hz.into());
        // Of the codes that are raised to the least divider, take the nearest to it.
        allowed
            .min_by_key(|&code| (named_divider(code).max(least), least.abs_diff(named_divider(code))))
            .unwrap_or(SLOWEST)
    }

    /// Every register of this layout, by index.
    pub fn registers(&self) -> &'static [Register] {
        if self.layout == Layout::Of2021 { MAP_2021 } else { MAP }
    }

    /// What `register` holds after reset. The status follows the bus, and is given as zero.
    pub fn reset_value(&self, register: &Register) -> u32 {
        match register.name {
            name if name == VERSION.name => self.version << 4,
            name if name == CONTROL.name => {
                let code = self.divider_code().into();
                [(DIVIDER, code), (MARKER, self.marker.into()), (PWM, self.pwm), (IREF, self.iref)]
                    .iter()
                    .fold(0, |word, (field, value)| field.set(word, *value))
            }
            name if name == MARKER_MASK.name => 1 | 1 << (self.leds.clamp(1, 32) - 1),
            _ => 0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reset_code_is_the_fastest_that_is_slow_enough() {
        for (clock_hz, scl_hz, code) in [
            (125_000_000, 400_000, 0xCF),
            (125_000_000, 1_000_000, 0xA0),
            (125_000_000, 100_000, 0x22),
            (125_000_000, 509, 0x1F),
            (50_000_000, 100_000, 0xFD),
            (10_000_000, 1_000_000, 0x8A),
        ] {
            assert_eq!(Config { clock_hz, scl_hz, ..Config::default() }.divider_code(), code, "{scl_hz} Hz");
        }
    }

    #[test]
    fn options_that_cannot_be_met_say_why() {
        let refusal = |config: Config| config.check().unwrap_err().to_string();
        assert_eq!(
            refusal(Config { scl_hz: 508, ..Config::default() }),
            "option `scl_hz` cannot be met: the slowest SCL from a 125 MHz clock is 509 Hz"
        );
        assert!(refusal(Config { id_offset: 2041, ..Config::default() }).ends_with("up to offset 2040"));
        assert!(refusal(Config { left_address: 5, ..Config::default() }).ends_with("answer to 0x05"));
    }
}
