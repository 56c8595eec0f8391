//! How every part model reports what it finds wrong.

use std::fmt;

use luxgate_sim::{Error, Time, Wires};

/// A broken circuit breaks a rule in every cycle, so only this many are kept.
const MAX_KEPT: usize = 1000;

/// One broken timing or protocol rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// When it could first be seen.
    pub time: Time,
    /// The rule's name, such as `data set-up`.
    pub rule: &'static str,
    /// What was found.
    pub measured: String,
    /// What is allowed.
    pub limit: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}: {}, but it must be {}", self.rule, self.time, self.measured, self.limit)
    }
}

/// A model's checks and their results.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    tolerance: Time,
    violations: Vec<Violation>,
    count: u64,
}

impl Rules {
    /// Lets each measured time be wrong by less than a capture's sample period.
    pub fn allow_for_sampling(&mut self, sample_period: Time) {
        self.tolerance = sample_period.saturating_sub(Time::ps(1));
    }

    /// The first thousand violations, oldest first.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }

    /// How many violations there have been.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Removes and returns the violations, as a test does that planted them.
    pub fn take(&mut self) -> Vec<Violation> {
        self.count = 0;
        std::mem::take(&mut self.violations)
    }

    /// For [`Part::serve`](luxgate_sim::Part::serve).
    ///
    /// # Errors
    /// Fails the run if the part called `name` has seen a rule broken.
    #[inline]
    pub fn check(&self, wires: &mut Wires, name: &str) -> Result<(), Error> {
        self.violations.first().map_or(Ok(()), |violation| Err(wires.fail(format!("{name}: {violation}"))))
    }

    /// Checks the time since an event, if there has been one.
    #[inline]
    pub fn at_least_since(&mut self, now: Time, rule: &'static str, since: Option<Time>, least: Time) {
        if let Some(since) = since {
            self.at_least(now, rule, now - since, least);
        }
    }

    /// Checks a time against its minimum.
    #[inline]
    pub fn at_least(&mut self, now: Time, rule: &'static str, measured: Time, least: Time) {
        if measured + self.tolerance < least {
            self.broken(now, rule, measured, format_args!("at least {least}"));
        }
    }

    /// Checks a time against its maximum.
    #[inline]
    pub fn at_most(&mut self, now: Time, rule: &'static str, measured: Time, most: Time) {
        if measured > most + self.tolerance {
            self.broken(now, rule, measured, format_args!("at most {most}"));
        }
    }

    /// Notes a violation. `limit` completes "but it must be".
    #[cold]
    pub fn broken(
        &mut self,
        time: Time,
        rule: &'static str,
        measured: impl fmt::Display,
        limit: impl fmt::Display,
    ) {
        self.count += 1;
        if self.violations.len() < MAX_KEPT {
            self.violations.push(Violation {
                time,
                rule,
                measured: measured.to_string(),
                limit: limit.to_string(),
            });
        }
    }
}
