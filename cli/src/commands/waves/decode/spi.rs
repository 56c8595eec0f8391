use anyhow::Result;
use luxgate_sim::Time;
use luxgate_testbench::Rules;
use luxgate_testbench::parts::spi::{Format, Monitor, Pins, Word};
use serde_json::json;

use super::{Capture, Model, Wires};
use crate::console::table;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    capture: Capture,
    /// The clock
    #[arg(long, visible_aliases = ["sck", "clk"], value_name = "SIGNAL", default_value = "sclk")]
    sclk: String,
    /// The master's data [default: mosi, unless --miso is given]
    #[arg(long, value_name = "SIGNAL")]
    mosi: Option<String>,
    /// The slave's data
    #[arg(long, value_name = "SIGNAL")]
    miso: Option<String>,
    /// The chip select, which is low while selected [default: always selected]
    #[arg(long, value_name = "SIGNAL")]
    cs: Option<String>,
    /// The mode
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=3))]
    mode: u8,
    /// The bits in a word
    #[arg(long, default_value_t = 8, value_parser = clap::value_parser!(u32).range(1..=64))]
    bits: u32,
    /// The least significant bit comes first
    #[arg(long)]
    lsb_first: bool,
    /// How long data must be steady before the edge that samples it
    #[arg(long, value_name = "TIME", default_value_t = Format::default().set_up)]
    set_up: Time,
    /// How long after that edge
    #[arg(long, value_name = "TIME", default_value_t = Format::default().hold)]
    hold: Time,
    /// The shortest time between two clock edges
    #[arg(long, value_name = "TIME", default_value_t = Format::default().pulse_width)]
    pulse_width: Time,
}

impl Model for Monitor {
    fn rules(&mut self) -> &mut Rules {
        &mut self.rules
    }

    fn observe(&mut self, now: Time, levels: u64) {
        let [sck, mosi, miso, cs_n] = [0, 1, 2, 3].map(|bit| levels >> bit & 1 == 1);
        self.observe(now, Pins { sck, mosi, miso, cs_n });
    }

    fn forget(&mut self) {
        self.take();
    }
}

pub fn run(args @ Args { capture, .. }: &Args) -> Result<()> {
    let Args { mode, bits, lsb_first, set_up, hold, pulse_width, .. } = *args;
    let mut monitor = Monitor::new(Format { mode, word_bits: bits, lsb_first, set_up, hold, pulse_width });
    let mosi = args.mosi.clone().or_else(|| args.miso.is_none().then(|| "mosi".into()));
    let wires = [
        Wires::one("sclk", &args.sclk, mode >= 2),
        Wires::optional("mosi", &mosi, false),
        Wires::optional("miso", &args.miso, true),
        Wires::optional("cs", &args.cs, true),
    ];
    capture.play(&wires, &mut monitor)?;
    let words = monitor.take();
    let sides = |word: &Word| [mosi.as_ref().map(|_| word.mosi), args.miso.as_ref().map(|_| word.miso)];
    let text = || {
        let digits = bits.div_ceil(4) as usize;
        let lines = words.chunks((48 / (digits + 1)).max(1)).flat_map(|line| {
            ["mosi", "miso"].into_iter().enumerate().filter_map(move |(side, name)| {
                let values: Option<Vec<_>> =
                    line.iter().map(|word| Some(format!("{:0digits$x}", sides(word)[side]?))).collect();
                Some([format!("{:.3}", line[0].start), name.into(), values?.join(" ")])
            })
        });
        format!("{}\n{} words", table(lines), words.len()).trim_start().to_owned()
    };
    let word = |word: &Word| json!({ "time_seconds": word.start.as_seconds(), "mosi": sides(word)[0], "miso": sides(word)[1] });
    capture.report(&monitor.rules, text, || json!({ "words": Vec::from_iter(words.iter().map(word)) }))
}
