use std::path::PathBuf;

use anyhow::Result;
use luxgate_parts::Rules;
use luxgate_parts::ws2812::{Chain, Frame, Part};
use luxgate_sim::Time;
use serde_json::json;

use super::capture::{Capture, Decoded, Model, Wires};
use crate::io::console::table;
use crate::io::leds::Leds;
use crate::io::{drawing, files};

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
    files::refuse_other_format(args.png.as_deref(), "png")?;
    let mut chain = Chain::new(args.part.clone(), args.rgbw);
    let wires = [Wires::one("din", &args.din, false)];
    args.capture.play(&wires, &mut chain)?;
    let mut notes = Vec::new();
    if let Some(whole) = chain.end_capture() {
        notes.push(format!(
            "the capture ends before the last frame is latched; its {whole} whole LEDs are shown"
        ));
    }
    let (frames, per_led) = (chain.take(), 3 + usize::from(args.rgbw));
    let mut leds =
        Leds::dark(frames.iter().map(|frame| frame.bytes.len() / per_led).max().unwrap_or(0), args.rgbw);
    frames.iter().for_each(|frame| leds.take(&frame.bytes));
    if let Some(path) = &args.png {
        files::write(path, drawing::png(&leds.picture())?)?;
    }
    let colours = |frame: &Frame| Vec::from_iter(frame.bytes.chunks(per_led).map(hex::encode));
    let text = || {
        let line = |frame: &Frame| {
            let colours = colours(frame);
            let more = if colours.len() > 8 { " ..." } else { "" };
            [
                format!("{:.3}", args.capture.moment(frame.time)),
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
    let frame = |frame: &Frame| json!({ "time_seconds": args.capture.moment(frame.time).as_seconds(), "leds": colours(frame) });
    let json = json!({ "frames": Vec::from_iter(frames.iter().map(frame)) });
    let nothing = frames.is_empty().then_some("whole LED");
    let is_miscounted = chain.rules.violations().iter().any(|violation| violation.rule == "bits in a frame");
    let advice =
        is_miscounted.then(|| format!("try it {} --rgbw", if args.rgbw { "without" } else { "with" }));
    args.capture
        .report(&chain.rules, Decoded { text: text(), json, items: Vec::new(), notes, advice, nothing })
}
