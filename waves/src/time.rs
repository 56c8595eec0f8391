//! Simulated time.

use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Sub};
use std::str::FromStr;

/// An instant or a duration, in whole picoseconds.
///
/// It is parsed from and shown as a number with a unit:
///
/// ```
/// # use luxgate_waves::Time;
/// assert_eq!("1.5ms".parse(), Ok(Time::us(1500)));
/// assert_eq!(Time::ns(1250).to_string(), "1.25 us");
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

const UNITS: [(&str, u32); 5] = [("s", 12), ("ms", 9), ("us", 6), ("ns", 3), ("ps", 0)];

impl Time {
    /// The start of a run.
    pub const ZERO: Self = Self(0);
    /// Later than any run: 53 days. Two of these can still be added.
    pub const NEVER: Self = Self(1 << 62);

    /// So many picoseconds.
    pub const fn ps(count: u64) -> Self {
        Self(count)
    }

    /// So many nanoseconds.
    pub const fn ns(count: u64) -> Self {
        Self(count * 1_000)
    }

    /// So many microseconds.
    pub const fn us(count: u64) -> Self {
        Self(count * 1_000_000)
    }

    /// So many milliseconds.
    pub const fn ms(count: u64) -> Self {
        Self(count * 1_000_000_000)
    }

    /// The nearest time to `seconds`, from [`ZERO`](Self::ZERO) to [`NEVER`](Self::NEVER).
    pub fn from_seconds(seconds: f64) -> Self {
        Self((seconds * 1e12).round() as u64).min(Self::NEVER)
    }

    /// The nearest time to one period of `hertz`.
    pub fn period_of(hertz: f64) -> Self {
        Self::from_seconds(1.0 / hertz)
    }

    /// The number of picoseconds.
    pub const fn as_ps(self) -> u64 {
        self.0
    }

    /// The number of seconds.
    pub fn as_seconds(self) -> f64 {
        self.0 as f64 / 1e12
    }

    /// The difference, or zero if `other` is the greater.
    pub const fn saturating_sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Add for Time {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Time {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sub for Time {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Mul<u64> for Time {
    type Output = Self;
    fn mul(self, count: u64) -> Self {
        Self(self.0 * count)
    }
}

impl Div<u64> for Time {
    type Output = Self;
    fn div(self, count: u64) -> Self {
        Self(self.0 / count)
    }
}

/// How many whole `other`s fit.
impl Div for Time {
    type Output = u64;
    fn div(self, other: Self) -> u64 {
        self.0 / other.0
    }
}

/// Exact, in the largest unit that fits. A precision such as `{:.3}` limits the decimals.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fits = |(_, digits): &&(&str, u32)| self.0 >= 10u64.pow(*digits);
        let &(unit, digits) = UNITS.iter().find(fits).unwrap_or(&UNITS[0]);
        let decimals = f.precision().map_or(digits, |most| digits.min(most as u32));
        let step = 10u64.pow(digits - decimals);
        let (rounded, scale) = (self.0.saturating_add(step / 2) / step, 10u64.pow(decimals));
        let number = format!("{}.{:02$}", rounded / scale, rounded % scale, decimals as usize);
        let text = format!("{} {unit}", number.trim_end_matches('0').trim_end_matches('.'));
        f.pad_integral(true, "", &text)
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Text that is not a time.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a time: give a number and one of s, ms, us, ns or ps, such as 1.5ms, up to 53 days")]
pub struct ParseTimeError(String);

impl FromStr for Time {
    type Err = ParseTimeError;

    fn from_str(text: &str) -> Result<Self, ParseTimeError> {
        parse(&text.trim().to_lowercase().replace(['µ', 'μ'], "u")).ok_or_else(|| ParseTimeError(text.into()))
    }
}

/// In integers, since a float cannot hold every picosecond of a long run.
fn parse(text: &str) -> Option<Time> {
    if text == "0" {
        return Some(Time::ZERO);
    }
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.')?);
    let &(_, digits) = UNITS.iter().find(|(name, _)| *name == unit.trim())?;
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let mantissa: u128 = format!("{whole}{fraction}").parse().ok()?;
    let ps = mantissa.checked_mul(10u128.pow(digits))? / 10u128.checked_pow(fraction.len() as u32)?;
    u64::try_from(ps).ok().map(Time).filter(|time| *time <= Time::NEVER)
}

#[cfg(test)]
mod tests {
    use super::Time;

    #[test]
    fn text_gives_back_the_same_picosecond() {
        for ps in [0, 1, 999, 1000, 10_000, 1_000_001, 3_600_000_000_000_001] {
            assert_eq!(Time::ps(ps).to_string().parse(), Ok(Time::ps(ps)));
        }
    }

    #[test]
    fn units_may_be_spelt_loosely() {
        for text in ["2.5us", " 2.5 US ", "2.5µs", "2500ns", ".0025ms"] {
            assert_eq!(text.parse(), Ok(Time::ns(2500)), "{text}");
        }
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", "5", "ms", "-1ms", "1.2.3ms", "1h", "9999999999s"] {
            assert!(text.parse::<Time>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_precision_rounds() {
        assert_eq!(format!("{:.2}|{:>8.0}", Time::ps(1_236_000), Time::ns(100)), "1.24 us|  100 ns");
    }
}
