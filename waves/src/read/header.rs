//! The declarations of a VCD file.
//!
//! This reader is our own because `wellen`'s panics on damaged files and refuses kinds of scope and
//! variable that it does not know, and the `vcd` crate's refuses more.

use std::io::Read;
use std::path::Path;

use super::signals::{Kind, Variable, gather};
use super::tokens::Tokens;
use super::vcd::{Body, Codes, Scale};
use super::{Error, Result, Waveform};
use crate::time::scaled;
use crate::{Moment, Time};

const WIDEST: usize = 1 << 24;
const DEEPEST: usize = 1000;
/// Tools such as sigrok-cli print a line or two before the file itself.
const MAX_WORDS_BEFORE: usize = 200;

#[derive(Default)]
struct Header {
    scopes: Vec<String>,
    variables: Vec<Variable>,
    codes: Codes,
    /// In thousandths of a femtosecond.
    tick: Option<i128>,
    zero: i64,
    sample_period: Option<Moment>,
}

pub(super) fn open(path: &Path, input: Box<dyn Read>) -> Result<Waveform> {
    let (mut tokens, mut header, mut warnings) = (Tokens::new(input), Header::default(), Vec::new());
    let not_vcd =
        || Error("it is not a VCD, FST or GHW file, nor a capture from sigrok, Saleae or Vivado".into());
    for count in 0.. {
        if count == MAX_WORDS_BEFORE || !tokens.advance()? {
            return Err(not_vcd());
        } else if tokens.token().len() > 3
            && tokens.token()[0] == b'$'
            && tokens.token()[1..].iter().all(u8::is_ascii_alphabetic)
        {
            break;
        }
    }
    let is_whole = loop {
        let (keyword, line) = (tokens.text().to_lowercase(), tokens.line());
        if !keyword.starts_with('$') && !tokens.is_last {
            return Err(tokens.error(format_args!(
                "{} stands where a declaration or $enddefinitions is due",
                tokens.quoted()
            )));
        } else if keyword == "$dumpvars" && !header.variables.is_empty() {
            warnings.push("it has no $enddefinitions".into());
            break true;
        } else if keyword != "$end" {
            let Some(words) = tokens.until_end()? else { break false };
            if keyword == "$enddefinitions" {
                break true;
            }
            header.declare(&keyword, words).map_err(|reason| Error(format!("line {line}: {reason}")))?;
        }
        if !tokens.advance()? {
            break false;
        }
    };
    if header.variables.is_empty() {
        return Err(Error(
            if is_whole { "it declares no signals" } else { "it ends before its first signal" }.into(),
        ));
    } else if !is_whole {
        warnings.push("it is cut off among its declarations, so it holds no values".into());
        tokens.is_unterminated = false;
    }
    let tick = header.tick.unwrap_or_else(|| {
        warnings.push("it gives no timescale, so 1 ns is assumed".into());
        Moment::from(Time::ns(1)).0 * 1000
    });
    let divisor = if tick % 1000 == 0 { 1 } else { 1000 };
    let scale = Scale { tick: tick * divisor / 1000, divisor, zero: header.zero };
    Ok(Waveform {
        path: path.into(),
        format: "VCD",
        signals: gather(header.variables),
        tick: Moment((tick / 1000).max(1)),
        sample_period: header.sample_period,
        warnings,
        streams: header.codes.count(),
        source: Box::new(Body::new(tokens, header.codes, scale)),
    })
}

impl Header {
    /// Keywords that it does not know hold nothing that values depend on.
    fn declare(&mut self, keyword: &str, words: Vec<String>) -> std::result::Result<(), String> {
        match (keyword, &words[..]) {
            ("$scope", _) if self.scopes.len() == DEEPEST => {
                return Err(format!("scopes are nested more than {DEEPEST} deep"));
            }
            ("$scope", _) => self.scopes.push(words.get(1..).unwrap_or_default().join(" ")),
            ("$upscope", _) => drop(self.scopes.pop()),
            ("$var", [kind, width, code, name @ ..])
                if !name.is_empty() && !name.contains(&"$var".into()) =>
            {
                let width = parse_width(width)
                    .ok_or_else(|| format!("{width:?} is not a width from 0 to {WIDEST}"))?;
                let kind = match kind.to_lowercase().as_str() {
                    "event" => Kind::Event,
                    kind if kind.contains("real") => Kind::Real,
                    kind if kind == "string" || width == 0 => Kind::Text,
                    "integer" | "int" | "shortint" | "longint" | "byte" if width > 1 => Kind::Integer,
                    _ => Kind::Bits,
                };
                let scopes = self.scopes.iter().filter(|scope| !scope.is_empty()).cloned().collect();
                self.variables.push(Variable {
                    scopes,
                    name: name.join(" "),
                    width,
                    kind,
                    stream: self.codes.add(code.as_bytes(), width),
                });
            }
            ("$var", _) => return Err("a $var needs a type, a width, a code and a name".into()),
            ("$timescale", []) => {}
            ("$timescale", _) => {
                let text = words.concat();
                let tick = [text.clone(), format!("1{text}"), format!("{text}ns")]
                    .iter()
                    .find_map(|text| thousandfold(text));
                let is_usable =
                    |tick: &i128| (1..1 << 63).contains(&if tick % 1000 == 0 { tick / 1000 } else { *tick });
                self.tick = Some(
                    tick.filter(is_usable)
                        .ok_or_else(|| format!("{text:?} is not a timescale from 0.001 fs to 2 hours"))?,
                );
            }
            ("$timezero", [number]) => {
                self.zero = number.parse().map_err(|_| format!("{number:?} is not a whole number"))?
            }
            // As sigrok writes it: "Acquisition with 8/8 channels at 24 MHz".
            ("$comment", [.., at, number, unit]) if at == "at" => {
                let scale = [("Hz", 1), ("kHz", 1_000), ("MHz", 1_000_000), ("GHz", 1_000_000_000)]
                    .into_iter()
                    .find(|(name, _)| name == unit);
                let hertz = scale.and_then(|(_, scale)| scaled(number, scale)).filter(|&hertz| hertz > 0);
                self.sample_period = hertz.map(period_of);
            }
            _ => {}
        }
        Ok(())
    }
}

/// A time in thousandths of a femtosecond.
fn thousandfold(text: &str) -> Option<i128> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic)?);
    scaled(number, format!("1000{unit}").parse::<Moment>().ok()?.0)
}

/// One sample's time, rounded up.
pub(super) fn period_of(hertz: i128) -> Moment {
    Moment((10i128.pow(15) - 1) / hertz + 1)
}

/// A number, or a range as in a file of ports.
fn parse_width(text: &str) -> Option<usize> {
    let from_range = || {
        super::signals::split_range(&format!("_{text}"))
            .and_then(|(_, (left, right))| left.abs_diff(right).checked_add(1))
    };
    text.parse()
        .ok()
        .or_else(from_range)
        .filter(|&width: &u64| width <= WIDEST as u64)
        .map(|width| width as usize)
}
