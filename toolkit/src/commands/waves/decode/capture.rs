//! What the decoders share: feeding a model from a file, and reporting what it found.

use std::cell::{Cell, RefCell};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use luxgate_parts::{Rules, Violation};
use luxgate_sim::Time;
use luxgate_waves::Moment;
use luxgate_waves::draw::Diagram;
use luxgate_waves::read::{Cursor, Kind, Radix, Signal, Waveform};
use serde_json::{Value, json};

use super::super::show::SVG_COLUMNS;
use super::super::{Window, ensure_reached, open, warn};
use crate::error::CheckFailed;
use crate::io::console::{self, say, say_json};
use crate::io::files;
use crate::io::units::rate;

/// Of each rule, so many violations are printed.
const MAX_SHOWN: usize = 5;

/// What a decoder found.
pub struct Decoded {
    pub text: String,
    pub json: Value,
    /// Each item's start, end and text, for a diagram.
    pub items: Vec<(Time, Time, String)>,
    /// What is ordinary but worth knowing, such as a transfer that the capture cuts.
    pub notes: Vec<String>,
    /// The signal contradicts the settings, and this says what would fit.
    pub advice: Option<String>,
    /// What there is none of, if nothing was decoded.
    pub nothing: Option<&'static str>,
}

/// What every decoder takes.
#[derive(clap::Args)]
pub struct Capture {
    /// A VCD, FST, GHW, .sr or CSV file, or - for standard input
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
    /// Save a diagram of the pins, with what is decoded in a lane under them
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// What has been played: from when to when, and which signals.
    #[arg(skip)]
    span: Cell<(Moment, Moment)>,
    #[arg(skip)]
    signals: RefCell<Vec<Signal>>,
}

/// Some of a model's pins, and the signals that the user maps to them, least significant first.
/// With no signals, they stay low.
pub struct Wires<'a> {
    pub flag: &'static str,
    pub names: &'a [String],
    pub bits: usize,
    /// The level of a bit that is unknown or floats.
    pub idle: bool,
    /// The highest of them may be missing.
    pub may_be_fewer: bool,
}

impl<'a> Wires<'a> {
    pub fn one(flag: &'static str, name: &'a String, idle: bool) -> Self {
        Self { flag, names: std::slice::from_ref(name), bits: 1, idle, may_be_fewer: false }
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
            given == *bits || names.is_empty() || self.may_be_fewer && given < *bits,
            "--{flag} takes {bits} bits, but {} has {given}",
            names.join(",")
        );
        Ok(found)
    }

    pub fn optional(flag: &'static str, name: &'a Option<String>, idle: bool) -> Self {
        Self { flag, names: name.as_slice(), bits: 1, idle, may_be_fewer: false }
    }
}

/// A part model, as a decoder drives it.
pub trait Model {
    fn rules(&mut self) -> &mut Rules;

    /// Takes the levels of its wires, first to last from bit 0 up.
    fn observe(&mut self, now: Time, levels: u64);

    /// Drops the traffic so far.
    fn forget(&mut self);
}

impl Capture {
    /// Feeds `model` from the start of the file, since a bus cannot be joined at any instant, and
    /// has it forget what came before the window.
    pub fn play(&self, wires: &[Wires], model: &mut impl Model) -> Result<()> {
        let ((from, to), file) = (self.window.bounds()?, open(&self.file, &[])?);
        files::refuse_other_format(self.svg.as_deref(), "svg")?;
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
        let start = cursor.peek()?.unwrap_or_default().min(to);
        let observe = |model: &mut dyn Model, moment: Moment, levels| {
            let time = moment
                .since(start.min(Moment(0)))
                .as_time()
                .context("the file is longer than the 53 days that the models can count");
            time.map(|time| model.observe(time, levels))
        };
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
        let end = cursor.span().1.min(to).max(start);
        observe(model, end, levels(&cursor))?;
        self.span.set((start, end));
        // A decoder may play the file twice.
        if !self.signals.replace(signals.clone()).is_empty() {
            return Ok(());
        }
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

    /// A model's time as the file has it. Models count from the file's start if that is negative.
    pub fn moment(&self, time: Time) -> Moment {
        Moment(Moment::from(time).0 + self.span.get().0.min(Moment(0)).0)
    }

    fn draw(&self, path: &std::path::Path, items: Vec<(Time, Time, String)>) -> Result<()> {
        let (from, to) = self.span.get();
        let from = self.window.from.filter(|&wanted| wanted > from).unwrap_or(from);
        let signals = self.signals.borrow();
        let mut cursor = open(&self.file, &[])?.cursor(&signals)?;
        let mut diagram =
            Diagram::new(&mut cursor, &signals, (from, to.max(Moment(from.0 + 1))), SVG_COLUMNS, Radix::Hex)?;
        diagram.annotate(
            "decoded (hex)",
            items.into_iter().map(|(start, end, text)| (self.moment(start), self.moment(end), text)),
        );
        files::write(path, diagram.svg())
    }

    /// Prints the traffic and then the violations. It fails if there are any, if the settings do not fit, or
    /// if nothing was decoded.
    pub fn report(&self, rules: &Rules, decoded: Decoded) -> Result<()> {
        let Decoded { text, mut json, items, notes, advice, nothing } = decoded;
        if let Some(path) = &self.svg {
            self.draw(path, items)?;
        }
        if self.json {
            let violation = |v: &Violation| json!({ "time_seconds": self.moment(v.time).as_seconds(), "rule": v.rule, "measured": v.measured, "limit": v.limit });
            json["violations"] = rules.violations().iter().map(violation).collect();
            json["violation_count"] = json!(rules.count());
            json["notes"] = json!(notes);
            json["advice"] = json!(advice);
            say_json(&json)?;
        } else {
            say(text)?;
            notes.iter().try_for_each(|note| say(format_args!("note: {note}")))?;
            let mut shown: Vec<&Violation> = Vec::new();
            for violation @ Violation { rule, measured, limit, .. } in rules.violations() {
                if shown.iter().filter(|other| other.rule == *rule).count() < MAX_SHOWN {
                    say(format_args!(
                        "broken: {rule} at {}: {measured}, but it must be {limit}",
                        self.moment(violation.time)
                    ))?;
                    shown.push(violation);
                }
            }
            match rules.count() - shown.len() as u64 {
                0 if shown.is_empty() && advice.is_none() && nothing.is_none() => say("no rule is broken")?,
                0 => {}
                more => say(format_args!("and {more} more; --json lists the first thousand"))?,
            }
        }
        let broken = rules
            .violations()
            .first()
            .map(|first| format!("{} violations, the first at {}", rules.count(), self.moment(first.time)));
        let nothing = nothing.map(|what| format!("there is no {what}, so nothing was checked"));
        let reasons: Vec<_> = [broken.or(nothing), advice].into_iter().flatten().collect();
        if reasons.is_empty() { Ok(()) } else { Err(CheckFailed(reasons.join("; ")).into()) }
    }
}
