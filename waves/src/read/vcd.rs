//! The value changes of a VCD file.

use rustc_hash::FxHashMap;

use super::tokens::Tokens;
use super::{Result, Source, Store};
use crate::Moment;
use crate::time::scaled;

/// The stream of each identifier code.
pub(super) struct Codes {
    /// Those of one or two characters, which are nearly all, by those characters.
    short: Vec<Option<u32>>,
    all: FxHashMap<Vec<u8>, usize>,
    /// The most bits that each stream may have.
    widths: Vec<usize>,
}

impl Default for Codes {
    fn default() -> Self {
        Self { short: vec![None; 1 << 16], all: FxHashMap::default(), widths: Vec::new() }
    }
}

fn short_index(code: &[u8]) -> Option<usize> {
    match *code {
        [only] => Some(only.into()),
        [first, second] => Some(usize::from(first) << 8 | usize::from(second)),
        _ => None,
    }
}

impl Codes {
    pub fn add(&mut self, code: &[u8], width: usize) -> usize {
        let next = self.all.len();
        let stream = *self.all.entry(code.into()).or_insert(next);
        short_index(code).into_iter().for_each(|index| self.short[index] = Some(stream as u32));
        self.widths.resize(self.all.len(), 0);
        // Some simulators declare a number with a width of 0 or 1, whatever its size.
        self.widths[stream] = self.widths[stream].max(if width > 1 { width } else { usize::MAX });
        stream
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    #[inline]
    fn find(&self, code: &[u8]) -> Option<usize> {
        match short_index(code) {
            Some(index) => self.short[index].map(|stream| stream as usize),
            None => self.all.get(code).copied(),
        }
    }

    fn may_be_cut(&self, code: &[u8]) -> bool {
        self.all.keys().any(|other| other.len() > code.len() && other.starts_with(code))
    }
}

/// Verilog's four states and VHDL's nine.
#[inline]
fn is_bit(byte: u8) -> bool {
    matches!(byte, b'0' | b'1' | b'-') || matches!(byte | 0x20, b'x' | b'z' | b'u' | b'w' | b'l' | b'h')
}

/// From a file's times to femtoseconds.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub tick: i128,
    /// More than 1 where the file's unit is under a femtosecond.
    pub divisor: i128,
    /// `$timezero`, in the file's unit.
    pub zero: i64,
}

pub(super) struct Body {
    tokens: Tokens,
    codes: Codes,
    scale: Scale,
    /// The time of the instant that is being read, once one has begun.
    now: Option<Moment>,
    /// A value, while its code is read.
    value: Vec<u8>,
    is_over: bool,
}

enum Step {
    Change,
    Time(Moment),
    Other,
    /// The file ends in the middle of something.
    Cut,
}

impl Body {
    pub fn new(tokens: Tokens, codes: Codes, scale: Scale) -> Self {
        Self { tokens, codes, scale, now: None, value: Vec::new(), is_over: false }
    }

    fn time(&self) -> Result<Step> {
        let digits = &self.tokens.token()[1..];
        let Scale { tick, divisor, zero } = self.scale;
        let time = if (1..=19).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit) {
            Some(i128::from(digits.iter().fold(0u64, |sum, digit| sum * 10 + u64::from(digit - b'0'))) * tick)
        } else {
            str::from_utf8(digits).ok().and_then(|text| scaled(text, tick))
        };
        let time = time.and_then(|time| time.checked_add(i128::from(zero) * tick));
        let time = time.map(|time| Moment(if divisor == 1 { time } else { time / divisor }));
        match (time.filter(|time| time.is_in_range()), self.now) {
            (None, _) => Err(self.tokens.error(format_args!("{} is not a time", self.tokens.quoted()))),
            (Some(time), Some(now)) if time < now => {
                Err(self.tokens.error(format_args!("time goes back from {now} to {time}")))
            }
            (Some(time), _) => Ok(Step::Time(time)),
        }
    }

    /// The stream of the code that is the token from `start` on. `None` if it may have been cut.
    #[inline]
    fn stream(&self, start: usize) -> Result<Option<usize>> {
        let code = &self.tokens.token()[start..];
        match self.codes.find(code) {
            _ if self.tokens.is_last && self.codes.may_be_cut(code) => Ok(None),
            None => Err(self
                .tokens
                .error(format_args!("{} changes a signal that is not declared", self.tokens.quoted()))),
            stream => Ok(stream),
        }
    }

    #[inline]
    fn step(&mut self, store: &mut Store) -> Result<Step> {
        let token = self.tokens.token();
        let (first, rest) = (token[0], &token[1..]);
        match first {
            b'#' => return self.time(),
            b'$' if self.tokens.is("$end")
                || rest.get(..4).is_some_and(|start| start.eq_ignore_ascii_case(b"dump")) =>
            {
                store.is_off = self.tokens.is("$dumpoff") || store.is_off && !self.tokens.is("$dumpon");
                return Ok(Step::Other);
            }
            b'$' => return Ok(self.tokens.until_end()?.map_or(Step::Cut, |_| Step::Other)),
            _ if is_bit(first) && !rest.is_empty() => {
                let Some(stream) = self.stream(1)? else { return Ok(Step::Cut) };
                store.slot(stream).into_iter().for_each(|value| value.set_bits(&[first]));
                return Ok(Step::Change);
            }
            _ => {}
        }
        let kind = if is_bit(first) { b'b' } else { first | 0x20 };
        let text = if is_bit(first) { token } else { rest };
        // Some tools write the prefix of their own language too.
        let text = if kind == b'b' { text.strip_prefix(b"0b").unwrap_or(text) } else { text };
        let real = || str::from_utf8(text).ok()?.parse::<f64>().ok();
        let real = match kind {
            b'b' if text.iter().all(|&bit| is_bit(bit)) => None,
            b'r' if real().is_some() => real(),
            b's' | b'p' => None,
            _ => {
                return Err(self
                    .tokens
                    .error(format_args!("{} is not a value change", self.tokens.quoted())));
            }
        };
        text.clone_into(&mut self.value);
        // A port's value is followed by two strengths.
        for _ in 0..if kind == b'p' { 3 } else { 1 } {
            if !self.tokens.advance()? {
                return Ok(Step::Cut);
            }
        }
        let Some(stream) = self.stream(0)? else { return Ok(Step::Cut) };
        let width = self.codes.widths[stream];
        if kind == b'b' && self.value[..self.value.len().saturating_sub(width)].contains(&b'1') {
            return Err(self.tokens.error(format_args!(
                "a value of {} bits is given to a signal of {width}",
                self.value.len()
            )));
        }
        match (store.slot(stream), real) {
            (None, _) => {}
            (Some(value), Some(real)) => value.set_real(real),
            (Some(value), None) if kind == b'b' => value.set_bits(&self.value),
            (Some(value), None) => value.set_text(&unescaped(&self.value)),
        }
        Ok(Step::Change)
    }
}

impl Source for Body {
    fn instant(&mut self, store: &mut Store, warnings: &mut Vec<String>) -> Result<Option<Moment>> {
        let mut is_cut = false;
        while !self.is_over && !is_cut && self.tokens.advance()? {
            match self.step(store) {
                Ok(Step::Time(time)) => match self.now.replace(time) {
                    Some(before) if before != time => return Ok(Some(before)),
                    _ => {}
                },
                // Values before the first time are those at zero.
                Ok(Step::Change) if self.now.is_none() => {
                    self.now =
                        Some(Moment(i128::from(self.scale.zero) * self.scale.tick / self.scale.divisor))
                }
                Ok(Step::Change | Step::Other) => {}
                Err(error) if !self.tokens.is_last => return Err(error),
                Ok(Step::Cut) | Err(_) => is_cut = true,
            }
        }
        if !std::mem::replace(&mut self.is_over, true) && (is_cut || self.tokens.is_unterminated) {
            warnings.push(format!("it is cut off in line {}, and was read up to there", self.tokens.line()));
        }
        Ok(self.now.take())
    }
}

/// A string value, in which GTKWave's tools write `\040` for a space.
fn unescaped(mut text: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let [first, rest @ ..] = text {
        let number =
            |digits: Option<&[u8]>, radix| u8::from_str_radix(str::from_utf8(digits?).ok()?, radix).ok();
        let (byte, length) = match (first, rest.first()) {
            (b'\\', Some(b'x')) => number(rest.get(1..3), 16).map_or((*first, 1), |byte| (byte, 4)),
            (b'\\', Some(&quoted @ (b'\\' | b'\'' | b'"' | b'?'))) => (quoted, 2),
            (b'\\', _) => number(rest.get(..3), 8).map_or((*first, 1), |byte| (byte, 4)),
            _ => (*first, 1),
        };
        bytes.push(byte);
        text = &text[length..];
    }
    bytes
}
