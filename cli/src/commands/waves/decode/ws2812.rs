use std::path::PathBuf;

use anyhow::Result;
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
    /// The LEDs whose limits apply: ws2812b, ws2812b-early, ws2812b-2020, ws2812b-v5, sk6812, 400khz,
    /// or T0H,T0L,T1H,T1L in ns and the latch time in us
    #[arg(long, default_value = "ws2812b")]
    part: Part,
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
    let mut chain = Chain::new(args.part.clone(), args.rgbw);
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
