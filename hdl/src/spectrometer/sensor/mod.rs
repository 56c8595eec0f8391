//! The sensor side.
//!
//! ```text
//! bridge link -> sequencer -> settings -> camera -> frame buffer
//!      ^                         `-> auto-exposure     |
//!      `------------------------ replier <-------------'
//! ```

#[allow(missing_docs)]
mod adc_reader;
mod auto_exposure;
mod bridge_link;
mod camera;
mod lamps;
mod lis770i;
mod miso_handshake;
mod profile;
mod readout;
mod replier;
mod s13131;
mod scaler;
mod sensor_clock;
mod sequencer;
mod settings;
mod validator;
mod wire_handshake;

use super::{Config, Ready, SensorConfig};
use crate::common::{Optional, with_defaults};
use crate::prelude::*;
use crate::{ConfigError, Design, DesignClock, Options};
pub use adc_reader::AdcReader;
use auto_exposure::AutoExposure;
use bridge_link::BridgeLink;
use camera::Camera;
use lamps::Lamps;
use replier::Replier;
use sequencer::Sequencer;
use settings::Settings;
use validator::Validator;

/// Drives an image sensor and its ADC, and runs the commands that arrive over SPI.
///
/// A frame is stored whole before its reply begins, so the status can tell that it failed.
#[derive(LogicBlock)]
pub struct SensorSide {
    /// At `clock_hz`.
    pub clock: Signal<In, Clock>,
    /// SPI clock, mode 0, at up to a tenth of `clock`.
    pub sck: Signal<In, Bit>,
    /// SPI data from the bridge, most significant bit first.
    pub mosi: Signal<In, Bit>,
    /// Low while selected.
    pub ss_n: Signal<In, Bit>,
    /// What to drive on MISO.
    pub miso_out: Signal<Out, Bit>,
    /// High to drive MISO. With `ready = miso`, that goes on from a request to its reply.
    pub miso_oe: Signal<Out, Bit>,
    /// With `ready = wire`, low when a byte of the reply can be fetched.
    pub ready_n: Optional<Signal<Out, Bit>>,
    /// The sensor's CLK.
    pub sensor_clk: Signal<Out, Bit>,
    /// The LIS-770i's RST, or the S13131's ST.
    pub sensor_start: Signal<Out, Bit>,
    /// The LIS-770i's PIX_SELECT. It stays low for the S13131.
    pub pix_select: Signal<Out, Bit>,
    /// The LIS-770i's SYNC, or the S13131's EOS.
    pub sensor_sync: Signal<In, Bit>,
    /// The LTC1864L's CONV.
    pub adc_conv: Signal<Out, Bit>,
    /// The LTC1864L's SCK, which idles high.
    pub adc_sck: Signal<Out, Bit>,
    /// The LTC1864L's SDO.
    pub adc_sdo: Signal<In, Bit>,
    /// Dark while a command runs. Green in bit 0 and red in bit 1, high to light.
    pub sensor_led0: Signal<Out, Bits<2>>,
    /// Red from the start of an auto-exposure, and green again if it succeeds.
    pub sensor_led1: Signal<Out, Bits<2>>,
    bridge: BridgeLink,
    sequencer: Sequencer,
    validator: Validator,
    settings: Settings,
    lamps: Lamps,
    camera: Camera,
    search: AutoExposure,
    /// By pixel number. The replier rests on word 0, which is no pixel's.
    frame_buffer: RAM<Bits<16>, 10>,
    replier: Replier,
    has_ready_wire: Constant<Bit>,
}

impl Design for SensorSide {
    const NAME: &'static str = "spectrometer-sensor";
    const SUMMARY: &'static str = "The spectrometer's sensor half, behind an SPI slave";

    type Config = SensorConfig;

    fn new(config: &SensorConfig) -> Result<Self, ConfigError> {
        config.check_ranges()?;
        let config = Config::from(config.clone());
        let (profile, has_ready_wire) = (config.sensor.profile(), config.ready == Ready::Wire);
        Ok(with_defaults! {
            [clock, sck, mosi, ss_n, miso_out, miso_oe, sensor_clk, sensor_start, pix_select, sensor_sync],
            [adc_conv, adc_sck, adc_sdo, sensor_led0, sensor_led1, frame_buffer],
            ready_n: Optional::port(has_ready_wire),
            bridge: BridgeLink::new(&config),
            sequencer: Sequencer::new(&profile),
            validator: Validator::new(&profile),
            settings: Settings::new(&profile),
            lamps: Lamps::new(),
            camera: Camera::new(&config)?,
            search: AutoExposure::new(&profile),
            replier: Replier::new(&profile),
            has_ready_wire: Constant::new(has_ready_wire),
        })
    }

    fn clocks(config: &SensorConfig) -> Vec<DesignClock> {
        vec![DesignClock::new("clock", config.clock_hz)]
    }
}

impl Logic for SensorSide {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bridge, sequencer, validator, settings, lamps, camera, search, replier);

        self.bridge.sck.next = self.sck.val();
        self.bridge.mosi.next = self.mosi.val();
        self.bridge.ss_n.next = self.ss_n.val();
        self.miso_out.next = self.bridge.miso_out.val();
        self.miso_oe.next = self.bridge.miso_oe.val();
        if self.has_ready_wire.val() {
            self.ready_n.next = self.bridge.ready_n.val();
        }
        self.bridge.request_ready.next = self.sequencer.request_ready.val();
        self.bridge.reply.next = self.replier.data.val();
        self.bridge.reply_valid.next = self.replier.valid.val();
        self.bridge.reply_is_last.next = self.replier.is_last.val();
        self.bridge.is_busy.next = self.sequencer.is_busy.val();

        self.sequencer.request.next = self.bridge.request.val();
        self.sequencer.request_valid.next = self.bridge.request_valid.val();
        self.sequencer.is_accepted.next = self.validator.is_accepted.val();
        self.sequencer.camera_is_idle.next = self.camera.is_idle.val();
        self.sequencer.search_is_idle.next = self.search.is_idle.val();
        self.sequencer.capture_failed.next = self.camera.has_failed.val();
        self.sequencer.replier_is_idle.next = self.replier.is_idle.val();

        self.validator.command.next = self.sequencer.command.val();
        self.validator.arguments.next = self.sequencer.arguments.val();
        self.validator.check.next = self.sequencer.checks.val();
        self.validator.first_lit.next = self.settings.first_lit.val();
        self.validator.pixels.next = self.settings.pixels.val();

        self.settings.command.next = self.sequencer.command.val();
        self.settings.arguments.next = self.sequencer.arguments.val();
        self.settings.apply.next = self.sequencer.applies.val();
        self.settings.found_exposure.next = self.search.new_exposure.val();
        self.settings.adopts.next = self.search.adjusts.val();
        self.settings.captures.next = self.sequencer.captures.val() | self.search.captures.val();

        self.lamps.command.next = self.sequencer.command.val();
        self.lamps.arguments.next = self.sequencer.arguments.val().get_bits::<16>(0);
        self.lamps.apply.next = self.sequencer.applies.val();
        self.lamps.is_busy.next = self.sequencer.is_busy.val();
        self.lamps.overflows.next = self.bridge.overflows.val();
        self.lamps.search_succeeds.next = self.search.succeeds.val();
        self.sensor_led0.next = self.lamps.led0.val();
        self.sensor_led1.next = self.lamps.led1.val();

        self.camera.capture.next = self.sequencer.captures.val() | self.search.captures.val();
        self.camera.ticks.next = self.settings.ticks.val();
        self.camera.pixels.next = self.settings.pixels.val();
        self.camera.sensor_config.next = self.settings.sensor_config.val();
        self.camera.reconfigure.next = self.settings.reconfigures.val();
        self.camera.powers_down.next = self.settings.powers_down.val();
        self.sensor_clk.next = self.camera.sensor_clk.val();
        self.sensor_start.next = self.camera.sensor_start.val();
        self.pix_select.next = self.camera.pix_select.val();
        self.camera.sensor_sync.next = self.sensor_sync.val();
        self.adc_conv.next = self.camera.adc_conv.val();
        self.adc_sck.next = self.camera.adc_sck.val();
        self.camera.adc_sdo.next = self.adc_sdo.val();

        self.search.start.next = self.sequencer.searches.val();
        self.search.settings.next = self.settings.search.val();
        self.search.exposure.next = self.settings.exposure.val();
        self.search.camera_is_idle.next = self.camera.is_idle.val();
        self.search.capture_failed.next = self.camera.has_failed.val();
        self.search.pixel.next = self.camera.pixel.val();
        self.search.pixel_number.next = self.camera.pixel_number.val();
        self.search.pixel_valid.next = self.camera.pixel_valid.val();

        self.frame_buffer.write_clock.next = self.clock.val();
        self.frame_buffer.write_address.next = self.camera.pixel_number.val();
        self.frame_buffer.write_data.next = self.camera.pixel.val();
        self.frame_buffer.write_enable.next = self.camera.pixel_valid.val();
        self.frame_buffer.read_clock.next = self.clock.val();
        self.frame_buffer.read_address.next = self.replier.pixel_number.val();

        self.replier.start.next = self.sequencer.replies.val();
        self.replier.cancel.next = self.bridge.cancels.val();
        self.replier.ready.next = self.bridge.reply_ready.val();
        self.replier.command.next = self.sequencer.command.val();
        self.replier.reply_bytes.next = self.sequencer.reply_bytes.val();
        self.replier.is_refused.next = self.sequencer.is_refused.val();
        self.replier.led.next = self.lamps.asked.val();
        self.replier.sensor_config.next = self.settings.sensor_config.val();
        self.replier.exposure.next = self.settings.exposure.val();
        self.replier.search_settings.next = self.settings.search.val();
        self.replier.search_result.next = self.search.result.val();
        self.replier.end_errors.next = self.camera.end_errors.val();
        self.replier.pixels.next = self.settings.pixels.val();
        self.replier.pixel.next = self.frame_buffer.read_data.val();
    }
}
