use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use anyhow::{Context, Result};
use image::RgbImage;
use luxgate_parts::Rules;
use luxgate_parts::hub75::{Addressing, Driver, Multiplexing, Panel, Pins, Scan, Variant};
use luxgate_sim::Time;
use serde_json::json;

use super::capture::{Capture, Decoded, Model, Wires};
use crate::io::panel as preview;
use crate::io::{drawing, files};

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
    /// A to E, or as many of them as the panel has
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
    /// The clocks for each latch pulse, for the whole chain [default: as most rows have]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=16_384))]
    columns: Option<u16>,
    /// The rows that each data line serves [default: as the scan shows]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=32))]
    addresses: Option<u8>,
    /// How the pins choose a row, as rpi-rgb-led-matrix numbers the ways
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=5))]
    row_address_type: u8,
    /// The wiring of one outdoor panel, as rpi-rgb-led-matrix numbers it
    #[arg(long, value_name = "N", default_value_t = 0)]
    multiplexing: u32,
    /// The driver chips
    #[arg(long, value_parser = ["plain", "fm6126a", "fm6127", "mbi5124"], ignore_case = true, default_value = "plain")]
    panel: String,
    /// Draw a 64 x 64 panel with the first column at the left, as every other size is, not turned by a quarter
    #[arg(long)]
    upright: bool,
    /// The panel has FM6126A drivers, which are dark until the capture holds their set-up
    #[arg(long)]
    fm6126a: bool,
    /// The panel has the defect of showing its picture one row and one column late
    #[arg(long)]
    defective: bool,
    /// Save what the panel would show
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
}

fn pins(levels: u64) -> Pins {
    let [clk, latch, oe_n] = [11, 12, 13].map(|bit| levels >> bit & 1 == 1);
    Pins { rgb: levels as u8 & 63, row: (levels >> 6) as u8 & 31, clk, latch, oe_n }
}

/// A first pass, for the size of the panel.
#[derive(Default)]
struct Survey {
    rules: Rules,
    before: Pins,
    clocks: usize,
    /// How many rows had each number of clocks.
    rows: BTreeMap<usize, u64>,
    highest_address: u8,
    has_wrapped: bool,
    latched_address: u8,
}

impl Model for Survey {
    fn rules(&mut self) -> &mut Rules {
        &mut self.rules
    }

    fn observe(&mut self, _: Time, levels: u64) {
        let pins = pins(levels);
        let before = std::mem::replace(&mut self.before, pins);
        self.clocks += usize::from(pins.clk && !before.clk);
        if before.latch && !pins.latch {
            *self.rows.entry(std::mem::take(&mut self.clocks)).or_default() += 1;
            self.has_wrapped |= pins.row < std::mem::replace(&mut self.latched_address, pins.row);
            self.highest_address = self.highest_address.max(pins.row);
        }
    }

    fn forget(&mut self) {}
}

impl Survey {
    /// Panels are built of chips with 8 or 16 outputs, so any other number is a fault, or has a command's
    /// few clocks behind it.
    fn columns(&self) -> usize {
        let usual = self
            .rows
            .iter()
            .filter(|(clocks, _)| (8..=16_384).contains(*clocks))
            .max_by_key(|(_, rows)| **rows);
        usual.map_or(64, |(clocks, _)| (clocks + 3) / 8 * 8)
    }

    fn addresses(&self) -> u8 {
        if self.has_wrapped { self.highest_address + 1 } else { 32 }
    }
}

impl Args {
    fn picture(&self, panel: &mut Panel) -> Result<RgbImage> {
        let size @ (columns, rows) = panel.light.size();
        if size == (64, 64) && !self.upright && self.multiplexing == 0 {
            return Ok(preview::as_mounted(&mut panel.light));
        }
        let size = |map: Multiplexing| (columns / map.stretch(), rows * map.stretch());
        let map = Multiplexing::numbered(self.multiplexing).filter(|&map| map.fits(size(map)));
        let map = map.with_context(|| {
            format!("there is no multiplexing {} for {columns} columns and {rows} rows", self.multiplexing)
        })?;
        let wired = preview::upright(&mut panel.light);
        Ok(RgbImage::from_fn(size(map).0 as u32, size(map).1 as u32, |x, y| {
            let (column, row) = map.place((x as usize, y as usize), size(map));
            wired[(column as u32, row as u32)]
        }))
    }
}

impl Model for Panel {
    fn rules(&mut self) -> &mut Rules {
        &mut self.rules
    }

    fn observe(&mut self, now: Time, levels: u64) {
        self.observe(now, pins(levels));
    }

    fn forget(&mut self) {
        self.take_rows();
        self.light.clear();
    }
}

pub fn run(args: &Args) -> Result<()> {
    files::refuse_other_format(args.png.as_deref(), "png")?;
    let mut variant = Variant::default();
    (variant.blanking, variant.fm6126a, variant.defective) = (args.blanking, args.fm6126a, args.defective);
    let bus = |flag, names, bits| Wires { flag, names, bits, idle: false, may_be_fewer: flag == "row" };
    let wires = [
        bus("rgb-top", &args.rgb_top, 3),
        bus("rgb-bottom", &args.rgb_bottom, 3),
        bus("row", &args.row, 5),
        Wires::one("clk", &args.clk, false),
        Wires::one("latch", &args.latch, false),
        Wires::one("oe", &args.oe, true),
    ];
    let mut survey = Survey::default();
    args.capture.play(&wires, &mut survey)?;
    variant.columns = args.columns.map_or_else(|| survey.columns(), usize::from);
    variant.addressing = Addressing::ALL[usize::from(args.row_address_type)];
    variant.addresses = args.addresses.unwrap_or(match variant.addressing {
        Addressing::Binary => survey.addresses(),
        Addressing::OneLineEach => 4,
        _ => 32,
    });
    variant.driver = match args.panel.to_lowercase().as_str() {
        "fm6126a" => Driver::Fm6126a,
        "fm6127" => Driver::Fm6127,
        "mbi5124" => Driver::Mbi5124,
        _ => Driver::Plain,
    };
    let needs_set_up = args.fm6126a || matches!(variant.driver, Driver::Fm6126a | Driver::Fm6127);
    let mut panel = Panel::powered_late(variant);
    args.capture.play(&wires, &mut panel)?;
    panel.finish();
    let (rows, picture) = (panel.take_rows(), args.picture(&mut panel)?);
    if let Some(path) = &args.png {
        files::write(path, drawing::png(&drawing::enlarged(&picture, preview::LED_SIZE))?)?;
    }
    let scan = Scan::of(&rows, variant.addresses);
    let why_dark = match () {
        () if picture.iter().any(|&level| level > 0) => None,
        () if rows.is_empty() => Some("no row is latched"),
        () if rows.iter().all(|row| row.lines == [0; 6]) => Some("every row is shifted in black"),
        () if needs_set_up && panel.rules.count() > 0 => Some("its drivers are not set up"),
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
    let json = json!({ "width": picture.width(), "height": picture.height(), "frame": frame, "refresh_hz": scan.map(|scan| scan.refreshes_per_second), "duty": scan.map(|scan| scan.duty), "dark_because": why_dark });
    let mut notes = vec![format!(
        "the panel is taken to have {} columns and {} addresses",
        variant.columns, variant.addresses
    )];
    let seen = BTreeSet::from_iter(rows.iter().map(|row| row.address)).len();
    if (1..usize::from(variant.addresses)).contains(&seen) {
        notes.push(format!(
            "only {seen} of them have a whole row in the capture, so the picture may have gaps"
        ));
    }
    let nothing = rows.is_empty().then_some("whole row");
    args.capture
        .report(&panel.rules, Decoded { text: text(), json, items: Vec::new(), notes, advice: None, nothing })
}
