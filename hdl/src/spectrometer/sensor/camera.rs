use super::adc_reader::AdcReader;
use super::lis770i::Lis770iDriver;
use super::readout::Readout;
use super::s13131::S13131Driver;
use super::sensor_clock::{SETTLING_NS, SensorClock};
use crate::ConfigError;
use crate::common::{Optional, Register, Synchronizer, with_defaults};
use crate::config::format_hertz;
use crate::prelude::*;
use crate::spectrometer::{Config, EndCheck, Sensor};

/// From the settling of VIDEO to the rise of CONV.
const START_CYCLES: u32 = 2;

/// Takes frames from whichever sensor it is built for, as a stream of numbered pixels.
#[derive(LogicBlock)]
pub(super) struct Camera {
    pub clock: Signal<In, Clock>,
    /// High for one cycle. `ticks` is read two or more cycles later.
    pub capture: Signal<In, Bit>,
    pub ticks: Signal<In, Bits<20>>,
    pub pixels: Signal<In, Bits<10>>,
    pub sensor_config: Signal<In, Bits<24>>,
    pub reconfigure: Signal<In, Bit>,
    pub powers_down: Signal<In, Bit>,
    /// All that was asked for up to the last cycle is done.
    pub is_idle: Signal<Out, Bit>,
    /// The last capture gave no frame that can be used.
    pub has_failed: Signal<Out, Bit>,
    /// The frames with a wrong end pulse. It stops at 65535.
    pub end_errors: Signal<Out, Bits<16>>,
    pub pixel: Signal<Out, Bits<16>>,
    /// From 1.
    pub pixel_number: Signal<Out, Bits<10>>,
    pub pixel_valid: Signal<Out, Bit>,
    pub sensor_clk: Signal<Out, Bit>,
    pub sensor_start: Signal<Out, Bit>,
    pub pix_select: Signal<Out, Bit>,
    pub sensor_sync: Signal<In, Bit>,
    pub adc_conv: Signal<Out, Bit>,
    pub adc_sck: Signal<Out, Bit>,
    pub adc_sdo: Signal<In, Bit>,
    timing: SensorClock,
    sync: Synchronizer,
    lis770i: Optional<Lis770iDriver>,
    s13131: Optional<S13131Driver>,
    readout: Readout,
    adc: AdcReader,
    is_lis770i: Constant<Bit>,
    is_strict: Constant<Bit>,
    exposes: Signal<Local, Bit>,
    gives_up: Signal<Local, Bit>,
    driver_is_idle: Signal<Local, Bit>,
    is_starting: Register<Bit>,
    wants_frame: Register<Bit>,
    failed: Register<Bit>,
    bad_ends: Register<Bits<16>>,
    number: Register<Bits<10>>,
}

impl Camera {
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        check_rate(config)?;
        let is_lis770i = config.sensor == Sensor::Lis770i;
        Ok(with_defaults! {
            [clock, capture, ticks, pixels, sensor_config, reconfigure, powers_down, is_idle, has_failed],
            [end_errors, pixel, pixel_number, pixel_valid, sensor_clk, sensor_start, pix_select, sensor_sync],
            [adc_conv, adc_sck, adc_sdo, exposes, gives_up, driver_is_idle],
            [is_starting, wants_frame, failed, bad_ends, number],
            timing: SensorClock::new(config),
            sync: Synchronizer::new(false),
            lis770i: Optional::new(is_lis770i, Lis770iDriver::new()),
            s13131: Optional::new(config.sensor == Sensor::S13131, S13131Driver::new(config)),
            readout: Readout::new(config),
            adc: AdcReader::new(config),
            is_lis770i: Constant::new(is_lis770i),
            is_strict: Constant::new(config.end_check == EndCheck::Strict),
        })
    }
}

/// The next edge of the sensor's clock disturbs VIDEO, and the next pixel cannot be put off.
fn check_rate(config: &Config) -> Result<(), ConfigError> {
    let converted = config.cycles(SETTLING_NS) + START_CYCLES + AdcReader::conversion_cycles(config);
    let least = (2 * converted).max(AdcReader::total_cycles(config).next_multiple_of(2));
    let tick = config.cycles_per_tick();
    if tick >= least {
        return Ok(());
    }
    let micros = |cycles: u32| f64::from(cycles) * 1e6 / f64::from(config.clock_hz);
    let (job, needed, span, given) = if tick < 2 * converted {
        ("let VIDEO settle and convert it", converted, "half a tick", tick / 2)
    } else {
        ("convert a pixel and be read", AdcReader::total_cycles(config), "a tick", tick)
    };
    let reason = format!(
        "the ADC needs {:.2} us to {job}, but {span} at {} is {:.2} us; with this `clock_hz` the most is {}",
        micros(needed),
        format_hertz(config.sensor_clock_hz.into()),
        micros(given),
        format_hertz((config.clock_hz / least).into()),
    );
    Err(ConfigError::unmet("sensor_clock_hz", reason))
}

impl Logic for Camera {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, timing, sync, readout, adc);
        dff_setup!(self, clock, is_starting, wants_frame, failed, bad_ends, number);
        self.sensor_clk.next = self.timing.level.val();
        self.sync.raw.next = self.sensor_sync.val();

        if self.is_lis770i.val() {
            self.lis770i.clock.next = self.clock.val();
            self.lis770i.after_rise.next = self.timing.after_rise.val();
            self.lis770i.after_fall.next = self.timing.after_fall.val();
            self.lis770i.sensor_config.next = self.sensor_config.val();
            self.lis770i.reconfigure.next = self.reconfigure.val();
            self.lis770i.powers_down.next = self.powers_down.val();
            self.lis770i.wants_frame.next = self.wants_frame.q.val();
            self.lis770i.ticks.next = self.ticks.val();
            self.lis770i.sync.next = self.sync.level.val();
            self.timing.pause.next = self.lis770i.pauses_clock.val();
            self.sensor_start.next = self.lis770i.rst.val();
            self.pix_select.next = self.lis770i.pix_select.val();
            self.exposes.next = self.lis770i.exposes.val();
            self.gives_up.next = self.lis770i.gives_up.val();
            self.driver_is_idle.next = self.lis770i.is_idle.val();
            self.readout.start.next = self.lis770i.reads_out.val();
            self.readout.video_valid.next = self.timing.after_rise.val();
        } else {
            self.s13131.clock.next = self.clock.val();
            self.s13131.after_fall.next = self.timing.after_fall.val();
            self.s13131.wants_frame.next = self.wants_frame.q.val();
            self.s13131.ticks.next = self.ticks.val();
            self.timing.pause.next = false;
            self.sensor_start.next = self.s13131.st.val();
            self.pix_select.next = false;
            self.exposes.next = self.s13131.exposes.val();
            self.gives_up.next = false;
            self.driver_is_idle.next = self.s13131.is_idle.val();
            self.readout.start.next = self.s13131.reads_out.val();
            self.readout.video_valid.next = self.timing.after_fall.val();
        }

        self.readout.pixels.next = self.pixels.val();
        self.readout.sync.next = self.sync.level.val();
        self.adc.start.next = self.readout.converts.val();
        self.adc_conv.next = self.adc.conv.val();
        self.adc_sck.next = self.adc.sck.val();
        self.adc.sdo.next = self.adc_sdo.val();

        self.pixel.next = self.adc.code.val();
        self.pixel_number.next = self.number.q.val();
        self.pixel_valid.next = self.adc.valid.val();
        self.has_failed.next = self.failed.q.val();
        self.end_errors.next = self.bad_ends.q.val();
        self.is_idle.next = !self.is_starting.q.val()
            & !self.wants_frame.q.val()
            & self.driver_is_idle.val()
            & self.readout.is_idle.val();

        self.is_starting.d.next = self.capture.val();
        if self.is_starting.q.val() {
            self.wants_frame.d.next = true;
            self.failed.d.next = false;
            self.number.d.next = 1.into();
        }
        if self.exposes.val() {
            self.wants_frame.d.next = false;
        }
        if self.adc.valid.val() {
            self.number.d.next = self.number.q.val() + 1;
        }
        if self.gives_up.val() {
            self.failed.d.next = true;
        }
        if self.readout.ends_badly.val() {
            self.failed.d.next = self.is_strict.val();
            if !self.bad_ends.q.val().all() {
                self.bad_ends.d.next = self.bad_ends.q.val() + 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(clock_hz: u32, sensor_clock_hz: u32) -> Option<String> {
        check_rate(&Config { clock_hz, sensor_clock_hz, ..Config::default() }).err().map(|e| e.to_string())
    }

    #[test]
    fn a_rate_that_the_adc_cannot_follow_is_refused_with_one_that_it_can() {
        assert_eq!(
            refusal(50_000_000, 200_000).unwrap(),
            "option `sensor_clock_hz` cannot be met: the ADC needs 5.74 us to let VIDEO settle and convert \
             it, but half a tick at 200 kHz is 2.50 us; with this `clock_hz` the most is 87.108 kHz"
        );
        assert_eq!(refusal(50_000_000, 87_108), None);
        assert!(refusal(50_000_000, 87_109).is_some());
        assert!(refusal(5_000_000, 60_000).unwrap().contains("18.40 us to convert a pixel and be read"));
    }
}
