//! `luxgate ledstrip read`: the ID in a camera's picture of the bar.

mod levels;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use image::RgbImage;
use levels::Side;
use luxgate_toolkit::io::console::{self, printable, say, say_json};
use luxgate_toolkit::io::files::picture;
use serde_json::json;

use super::rig::Coding;
use super::sim::{Encoding, pulse_id};

/// An LED between these shares of a marker's light was lit for only part of the exposure.
const PARTLY_LIT: std::ops::Range<f64> = 0.2..0.75;

/// Host tools for the LED bar
#[derive(clap::Subcommand)]
#[command(after_help = "Example:\n  luxgate ledstrip read shot-*.png")]
pub enum Command {
    /// Read the ID in pictures of the bar, whose markers must be on
    #[command(after_help = "Example:\n  luxgate ledstrip read shot-*.png --near 12345678901")]
    Read(Args),
}

#[derive(clap::Args)]
pub struct Args {
    /// PNG, JPEG, BMP or GIF files, in which the bar is the brightest thing
    #[arg(required = true, value_name = "PICTURE")]
    pictures: Vec<PathBuf>,
    /// The LEDs from marker to marker
    #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(u32).range(3..=32))]
    leds: u32,
    /// The side of the picture that LED 0 is nearer to; the markers look alike
    #[arg(long, ignore_case = true, default_value = "right")]
    first: Side,
    /// How the ID is drawn
    #[arg(long, ignore_case = true, default_value = "gray")]
    encoding: Encoding,
    /// An ID of about that time, for the bits that the bar has no room for [default: they are zero]
    #[arg(long, value_name = "ID", value_parser = pulse_id)]
    near: Option<u64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Debug, PartialEq)]
struct Reading {
    id: u64,
    /// The exposure went on into the next ID.
    is_changing: bool,
    /// The share of the exposure that the next ID had, unless the picture is over-exposed.
    phase: Option<f64>,
}

fn read(picture: &RgbImage, leds: u32, first: Side, binary: bool, near: Option<u64>) -> Result<Reading> {
    let seen = levels::measure(picture, leds as usize, first)?;
    let coding = Coding { binary, marker: Some(1 | 1 << (leds - 1)) };
    let span = 1 << coding.readable_bits(leds);
    let decode = |pattern: u32| match near {
        None => coding.decode(pattern, leds, 0),
        Some(near) => {
            let candidates = [near.wrapping_sub(span), near, near.wrapping_add(span)]
                .map(|near| coding.decode(pattern, leds, near));
            candidates.into_iter().min_by_key(|id| id.abs_diff(near)).unwrap_or(near)
        }
    };
    let lit: u32 =
        (0..).zip(&seen.levels).map(|(led, &level)| u32::from(level >= PARTLY_LIT.end) << led).sum();
    let partial: Vec<_> = (0..).zip(&seen.levels).filter(|(_, level)| PARTLY_LIT.contains(level)).collect();
    match partial[..] {
        [] => Ok(Reading { id: decode(lit), is_changing: false, phase: None }),
        [(led, &level)] if led > 0 && led + 1 < leds => {
            let [off, on] = [lit, lit | 1 << led].map(decode);
            ensure!(
                off.abs_diff(on) == 1,
                "LED {led} is partly lit, but it does not change between two successive IDs"
            );
            let phase = if on > off { level } else { 1.0 - level };
            Ok(Reading { id: off.min(on), is_changing: true, phase: (!seen.is_saturated).then_some(phase) })
        }
        _ => bail!(
            "{} LEDs are neither on nor off: the picture is too blurred, too uneven or exposed too long",
            partial.len()
        ),
    }
}

pub fn run(Command::Read(args): &Command, _: &[&str]) -> Result<()> {
    let (bits, binary) = (args.leds - 2, args.encoding == Encoding::Binary);
    let (mut results, mut unread) = (Vec::new(), 0);
    for path in &args.pictures {
        let name = path.display().to_string();
        let reading = picture::read(path).and_then(|picture| {
            read(&picture, args.leds, args.first, binary, args.near)
                .with_context(|| format!("cannot read the bar in {name}"))
        });
        let Reading { id, is_changing, phase } = match reading {
            Ok(reading) => reading,
            Err(error) if args.pictures.len() == 1 => return Err(error),
            Err(error) => {
                console::complain("error", &format!("{error:#}"));
                results.push(json!({ "file": name, "error": format!("{error:#}") }));
                unread += 1;
                continue;
            }
        };
        // The top bit of a Gray code depends on the next bit of the ID.
        let other = (args.near.is_none() && !binary).then(|| (1 << bits) - 1 - id - u64::from(is_changing));
        results.push(json!({ "file": name, "id": id, "bits": bits, "changing": is_changing, "phase": phase, "id_if_next_bit_is_set": other }));
        if !args.json {
            let change = match phase {
                Some(phase) => format!(", and the next for the last {:.0} % of the exposure", phase * 100.0),
                None if is_changing => ", and then the next".into(),
                None => String::new(),
            };
            let doubt = other.map_or(String::new(), |other| {
                format!(" (its low {bits} bits; {other} if bit {bits} is set)")
            });
            say(format_args!("{}: {id}{change}{doubt}", printable(&name)))?;
        }
    }
    if args.json {
        say_json(&results.into())?;
    }
    ensure!(unread == 0, "{unread} of {} pictures cannot be read", args.pictures.len());
    Ok(())
}
