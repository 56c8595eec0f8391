//! `waves decode`: the testbench's part models, fed from a file.

mod hub75;
mod i2c;
mod spi;
mod uart;
mod ws2812;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use luxgate_sim::Time;
use luxgate_testbench::{Rules, Violation};
use luxgate_waves::Moment;
use luxgate_waves::read::{Cursor, Kind, Signal, Waveform};
use serde_json::{Value, json};

use super::{Window, ensure_reached, open, warn};
use crate::CheckFailed;
use crate::commands::rate;
use crate::console::{self, say, say_json};

/// Of each rule, so many violations are printed.
const MOST_SHOWN: usize = 5;

#[derive(clap::Subcommand)]
pub enum Command {
    /// An SPI bus in any mode
    #[command(
        after_help = "Example:\n  luxgate waves decode spi capture.vcd --sclk D0 --mosi D1 --miso D2 --cs D3"
    )]
    Spi(spi::Args),
    /// An I2C bus
    #[command(
        after_help = "Example:\n  luxgate waves decode i2c capture.vcd --scl D0 --sda D1 --rate 100kHz"
    )]
    I2c(i2c::Args),
    /// A serial line with 8 data bits, no parity and one stop bit
    #[command(after_help = "Example:\n  luxgate waves decode uart capture.vcd --rx D0 --baud 115200")]
    Uart(uart::Args),
    /// The data line of WS2812B or SK6812 LEDs
    #[command(after_help = "Example:\n  luxgate waves decode ws2812 capture.vcd --din D0 --part ws2812b-v5")]
    Ws2812(ws2812::Args),
    /// A 64 x 64 HUB75E panel
    #[command(
        after_help = "Example:\n  luxgate waves decode hub75 capture.vcd --rgb-top D0,D1,D2 --rgb-bottom D3,D4,D5 \\\n    --row D6,D7,D8,D9,D10 --clk D11 --latch D12 --oe D13"
    )]
    Hub75(hub75::Args),
}

pub fn run(command: &Command) -> Result<()> {
    match command {
        Command::Spi(args) => spi::run(args),
        Command::I2c(args) => i2c::run(args),
        Command::Uart(args) => uart::run(args),
        Command::Ws2812(args) => ws2812::run(args),
        Command::Hub75(args) => hub75::run(args),
    }
}

/// What every decoder takes.
#[derive(clap::Args)]
struct Capture {
    /// A VCD, FST or GHW file
    file: PathBuf,
    /// The analyser's sample rate, such as 24MHz, for which the timing limits allow [default: as a
    /// sigrok file gives it, or else exact times]
    #[arg(long, value_name = "RATE", value_parser = rate)]
    sample_rate: Option<f64>,
    #[command(flatten)]
    window: Window,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Some of a model's pins, and the signals that the user maps to them, least significant first.
/// With no signals, they stay low.
struct Wires<'a> {
    flag: &'static str,
    names: &'a [String],
    bits: usize,
    /// The level of a bit that is unknown or floats.
    idle: bool,
}

impl<'a> Wires<'a> {
    fn one(flag: &'static str, name: &'a String, idle: bool) -> Self {
        Self { flag, names: std::slice::from_ref(name), bits: 1, idle }
    }

    fn find(&self, file: &Waveform) -> Result<Vec<Signal>> {
        let Self { flag, names, bits, .. } = self;
        let found =
            names.iter().map(|name| file.select(std::slice::from_ref(name))).collect::<Result<Vec<_>, _>>();
        let found = found.with_context(|| format!("for --{flag}"))?.concat();
        let given: usize = found.iter().map(|signal| signal.width).sum();
        ensure!(
            found.iter().all(|signal| signal.kind == Kind::Bits),
            "--{flag} takes wires, not a real, a string or an event"
        );
        ensure!(
            given == *bits || names.is_empty(),
            "--{flag} takes {bits} bits, but {} has {given}",
            names.join(",")
        );
        Ok(found)
    }

    fn optional(flag: &'static str, name: &'a Option<String>, idle: bool) -> Self {
        Self { flag, names: name.as_slice(), bits: 1, idle }
    }
}

/// A part model, as a decoder drives it.
trait Model {
    fn rules(&mut self) -> &mut Rules;

    /// Takes the levels of its wires, first to last from bit 0 up.
    fn observe(&mut self, now: Time, levels: u64);

    /// Drops the traffic so far.
    fn forget(&mut self);
}

impl Capture {
    /// Feeds `model` from the start of the file, since a bus cannot be joined at any instant, and
    /// has it forget what came before the window.
    fn play(&self, wires: &[Wires], model: &mut impl Model) -> Result<()> {
        let ((from, to), file) = (self.window.bounds()?, open(&self.file)?);
        let (mut signals, mut places, mut next) = (Vec::new(), Vec::new(), 0);
        for wires in wires {
            let mut place = next;
            for signal in wires.find(&file)? {
                places.push((place, wires.idle));
                place += signal.width;
                signals.push(signal);
            }
            next += wires.bits;
        }
        // An export rounds each sample's time to the file's unit.
        let stated = file.sample_period.and_then(|period| period.as_time());
        if let Some(period) = self.sample_rate.map(Time::period_of).or(stated) {
            let tick = file.tick.as_time().unwrap_or(Time::NEVER).max(Time::ps(1));
            model.rules().allow_for_sampling(if tick * (period / tick) == period {
                period
            } else {
                period + tick
            });
        }

        let mut cursor = file.cursor(&signals)?;
        let levels = |cursor: &Cursor| {
            let mut levels = 0;
            for ((signal, value), (place, idle)) in signals.iter().zip(&cursor.values).zip(&places) {
                (0..signal.width)
                    .for_each(|bit| levels |= u64::from(value.level(bit).unwrap_or(*idle)) << (place + bit));
            }
            levels
        };
        let observe = |model: &mut dyn Model, moment: Moment, levels| {
            let time =
                moment.as_time().context("the file is longer than the 53 days that the models can count");
            time.map(|time| model.observe(time, levels))
        };
        let start = cursor.peek()?.unwrap_or(from).min(to);
        cursor.skip_to(start)?;
        observe(model, start, levels(&cursor))?;
        if from > start {
            while let Some(now) = cursor.step(from)? {
                observe(model, now, levels(&cursor))?;
            }
            ensure_reached(&mut cursor, "--from", from)?;
            observe(model, from, levels(&cursor))?;
            model.rules().take();
            model.forget();
        }
        let mut is_still = vec![true; signals.len()];
        while let Some(now) = cursor.step(to)? {
            cursor.changed.iter().for_each(|&index| is_still[index] = false);
            observe(model, now, levels(&cursor))?;
        }
        observe(model, cursor.span().1.min(to), levels(&cursor))?;
        warn(&cursor);
        let still: Vec<_> = signals
            .iter()
            .zip(is_still)
            .filter(|(_, is_still)| *is_still)
            .map(|(signal, _)| &signal.name[..])
            .collect();
        if !still.is_empty() {
            console::complain("warning", &format!("there is no change on {}", still.join(", ")));
        }
        Ok(())
    }

    /// Prints the traffic in one of its forms and then the violations, and fails if there are any.
    fn report(
        &self,
        rules: &Rules,
        text: impl FnOnce() -> String,
        object: impl FnOnce() -> Value,
    ) -> Result<()> {
        if self.json {
            let violation = |v: &Violation| json!({ "time_seconds": v.time.as_seconds(), "rule": v.rule, "measured": v.measured, "limit": v.limit });
            let mut object = object();
            object["violations"] = rules.violations().iter().map(violation).collect();
            object["violation_count"] = json!(rules.count());
            say_json(&object)?;
        } else {
            say(text())?;
            let mut shown: Vec<&Violation> = Vec::new();
            for violation in rules.violations() {
                shown.extend(
                    (shown.iter().filter(|other| other.rule == violation.rule).count() < MOST_SHOWN)
                        .then_some(violation),
                );
            }
            shown.iter().try_for_each(|violation| say(format_args!("broken: {violation}")))?;
            match rules.count() - shown.len() as u64 {
                0 if shown.is_empty() => say("no rule is broken")?,
                0 => {}
                more => say(format_args!("and {more} more; --json lists the first thousand"))?,
            }
        }
        match rules.violations().first() {
            None => Ok(()),
            Some(first) => {
                Err(CheckFailed(format!("{} violations, the first at {}", rules.count(), first.time)).into())
            }
        }
    }
}
