use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;
use luxgate_sim::Time;
use luxgate_testbench::Rules;
use luxgate_testbench::parts::ws2812::{Chain, Frame, Part};
use serde_json::json;

use super::{Capture, Model, Wires};
use crate::console::{self, table};
use crate::designs::ring::preview::Leds;
use crate::{drawing, files};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    capture: Capture,
    /// The first LED's data input
    #[arg(long, visible_alias = "led", value_name = "SIGNAL", default_value = "led")]
    din: String,
    /// The data sheet whose limits apply
    #[arg(long, value_parser = PossibleValuesParser::new(Part::NAMES), ignore_case = true, default_value = "ws2812b")]
    part: String,
    /// Each LED takes a fourth byte, for white
    #[arg(long)]
    rgbw: bool,
    /// Save what the LEDs show at the end
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
}

impl Model for Chain {
    fn rules(&mut self) -> &mut Rules {
        &mut self.rules
    }

    fn observe(&mut self, now: Time, levels: u64) {
        self.observe(now, levels == 1);
    }

    fn forget(&mut self) {
        self.take();
    }
}

pub fn run(args: &Args) -> Result<()> {
    let mut chain =
        Chain::new(Part::named(&args.part.to_lowercase()).context("there is no such part")?, args.rgbw);
    let wires = [Wires::one("din", &args.din, false)];
    args.capture.play(&wires, &mut chain)?;
    let (frames, per_led) = (chain.take(), 3 + usize::from(args.rgbw));
    let mut leds =
        Leds::dark(frames.iter().map(|frame| frame.bytes.len() / per_led).max().unwrap_or(0), args.rgbw);
    frames.iter().for_each(|frame| leds.take(&frame.bytes));
    if let Some(path) = &args.png {
        files::write(path, drawing::png(&leds.picture())?)?;
    }
    if chain.latch_due() != Time::NEVER {
        console::complain(
            "warning",
            "the last frame is left out, since the line is not yet low for long enough to latch it",
        );
    }
    let colours = |frame: &Frame| Vec::from_iter(frame.bytes.chunks(per_led).map(hex::encode));
    let text = || {
        let line = |frame: &Frame| {
            let colours = colours(frame);
            let more = if colours.len() > 8 { " ..." } else { "" };
            [
                format!("{:.3}", frame.time),
                format!("{} LEDs", colours.len()),
                colours[..colours.len().min(8)].join(" ") + more,
            ]
        };
        if frames.is_empty() {
            "no frame is latched".into()
        } else {
            format!("{}\n{}", table(frames.iter().map(line)), leds.in_terminal())
        }
    };
    let frame = |frame: &Frame| json!({ "time_seconds": frame.time.as_seconds(), "leds": colours(frame) });
    args.capture.report(&chain.rules, text, || json!({ "frames": Vec::from_iter(frames.iter().map(frame)) }))
}
