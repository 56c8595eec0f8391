use anyhow::Result;
use luxgate_parts::Rules;
use luxgate_parts::spi::{Format, Monitor, Pins, Word};
use luxgate_sim::Time;
use serde_json::{Value, json};

use super::capture::{Capture, Decoded, Model, Wires};
use crate::io::console::table;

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
    /// The chip select is high while selected
    #[arg(long, requires = "cs")]
    cs_high: bool,
    /// The mode
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=3))]
    mode: u8,
    /// The bits in a word
    #[arg(long, default_value_t = 8, value_parser = clap::value_parser!(u32).range(1..=65_536))]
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

/// What the signal itself says about the settings.
#[derive(Default)]
struct Signs {
    /// Selections that began with the clock low, and high.
    idle: [u64; 2],
    /// Changes of data that are much nearer to a falling edge than to a rising one, and the reverse.
    launched: [u64; 2],
    /// Clock edges while deselected, and while selected.
    edges: [u64; 2],
    last_edge: Option<Time>,
    data_changed: Option<Time>,
}

impl Signs {
    fn observe(&mut self, now: Time, before: Pins, pins: Pins, data_changes: bool) {
        if before.cs_n && !pins.cs_n && before.sck == pins.sck {
            self.idle[usize::from(pins.sck)] += 1;
        }
        if pins.sck != before.sck {
            self.edges[usize::from(!pins.cs_n)] += 1;
            if let Some((changed, edge)) = self.data_changed.take().zip(self.last_edge.replace(now))
                && (changed - edge) * 3 < now - edge
            {
                self.launched[usize::from(before.sck)] += 1;
            }
        }
        if pins.cs_n {
            (self.last_edge, self.data_changed) = (None, None);
        } else if data_changes {
            self.data_changed = Some(now);
        }
    }

    /// The level that is found at least four times as often as the other.
    fn usual([low, high]: [u64; 2]) -> Option<bool> {
        (low.max(high) > 4 * low.min(high)).then_some(high > low)
    }

    fn advice(&self, args: &Args) -> Option<String> {
        if args.cs.is_some() && self.edges[1] == 0 && self.edges[0] > 0 {
            let (level, cure) = if args.cs_high { ("low", "leave out") } else { ("high", "add") };
            return Some(format!("the clock runs only while the chip select is {level}: {cure} --cs-high"));
        }
        let (idles_high, samples_rising) = (args.mode >= 2, matches!(args.mode, 0 | 3));
        let idle = Self::usual(self.idle).unwrap_or(idles_high);
        let mode = |samples_rising: bool| 2 * u8::from(idle) + u8::from(samples_rising == idle);
        let level = if idle { "high" } else { "low" };
        match Self::usual(self.launched) {
            Some(rising) if rising == samples_rising => Some(format!(
                "the clock idles {level}, and the data changes at the edge on which mode {} samples it: try --mode {}",
                args.mode,
                mode(!rising)
            )),
            None if idle != idles_high => Some(format!(
                "the clock idles {level}: try --mode {} or --mode {}",
                2 * u8::from(idle),
                2 * u8::from(idle) + 1
            )),
            _ => None,
        }
    }
}

/// The monitor, which gives single bits, so that words may have any width.
struct Bus {
    monitor: Monitor,
    cs_high: bool,
    /// The line whose changes are a sign.
    watches_mosi: bool,
    pins: Option<Pins>,
    starts_selected: bool,
    /// The bits of each selection that is over, and its end.
    selections: Vec<(Vec<Word>, Time)>,
    signs: Signs,
}

impl Model for Bus {
    fn rules(&mut self) -> &mut Rules {
        &mut self.monitor.rules
    }

    fn observe(&mut self, now: Time, levels: u64) {
        let [sck, mosi, miso, cs] = [0, 1, 2, 3].map(|bit| levels >> bit & 1 == 1);
        let pins = Pins { sck, mosi, miso, cs_n: cs != self.cs_high };
        self.monitor.observe(now, pins);
        let Some(before) = self.pins.replace(pins) else {
            self.starts_selected = !pins.cs_n;
            return;
        };
        self.signs.observe(
            now,
            before,
            pins,
            if self.watches_mosi { mosi != before.mosi } else { miso != before.miso },
        );
        if pins.cs_n && !before.cs_n {
            self.selections.push((self.monitor.take(), now));
        }
    }

    fn forget(&mut self) {
        self.selections.clear();
        self.starts_selected = false;
    }
}

/// A word in hex.
fn digits(bits: &[Word], is_mosi: bool, lsb_first: bool) -> String {
    let mut levels = Vec::from_iter(bits.iter().map(|bit| if is_mosi { bit.mosi } else { bit.miso } as u32));
    if lsb_first {
        levels.reverse();
    }
    levels
        .rchunks(4)
        .rev()
        .filter_map(|digit| char::from_digit(digit.iter().fold(0, |sum, bit| 2 * sum + bit), 16))
        .collect()
}

pub fn run(args @ Args { capture, .. }: &Args) -> Result<()> {
    let Args { mode, lsb_first, set_up, hold, pulse_width, cs_high, .. } = *args;
    let width = args.bits as usize;
    let mosi = args.mosi.clone().or_else(|| args.miso.is_none().then(|| "mosi".into()));
    let mut bus = Bus {
        monitor: Monitor::new(Format { mode, word_bits: 1, lsb_first, set_up, hold, pulse_width }),
        cs_high,
        watches_mosi: mosi.is_some(),
        pins: None,
        starts_selected: false,
        selections: Vec::new(),
        signs: Signs::default(),
    };
    let wires = [
        Wires::one("sclk", &args.sclk, mode >= 2),
        Wires::optional("mosi", &mosi, false),
        Wires::optional("miso", &args.miso, true),
        Wires::optional("cs", &args.cs, !cs_high),
    ];
    capture.play(&wires, &mut bus)?;

    let mut notes = Vec::new();
    if bus.starts_selected && bus.selections.first().is_some_and(|(bits, _)| bits.len() % width != 0) {
        notes.push(format!(
            "the capture cuts the first selection, whose {} bits are left out",
            bus.selections.remove(0).0.len()
        ));
    }
    for (bits, end) in bus.selections.iter().filter(|(bits, _)| bits.len() % width != 0) {
        let measured = format!("after {} bits", bits.len() % width);
        bus.monitor.rules.broken(
            *end,
            "end of selection",
            measured,
            format_args!("after a whole word of {width}"),
        );
    }
    let last = bus.monitor.take();
    if args.cs.is_some() && !last.is_empty() || !last.len().is_multiple_of(width) {
        notes.push(format!("the capture ends inside a transfer, {} bits into a word", last.len() % width));
    }
    let selections: Vec<&[Word]> =
        bus.selections.iter().map(|(bits, _)| &bits[..]).chain([&last[..]]).collect();
    let words: Vec<_> = (0..)
        .zip(&selections)
        .flat_map(|(index, bits)| bits.chunks_exact(width).map(move |word| (index, word)))
        .collect();
    let sides = [("mosi", mosi.is_some()), ("miso", args.miso.is_some())];
    let sides: Vec<_> = sides.into_iter().filter_map(|(name, is_there)| is_there.then_some(name)).collect();
    let hex = |word: &[Word], side: &str| digits(word, side == "mosi", lsb_first);

    let lines = words
        .chunk_by(|a, b| a.0 == b.0)
        .flat_map(|words| words.chunks((48 / (width.div_ceil(4) + 1)).max(1)));
    let lines = lines.flat_map(|line| {
        let time = format!("{:.3}", capture.moment(line[0].1[0].start));
        sides.iter().map(move |&side| {
            [
                time.clone(),
                side.into(),
                Vec::from_iter(line.iter().map(|(_, word)| hex(word, side))).join(" "),
            ]
        })
    });
    let object = |&(selection, word): &(u64, &[Word])| {
        let value = |side| match hex(word, side) {
            _ if !sides.contains(&side) => Value::Null,
            digits if width > 64 => digits.into(),
            digits => u64::from_str_radix(&digits, 16).ok().into(),
        };
        json!({ "time_seconds": capture.moment(word[0].start).as_seconds(), "mosi": value("mosi"), "miso": value("miso"), "selection": selection })
    };
    let item = |(_, word): &(u64, &[Word])| {
        (
            word[0].start,
            word[width - 1].end,
            Vec::from_iter(sides.iter().map(|side| hex(word, side))).join("/"),
        )
    };
    let decoded = Decoded {
        text: format!("{}\n{} words", table(lines), words.len()).trim_start().to_owned(),
        json: json!({ "words": Vec::from_iter(words.iter().map(object)) }),
        items: words.iter().map(item).collect(),
        notes,
        advice: bus.signs.advice(args),
        nothing: words.is_empty().then_some("whole word"),
    };
    capture.report(&bus.monitor.rules, decoded)
}
