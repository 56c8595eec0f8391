//! WS2812B LEDs fed over a serial line. `docs/ring.md` gives the protocols.
//!
//! ```text
//! UART receiver -> framer -> frame buffer -> WS2812 encoder
//!                    `-> telemetry or replies -> UART transmitter
//! ```

mod config;
#[allow(missing_docs)]
mod encoder;
mod frame_buffer;
mod framer;
mod greeter;
mod headers;
mod packet_parser;
mod pulses;
mod telemetry;
mod timer;

use crate::prelude::*;

use crate::common::{Optional, Register, UartReceiver, UartTransmitter, with_defaults};
use crate::{ConfigError, Design, DesignClock, Options};
pub use config::{Config, Framing, Timing};
use encoder::Encoder;
use frame_buffer::FrameBuffer;
use framer::Framer;
use greeter::Greeter;
use telemetry::Telemetry;

/// Sub-circuits that are tested or proved alone. They may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use super::encoder::Encoder;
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
    encoder: Encoder,
    telemetry: Optional<Telemetry>,
    greeter: Optional<Greeter>,
    /// TPM2's host has asked for an acknowledgement.
    must_acknowledge: Optional<Register<Bit>>,
    transmitter: Optional<UartTransmitter>,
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
        let has_telemetry = config.has_telemetry();
        let has_greeter = !has_telemetry && config.framing == Framing::Adalight;
        let acknowledges = !has_telemetry && config.framing == Framing::Tpm2;
        let encoder = Encoder::new(config)?;
        let transmitter = UartTransmitter::new(config.clock_hz, config.baud)?;
        Ok(with_defaults! {
            [clock, rx, tx, led],
            receiver: UartReceiver::new(config.clock_hz, config.baud)?,
            framer: Framer::new(config),
            frames: FrameBuffer::new(config),
            encoder,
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
        clock!(self, clock, receiver, framer, frames, encoder);
        self.receiver.rx.next = self.rx.val();
        self.framer.data.next = self.receiver.data.val();
        self.framer.valid.next = self.receiver.valid.val();
        self.framer.line_busy.next = self.receiver.busy.val();

        self.frames.write_data.next = self.framer.payload.val();
        self.frames.write.next = self.framer.store.val();
        self.frames.restart.next = self.framer.restart.val();
        self.frames.commit.next = self.framer.commit.val();
        self.framer.full.next = self.frames.full.val();

        self.encoder.data.next = self.frames.data.val();
        self.encoder.valid.next = self.frames.valid.val();
        self.frames.ready.next = self.encoder.ready.val();
        self.frames.may_start.next = self.encoder.idle.val();
        self.led.next = self.encoder.line.val();

        self.tx.next = true;
        if self.has_telemetry.val() | self.has_greeter.val() | self.acknowledges.val() {
            self.transmitter.clock.next = self.clock.val();
            self.tx.next = self.transmitter.tx.val();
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
            self.transmitter.data.next = self.greeter.data.val();
            self.transmitter.valid.next = self.greeter.valid.val();
        } else if self.acknowledges.val() {
            self.must_acknowledge.clock.next = self.clock.val();
            self.must_acknowledge.d.next =
                self.framer.pinged.val() | (self.must_acknowledge.q.val() & !self.transmitter.ready.val());
            self.transmitter.data.next = 0xAC.into();
            self.transmitter.valid.next = self.must_acknowledge.q.val();
        }
    }
}
