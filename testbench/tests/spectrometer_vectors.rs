//! Auto-exposure searches recorded from the firmware that the spectrometer replaces.

use luxgate_hdl::spectrometer::{Command, Sensor, Spectrometer};
use luxgate_parts::optics::Light;
use luxgate_sim::Setup;
use luxgate_testbench::spectrometer::rig::{Kit, Search, tick_of};
use luxgate_testbench::spectrometer::scenarios::quick;
use luxgate_toolkit::Result;
use luxgate_toolkit::{seed, stress};
use serde::Deserialize;

#[derive(Deserialize)]
struct File {
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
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

impl Case {
    fn ticks(&self) -> u64 {
        self.expect.exposures.iter().map(|exposure| exposure + 400).sum()
    }

    fn run(&self, kit: &mut Kit<Spectrometer>) -> Result<Outcome> {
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

#[test]
fn every_recorded_search_matches() -> Result {
    let file: File = serde_json::from_str(include_str!("../vectors/autoexpose.json")).unwrap();
    assert_eq!(file.cases.len(), 50);
    for case in file.cases {
        let sensor = if case.sensor == "lis" { Sensor::Lis770i } else { Sensor::S13131 };
        let setup = stress(Setup::default()).with_seed(seed());
        let kit = &mut Kit::with(&quick(|config| config.sensor = sensor), &setup)?;
        assert_eq!(case.run(kit)?, case.expect, "in {:?}", case.name);
    }
    Ok(())
}
