//! `luxgate waves`.

mod decode;
mod diff;
mod input;
mod query;
mod show;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use luxgate_waves::Moment;
use luxgate_waves::read::{Cursor, Radix, Signal, Waveform};

use crate::io::console;
pub(super) use input::isolate;
use input::open;

#[derive(clap::Subcommand)]
pub enum Command {
    /// List a file's signals and its span of time
    #[command(after_help = "Example:\n  luxgate waves list run.vcd")]
    List(query::List),
    /// Draw a timing diagram
    #[command(after_help = "Example:\n  luxgate waves show run.vcd latch 'rgb_*' --from 1.5ms --to 1.52ms")]
    Show(show::Args),
    /// Give the values at one time
    #[command(after_help = "Example:\n  luxgate waves value run.vcd row --at 1.5ms")]
    Value(query::Value),
    /// Count edges, and measure frequency, duty and pulse widths
    #[command(after_help = "Example:\n  luxgate waves stats run.vcd oe_n")]
    Stats(query::Stats),
    /// Find the first difference between two files
    #[command(after_help = "Example:\n  luxgate waves diff before.vcd after.fst")]
    Diff(diff::Args),
    /// Run a part's model over a file: print the traffic, and each rule that it breaks
    #[command(
        subcommand,
        after_help = "Example:\n  luxgate waves decode uart capture.vcd --rx D0 --baud 115200"
    )]
    Decode(Box<decode::Command>),
}

pub fn run(command: &Command) -> Result<()> {
    match command {
        Command::List(args) => query::list(args),
        Command::Show(args) => show::run(args),
        Command::Value(args) => query::value(args),
        Command::Stats(args) => query::stats(args),
        Command::Diff(args) => diff::run(args),
        Command::Decode(command) => decode::run(command),
    }
}

/// A file and some of its signals.
#[derive(clap::Args)]
struct Selection {
    /// A VCD, FST, GHW, .sr or CSV file, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    signals: Signals,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
struct Signals {
    /// Each a name, the end of one, bits such as row[2] or bus[7:4], or a glob
    #[arg(value_name = "SIGNAL")]
    patterns: Vec<String>,
}

#[derive(clap::Args)]
struct Window {
    /// Start at this time, such as 1.5ms
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    from: Option<Moment>,
    /// End at this time
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    to: Option<Moment>,
}

impl Window {
    fn bounds(&self) -> Result<(Moment, Moment)> {
        let (from, to) = (self.from.unwrap_or(Moment::START), self.to.unwrap_or(Moment::END));
        ensure!(from < to, "--from {from} is not before --to {to}");
        Ok((from, to))
    }
}

fn radix(text: &str) -> Result<Radix> {
    let text = text.trim().to_lowercase();
    let named = Radix::ALL.into_iter().find(|radix| text.starts_with(radix.name()));
    named.or((text == "unsigned").then_some(Radix::Decimal)).context("give hex, bin, dec or signed")
}

impl Selection {
    /// The top-level signals if none is named.
    fn open(&self) -> Result<(Vec<Signal>, Cursor)> {
        let file = open(&self.file, &self.signals.patterns)?;
        let signals = file.select(&self.signals.patterns)?;
        let cursor = file.cursor(&signals)?;
        Ok((signals, cursor))
    }
}

impl Signals {
    fn or_all(&self, file: &Waveform) -> Result<Vec<Signal>> {
        Ok(if self.patterns.is_empty() { file.signals.clone() } else { file.select(&self.patterns)? })
    }
}

fn warn(cursor: &Cursor) {
    cursor.warnings().for_each(|warning| console::complain("warning", &warning));
}

/// Refuses a time that the file does not reach. The cursor has been moved to it.
fn ensure_reached(cursor: &mut Cursor, flag: &str, time: Moment) -> Result<()> {
    let is_over = cursor.peek()?.is_none();
    ensure!(
        !is_over || time <= cursor.span().1,
        "{flag} {time} is after the end of the file, at {}",
        cursor.span().1
    );
    Ok(())
}
