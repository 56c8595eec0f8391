//! `luxgate sim ring`.

use std::path::PathBuf;

use crate::ring::rig::{Record, RingRig, frame_bytes, header, packet, split_packets};
use anyhow::{Result, ensure};
use luxgate_hdl::ring::Config;
use luxgate_parts::ws2812::{Frame, Part};
use luxgate_sim::{Setup, Time};
use luxgate_toolkit::Rig;
use serde_json::json;

use crate::ring::tools::animation::Animation;
use luxgate_toolkit::Report;
use luxgate_toolkit::io::leds::Leds;
use luxgate_toolkit::io::{console, files};

const MAX_SECONDS: f64 = 3600.0;
const MAX_PICTURES: u64 = 300;
const SHORTEST_PICTURE: Time = Time::ms(20);

#[derive(clap::Args)]
#[command(after_help = "Example:\n  luxgate sim ring frames.bin --fps 30 --gif ring.gif")]
pub struct Args {
    /// Frames of R, G, B (and W) bytes, bare or in the chosen framing; a turning rainbow if there is none
    #[arg(value_name = "FRAMES.bin")]
    frames: Option<PathBuf>,
    /// Frames a second [default: back to back, or 50 for the rainbow]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..))]
    fps: Option<u16>,
    #[command(flatten)]
    leds: LedArgs,
}

/// The LEDs, whose limits are set apart from the circuit's options.
#[derive(clap::Args)]
pub struct LedArgs {
    /// The LEDs: a part's name, or T0H,T0L,T1H,T1L in ns and the latch time in us [default: the part
    /// that the `timing` option names]
    #[arg(long)]
    part: Option<Part>,
}

impl LedArgs {
    pub fn rig(&self, config: &Config, setup: &Setup) -> Result<RingRig> {
        let mut rig = RingRig::new(config, setup)?;
        if let Some(part) = &self.part {
            rig.fit(part.clone());
        }
        Ok(rig)
    }
}

pub fn run(config: &Config, args: &Args, setup: &Setup) -> Result<Report> {
    let (packets, fps) = match &args.frames {
        Some(path) => (packets_of(config, &files::read_bytes(path)?)?, args.fps),
        None => {
            let frame = |step| packet(config, &Animation::Rainbow(255).frame(config, step));
            ((0..config.leds.min(24).into()).map(frame).collect(), args.fps.or(Some(50)))
        }
    };
    let sent = packets.len();
    let interval = fps.map_or(Time::ZERO, |fps| Time::period_of(fps.into()));
    let on_the_line = |packet: &Vec<u8>| packet.len() as f64 * 10.0 / f64::from(config.baud);
    let seconds: f64 = packets.iter().map(|packet| on_the_line(packet).max(interval.as_seconds())).sum();
    ensure!(
        seconds <= MAX_SECONDS,
        "these {sent} frames last {seconds:.0} s, but the limit is {MAX_SECONDS} s"
    );

    let mut rig = args.leds.rig(config, setup)?;
    // A decoder must see the line at rest before the first start bit.
    let start = Time::period_of(config.baud.into()) * 2;
    for (index, packet) in (0..).zip(&packets) {
        rig.run_until(start + interval * index)?;
        rig.send(packet)?;
    }
    rig.drain()?;
    rig.bench.finish()?;

    let (shown, mut leds) = (rig.frames(), Leds::dark(config.leds as usize, config.rgbw));
    let pictures = animate(&shown, &mut leds);
    let mut report = Report::new(leds.in_terminal(), rig.bench.now());
    (report.still, report.frames) = (pictures.len().saturating_sub(1), pictures);
    for (key, count) in
        [("sent", sent), ("shown", shown.len()), ("dropped", sent.saturating_sub(shown.len()))]
    {
        report.add(&format!("frames_{key}"), json!(count), &format!("frames {key}"), count.to_string());
    }
    let rate = match &shown[..] {
        [first, .., last] => Some((shown.len() - 1) as f64 / (last.time - first.time).as_seconds()),
        _ => None,
    };
    report.add(
        "frames_per_second",
        json!(rate),
        "rate",
        rate.map_or("-".into(), |rate| format!("{rate:.1} frames a second")),
    );
    report.add_json("leds", json!(leds.hex()));
    let records = if config.has_telemetry() { Record::take_all(&mut rig.received()) } else { Vec::new() };
    report.add_json("telemetry", records.iter().map(crate::ring::tools::record_as_json).collect());
    Ok(report)
}

/// What goes on the line for each frame. A file that starts with a header is a recording of the line, and
/// is sent as it is. Any other is bare colours.
fn packets_of(config: &Config, bytes: &[u8]) -> Result<Vec<Vec<u8>>> {
    match header(config, bytes) {
        Some((framing, _)) if config.takes(framing) => {
            return Ok(split_packets(config, bytes).into_iter().map(Vec::from).collect());
        }
        Some((framing, _)) => {
            let message = format!(
                "the file starts with a header, which is shown as colours: add --set framing={}",
                framing.name()
            );
            console::complain("warning", &message);
        }
        None => {}
    }
    let size = frame_bytes(config);
    let spare = bytes.len() % size;
    ensure!(
        bytes.len() >= size,
        "the file has {spare} bytes, but one frame of {} LEDs has {size}",
        config.leds
    );
    if spare > 0 {
        console::complain(
            "warning",
            &format!("the last {spare} bytes are no whole frame of {size}, and are left out"),
        );
    }
    Ok(bytes.chunks_exact(size).map(|colours| packet(config, colours)).collect())
}

/// Plays `shown` on `leds`, with a picture for as many of the frames as a GIF can hold. The last
/// is always among them.
fn animate(shown: &[Frame], leds: &mut Leds) -> Vec<(image::RgbImage, Time)> {
    let step = SHORTEST_PICTURE.max(shown.last().map_or(Time::ZERO, |last| last.time / MAX_PICTURES));
    let mut pictures: Vec<(image::RgbImage, Time)> = Vec::new();
    let mut pictured = None;
    for (index, frame) in shown.iter().enumerate() {
        leds.take(&frame.bytes);
        // Half a millisecond is allowed for frames that are meant to be exactly one step apart.
        let since = pictured.map(|time| frame.time - time + Time::us(500));
        if since.is_none_or(|since| since >= step) || index + 1 == shown.len() {
            pictures.last_mut().into_iter().zip(since).for_each(|((_, duration), since)| *duration = since);
            pictures.push((leds.picture(), since.unwrap_or(step)));
            pictured = Some(frame.time);
        }
    }
    pictures
}
