//! `luxgate sim display`.

use std::path::PathBuf;

use crate::display::rig::{
    Burst, Control, DisplayRig, Planes, dividers_for, letter_card, panel_for, test_card,
};
use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use image::{RgbImage, imageops};
use luxgate_hdl::display::Config;
use luxgate_parts::hub75::Variant;
use luxgate_parts::pi_spi::PiSpi;
use luxgate_sim::{Setup, Time};
use serde_json::json;

use super::script;
use luxgate_toolkit::Report;
use luxgate_toolkit::io::drawing;
use luxgate_toolkit::io::files::picture;
use luxgate_toolkit::io::panel as preview;

const MAX_SECONDS: f64 = 3600.0;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  luxgate sim display photo.jpg --dither --png panel.png")]
pub struct Args {
    /// A PNG, JPEG, BMP or GIF of any size; the test card if there is none
    picture: Option<PathBuf>,
    /// The test card: `letter` shows whether the panel is turned or mirrored
    #[arg(long, ignore_case = true, default_value = "square", conflicts_with_all = ["picture", "spi"])]
    card: Card,
    /// Lit panel cycles in each row, from 0 to 255
    #[arg(long, value_name = "N", default_value_t = 15, allow_negative_numbers = true)]
    brightness: u8,
    /// Flip between the picture and its negative so many times a second
    #[arg(long, value_name = "HZ", value_parser = dividers, allow_negative_numbers = true)]
    strobe: Option<[u16; 2]>,
    /// Send the bursts of an SPI script in place of a picture
    #[arg(long, value_name = "FILE.json", conflicts_with_all = ["picture", "brightness", "strobe", "dither", "rotate", "flip"])]
    spi: Option<PathBuf>,
    /// The SPI clock's rate, from 10kHz to 10MHz
    #[arg(long, value_name = "HZ", default_value = "10MHz", value_parser = spi_rate)]
    spi_hz: f64,
    /// Show shades as patterns of dots
    #[arg(long)]
    dither: bool,
    /// Turn the picture clockwise, for a panel that is mounted another way
    #[arg(long, value_name = "DEGREES")]
    rotate: Option<Rotation>,
    /// Mirror the picture, after any turn
    #[arg(long, value_name = "DIRECTION", ignore_case = true)]
    flip: Option<Flip>,
    #[command(flatten)]
    panel: PanelArgs,
}

/// The panel, which is chosen apart from the circuit's options.
#[derive(clap::Args)]
pub struct PanelArgs {
    /// The panel to simulate [default: defective with the corrector, else sound]
    #[arg(long, ignore_case = true)]
    model: Option<Model>,
    /// The dark time that the panel needs around a latch pulse or a change of row
    #[arg(long, value_name = "TIME", default_value = "100ns")]
    panel_blanking: Time,
}

impl PanelArgs {
    pub fn variant(&self, config: &Config) -> Variant {
        let mut variant = panel_for(config);
        variant.defective = self.model.map_or(variant.defective, |model| model == Model::Defective);
        variant.blanking = self.panel_blanking;
        variant
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Card {
    Square,
    Letter,
}

#[derive(Clone, Copy, ValueEnum)]
enum Rotation {
    #[value(name = "0")]
    None,
    #[value(name = "90")]
    Right,
    #[value(name = "180")]
    Half,
    #[value(name = "270")]
    Left,
}

#[derive(Clone, Copy, ValueEnum)]
enum Flip {
    #[value(aliases = ["h", "x"])]
    Horizontal,
    #[value(aliases = ["v", "y"])]
    Vertical,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Model {
    Sound,
    Defective,
}

fn dividers(text: &str) -> Result<[u16; 2]> {
    let rate = text.to_lowercase().trim_end_matches("hz").trim().parse().ok();
    rate.and_then(dividers_for).context("the strobe flips from 0.002 to 8000000 times a second")
}

fn spi_rate(text: &str) -> Result<f64> {
    luxgate_toolkit::io::units::rate(text)
        .ok()
        .filter(|rate| (10e3..=10e6).contains(rate))
        .context("it takes 10kHz to 10MHz")
}

impl Args {
    fn picture(&self) -> Result<RgbImage> {
        let card = if self.card == Card::Letter { letter_card() } else { test_card() }.0;
        let picture = match &self.picture {
            Some(path) => {
                let mut frames =
                    picture::read_frames(path, 2, |frame| picture::fit(&frame, 64, self.dither))?;
                if frames.len() > 1 {
                    let message = format!(
                        "only the first frame of {} is shown; `sim matrix` plays them all",
                        path.display()
                    );
                    luxgate_toolkit::io::console::complain("warning", &message);
                }
                frames.swap_remove(0).0
            }
            None => RgbImage::from_fn(64, 64, |x, y| {
                card.each_ref().map(|plane| 255 * u8::from(plane[x as usize][y as usize])).into()
            }),
        };
        let turned = match self.rotate {
            None | Some(Rotation::None) => picture,
            Some(Rotation::Right) => imageops::rotate90(&picture),
            Some(Rotation::Half) => imageops::rotate180(&picture),
            Some(Rotation::Left) => imageops::rotate270(&picture),
        };
        Ok(match self.flip {
            None => turned,
            Some(Flip::Horizontal) => imageops::flip_horizontal(&turned),
            Some(Flip::Vertical) => imageops::flip_vertical(&turned),
        })
    }

    fn bursts(&self) -> Result<Vec<Burst>> {
        if let Some(path) = &self.spi {
            return script::read(path);
        }
        let picture = self.picture()?;
        let colours = |x: usize, y: usize| picture[(x as u32, y as u32)].0;
        let (planes, control) = match self.strobe {
            None => {
                (Planes::from_fn(|plane, x, y| colours(x, y)[plane] > 0), Control::still(self.brightness))
            }
            // All that is lit goes into the Switching plane.
            Some(dividers) => (
                Planes::from_fn(|plane, x, y| plane == 2 && colours(x, y) != [0; 3]),
                Control::strobing(self.brightness, dividers),
            ),
        };
        Ok(vec![
            Burst { alt: false, bytes: planes.to_bytes() },
            Burst { alt: true, bytes: control.to_bytes().into() },
        ])
    }
}

pub fn run(config: &Config, args: &Args, setup: &Setup) -> Result<Report> {
    let bursts = args.bursts()?;
    let seconds = bursts.iter().map(|burst| 8 * burst.bytes.len() + 3).sum::<usize>() as f64 / args.spi_hz;
    ensure!(seconds <= MAX_SECONDS, "these bursts last {seconds:.0} s, but the limit is {MAX_SECONDS} s");
    let mut rig = DisplayRig::with_panel(config, args.panel.variant(config), setup)?;
    rig.pi = PiSpi::gapless(args.spi_hz);
    bursts.iter().try_for_each(|burst| rig.send(burst.alt, &burst.bytes))?;
    let mut look = rig.look()?;
    rig.bench.finish()?;

    let pictures: Vec<_> = look.pictures.iter_mut().map(preview::as_mounted).collect();
    let mut report = Report::new(drawing::in_terminal(&pictures[0]), rig.bench.now());
    let (refresh, duty, control) = (look.scan.refreshes_per_second, look.scan.duty, rig.expected.control);
    report.add("refresh_hz", json!(refresh), "refresh", format!("{refresh:.1} Hz"));
    report.add("duty", json!(duty), "duty", format!("{:.2} % of the time lit", duty * 100.0));
    let strobe = match (look.flips_per_second, control.flip_period()) {
        (Some(rate), _) => format!(
            "{rate:.2} flips a second, with dividers {} x {}",
            control.dividers[0], control.dividers[1]
        ),
        (None, Some(period)) => {
            format!("set to flip every {period:.3}, which is too slow or too fast to measure")
        }
        (None, None) => "off".into(),
    };
    report.add("strobe_hz", json!(look.flips_per_second), "strobe", strobe);
    report.add_json("dividers", json!(control.dividers));
    report.add_json("brightness", json!(control.brightness));
    let duration = control.flip_period().unwrap_or(Time::ms(1000));
    report.frames =
        pictures.iter().map(|picture| (drawing::enlarged(picture, preview::LED_SIZE), duration)).collect();
    Ok(report)
}
