mod line;

use std::collections::BTreeSet;

use anyhow::Result;
use line::{Line, Settings};
use luxgate_parts::uart::{Character, Flaw, Format, Parity};
use serde_json::json;

use super::capture::{Capture, Decoded, Wires};
use crate::io::console::table;
use crate::io::units::rate;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    capture: Capture,
    /// The line
    #[arg(long, visible_alias = "tx", value_name = "SIGNAL", default_value = "rx")]
    rx: String,
    /// Bits a second [default: found from the pulses]
    #[arg(long, value_name = "RATE", value_parser = rate)]
    baud: Option<f64>,
    /// The data bits [default: 8]
    #[arg(long, value_parser = clap::value_parser!(u8).range(5..=9))]
    bits: Option<u8>,
    /// The parity bit
    #[arg(long, ignore_case = true, default_value = "none")]
    parity: ParityName,
    /// The line idles low, as RS-232's levels do
    #[arg(long)]
    invert: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ParityName {
    None,
    Even,
    Odd,
}

fn flaw_name(flaw: Flaw) -> &'static str {
    match flaw {
        Flaw::Parity => "parity",
        Flaw::Break => "break",
        _ => "stop bit",
    }
}

/// Seven bits with a parity pass for eight without. They show as text whose top bit is always the parity.
fn hidden_parity(characters: &[Character]) -> Option<Parity> {
    let values = BTreeSet::from_iter(characters.iter().map(|character| character.value));
    let parities = BTreeSet::from_iter(values.iter().map(|value| value.count_ones() % 2));
    let is_text = values.iter().all(|value| matches!(value & 0x7F, 9 | 10 | 13 | 32..127));
    let is_suspect = values.len() >= 4 && is_text && parities.len() == 1 && values.last() > Some(&0x7F);
    is_suspect.then(|| if parities.contains(&0) { Parity::Even } else { Parity::Odd })
}

pub fn run(args @ Args { capture, .. }: &Args) -> Result<()> {
    let mut line = Line::default();
    capture.play(&[Wires::one("rx", &args.rx, !args.invert)], &mut line)?;
    let parity = [None, Some(Parity::Even), Some(Parity::Odd)][args.parity as usize];
    let format = Format { data_bits: args.bits.unwrap_or(8), parity, stop_bits: 1 };
    let settings =
        Settings { baud: args.baud.unwrap_or_else(|| line.find_baud()), format, is_inverted: args.invert };
    let reading = line.read(settings);
    let characters = &reading.characters;

    let mut notes =
        Vec::from_iter(args.baud.is_none().then(|| format!("the pulses fit {} baud", settings.baud)));
    notes.extend(reading.cut_until.map(|time| {
        format!(
            "the capture starts inside a byte, so those marked ? up to {:.3} may be wrong",
            capture.moment(time)
        )
    }));
    notes.extend(
        reading.is_cut_at_end.then(|| "the capture ends inside a byte, which is left out".to_owned()),
    );
    let better = match hidden_parity(characters).filter(|_| args.bits.is_none() && parity.is_none()) {
        _ if reading.rules.count() > 0 => line.better_than(settings),
        // What looks like a cut start may be a line that idles at the other level.
        _ if reading.cut_until.is_some() => {
            line.better_than(settings).filter(|better| better.is_inverted != settings.is_inverted)
        }
        Some(parity) => {
            Some(Settings { format: Format { data_bits: 7, parity: Some(parity), ..format }, ..settings })
        }
        None => None,
    };

    let is_cut = |character: &Character| reading.cut_until.is_some_and(|time| character.start <= time);
    let marked = |character: &Character| {
        let mark = if is_cut(character) { "?" } else { character.flaw.map_or("", |_| "!") };
        format!("{:02x}{mark}", character.value)
    };
    let letter = |character: &Character| {
        char::from_u32(character.value.into()).filter(|c| c.is_ascii_graphic() || *c == ' ').unwrap_or('.')
    };
    let row = |row: &[Character]| {
        [
            format!("{:.3}", capture.moment(row[0].start)),
            Vec::from_iter(row.iter().map(marked)).join(" "),
            row.iter().map(letter).collect(),
        ]
    };
    let legend = if characters.iter().any(|character| character.flaw.is_some()) {
        "; one with ! has a wrong stop or parity bit"
    } else {
        ""
    };
    let object = |character: &Character| json!({ "time_seconds": capture.moment(character.start).as_seconds(), "value": character.value, "flaw": character.flaw.map(flaw_name), "cut": is_cut(character) });
    let decoded = Decoded {
        text: format!("{}\n{} bytes{legend}", table(characters.chunks(16).map(row)), characters.len())
            .trim_start()
            .to_owned(),
        json: json!({ "bytes": Vec::from_iter(characters.iter().map(object)), "baud": settings.baud }),
        items: characters
            .iter()
            .map(|character| {
                (character.start, character.start + settings.character_time(), marked(character))
            })
            .collect(),
        notes,
        advice: better.map(|better| format!("the line fits {}", better.flags())),
        nothing: characters.is_empty().then_some("whole byte"),
    };
    capture.report(&reading.rules, decoded)
}
