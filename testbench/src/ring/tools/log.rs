use std::io::{ErrorKind, Read, Write};

use crate::ring::rig::Record;
use anyhow::{Context, Result};
use serde_json::{Value, json};
use serialport::ClearBuffer;

use super::link::Link;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    link: Link,
    /// Stop after so many records [default: at the end of the input]
    #[arg(long, value_name = "N")]
    count: Option<usize>,
    /// Print each record as a line of JSON
    #[arg(long)]
    json: bool,
}

pub fn record_as_json(record: &Record) -> Value {
    json!({ "cycles": record.cycles, "idle_cycles": record.idle_cycles, "faults": record.faults, "frames": record.frames })
}

/// As the original's tool printed it. Its `CS` is our count of faults.
fn line(record: Record, earlier: Option<Record>) -> String {
    let cycles =
        earlier.map(|earlier| record.cycles.wrapping_sub(earlier.cycles)).filter(|&cycles| cycles > 0);
    let load = cycles.map(|cycles| {
        format!("CPU: {:.2}% - ", 100.0 * (1.0 - f64::from(record.idle_cycles) / f64::from(cycles)))
    });
    format!("{}CS: {}, F: {}", load.unwrap_or_default(), record.faults, record.frames)
}

pub fn run(args: &Args, designs: &[&str]) -> Result<()> {
    let mut input: Box<dyn Read> = match args.link.open(&args.link.config(designs)?)? {
        // A virtual port keeps what nobody has read, which a real one would have lost.
        Some(port) => port.clear(ClearBuffer::Input).map(|()| Box::new(port))?,
        None => Box::new(std::io::stdin()),
    };
    let (mut bytes, mut chunk, mut earlier, mut left) =
        (Vec::new(), [0; 4096], None, args.count.unwrap_or(usize::MAX));
    while left > 0 {
        match input.read(&mut chunk) {
            Ok(0) => break,
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => {}
            result => bytes.extend(&chunk[..result.context("cannot read from the ring")?]),
        }
        for record in Record::take_all(&mut bytes).into_iter().take(left) {
            let text = if args.json { record_as_json(&record).to_string() } else { line(record, earlier) };
            match writeln!(std::io::stdout(), "{text}") {
                Err(error) if error.kind() == ErrorKind::BrokenPipe => return Ok(()),
                result => result.context("cannot write to standard output")?,
            }
            (earlier, left) = (Some(record), left - 1);
        }
    }
    Ok(())
}
