//! Auto-exposure, mostly against searches that were recorded from the kit's own firmware.

use luxgate_hdl::spectrometer::{Command, Link, Ready, Sensor};
use luxgate_sim::Setup;
use serde::Deserialize;

use super::{quick, talk};
use crate::Result;
use crate::parts::optics::Light;
use crate::rigs::spectrometer::{Kit, Search, Wired, tick_of};

#[derive(Deserialize)]
pub struct Case {
    name: String,
    sensor: String,
    binning: Option<u8>,
    start_exposure: u16,
    config: Search,
    light: Line,
    expect: Outcome,
}

/// One pixel gains `num / den` counts in each tick.
#[derive(Deserialize)]
struct Line {
    offset: f64,
    num: f64,
    den: f64,
    saturation: f64,
    pixel: usize,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Outcome {
    success: u8,
    iterations: u8,
    final_exposure: u16,
    exposures: Vec<u64>,
    peaks: Vec<u16>,
}

pub fn cases() -> Vec<Case> {
    #[derive(Deserialize)]
    struct File {
        cases: Vec<Case>,
    }
    serde_json::from_str::<File>(include_str!("../../../vectors/autoexpose.json"))
        .expect("the file is sound")
        .cases
}

/// Runs the cases one after the other, on one circuit for each sensor.
pub fn follows<B: Wired>(setup: &Setup, cases: &[Case]) -> Result {
    for sensor in [Sensor::Lis770i, Sensor::S13131] {
        let kit = &mut Kit::<B>::with(&quick(|config| config.sensor = sensor), setup)?;
        for case in cases.iter().filter(|case| (case.sensor == "lis") == (sensor == Sensor::Lis770i)) {
            assert_eq!(case.run(kit)?, case.expect, "in {:?}", case.name);
        }
    }
    Ok(())
}

impl Case {
    fn ticks(&self) -> u64 {
        self.expect.exposures.iter().map(|exposure| exposure + 400).sum()
    }

    fn run<B: Wired>(&self, kit: &mut Kit<B>) -> Result<Outcome> {
        let (pixels, tick) = (self.binning.map_or(512, |binning| 784 >> binning), tick_of(&kit.config));
        let (array, rate) = (kit.array(), self.light.num / self.light.den / (tick.as_seconds() * 1e3));
        (array.dark_level, array.saturation) = (self.light.offset, self.light.saturation);
        array.light =
            Light::new((1..=pixels).map(|pixel| if pixel == self.light.pixel { rate } else { 0.0 }));
        kit.patience = tick * self.ticks() * 3;
        if let Some(binning) = self.binning {
            kit.run(Command::SetSensorConfig, &[binning, 0x01, 0x1F])?;
        }
        kit.set_exposure(self.start_exposure)?;
        kit.run(Command::SetAutoExposeConfig, &self.config.to_bytes())?;
        let fields = kit.run(Command::AutoExposure, &[])?;
        let window = usize::from(self.config.start_pixel) - 1..self.config.stop_pixel.into();
        let codes = std::mem::take(&mut kit.head().adc.codes);
        Ok(Outcome {
            success: fields[0],
            iterations: fields[1],
            final_exposure: kit.read(Command::GetExposure)?,
            exposures: kit.take_exposures().into_iter().map(|duration| duration / tick).collect(),
            peaks: codes
                .chunks(pixels)
                .filter_map(|frame| frame[window.clone()].iter().copied().max())
                .collect(),
        })
    }
}

pub fn the_short_recorded_searches_match<B: Wired>(setup: &Setup) -> Result {
    follows::<B>(setup, &Vec::from_iter(cases().into_iter().filter(|case| case.ticks() < 5_300)))
}

pub fn a_dim_frame_scales_the_exposure<B: Wired>(setup: &Setup) -> Result {
    let config = quick(|config| {
        (config.sensor, config.link, config.ready) = (Sensor::S13131, Link::Ft1248, Ready::Wire)
    });
    let kit = &mut Kit::<B>::with(&config, setup)?;
    kit.array().light = Light::new([50_000.0; 512]);
    kit.run(Command::SetAutoExposeConfig, &Search { max_tries: 1, ..Search::over(1, 512) }.to_bytes())?;
    // Nine ticks give 10,000 counts, and 46,420 x 9 / 10,000 is 41.
    talk(kit, &[("0A 0003", "00 00"), ("0C", "00 00 00 01"), ("09", "00 00 0029")])
}

pub fn the_limits_of_a_search_hold<B: Wired>(setup: &Setup) -> Result {
    let kit = &mut Kit::<B>::with(&quick(|_| {}), setup)?;
    let once = Search { max_tries: 1, max_exposure: 65_000, ..Search::over(100, 200) };
    // The level of every pixel, the one that saturates, and the exposure before and after.
    for (level, line, before, after) in [
        (4499.0, 99, 50, 500),
        (4500.0, 201, 50, 515),
        (1000.0, 100, 50, 25),
        (1000.0, 200, 9, 5),
        (1000.0, 0, 6_554, 65_000),
    ] {
        kit.array().dark_level = level;
        kit.array().light = Light::new((1..=392).map(|pixel| if pixel == line { 1e9 } else { 0.0 }));
        kit.run(Command::SetAutoExposeConfig, &once.to_bytes())?;
        kit.set_exposure(before)?;
        assert_eq!((kit.auto_expose()?, kit.read(Command::GetExposure)?), ((false, 1), after));
    }

    // A window that binning has left beyond the last pixel sees darkness, not the frame before.
    kit.array().light = Light::new([1e9; 784]);
    talk(
        kit,
        &[("08 00 01 1F", "00 00"), ("0E 01 0189 0310 B554 0CCD 2710", "00 00"), ("0A 0032", "00 00")],
    )?;
    talk(kit, &[("0C", "00 00 00 01"), ("09", "00 00 0019"), ("08 01 01 1F", "00 00")])?;
    talk(kit, &[("0C", "00 00 00 01"), ("09", "00 00 00FA")])
}
