//! A design's options, declared once for Rust, the command line, config files and the docs.

use std::fmt::Debug;
use std::ops::RangeInclusive;

/// An option that is unknown, out of range, or cannot be met.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(String);

impl ConfigError {
    /// `key` is in range, but cannot be met. `reason` says why, and what would work.
    pub fn unmet(key: &str, reason: impl std::fmt::Display) -> Self {
        Self(format!("option `{key}` cannot be met: {reason}"))
    }

    #[doc(hidden)]
    pub fn unknown(key: &str, known: &[&str]) -> Self {
        let likeness = |name: &str| strsim::jaro_winkler(key, name);
        let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        Self(match nearest.filter(|name| likeness(name) > 0.8) {
            Some(name) => format!("there is no option {key:?}: did you mean `{name}`?"),
            None if known.is_empty() => format!("there is no option {key:?}: this design has none"),
            None => format!("there is no option {key:?}: the options are {}", known.join(", ")),
        })
    }

    #[doc(hidden)]
    pub fn invalid(key: &str, text: &str, allowed: &str) -> Self {
        Self(format!("option `{key}` cannot be {text:?}: it takes {allowed}"))
    }
}

/// One option of a design, as text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OptionInfo {
    /// Its name.
    pub key: &'static str,
    /// Its present value, in a form that [`Options::set`] takes.
    pub value: String,
    /// The same, if it is a number.
    pub number: Option<u32>,
    /// The values that it takes.
    pub allowed: String,
    /// What it does.
    pub meaning: String,
}

impl OptionInfo {
    #[doc(hidden)]
    pub fn new<T: OptionValue>(key: &'static str, value: &T, range: &RangeInclusive<u32>, doc: &str) -> Self {
        let meaning = doc.trim().trim_end_matches('.').into();
        Self { key, value: value.show(key), number: value.number(), allowed: T::allowed(key, range), meaning }
    }
}

/// For a design with no options.
impl Options for () {
    fn describe(&self) -> Vec<OptionInfo> {
        Vec::new()
    }

    fn set(&mut self, key: &str, _: &str) -> Result<(), ConfigError> {
        Err(ConfigError::unknown(key, &[]))
    }
}

/// A design's configuration. Its fields may be set directly or by name.
pub trait Options: Clone + Debug + Default + Send + Sync + 'static {
    /// Every option, with its value in this configuration.
    fn describe(&self) -> Vec<OptionInfo>;

    /// Sets an option from text, in any case. Numbers may have their unit, as in `12.5 MHz`.
    ///
    /// # Errors
    /// There is no such option, or it does not take this value.
    fn set(&mut self, key: &str, value: &str) -> Result<(), ConfigError>;

    /// Checks each option against its own range.
    ///
    /// # Errors
    /// Names the first option that is outside it.
    fn check_ranges(&self) -> Result<(), ConfigError> {
        self.describe().iter().try_for_each(|option| self.clone().set(option.key, &option.value))
    }
}

/// The type of an option. `key` gives a number its unit.
#[doc(hidden)]
pub trait OptionValue: Sized {
    fn parse(text: &str, key: &str, range: &RangeInclusive<u32>) -> Option<Self>;
    fn show(&self, key: &str) -> String;
    fn allowed(key: &str, range: &RangeInclusive<u32>) -> String;

    fn number(&self) -> Option<u32> {
        None
    }
}

impl OptionValue for bool {
    fn parse(text: &str, _: &str, _: &RangeInclusive<u32>) -> Option<Self> {
        match text {
            "true" | "yes" | "on" | "1" => Some(true),
            "false" | "no" | "off" | "0" => Some(false),
            _ => None,
        }
    }

    fn show(&self, _: &str) -> String {
        self.to_string()
    }

    fn allowed(_: &str, _: &RangeInclusive<u32>) -> String {
        "true or false".into()
    }
}

/// `None` is `auto`: the other options decide.
impl<T: OptionValue> OptionValue for Option<T> {
    fn parse(text: &str, key: &str, range: &RangeInclusive<u32>) -> Option<Self> {
        if text == "auto" { Some(None) } else { T::parse(text, key, range).map(Some) }
    }

    fn show(&self, key: &str) -> String {
        self.as_ref().map_or("auto".into(), |value| value.show(key))
    }

    fn allowed(key: &str, range: &RangeInclusive<u32>) -> String {
        format!("auto, {}", T::allowed(key, range))
    }
}

impl OptionValue for u32 {
    fn parse(text: &str, key: &str, range: &RangeInclusive<u32>) -> Option<Self> {
        let text = text.replace('_', "");
        let in_radix = |digits, radix| Self::from_str_radix(digits, radix).ok().filter(|n| range.contains(n));
        let bits = text.trim_matches('"');
        if let Some(digits) = text.strip_prefix("0x") {
            return in_radix(digits, 16);
        } else if let Some(digits) = text.strip_prefix("0b") {
            return in_radix(digits, 2);
        } else if is_address(key) && bits.bytes().all(|digit| matches!(digit, b'0' | b'1')) {
            // VHDL writes an I2C address as seven bits. Fewer, after a zero, could be meant either way.
            if bits.len() == 7 {
                return in_radix(bits, 2);
            } else if bits.starts_with('0') && bits.trim_start_matches('0').len() > 1 {
                return None;
            }
        }
        let unit = key.rsplit('_').next().unwrap_or(key);
        let (mut number, mut scale) = (text.strip_suffix(unit).unwrap_or(&text), 1.0);
        if matches!(unit, "hz" | "baud") {
            let prefixed =
                [('k', 1e3), ('m', 1e6)].map(|(prefix, scale)| Some((number.strip_suffix(prefix)?, scale)));
            (number, scale) = prefixed.into_iter().flatten().next().unwrap_or((number, scale));
        }
        let value = number.trim().parse::<f64>().ok()? * scale;
        let is_whole = (value - value.round()).abs() < 1e-4 && (0.0..=Self::MAX.into()).contains(&value);
        Some(value.round() as Self).filter(|value| is_whole && range.contains(value))
    }

    fn show(&self, key: &str) -> String {
        match *self {
            value if is_address(key) => format!("{value:#04x}"),
            value if key.ends_with("_hz") => format_hertz(value.into()),
            value => value.to_string(),
        }
    }

    fn allowed(key: &str, range: &RangeInclusive<u32>) -> String {
        let also = if is_address(key) { ", or seven binary digits" } else { "" };
        format!("{} to {}{also}", range.start().show(key), range.end().show(key))
    }

    fn number(&self) -> Option<u32> {
        Some(*self)
    }
}

fn is_address(key: &str) -> bool {
    key.ends_with("_address")
}

/// A rate in the largest unit that fits, to the nearest hertz.
pub(crate) fn format_hertz(hertz: f64) -> String {
    match hertz.round() {
        hertz if hertz >= 1e6 => format!("{} MHz", hertz / 1e6),
        hertz if hertz >= 1e3 => format!("{} kHz", hertz / 1e3),
        hertz => format!("{hertz} Hz"),
    }
}

/// Declares a design's `Config`. Each field is `name: type = default`, with `; range` for a number.
///
/// A type is `u32`, `bool`, one from [`choices!`](crate::choices), or an `Option` of these, whose `None`
/// is written `auto`. The end of a number's name is its unit, so `clock_hz` takes `12.5 MHz`. Its doc
/// comment is what `list` shows.
///
/// ```
/// use luxgate_hdl::Options;
///
/// luxgate_hdl::options! {
///     /// A blinker's options.
///     pub struct Config {
///         /// The clock's rate.
///         clock_hz: u32 = 50_000_000; 1_000..=200_000_000,
///     }
/// }
///
/// let mut config = Config::default();
/// config.set("clock_hz", "12 MHz")?;
/// assert_eq!(config.clock_hz, 12_000_000);
/// # Ok::<(), luxgate_hdl::ConfigError>(())
/// ```
#[macro_export]
macro_rules! options {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {
            $( $(#[doc = $doc:literal])+ $key:ident: $ty:ty = $default:expr $(; $range:expr)?, )+
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct $name {
            $( $(#[doc = $doc])+ pub $key: $ty, )+
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $( $key: $default, )+ }
            }
        }

        impl $crate::Options for $name {
            fn describe(&self) -> Vec<$crate::OptionInfo> {
                vec![$( $crate::OptionInfo::new(
                    stringify!($key), &self.$key, &[$($range,)? 0..=u32::MAX][0], concat!($($doc),+),
                ), )+]
            }

            fn set(&mut self, key: &str, value: &str) -> ::core::result::Result<(), $crate::ConfigError> {
                use $crate::OptionValue;
                let (name, text) = (key.trim().to_lowercase().replace('-', "_"), value.trim().to_lowercase());
                match name.as_str() {
                    $( stringify!($key) => {
                        let range = &[$($range,)? 0..=u32::MAX][0];
                        let invalid = || $crate::ConfigError::invalid(&name, value, &<$ty>::allowed(&name, range));
                        self.$key = <$ty as OptionValue>::parse(&text, &name, range).ok_or_else(invalid)?;
                    } )+
                    _ => return Err($crate::ConfigError::unknown(&name, &[$( stringify!($key) ),+])),
                }
                Ok(())
            }
        }
    };
}

/// Declares an option's type that is one of a few names, as `Variant = "name"`.
#[macro_export]
macro_rules! choices {
    (
        $(#[$attribute:meta])*
        pub enum $name:ident {
            $( $(#[$variant_attribute:meta])* $variant:ident = $text:literal, )+
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $( $(#[$variant_attribute])* $variant, )+
        }

        impl $name {
            /// Every choice.
            pub const ALL: &[Self] = &[$( Self::$variant ),+];

            /// The name on the command line.
            pub fn name(self) -> &'static str {
                match self {
                    $( Self::$variant => $text, )+
                }
            }
        }

        impl $crate::OptionValue for $name {
            fn parse(text: &str, _: &str, _: &std::ops::RangeInclusive<u32>) -> Option<Self> {
                Self::ALL.iter().copied().find(|choice| choice.name() == text)
            }

            fn show(&self, _: &str) -> String {
                self.name().into()
            }

            fn allowed(_: &str, _: &std::ops::RangeInclusive<u32>) -> String {
                let names = [$( $text ),+];
                format!("{} or {}", names[..names.len() - 1].join(", "), names[names.len() - 1])
            }
        }
    };
}

#[cfg(test)]
mod tests {
    use crate::Options;

    options! {
        /// For the tests.
        pub struct Sample {
            /// A rate.
            clock_hz: u32 = 50_000_000; 1_000..=200_000_000,
            /// A count.
            leds: u32 = 24; 1..=1024,
            /// A switch.
            telemetry: Option<bool> = None,
        }
    }

    fn set(key: &str, value: &str) -> Result<Sample, String> {
        let mut sample = Sample::default();
        sample.set(key, value).map(|()| sample).map_err(|error| error.to_string())
    }

    #[test]
    fn a_rate_may_be_written_in_many_ways() {
        for text in ["142800000", "142_800_000", "142.8 MHz", "142.8M", "142800kHz", "1.428e8", " 142.8mhz "]
        {
            assert_eq!(set("Clock-Hz", text).unwrap().clock_hz, 142_800_000, "{text}");
        }
    }

    #[test]
    fn a_bad_value_is_told_the_range() {
        for text in ["0", "1025", "2.5", "-1", "1k", "nan", "inf", "", "0x"] {
            let message = format!("option `leds` cannot be {text:?}: it takes 1 to 1024");
            assert_eq!(set("leds", text), Err(message));
        }
    }

    #[test]
    fn a_near_miss_gets_a_suggestion() {
        assert_eq!(set("led", "1").unwrap_err(), "there is no option \"led\": did you mean `leds`?");
    }

    #[test]
    fn a_field_that_is_set_directly_is_checked_too() {
        assert!(Sample { telemetry: Some(true), ..Sample::default() }.check_ranges().is_ok());
        assert!(Sample { clock_hz: 999, ..Sample::default() }.check_ranges().is_err());
    }
}
