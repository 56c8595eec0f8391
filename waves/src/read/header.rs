//! The declarations of a VCD file.
//!
//! This reader is our own because `wellen`'s panics on damaged files and refuses kinds of scope and
//! variable that it does not know, and the `vcd` crate's refuses more.

use std::io::Read;
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::signals::{Kind, Variable, gather};
use super::tokens::Tokens;
use super::vcd::{Body, Codes};
use super::{Error, Result, Waveform};
use crate::time::scaled;
use crate::{Moment, Time};

const WIDEST: usize = 1 << 24;
const DEEPEST: usize = 1000;
/// Tools such as sigrok-cli print a line or two before the file itself.
const MOST_WORDS_BEFORE: usize = 200;

#[derive(Default)]
struct Header {
    scopes: Vec<String>,
    variables: Vec<Variable>,
    codes: Codes,
    tick: Option<Moment>,
    sample_period: Option<Moment>,
}

pub(super) fn open(path: &Path, input: Box<dyn Read>) -> Result<Waveform> {
    let input = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(input);
    let (mut tokens, mut header, mut warnings) =
        (Tokens::new(Box::new(input)), Header::default(), Vec::new());
    let not_vcd = || Error("it is not a VCD, FST or GHW file".into());
    for count in 0.. {
        if count == MOST_WORDS_BEFORE || !tokens.advance()? {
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
        Time::ns(1).into()
    });
    Ok(Waveform {
        path: path.into(),
        format: "VCD",
        signals: gather(header.variables),
        tick,
        sample_period: header.sample_period,
        warnings,
        streams: header.codes.count(),
        source: Box::new(Body::new(tokens, header.codes, tick)),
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
                    .find_map(|text| text.parse().ok());
                let is_usable = |tick: &Moment| (1..=u128::from(u64::MAX)).contains(&tick.0);
                self.tick = Some(
                    tick.filter(is_usable)
                        .ok_or_else(|| format!("{text:?} is not a timescale from 1 fs to 5 hours"))?,
                );
            }
            // As sigrok writes it: "Acquisition with 8/8 channels at 24 MHz".
            ("$comment", [.., at, number, unit]) if at == "at" => {
                let scale = [("Hz", 1), ("kHz", 1_000), ("MHz", 1_000_000), ("GHz", 1_000_000_000)]
                    .into_iter()
                    .find(|(name, _)| name == unit);
                let hertz = scale.and_then(|(_, scale)| scaled(number, scale)).filter(|&hertz| hertz > 0);
                self.sample_period = hertz.map(|hertz| Moment(10u128.pow(15).div_ceil(hertz)));
            }
            _ => {}
        }
        Ok(())
    }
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
