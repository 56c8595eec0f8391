use std::collections::BTreeMap;

use luxgate_netlist::internal::Netlist;
use luxgate_sim::{Coverage, Measure, Point, Setup};
use rayon::prelude::*;

use super::running::{Ending, run_scenario, scenarios_of};
use crate::error::{CheckFailed, Result};
use crate::product::Entry;
use crate::scenario::stress;
use crate::settings::Overrides;

/// What a design's scenarios reach.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CoverReport {
    /// Every branch, state and register bit of every instance, each with the
    /// [reason](crate::Product::unreachable) why it cannot be reached, if one was given.
    pub points: Vec<(Point, Option<&'static str>)>,
}

impl CoverReport {
    /// How many points of a kind were reached, and how many there are.
    pub fn count(&self, measure: Measure) -> (usize, usize) {
        let points = || self.points.iter().filter(|(point, _)| point.measure == measure);
        (points().filter(|(point, _)| point.is_reached).count(), points().count())
    }

    /// The branches that were not reached, and have no reason.
    pub fn unexplained(&self) -> impl Iterator<Item = &Point> {
        let is_left = |(point, reason): &&(Point, Option<&str>)| {
            point.measure == Measure::Branch && !point.is_reached && reason.is_none()
        };
        self.points.iter().filter(is_left).map(|(point, _)| point)
    }

    /// The branches as an LCOV trace file. A line counts once for each instance and arm that reached it.
    pub fn lcov(&self) -> String {
        let mut files: BTreeMap<&str, BTreeMap<u32, Vec<bool>>> = BTreeMap::new();
        for (point, origin) in self.points.iter().filter_map(|(point, _)| Some((point, point.origin?))) {
            files.entry(origin.file).or_default().entry(origin.line).or_default().push(point.is_reached);
        }
        let mut text = String::new();
        for (file, lines) in files {
            text += &format!("TN:\nSF:{file}\n");
            for (line, arms) in &lines {
                text += &format!("DA:{line},{}\n", arms.iter().filter(|&&is_reached| is_reached).count());
                text.extend(
                    arms.iter()
                        .enumerate()
                        .map(|(arm, &is_reached)| format!("BRDA:{line},0,{arm},{}\n", u8::from(is_reached))),
                );
            }
            text += "end_of_record\n";
        }
        text
    }
}

/// Runs the design's scenarios on the jit, and notes what they reach in each of its variants.
///
/// # Errors
/// It has no scenarios, or one fails.
pub fn cover(design: &Entry, options: &Overrides) -> Result<CoverReport> {
    let netlist = |options| Ok(Netlist::new(&*design.build(options)?.circuit)?);
    let netlists = design.configurations(options).iter().map(netlist).collect::<Result<Vec<_>>>()?;
    let coverage = Coverage::default();
    let setup = stress(Setup::default().without_waveforms()).with_coverage(&coverage);
    scenarios_of(design)?.par_iter().with_max_len(1).try_for_each(|scenario| {
        match run_scenario(scenario, &setup) {
            Ending::Passed => Ok(()),
            Ending::Failed(message) | Ending::Crashed(message) => {
                Err(CheckFailed(format!("`{}` fails: {message}", scenario.name)))
            }
        }
    })?;
    let explain = |point: Point| {
        let fits = |[instance, branch, _]: &&[&str; 3]| {
            point.instance.ends_with(instance) && point.description == *branch
        };
        let reason =
            design.unreachable.iter().find(fits).map(|[.., reason]| *reason).filter(|_| !point.is_reached);
        (point, reason)
    };
    Ok(CoverReport { points: coverage.points_of(&netlists).into_iter().map(explain).collect() })
}
