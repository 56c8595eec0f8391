//! WS2812B LEDs fed over a serial line. `docs/ring.md` gives the protocols.
//!
//! ```text
//! UART receiver -> framer -> frame buffer -> mixer -> WS2812 encoder
//!                    `-> telemetry or replies -> UART transmitter
//! ```

mod awa_check;
mod config;
#[allow(missing_docs)]
mod encoder;
#[allow(missing_docs)]
mod frame_buffer;
mod framer;
mod greeter;
mod headers;
mod limiter;
mod mixer;
mod packet_parser;
mod pulses;
mod telemetry;
mod timer;

use crate::common::{Optional, Register, UartReceiver, UartTransmitter, with_defaults};
use crate::prelude::*;
use crate::{ConfigError, Design, DesignClock, Options};
pub use config::{Config, Framing, Timing, White};
use encoder::Encoder;
use frame_buffer::FrameBuffer;
use framer::Framer;
use greeter::Greeter;
use limiter::Limiter;
use mixer::Mixer;
use telemetry::Telemetry;
use timer::Timer;

/// Sub-circuits that are tested or proved alone. They may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use super::encoder::Encoder;
    pub use super::frame_buffer::FrameBuffer;
}

/// The whole ring. It draws nothing until its first frame has come.
#[derive(LogicBlock)]
pub struct Ring {
    /// At `clock_hz`.
    pub clock: Signal<In, Clock>,
    /// Frames from the host, 8N1.
    pub rx: Signal<In, Bit>,
    /// Telemetry, or the framing's replies.
    pub tx: Signal<Out, Bit>,
    /// To the first LED's data input. It is low from power-up.
    pub led: Signal<Out, Bit>,
    receiver: UartReceiver,
    framer: Framer,
    frames: FrameBuffer,
    mixer: Mixer,
    encoder: Encoder,
    limiter: Optional<Limiter>,
    /// Expires when no frame has come for `blank_after_ms`.
    watchdog: Optional<Timer>,
    telemetry: Optional<Telemetry>,
    greeter: Optional<Greeter>,
    /// TPM2's host has asked for an acknowledgement.
    must_acknowledge: Optional<Register<Bit>>,
    transmitter: Optional<UartTransmitter>,
    has_limiter: Constant<Bit>,
    has_watchdog: Constant<Bit>,
    has_telemetry: Constant<Bit>,
    has_greeter: Constant<Bit>,
    acknowledges: Constant<Bit>,
}

impl Design for Ring {
    const NAME: &'static str = "ring";
    const SUMMARY: &'static str = "WS2812B or SK6812 LEDs, fed over a serial line";

    type Config = Config;

    fn new(config: &Config) -> Result<Self, ConfigError> {
        config.check_ranges()?;
        let least_gap_ms = 10_000u32.div_ceil(config.baud);
        if config.idle_gap_ms < least_gap_ms {
            let reason =
                format!("at {} baud it must be {least_gap_ms} at least, the time of one byte", config.baud);
            return Err(ConfigError::unmet("idle_gap_ms", reason));
        }
        let patience = u64::from(config.blank_after_ms) * u64::from(config.clock_hz) / 1000;
        if patience > Timer::MAX_CYCLES {
            let most = Timer::MAX_CYCLES * 1000 / u64::from(config.clock_hz);
            return Err(ConfigError::unmet(
                "blank_after_ms",
                format!("at this clock it can be {most} at most"),
            ));
        } else if !config.rgbw && config.white != White::Sent {
            return Err(ConfigError::unmet("white", "these LEDs have none: add `rgbw=true`"));
        }
        let has_limiter = config.current_limit_ma > 0;
        let has_telemetry = config.has_telemetry();
        let has_greeter = !has_telemetry && config.takes(Framing::Adalight);
        let acknowledges = !has_telemetry && config.takes(Framing::Tpm2);
        let encoder = Encoder::new(config)?;
        let transmitter = UartTransmitter::new(config.clock_hz, config.baud)?;
        Ok(with_defaults! {
            [clock, rx, tx, led],
            receiver: UartReceiver::new(config.clock_hz, config.baud)?,
            framer: Framer::new(config),
            frames: FrameBuffer::new(config),
            mixer: Mixer::new(config),
            encoder,
            limiter: Optional::new(has_limiter, Limiter::new(config)),
            watchdog: Optional::new(patience > 0, Timer::new(patience.max(2))),
            has_limiter: Constant::new(has_limiter),
            has_watchdog: Constant::new(patience > 0),
            telemetry: Optional::new(has_telemetry, Telemetry::new(config.clock_hz)),
            greeter: Optional::new(has_greeter, Greeter::new(config.clock_hz)),
            must_acknowledge: Optional::new(acknowledges, Register::default()),
            transmitter: Optional::new(has_telemetry || has_greeter || acknowledges, transmitter),
            has_telemetry: Constant::new(has_telemetry),
            has_greeter: Constant::new(has_greeter),
            acknowledges: Constant::new(acknowledges),
        })
    }

    fn clocks(config: &Config) -> Vec<DesignClock> {
        vec![DesignClock::new("clock", config.clock_hz)]
    }
}

impl Logic for Ring {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, receiver, framer, frames, mixer, encoder);
        self.receiver.rx.next = self.rx.val();
        self.framer.data.next = self.receiver.data.val();
        self.framer.valid.next = self.receiver.valid.val();
        self.framer.line_busy.next = self.receiver.busy.val();

        self.frames.write_data.next = self.framer.payload.val();
        self.frames.write.next = self.framer.store.val();
        self.frames.restart.next = self.framer.restart.val();
        self.frames.commit.next = self.framer.commit.val();
        self.framer.full.next = self.frames.full.val();

        self.frames.has_white.next = self.framer.has_white.val();
        self.frames.without_last.next = self.framer.without_last.val();
        self.frames.blank.next = false;
        if self.has_watchdog.val() {
            self.watchdog.clock.next = self.clock.val();
            self.watchdog.restart.next = self.frames.starts.val();
            self.frames.blank.next = self.watchdog.expired.val();
        }

        self.mixer.led.next = self.frames.data.val();
        self.mixer.led_valid.next = self.frames.valid.val();
        self.mixer.scale.next = 0.into();
        if self.has_limiter.val() {
            self.limiter.clock.next = self.clock.val();
            self.limiter.byte.next = self.framer.payload.val();
            self.limiter.stores.next = self.framer.store.val() & !self.frames.full.val();
            self.limiter.restart.next = self.framer.restart.val();
            self.limiter.commit.next = self.framer.commit.val();
            self.limiter.starts.next = self.frames.starts.val();
            self.mixer.scale.next = self.limiter.scale.val();
            self.mixer.led_valid.next = self.frames.valid.val() & self.limiter.is_settled.val();
        }
        self.frames.ready.next = self.mixer.led_ready.val();
        self.encoder.data.next = self.mixer.data.val();
        self.encoder.valid.next = self.mixer.valid.val();
        self.mixer.ready.next = self.encoder.ready.val();
        self.frames.may_start.next = self.encoder.idle.val();
        self.led.next = self.encoder.line.val();

        self.tx.next = true;
        if self.has_telemetry.val() | self.has_greeter.val() | self.acknowledges.val() {
            self.transmitter.clock.next = self.clock.val();
            self.transmitter.data.next = 0xAC.into();
            self.transmitter.valid.next = false;
            self.tx.next = self.transmitter.tx.val();
        }
        if self.acknowledges.val() {
            self.must_acknowledge.clock.next = self.clock.val();
            self.must_acknowledge.d.next =
                self.framer.pinged.val() | (self.must_acknowledge.q.val() & !self.transmitter.ready.val());
            self.transmitter.valid.next = self.must_acknowledge.q.val();
        }
        if self.has_telemetry.val() {
            self.telemetry.clock.next = self.clock.val();
            self.telemetry.idle.next = self.encoder.idle.val();
            self.telemetry.drawn.next = self.encoder.latched.val();
            self.telemetry.fault.next =
                self.receiver.framing_error.val() | self.framer.dropped.val() | self.frames.passed_over.val();
            self.telemetry.ready.next = self.transmitter.ready.val();
            self.transmitter.data.next = self.telemetry.data.val();
            self.transmitter.valid.next = self.telemetry.valid.val();
        } else if self.has_greeter.val() {
            self.greeter.clock.next = self.clock.val();
            self.greeter.heard.next = self.receiver.valid.val();
            self.greeter.ready.next = self.transmitter.ready.val();
            if self.greeter.valid.val() {
                self.transmitter.data.next = self.greeter.data.val();
                self.transmitter.valid.next = true;
                // An acknowledgement waits for the greeting.
                if self.acknowledges.val() {
                    self.must_acknowledge.d.next = self.framer.pinged.val() | self.must_acknowledge.q.val();
                }
            }
        }
    }
}
