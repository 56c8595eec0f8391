//! `luxgate sim matrix`.

use std::f64::consts::TAU;
use std::path::PathBuf;

use image::RgbImage;
use luxgate_hdl::matrix::Config;
use luxgate_sim::{Setup, Time};
use luxgate_toolkit::io::files::picture;
use luxgate_toolkit::io::{console, drawing, panel};
use luxgate_toolkit::{Report, Result, Rig};
use serde_json::json;

use super::host;
use super::rig::MatrixRig;

const MAX_FRAMES: usize = 1000;
const REFRESHES: u64 = 3;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  luxgate sim matrix photo.jpg --set rows=32 --png panel.png")]
pub struct Args {
    /// A PNG, JPEG, BMP or animated GIF of any size; a sunset if there is none
    picture: Option<PathBuf>,
    /// From 0 to 255
    #[arg(long, value_name = "N", default_value_t = 255, allow_negative_numbers = true)]
    brightness: u8,
}

/// A sunset over hills and water, whose smooth shades need every plane.
fn sunset((width, height): (u32, u32)) -> RgbImage {
    const HORIZON: f64 = 0.64;
    let mix = |from: [f64; 3], to: [f64; 3], share: f64| {
        std::array::from_fn(|at| from[at] + (to[at] - from[at]) * share.clamp(0.0, 1.0))
    };
    let aspect = f64::from(width) / f64::from(height);
    let above = |x: f64, y: f64| {
        let dusk = mix([16.0, 24.0, 110.0], [215.0, 50.0, 140.0], y / 0.38);
        let sky = mix(dusk, [255.0, 160.0, 40.0], (y - 0.34) / 0.28);
        let from_sun = ((x - 0.6) * aspect).hypot(y - 0.47);
        let sky = mix(
            mix(sky, [255.0, 200.0, 90.0], 1.0 - from_sun / 0.3),
            [255.0, 250.0, 200.0],
            (0.13 - from_sun) * 60.0,
        );
        let ridge = 0.4 + 0.5 * x + 0.03 * (3.0 * TAU * x).sin();
        mix(sky, mix([10.0, 60.0, 70.0], [20.0, 130.0, 80.0], (y - 0.4) * 4.0), (y - ridge) * 60.0)
    };
    RgbImage::from_fn(width, height, |x, y| {
        let (x, y) = ((f64::from(x) + 0.5) / f64::from(width), (f64::from(y) + 0.5) / f64::from(height));
        let reflection = || above(x + 0.025 * (y * 90.0).sin(), 2.0 * HORIZON - y);
        let colour = if y < HORIZON {
            above(x, y)
        } else {
            mix(reflection(), [0.0, 70.0, 150.0], 0.3 + (y - HORIZON) * 1.6)
        };
        colour.map(|level| level as u8).into()
    })
}

pub fn run(config: &Config, args: &Args, setup: &Setup) -> Result<Report> {
    let size = host::size(config);
    let mut frames = match &args.picture {
        Some(path) => {
            picture::read_frames(path, MAX_FRAMES + 1, |frame| picture::fit_in_colour(&frame, size))?
        }
        None => vec![(sunset(size), Time::ms(1000))],
    };
    if frames.len() > MAX_FRAMES {
        console::complain("warning", &format!("only the first {MAX_FRAMES} frames are shown"));
        frames.truncate(MAX_FRAMES);
    }
    let mut rig = MatrixRig::new(config, setup)?;
    rig.send(&host::brightness(args.brightness))?;
    let mut looks = Vec::new();
    for (picture, _) in &mut frames {
        let start = rig.bench.now();
        rig.show(picture)?;
        let arrival = rig.bench.now() - start;
        let look = rig.look(REFRESHES)?;
        *picture = look.picture(config, args.brightness);
        looks.push((1.0 / look.refresh.as_seconds(), look.duty, arrival));
    }
    let dropped = rig.status()?.dropped;
    rig.bench.finish()?;

    let (refresh, duty, _) = looks[0];
    let slowest = looks.iter().map(|look| look.2).max().unwrap_or_default();
    let mut report = Report::new(drawing::in_terminal(&frames[0].0), rig.bench.now());
    report.add("refresh_hz", json!(refresh), "refresh", format!("{refresh:.1} Hz"));
    report.add("duty", json!(duty), "duty", format!("{:.1} % of the time lit", duty * 100.0));
    report.add(
        "frame_seconds",
        json!(slowest.as_seconds()),
        "a frame",
        format!("{slowest:.2} to be sent and shown"),
    );
    report.add("frames", json!(frames.len()), "frames", format!("{} shown, {dropped} dropped", frames.len()));
    report.add_json("dropped", json!(dropped));
    report.frames =
        frames.iter().map(|(picture, time)| (drawing::enlarged(picture, panel::LED_SIZE), *time)).collect();
    Ok(report)
}
