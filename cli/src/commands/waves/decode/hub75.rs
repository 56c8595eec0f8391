use std::path::PathBuf;

use anyhow::Result;
use luxgate_sim::Time;
use luxgate_testbench::Rules;
use luxgate_testbench::parts::hub75::{Panel, Pins, Variant};
use luxgate_testbench::rigs::display::Scan;
use serde_json::json;

use super::{Capture, Model, Wires};
use crate::designs::display::preview;
use crate::{drawing, files};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    capture: Capture,
    /// R1, G1 and B1: a bus, or three signals with commas between
    #[arg(long, value_name = "SIGNALS", value_delimiter = ',', default_value = "rgb_top")]
    rgb_top: Vec<String>,
    /// R2, G2 and B2
    #[arg(long, value_name = "SIGNALS", value_delimiter = ',', default_value = "rgb_bottom")]
    rgb_bottom: Vec<String>,
    /// A to E
    #[arg(long, value_name = "SIGNALS", value_delimiter = ',', default_value = "row")]
    row: Vec<String>,
    /// The shift clock
    #[arg(long, value_name = "SIGNAL", default_value = "panel_clk")]
    clk: String,
    /// The latch
    #[arg(long, value_name = "SIGNAL", default_value = "latch")]
    latch: String,
    /// The output enable, which is low for light
    #[arg(long, value_name = "SIGNAL", default_value = "oe_n")]
    oe: String,
    /// The dark time that the panel needs around a latch or a change of row
    #[arg(long, value_name = "TIME", default_value = "100ns")]
    blanking: Time,
    /// The panel has FM6126A drivers, which are dark until the capture holds their set-up
    #[arg(long)]
    fm6126a: bool,
    /// The panel has the defect that the display's corrector is for
    #[arg(long)]
    defective: bool,
    /// Save what the panel would show
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
}

impl Model for Panel {
    fn rules(&mut self) -> &mut Rules {
        &mut self.rules
    }

    fn observe(&mut self, now: Time, levels: u64) {
        let [clk, latch, oe_n] = [11, 12, 13].map(|bit| levels >> bit & 1 == 1);
        self.observe(now, Pins { rgb: levels as u8 & 63, row: (levels >> 6) as u8 & 31, clk, latch, oe_n });
    }

    fn forget(&mut self) {
        self.take_rows();
        self.light.clear();
    }
}

pub fn run(args: &Args) -> Result<()> {
    let mut variant = Variant::default();
    (variant.blanking, variant.fm6126a, variant.defective) = (args.blanking, args.fm6126a, args.defective);
    let bus = |flag, names, bits| Wires { flag, names, bits, idle: false };
    let wires = [
        bus("rgb-top", &args.rgb_top, 3),
        bus("rgb-bottom", &args.rgb_bottom, 3),
        bus("row", &args.row, 5),
        Wires::one("clk", &args.clk, false),
        Wires::one("latch", &args.latch, false),
        Wires::one("oe", &args.oe, true),
    ];
    let mut panel = Panel::powered_late(variant);
    args.capture.play(&wires, &mut panel)?;
    panel.finish();
    let (rows, picture) = (panel.take_rows(), preview::as_mounted(&mut panel.light));
    if let Some(path) = &args.png {
        files::write(path, drawing::png(&drawing::enlarged(&picture, preview::LED_SIZE))?)?;
    }
    let scan = Scan::of(&rows);
    let why_dark = match () {
        () if picture.iter().any(|&level| level > 0) => None,
        () if rows.is_empty() => Some("no row is latched"),
        () if rows.iter().all(|row| row.lines == [0; 6]) => Some("every row is shifted in black"),
        () if args.fm6126a && panel.rules.count() > 0 => Some("its drivers are not set up"),
        () => Some("the output enable is never low while a row has pixels"),
    };
    let text = || {
        let measured = scan.map(|scan| {
            format!(
                "{:.1} refreshes a second, lit for {:.2} % of the time",
                scan.refreshes_per_second,
                scan.duty * 100.0
            )
        });
        let shown = why_dark
            .map_or_else(|| drawing::in_terminal(&picture), |why| format!("the panel is dark: {why}"));
        [shown].into_iter().chain(measured).collect::<Vec<_>>().join("\n")
    };
    let frame = preview::as_json(&mut panel.light);
    let object = || json!({ "frame": frame, "refresh_hz": scan.map(|scan| scan.refreshes_per_second), "duty": scan.map(|scan| scan.duty), "dark_because": why_dark });
    args.capture.report(&panel.rules, text, object)
}
