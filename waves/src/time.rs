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

/// A time in a waveform file, in femtoseconds, which VHDL simulators count in.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment(pub i128);

/// Each unit, and its digits in femtoseconds.
const UNITS: [(&str, u32); 6] = [("s", 15), ("ms", 12), ("us", 9), ("ns", 6), ("ps", 3), ("fs", 0)];

impl Time {
    /// The start of a run.
    pub const ZERO: Self = Self(0);
    /// Later than any run: 53 days. Two of these can still be added.
    pub const NEVER: Self = Self(1 << 62);

    /// So many picoseconds.
    #[inline]
    pub const fn ps(count: u64) -> Self {
        Self(count)
    }

    /// So many nanoseconds.
    #[inline]
    pub const fn ns(count: u64) -> Self {
        Self(count * 1_000)
    }

    /// So many microseconds.
    #[inline]
    pub const fn us(count: u64) -> Self {
        Self(count * 1_000_000)
    }

    /// So many milliseconds.
    #[inline]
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
    #[inline]
    pub const fn as_ps(self) -> u64 {
        self.0
    }

    /// The number of seconds.
    pub fn as_seconds(self) -> f64 {
        self.0 as f64 / 1e12
    }

    /// The difference, or zero if `other` is the greater.
    #[inline]
    pub const fn saturating_sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Add for Time {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Time {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sub for Time {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Mul<u64> for Time {
    type Output = Self;
    #[inline]
    fn mul(self, count: u64) -> Self {
        Self(self.0 * count)
    }
}

impl Div<u64> for Time {
    type Output = Self;
    #[inline]
    fn div(self, count: u64) -> Self {
        Self(self.0 / count)
    }
}

/// How many whole `other`s fit.
impl Div for Time {
    type Output = u64;
    #[inline]
    fn div(self, other: Self) -> u64 {
        self.0 / other.0
    }
}

impl Moment {
    /// Later than any file.
    pub const END: Self = Self(i128::MAX);
    /// Earlier than any file. Analysers count from their trigger, so times may be negative.
    pub const START: Self = Self(i128::MIN);

    /// Whether it leaves room to multiply a span by a number of columns.
    pub fn is_in_range(self) -> bool {
        self.0.unsigned_abs().leading_zeros() >= 18
    }

    /// The number of seconds.
    pub fn as_seconds(self) -> f64 {
        self.0 as f64 / 1e15
    }

    /// The span from `earlier` to this.
    pub fn since(self, earlier: Self) -> Self {
        Self(self.0 - earlier.0)
    }

    /// The same in whole picoseconds, unless it is negative or beyond [`Time::NEVER`].
    pub fn as_time(self) -> Option<Time> {
        u64::try_from(self.0 / 1000).ok().map(Time).filter(|time| *time <= Time::NEVER)
    }
}

impl From<Time> for Moment {
    fn from(time: Time) -> Self {
        Self(i128::from(time.0) * 1000)
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.0.unsigned_abs();
        let &(unit, digits) =
            UNITS.iter().find(|(_, digits)| size >= 10u128.pow(*digits)).unwrap_or(&UNITS[0]);
        let decimals = f.precision().map_or(digits, |most| digits.min(most as u32));
        let step = 10u128.pow(digits - decimals);
        let (rounded, scale) = (size.saturating_add(step / 2) / step, 10u128.pow(decimals));
        let number = format!("{}.{:02$}", rounded / scale, rounded % scale, decimals as usize);
        f.pad_integral(
            self.0 >= 0,
            "",
            &format!("{} {unit}", number.trim_end_matches('0').trim_end_matches('.')),
        )
    }
}

impl fmt::Debug for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Exact, in the largest unit that fits. A precision such as `{:.3}` limits the decimals.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Moment::from(*self), f)
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Text that is not a time.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a time in range: give a number and one of s, ms, us, ns, ps or fs, such as 1.5ms")]
pub struct ParseTimeError(String);

impl FromStr for Moment {
    type Err = ParseTimeError;

    fn from_str(text: &str) -> Result<Self, ParseTimeError> {
        let plain = text.trim().to_lowercase().replace(['µ', 'μ'], "u");
        let (number, unit) = plain.split_at(plain.trim_end_matches(char::is_alphabetic).len());
        let unit = if plain == "0" { "s" } else { unit.strip_suffix("ec").unwrap_or(unit) };
        let digits = UNITS.iter().find(|(name, _)| *name == unit).map(|(_, digits)| *digits);
        digits
            .and_then(|digits| scaled(number.trim(), 10i128.pow(digits)))
            .map(Self)
            .ok_or_else(|| ParseTimeError(text.into()))
    }
}

impl FromStr for Time {
    type Err = ParseTimeError;

    fn from_str(text: &str) -> Result<Self, ParseTimeError> {
        text.parse::<Moment>()?.as_time().ok_or_else(|| ParseTimeError(text.into()))
    }
}

/// A decimal number times `unit`. In integers, since a float cannot hold every step of a long run.
pub(crate) fn scaled(number: &str, unit: i128) -> Option<i128> {
    let (number, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let product = format!("{whole}{fraction}").parse::<i128>().ok()?.checked_mul(unit)?;
    let shift = i64::from(exponent.parse::<i16>().ok()?) - fraction.len() as i64;
    let power = 10i128.checked_pow(shift.unsigned_abs() as u32)?;
    if shift < 0 { Some(product / power) } else { product.checked_mul(power) }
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
        for text in ["2.5us", " 2.5 US ", "2.5µs", "2500ns", ".0025ms", "2.5e-6 s"] {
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
