//! Finds the signals that a user names.

use wildmatch::WildMatch;

use super::signals::split_range;
use super::{Error, Result, Signal, Waveform};

impl Waveform {
    /// The signals that `patterns` name, in that order. With none, those of the outermost scope.
    pub fn select(&self, patterns: &[String]) -> Result<Vec<Signal>> {
        if patterns.is_empty() {
            let top = self.signals.iter().map(Signal::depth).min();
            return Ok(self.signals.iter().filter(|signal| Some(signal.depth()) == top).cloned().collect());
        }
        let mut chosen = Vec::new();
        for pattern in patterns {
            chosen.extend(self.matching(&pattern.trim().trim_start_matches('\\').replace(".\\", "."))?);
        }
        let mut seen = std::collections::HashSet::new();
        chosen.retain(|signal| seen.insert((signal.name.clone(), signal.streams.clone())));
        Ok(chosen)
    }

    /// Tries the pattern as a whole name, a name inside the top scope, the end of a name, and then
    /// some bits of a bus. A glob may match many; anything else must mean one signal.
    fn matching(&self, pattern: &str) -> Result<Vec<Signal>> {
        let is_glob = pattern.contains(['*', '?']);
        for matcher in [WildMatch::new, WildMatch::new_case_insensitive] {
            let [whole, after_dot, after_slash] =
                ["", "*.", "*/"].map(|start| matcher(&format!("{start}{pattern}")));
            let tests: [&dyn Fn(&Signal) -> bool; 3] = [
                &|signal| !is_glob && whole.matches(&signal.name),
                &|signal| !is_glob && signal.below(1).is_some_and(|name| whole.matches(name)),
                &|signal| [&whole, &after_dot, &after_slash].iter().any(|glob| glob.matches(&signal.name)),
            ];
            for test in tests {
                let found: Vec<_> = self.signals.iter().filter(|signal| test(signal)).cloned().collect();
                match &found[..] {
                    [] => {}
                    _ if is_glob => return Ok(found),
                    // One net under several names.
                    [first, ..] if found.iter().all(|other| other.streams == first.streams) => {
                        return Ok(vec![first.clone()]);
                    }
                    [first, ..] if found.iter().all(|other| other.name == first.name) => return Ok(found),
                    _ => {
                        let names: Vec<_> = found.iter().take(4).map(|signal| signal.name.as_str()).collect();
                        let (count, names) = (found.len(), names.join(", "));
                        return Err(Error(format!(
                            "`{pattern}` fits {count} signals, such as {names}: give more of the name"
                        )));
                    }
                }
            }
        }
        if let Some((base, (left, right))) = split_range(pattern)
            && let Ok(buses) = self.matching(base)
        {
            let pick = |bus: &Signal| {
                if bus.range == (left, right) { Some(bus.clone()) } else { bus.slice((left, right)) }
            };
            let bits: Option<Vec<_>> = buses.iter().map(pick).collect();
            return bits.ok_or_else(|| {
                let Signal { name, range: (left, right), .. } = &buses[0];
                Error(format!("`{pattern}` is no bit of `{name}`, which has bits {left}:{right}"))
            });
        }
        Err(self.near_miss(pattern))
    }

    fn near_miss(&self, pattern: &str) -> Error {
        let wanted = pattern.replace(['*', '?'], "").to_lowercase();
        let likeness = |signal: &Signal| {
            let ends = (0..=signal.depth()).filter_map(|count| signal.below(count));
            ends.map(|end| strsim::normalized_damerau_levenshtein(&wanted, &end.to_lowercase()))
                .fold(0.0, f64::max)
        };
        let nearest = self
            .signals
            .iter()
            .rev()
            .map(|signal| (likeness(signal), signal))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        let hint = match nearest {
            Some((0.5.., signal)) => format!("did you mean `{}`?", signal.name),
            _ => "`luxgate waves list` shows them".into(),
        };
        Error(format!("{} has no signal `{pattern}`: {hint}", self.path.display()))
    }
}
