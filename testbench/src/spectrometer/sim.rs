//! `luxgate sim spectrometer`, and the same for each half.

use std::path::PathBuf;

use crate::spectrometer::rig::{Kit, Search, Wired, frame_sizes, tick_of};
use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use luxgate_hdl::spectrometer::{Command, Config, Link, Sensor};
use luxgate_parts::optics::Light;
use luxgate_parts::s13131::S13131;
use luxgate_sim::Time;
use serde_json::json;

use super::light::{LightArgs, Map, Scene, positive};
use super::plot;
use luxgate_toolkit::Report;
use luxgate_toolkit::io::files::Staged;

/// More than the longest exposure at the slowest sensor clock, and its frame over the slowest link.
const PATIENCE: Time = Time::ms(100_000);

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  luxgate sim spectrometer lamp.csv --auto --png plot.png --csv spectrum.csv"
)]
pub struct Args {
    #[command(flatten)]
    light: LightArgs,
    /// The exposure in milliseconds [default: 50 ticks, which is 1 ms]
    #[arg(long, value_name = "N", value_parser = positive, allow_negative_numbers = true)]
    exposure_ms: Option<f64>,
    /// Let auto-exposure choose it
    #[arg(long, conflicts_with = "exposure_ms")]
    auto: bool,
    /// Save the spectrum, as the columns pixel and counts, and wavelength_nm if that is known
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
    /// Give the mean of so many frames
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1000))]
    average: u16,
    /// Subtract as many frames taken in darkness
    #[arg(long)]
    dark: bool,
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

impl Args {
    fn scene(&self, sensor: Sensor) -> Result<Scene> {
        let counts = frame_sizes(sensor);
        ensure!(
            sensor == Sensor::Lis770i || self.binning.is_none() && self.gain.is_none(),
            "the {} has no binning and no gain, so leave out --binning and --gain",
            sensor.name()
        );
        self.light.scene(counts, self.binning.map(|binning| counts[usize::from(binning == Binning::Off)]))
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
    let Scene { light, pixels, map, source } = args.scene(sensor)?;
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
    let mut frame = mean_frame(&mut kit, args.average)?;
    let saturated = frame.iter().filter(|&&counts| counts == u16::MAX).count();
    if args.dark {
        kit.array().light = Light::default();
        let dark = mean_frame(&mut kit, args.average)?;
        frame.iter_mut().zip(dark).for_each(|(counts, dark)| *counts = counts.saturating_sub(dark));
    }
    if kit.has_head() && Some(kit.config.end_edge as usize) != kit.array().end_edge {
        let errors = kit.read(Command::GetEndErrors)?;
        let message = format!(
            "the circuit counted {errors} misplaced end pulses: see `end_edge` and --sensor-end-edge"
        );
        luxgate_toolkit::io::console::complain("warning", &message);
    }
    kit.bench.finish()?;

    let integrated = kit.take_exposures().pop().context("the sensor was never exposed")?;
    let mut report = summary(&frame, map.as_ref(), kit.bench.now());
    report.add("saturated_pixels", json!(saturated), "saturated", format!("{saturated} pixels"));
    if let Some(source) = source {
        report.add("light", json!(source), "light", source);
    }
    if let Some(note) = kit.has_host().then(|| slow_link_note(&kit.config, pixels)).flatten() {
        report.add("note", json!(note), "note", note);
    }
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
    report.files.extend(csv.map(|file| file.fill(as_csv(&frame, map.as_ref()))).transpose()?);
    Ok(report)
}

fn mean_frame<B: Wired>(kit: &mut Kit<B>, count: u16) -> Result<Vec<u16>> {
    let frames = (0..count).map(|_| kit.capture()).collect::<Result<Vec<_>>>()?;
    let sum = |pixel: usize| frames.iter().map(|frame| f64::from(frame[pixel])).sum::<f64>();
    Ok((0..frames[0].len()).map(|pixel| (sum(pixel) / f64::from(count)).round() as u16).collect())
}

/// What to say if a frame of so many pixels takes longer than `microspec`'s command line waits.
pub fn slow_link_note(config: &Config, pixels: usize) -> Option<String> {
    const CLIENT_SECONDS: f64 = 0.1;
    let readout = tick_of(config).as_seconds() * (pixels + 50) as f64;
    let seconds = readout + (2 * pixels + 4) as f64 * 10.0 / f64::from(config.baud);
    (config.link == Link::Uart && seconds > CLIENT_SECONDS).then(|| {
        format!(
            "a frame of {pixels} pixels takes {seconds:.3} s at {} baud, and microspec-cmdline waits {CLIENT_SECONDS} s: give it --timeout 1",
            config.baud
        )
    })
}

fn wavelength(map: &Map, index: usize, pixels: usize) -> Option<f64> {
    map.span(index, pixels).map(|(from, to)| (50.0 * (from + to)).round() / 100.0)
}

fn as_csv(frame: &[u16], map: Option<&Map>) -> String {
    let row = |(index, counts)| {
        let third =
            map.map(|map| wavelength(map, index, frame.len()).map_or(",".into(), |nm| format!(",{nm}")));
        format!("{},{counts}{}\n", index + 1, third.unwrap_or_default())
    };
    let header = if map.is_some() { "pixel,counts,wavelength_nm\n" } else { "pixel,counts\n" };
    header.to_owned() + &String::from_iter(frame.iter().enumerate().map(row))
}

fn summary(frame: &[u16], map: Option<&Map>, simulated: Time) -> Report {
    let mut report = Report::new(plot::in_terminal(frame, map), simulated);
    report.frames = vec![(plot::picture(frame, map), Time::ms(1000))];
    report.add("pixels", json!(frame.len()), "pixels", frame.len().to_string());
    let peak = frame.iter().copied().max().unwrap_or(0);
    let pixel = frame.iter().position(|&counts| counts == peak).unwrap_or(0) + 1;
    let nanometres = map.and_then(|map| wavelength(map, pixel - 1, frame.len()));
    let place = nanometres.map_or(String::new(), |nm| format!(", {nm:.0} nm"));
    report.add("peak_counts", json!(peak), "peak", format!("{peak} counts at pixel {pixel}{place}"));
    report.add_json("peak_nm", json!(nanometres));
    report.add_json("peak_pixel", json!(pixel));
    report
}
