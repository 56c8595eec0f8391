//! What an observer of the panel's pins can say about the scan and the strobe.

use luxgate_sim::Time;

use super::{DisplayRig, FRAME, ROW};
use luxgate_parts::hub75::{Light, Scan};
use luxgate_toolkit::Result;

/// A strobe is watched for this long at least, so that a row's delay is under 0.1 % of it.
const MIN_WATCH: Time = Time::ms(20);
/// A slower strobe than fits in this is not waited for.
const MAX_WATCH: Time = Time::ms(10_000);

/// What the panel shows.
pub struct Look {
    pub scan: Scan,
    /// One refresh of a still picture, or of each phase of a strobe.
    pub pictures: Vec<Light>,
    pub flips_per_second: Option<f64>,
}

impl DisplayRig {
    /// Watches the panel until it has shown all that it will.
    pub fn look(&mut self) -> Result<Look> {
        self.settle()?;
        let rows = self.rows(32)?;
        let scan = Scan::of(&rows, 32).expect("there are 32 rows");
        let still = Look { scan, pictures: vec![self.panel().light.clone()], flips_per_second: None };
        let phases = [false, true].map(|phase| self.expected.lines(phase));
        let period = self.expected.control.flip_period().filter(|&period| period * 2 <= MAX_WATCH);
        let Some(period) = period.filter(|_| phases[0] != phases[1]) else { return Ok(still) };

        // Rows in which the two phases differ show when it flips. Each phase's picture is made from
        // the latest row of that phase at each address.
        let mut latest = [[None; 32]; 2];
        let (mut flips, mut last_phase) = (Vec::new(), None);
        let end = self.bench.now() + MIN_WATCH.max(period * 2 + FRAME * 2);
        while self.bench.now() < end {
            for row in self.rows(32)? {
                let address = usize::from(row.address);
                let fits = phases.each_ref().map(|lines| lines[address] == row.lines);
                if fits == [false; 2] {
                    return Err(self
                        .bench
                        .fail(format!("row {address} is of neither phase of the strobe"))
                        .into());
                }
                (0..2).filter(|&phase| fits[phase]).for_each(|phase| latest[phase][address] = Some(row));
                if fits[0] != fits[1] && last_phase.replace(fits[1]).is_some_and(|last| last != fits[1]) {
                    flips.push(row.time);
                }
            }
        }
        let pictures = latest.map(|rows| {
            let mut light = self.panel().light.clone();
            light.clear();
            rows.iter().flatten().for_each(|row| light.add(row.address, row.lines, row.lit));
            light
        });
        // Flips can hide in rows that are the same in both phases, or between two rows.
        let hidden = (0..32).filter(|&address| phases[0][address] == phases[1][address]).count() as u64;
        let flips_per_second = match flips[..] {
            [first, .., last] if period > ROW * (hidden + 1) => {
                Some((flips.len() - 1) as f64 / (last - first).as_seconds())
            }
            _ => None,
        };
        Ok(Look { pictures: pictures.into(), flips_per_second, ..still })
    }
}
