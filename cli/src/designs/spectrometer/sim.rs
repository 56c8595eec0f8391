//! `luxgate sim spectrometer`, and the same for each half.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use luxgate_hdl::spectrometer::{Command, Sensor};
use luxgate_sim::Time;
use luxgate_testbench::parts::optics::Light;
use luxgate_testbench::parts::s13131::S13131;
use luxgate_testbench::rigs::spectrometer::{Kit, Search, Wired, frame_sizes, tick_of};
use serde_json::json;

use super::{light, plot};
use crate::commands::sim::Report;
use crate::files::Staged;

/// More than the longest exposure at the slowest sensor clock, and its frame over the slowest link.
const PATIENCE: Time = Time::ms(100_000);

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  luxgate sim spectrometer lamp.csv --auto --png plot.png --csv spectrum.csv"
)]
pub struct Args {
    /// One row for each pixel, in counts a millisecond; a few emission lines if there is none
    #[arg(value_name = "LIGHT.csv")]
    light: Option<PathBuf>,
    /// The exposure in milliseconds [default: 50 ticks, which is 1 ms]
    #[arg(long, value_name = "N", value_parser = positive, allow_negative_numbers = true)]
    exposure_ms: Option<f64>,
    /// Let auto-exposure choose it
    #[arg(long, conflicts_with = "exposure_ms")]
    auto: bool,
    /// Save the spectrum, as the columns pixel and counts
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Whether the LIS-770i reads its pixels in pairs [default: on, but off for a light of 784 rows]
    #[arg(long, ignore_case = true)]
    binning: Option<Binning>,
    /// The LIS-770i's gain [default: 1]
    #[arg(long)]
    gain: Option<Gain>,
    /// Add noise with this standard deviation, which follows --seed
    #[arg(long, value_name = "COUNTS", value_parser = positive, allow_negative_numbers = true)]
    noise: Option<f64>,
    #[command(flatten)]
    sensor: SensorArgs,
}

/// The simulated sensor's timing, which is set apart from the circuit's options.
#[derive(clap::Args)]
pub struct SensorArgs {
    /// The falling edge at which the simulated S13131 gives its first pixel [default: 14]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(12..=16))]
    sensor_first_pixel: Option<u8>,
    /// The simulated sensor's end pulse starts so many falling edges after its last pixel [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=16))]
    sensor_end_edge: Option<u8>,
}

impl SensorArgs {
    pub fn fit<B: Wired>(&self, mut kit: Kit<B>) -> Result<Kit<B>> {
        if let Some(edge) = self.sensor_first_pixel {
            let has_chip = kit.has_head() && kit.config.sensor == Sensor::S13131;
            ensure!(has_chip, "--sensor-first-pixel is for the S13131: add --set sensor=s13131");
            kit.head().fit(S13131::new(edge.into()));
        }
        if let Some(edge) = self.sensor_end_edge {
            kit.array().end_edge = Some(edge.into());
        }
        Ok(kit)
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Binning {
    On,
    Off,
}

/// Each has its code in `SetSensorConfig`.
#[derive(Clone, Copy, ValueEnum)]
enum Gain {
    #[value(name = "1")]
    One = 0x01,
    #[value(name = "2.5")]
    TwoAndAHalf = 0x25,
    #[value(name = "4")]
    Four = 0x04,
    #[value(name = "5")]
    Five = 0x05,
}

fn positive(text: &str) -> Result<f64> {
    let number = text.trim().parse::<f64>().ok();
    number.filter(|number| number.is_finite() && *number > 0.0).context("give a number above 0, such as 2.5")
}

impl Args {
    /// The light, and the number of pixels in a frame.
    fn scene(&self, sensor: Sensor) -> Result<(Light, usize)> {
        let counts = frame_sizes(sensor);
        ensure!(
            sensor == Sensor::Lis770i || self.binning.is_none() && self.gain.is_none(),
            "the {} has no binning and no gain, so leave out --binning and --gain",
            sensor.name()
        );
        let rates = self.light.as_deref().map(|path| light::read(path, counts)).transpose()?;
        let pixels = match self.binning {
            Some(binning) => counts[usize::from(binning == Binning::Off)],
            None => rates.as_ref().map_or(counts[0], Vec::len),
        };
        Ok((rates.map_or_else(|| Light::emission_lines(pixels), Light::new), pixels))
    }
}

/// The exposure's counts and their scale.
fn exposure_for(milliseconds: f64, tick: Time, sensor: Sensor) -> Result<(u16, u8)> {
    let (tick_ms, least) = (tick.as_seconds() * 1e3, if sensor == Sensor::S13131 { 9u16 } else { 1 });
    for scale in [1, 10] {
        let counts = (milliseconds / tick_ms / f64::from(scale)).round();
        if (least.into()..=u16::MAX.into()).contains(&counts) {
            return Ok((counts as u16, scale));
        }
    }
    let [shortest, longest] = [least.into(), 10 * u64::from(u16::MAX)].map(|ticks| tick * ticks);
    bail!("--exposure-ms is out of range: the {} is exposed for {shortest:.3} to {longest:.3}", sensor.name())
}

pub fn run<B: Wired>(kit: Kit<B>, args: &Args, seed: u64) -> Result<Report> {
    let mut kit = args.sensor.fit(kit)?;
    let (sensor, tick) = (kit.config.sensor, tick_of(&kit.config));
    let (light, pixels) = args.scene(sensor)?;
    let exposure =
        args.exposure_ms.map(|milliseconds| exposure_for(milliseconds, tick, sensor)).transpose()?;
    let csv = args.csv.as_deref().map(Staged::new).transpose()?;
    kit.patience = PATIENCE;
    kit.array().light = light;
    args.noise.into_iter().for_each(|counts| kit.array().add_noise(counts, seed));

    // A decoder must see each line at rest before its first edge.
    kit.run_for(Time::period_of(kit.config.baud.into()) * 2)?;
    if pixels == 784 || args.gain.is_some() {
        kit.run(
            Command::SetSensorConfig,
            &[u8::from(pixels == 392), args.gain.unwrap_or(Gain::One) as u8, 0x1F],
        )?;
    }
    if let Some((counts, scale)) = exposure {
        kit.run(Command::SetExposureScale, &[scale])?;
        kit.set_exposure(counts)?;
    }
    if args.auto && pixels == 784 {
        kit.run(Command::SetAutoExposeConfig, &Search::over(14, 784).to_bytes())?;
    }
    let search = args.auto.then(|| kit.auto_expose()).transpose()?;
    let frame = kit.capture()?;
    if kit.has_head() && Some(kit.config.end_edge as usize) != kit.array().end_edge {
        let errors = kit.read(Command::GetEndErrors)?;
        let message = format!(
            "the circuit counted {errors} misplaced end pulses: see `end_edge` and --sensor-end-edge"
        );
        crate::console::complain("warning", &message);
    }
    kit.bench.finish()?;

    let integrated = kit.take_exposures().pop().context("the sensor was never exposed")?;
    let mut report = summary(&frame, kit.bench.now());
    let text = format!("{integrated:.3}, which is {} ticks", integrated / tick);
    report.add("exposure_ms", json!(integrated.as_ps() as f64 / 1e9), "exposure", text);
    report.add_json("exposure_ticks", json!(integrated / tick));
    if let Some((success, iterations)) = search {
        let text =
            format!("{} its target in {iterations} frames", if success { "reached" } else { "missed" });
        report.add(
            "auto_exposure",
            json!({ "success": success, "iterations": iterations }),
            "auto-exposure",
            text,
        );
    }
    report.add_json("sensor", json!(sensor.name()));
    report.add_json("counts", json!(frame));
    let rows: String = (1..).zip(&frame).map(|(pixel, counts)| format!("{pixel},{counts}\n")).collect();
    report.files.extend(csv.map(|file| file.fill(format!("pixel,counts\n{rows}"))).transpose()?);
    Ok(report)
}

fn summary(frame: &[u16], simulated: Time) -> Report {
    let mut report = Report::new(plot::in_terminal(frame), simulated);
    report.frames = vec![(plot::picture(frame), Time::ms(1000))];
    report.add("pixels", json!(frame.len()), "pixels", frame.len().to_string());
    let peak = frame.iter().copied().max().unwrap_or(0);
    let pixel = frame.iter().position(|&counts| counts == peak).unwrap_or(0) + 1;
    report.add("peak_counts", json!(peak), "peak", format!("{peak} counts at pixel {pixel}"));
    report.add_json("peak_pixel", json!(pixel));
    let saturated = frame.iter().filter(|&&counts| counts == u16::MAX).count();
    report.add("saturated_pixels", json!(saturated), "saturated", format!("{saturated} pixels"));
    report
}
