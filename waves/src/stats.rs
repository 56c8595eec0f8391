//! Counts and pulse widths.

use crate::Moment;
use crate::read::{Cursor, Kind, Result, Signal};

/// The shortest and the longest of some durations.
pub type Extremes = Option<(Moment, Moment)>;

/// What one signal did. Only a pulse that both starts and ends in the window is measured.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stats {
    pub changes: u64,
    /// For how long any value stayed.
    pub held: Extremes,
    /// The rest is for single bits, and counts only edges between 0 and 1.
    pub rising: u64,
    pub falling: u64,
    pub high: Extremes,
    pub low: Extremes,
    /// Over the whole periods from the first rising edge to the last.
    pub hertz: Option<f64>,
    pub duty: Option<f64>,
}

#[derive(Clone, Default)]
struct Meter {
    stats: Stats,
    level: Option<bool>,
    last_change: Option<Moment>,
    last_edge: Option<Moment>,
    first_rise: Option<Moment>,
    high_since_first_rise: u128,
}

fn widen(extremes: &mut Extremes, since: Option<Moment>, now: Moment) {
    if let Some(width) = since.map(|since| Moment(now.0 - since.0)) {
        *extremes =
            Some(extremes.map_or((width, width), |(least, most)| (least.min(width), most.max(width))));
    }
}

impl Meter {
    fn change(&mut self, now: Moment, level: Option<bool>) {
        let stats = &mut self.stats;
        stats.changes += 1;
        widen(&mut stats.held, self.last_change, now);
        if self.level == Some(true) && self.first_rise.is_some() {
            self.high_since_first_rise += self.last_change.map_or(0, |since| now.0 - since.0);
        }
        self.last_change = Some(now);
        match (std::mem::replace(&mut self.level, level), level) {
            (Some(false), Some(true)) => {
                stats.rising += 1;
                widen(&mut stats.low, self.last_edge.replace(now), now);
                let span = Moment(now.0 - self.first_rise.get_or_insert(now).0);
                if stats.rising > 1 {
                    stats.hertz = Some((stats.rising - 1) as f64 * 1e15 / span.0 as f64);
                    stats.duty = Some(self.high_since_first_rise as f64 / span.0 as f64);
                }
            }
            (Some(true), Some(false)) => {
                stats.falling += 1;
                widen(&mut stats.high, self.last_edge.replace(now), now);
            }
            (before, after) if before != after => self.last_edge = None,
            _ => {}
        }
    }
}

pub fn is_one_bit(signal: &Signal) -> bool {
    signal.kind == Kind::Bits && signal.width == 1
}

/// Measures the cursor's signals after `from`, or after the file's first instant, up to `to`.
pub fn measure(cursor: &mut Cursor, signals: &[Signal], from: Moment, to: Moment) -> Result<Vec<Stats>> {
    cursor.peek()?;
    cursor.skip_to(from.max(cursor.span().0))?;
    let level =
        |cursor: &Cursor, index: usize| cursor.values[index].level(0).filter(|_| is_one_bit(&signals[index]));
    let mut meters: Vec<_> =
        (0..signals.len()).map(|index| Meter { level: level(cursor, index), ..Meter::default() }).collect();
    while let Some(now) = cursor.step(to)? {
        cursor.changed.iter().for_each(|&index| meters[index].change(now, level(cursor, index)));
    }
    Ok(meters.into_iter().map(|meter| meter.stats).collect())
}
