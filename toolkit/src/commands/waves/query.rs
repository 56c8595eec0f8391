//! `waves list`, `waves value` and `waves stats`.

use anyhow::Result;
use luxgate_waves::Moment;
use luxgate_waves::read::{self, Kind, Signal};
use luxgate_waves::stats::{self, Extremes, is_one_bit};
use serde_json::json;

use super::{Selection, Window, ensure_reached, open, warn};
use crate::io::console::{printable, say, say_json, table};

#[derive(clap::Args)]
pub struct List {
    #[command(flatten)]
    selection: Selection,
}

#[derive(clap::Args)]
pub struct Value {
    #[command(flatten)]
    selection: Selection,
    /// The time, such as 1.5ms. A change at this very time counts
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    at: Moment,
    /// hex, bin, dec or signed [default: hex and dec]
    #[arg(long, value_parser = super::radix)]
    radix: Option<read::Radix>,
}

#[derive(clap::Args)]
pub struct Stats {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    window: Window,
}

fn kind_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Bits => "bits",
        Kind::Integer => "integer",
        Kind::Real => "real",
        Kind::Text => "string",
        Kind::Event => "event",
    }
}

pub fn list(List { selection }: &List) -> Result<()> {
    let file = open(&selection.file, &selection.signals.patterns)?;
    let (signals, format, tick) = (selection.signals.or_all(&file)?, file.format, file.tick);
    let mut cursor = file.cursor(&[])?;
    cursor.skip_to(Moment::END)?;
    warn(&cursor);
    let (start, end) = cursor.span();
    if selection.json {
        let signals = signals.iter().map(
            |signal| json!({ "name": signal.name, "width": signal.width, "kind": kind_name(signal.kind) }),
        );
        return say_json(&json!({
            "format": format,
            "timescale_seconds": tick.as_seconds(),
            "start_seconds": start.as_seconds(),
            "end_seconds": end.as_seconds(),
            "signals": Vec::from_iter(signals),
        }));
    }
    let size = |signal: &Signal| {
        if signal.kind == Kind::Bits { signal.width.to_string() } else { kind_name(signal.kind).into() }
    };
    say(table(signals.iter().map(|signal| [printable(&signal.name), size(signal)])))?;
    say(format_args!("{} signals from {start} to {end}, in steps of {tick} ({format})", signals.len()))
}

/// A value for people: a bus in hex and in decimal.
pub fn shown(signal: &Signal, value: &read::Value) -> String {
    match if signal.kind == Kind::Integer { value.signed(signal.width) } else { value.number() } {
        Some(number) if signal.width > 1 => format!("0x{} ({number})", value.short(signal.width)),
        _ => printable(&value.full(signal.width)),
    }
}

pub fn value(Value { selection, at, radix }: &Value) -> Result<()> {
    let (signals, mut cursor) = selection.open()?;
    cursor.skip_to(*at)?;
    ensure_reached(&mut cursor, "--at", *at)?;
    warn(&cursor);
    let values = signals.iter().zip(&cursor.values);
    if !selection.json {
        let text = |signal: &Signal, value: &read::Value| {
            radix
                .map_or_else(|| shown(signal, value), |radix| printable(&value.in_radix(signal.width, radix)))
        };
        return say(table(values.map(|(signal, value)| [printable(&signal.name), text(signal, value)])));
    }
    let object = |(signal, value): (&Signal, &read::Value)| {
        let hex = value.number().map(|_| value.short(signal.width));
        json!({ "name": signal.name, "width": signal.width, "value": value.full(signal.width), "hex": hex })
    };
    say_json(&json!({ "time_seconds": at.as_seconds(), "signals": Vec::from_iter(values.map(object)) }))
}

pub fn stats(Stats { selection, window }: &Stats) -> Result<()> {
    let ((from, to), (signals, mut cursor)) = (window.bounds()?, selection.open()?);
    let measured = stats::measure(&mut cursor, &signals, from, to)?;
    ensure_reached(&mut cursor, "--from", from)?;
    warn(&cursor);
    let results = signals.iter().zip(measured);
    if selection.json {
        let range = |extremes: Extremes| {
            extremes
                .map(|(least, most)| json!({ "shortest": least.as_seconds(), "longest": most.as_seconds() }))
        };
        let object = |(signal, stats): (&Signal, stats::Stats)| {
            let edges = |count: u64| is_one_bit(signal).then_some(count);
            json!({
                "name": signal.name,
                "changes": stats.changes,
                "rising_edges": edges(stats.rising),
                "falling_edges": edges(stats.falling),
                "frequency_hz": stats.hertz,
                "duty": stats.duty,
                "high_seconds": range(stats.high),
                "low_seconds": range(stats.low),
                "held_seconds": range(stats.held),
            })
        };
        return say_json(&json!({ "signals": Vec::from_iter(results.map(object)) }));
    }
    let range = |extremes: Extremes| match extremes {
        None => "-".into(),
        Some((least, most)) if least == most => format!("{least:.3}"),
        Some((least, most)) => format!("{least:.3} to {most:.3}"),
    };
    let rate = |hertz: f64| {
        let (scale, unit) = [(1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")]
            .into_iter()
            .find(|(scale, _)| hertz >= *scale)
            .unwrap_or((1.0, "Hz"));
        format!("{} {unit}", (hertz / scale * 1e4).round() / 1e4)
    };
    let row = |(signal, stats): (&Signal, stats::Stats)| {
        let edges = |count: u64| if is_one_bit(signal) { count.to_string() } else { "-".into() };
        [
            printable(&signal.name),
            stats.changes.to_string(),
            edges(stats.rising),
            edges(stats.falling),
            stats.hertz.map_or("-".into(), rate),
            stats.duty.map_or("-".into(), |duty| format!("{:.1} %", duty * 100.0)),
            range(if is_one_bit(signal) { stats.high } else { stats.held }),
            range(stats.low),
        ]
    };
    let header = ["signal", "changes", "rising", "falling", "frequency", "duty", "high, or held", "low"]
        .map(String::from);
    say(table([header].into_iter().chain(results.map(row))))
}
