use luxgate_sim::Time;

/// A chip's output, which follows its driver after a delay, and a pull-up when it is let go.
///
/// Ask it when the level next changes, and advance it then.
#[derive(Clone, Debug)]
pub struct Line {
    delay: Time,
    rise_time: Time,
    driver: Option<bool>,
    level: bool,
    /// When `level` flips.
    due: Time,
}

impl Line {
    /// A line that is always driven, at first to `level`.
    pub fn driven(level: bool, delay: Time) -> Self {
        Self { delay, rise_time: Time::NEVER, driver: Some(level), level, due: Time::NEVER }
    }

    /// A line that starts undriven, and whose pull-up takes `rise_time` to make it high.
    pub fn pulled_up(delay: Time, rise_time: Time) -> Self {
        Self { delay, rise_time, driver: None, level: true, due: Time::NEVER }
    }

    /// Drives it, or with `None` lets it go. A change that is overtaken never shows.
    #[inline]
    pub fn drive(&mut self, now: Time, driver: Option<bool>) {
        if std::mem::replace(&mut self.driver, driver) != driver {
            let wait = if driver.is_some() { self.delay } else { self.rise_time };
            self.due = if driver.unwrap_or(true) == self.level { Time::NEVER } else { now + wait };
        }
    }

    /// When the level next changes, or [`Time::NEVER`].
    #[inline]
    pub fn next_change(&self) -> Time {
        self.due
    }

    /// The level at `now`.
    #[inline]
    pub fn advance(&mut self, now: Time) -> bool {
        if self.due <= now {
            (self.level, self.due) = (!self.level, Time::NEVER);
        }
        self.level
    }
}
