//! Timing diagrams. A window is cut into columns first, so any number of changes can be drawn.

mod svg;
mod text;

use crate::Moment;
use crate::read::{Cursor, Kind, Radix, Result, Signal};
use crate::stats::is_one_bit;

pub struct Diagram {
    pub from: Moment,
    pub to: Moment,
    pub columns: usize,
    pub lanes: Vec<Lane>,
}

pub struct Lane {
    pub name: String,
    pub is_one_bit: bool,
    /// Each lasts until the next. The first is in column 0.
    pub runs: Vec<Run>,
}

#[derive(Debug, PartialEq)]
pub struct Run {
    pub column: usize,
    pub time: Moment,
    /// `None` where the signal changes more than once in a column.
    pub value: Option<String>,
}

/// The signals' names, without the scopes that all of them share, and with the radix of each bus.
pub fn labels(signals: &[Signal], radix: Radix) -> Vec<String> {
    let prefix = |signal: &Signal, count| {
        signal.below(count).map(|rest| signal.name[..signal.name.len() - rest.len()].to_owned())
    };
    let is_shared = |count: &usize| {
        signals
            .iter()
            .all(|signal| prefix(signal, *count).is_some_and(|own| Some(own) == prefix(&signals[0], *count)))
    };
    let shared = (1..=signals.first().map_or(0, Signal::depth)).take_while(is_shared).count();
    let label = |signal: &Signal| {
        let name = signal.below(shared).unwrap_or(&signal.name).replace(char::is_control, " ");
        let is_bus = signal.width > 1 && matches!(signal.kind, Kind::Bits | Kind::Integer);
        if is_bus { format!("{name} ({})", radix.name()) } else { name }
    };
    signals.iter().map(label).collect()
}

impl Diagram {
    /// `from` is before `to`.
    pub fn new(
        cursor: &mut Cursor,
        signals: &[Signal],
        (from, to): (Moment, Moment),
        columns: usize,
        radix: Radix,
    ) -> Result<Self> {
        let shown = |cursor: &Cursor, index: usize| match signals[index].kind {
            Kind::Event => Some(String::new()),
            _ => Some(
                cursor.values[index].in_radix(signals[index].width, radix).replace(char::is_control, " "),
            ),
        };
        cursor.skip_to(from)?;
        let lane = |(index, name)| {
            let runs = vec![Run { column: 0, time: from, value: shown(cursor, index) }];
            Lane { name, is_one_bit: is_one_bit(&signals[index]) && !cursor.values[index].is_text(), runs }
        };
        let mut diagram = Self {
            from,
            to,
            columns,
            lanes: labels(signals, radix).into_iter().enumerate().map(lane).collect(),
        };
        for column in 0..columns {
            let end = diagram.time_at(column + 1);
            // How often each lane changes in this column, when first, and when last.
            let mut changes = vec![(0, from, from); signals.len()];
            while let Some(now) = cursor.step(Moment(end.0.saturating_sub(1)))? {
                for &index in &cursor.changed {
                    let (count, first, _) = changes[index];
                    changes[index] = (count + 1, if count == 0 { now } else { first }, now);
                }
            }
            for (index, (count, first, last)) in
                changes.into_iter().enumerate().filter(|(_, (count, ..))| *count > 0)
            {
                let runs = &mut diagram.lanes[index].runs;
                runs.pop_if(|run| run.column == column);
                if count == 1 {
                    runs.push(Run { column, time: first, value: shown(cursor, index) });
                    continue;
                } else if runs.last().is_none_or(|run| run.value.is_some()) {
                    runs.push(Run { column, time: first, value: None });
                }
                runs.extend((column + 1 < columns).then(|| Run {
                    column: column + 1,
                    time: last,
                    value: shown(cursor, index),
                }));
            }
        }
        Ok(diagram)
    }

    /// Adds a lane in which each text stands from its start to its end. They are in order.
    pub fn annotate(&mut self, name: &str, texts: impl IntoIterator<Item = (Moment, Moment, String)>) {
        let mut runs = vec![Run { column: 0, time: self.from, value: Some(String::new()) }];
        for (start, end, text) in
            texts.into_iter().filter(|(start, end, _)| *end > self.from && *start < self.to)
        {
            for (time, text) in [(start.max(self.from), text), (end, String::new())]
                .into_iter()
                .filter(|(time, _)| *time < self.to)
            {
                let column =
                    ((time.0 - self.from.0) * self.columns as i128 / (self.to.0 - self.from.0)) as usize;
                runs.retain(|run| run.column < column);
                runs.push(Run { column, time, value: Some(text) });
            }
        }
        self.lanes.push(Lane { name: name.into(), is_one_bit: false, runs });
    }

    fn time_at(&self, column: usize) -> Moment {
        Moment(self.from.0 + div_ceil((self.to.0 - self.from.0) * column as i128, self.columns as i128))
    }

    /// Round times that are at least `spacing` columns apart, each with its column.
    fn marks(&self, spacing: usize) -> Vec<(usize, Moment)> {
        let (span, columns) = (self.to.0 - self.from.0, self.columns as i128);
        let mut steps = (0..37).flat_map(|digits| [1, 2, 5].map(|lead| lead * 10i128.pow(digits)));
        let step = steps.find(|step| *step >= div_ceil(span * spacing as i128, columns)).unwrap_or(span);
        let times =
            (div_ceil(self.from.0, step)..).map(|count| count * step).take_while(|&time| time < self.to.0);
        times.map(|time| (((time - self.from.0) * columns / span) as usize, Moment(time))).collect()
    }
}

impl Lane {
    /// Each run, and the column after its last.
    fn spans(&self, columns: usize) -> impl Iterator<Item = (&Run, usize)> {
        self.runs.iter().zip(self.runs.iter().skip(1).map(|run| run.column).chain([columns]))
    }
}

fn div_ceil(number: i128, divisor: i128) -> i128 {
    -(-number).div_euclid(divisor)
}

/// A value cut down to `room` characters.
fn fitted(value: &str, room: usize) -> String {
    match room {
        _ if value.chars().count() <= room => value.into(),
        0 | 1 => String::new(),
        _ => value.chars().take(room - 1).chain(['…']).collect(),
    }
}
