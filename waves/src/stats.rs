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
    /// Over the whole periods, from rising edge to rising edge, in which the level is known.
    pub hertz: Option<f64>,
    pub duty: Option<f64>,
}

#[derive(Clone, Default)]
struct Meter {
    stats: Stats,
    level: Option<bool>,
    last_change: Option<Moment>,
    last_edge: Option<Moment>,
    /// The last rising and falling edges, unless the level has been unknown since.
    rose: Option<Moment>,
    fell: Option<Moment>,
    /// The whole periods so far: their number, their length, and how much of that is high.
    periods: u64,
    span: i128,
    high: i128,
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
        self.last_change = Some(now);
        match (std::mem::replace(&mut self.level, level), level) {
            (Some(false), Some(true)) => {
                stats.rising += 1;
                widen(&mut stats.low, self.last_edge.replace(now), now);
                if let Some((rose, fell)) = self.rose.replace(now).zip(self.fell) {
                    self.periods += 1;
                    self.span += now.0 - rose.0;
                    self.high += fell.0 - rose.0;
                    stats.hertz = Some(self.periods as f64 * 1e15 / self.span as f64);
                    stats.duty = Some(self.high as f64 / self.span as f64);
                }
            }
            (Some(true), Some(false)) => {
                stats.falling += 1;
                self.fell = Some(now);
                widen(&mut stats.high, self.last_edge.replace(now), now);
            }
            (before, after) if before != after => (self.last_edge, self.rose) = (None, None),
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
    let mut was_off = cursor.is_off();
    while let Some(now) = cursor.step(to)? {
        // What happens while the simulator does not record is neither a change nor a pulse.
        if std::mem::replace(&mut was_off, cursor.is_off()) || cursor.is_off() {
            for (index, meter) in meters.iter_mut().enumerate() {
                meter.level = level(cursor, index);
                (meter.last_change, meter.last_edge, meter.rose) = (None, None, None);
            }
            continue;
        }
        cursor.changed.iter().for_each(|&index| meters[index].change(now, level(cursor, index)));
    }
    Ok(meters.into_iter().map(|meter| meter.stats).collect())
}
