//! SPI scripts: the bursts that a host sends, as JSON.

use std::fmt;
use std::path::Path;

use crate::display::rig::Burst;
use anyhow::{Context, Result, bail};
use serde::Deserializer;
use serde::de::{IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use luxgate_toolkit::io::files::{check_format, read_text};

/// The version of the format. A script that names none has this one.
const FORMAT: u32 = 1;

/// Reads `{"spi": [{"alt": 0, "hex": "aa"}]}`, or the list alone. Other keys are comments.
///
/// No tree of values is built, since that can take many times the file's size.
pub fn read(path: &Path) -> Result<Vec<Burst>> {
    let mut text = read_text(path)?;
    text.make_ascii_lowercase();
    let script: &RawValue =
        serde_json::from_str(&text).with_context(|| format!("{} is not valid JSON", path.display()))?;
    let [format, list] = fields(script, ["format", "spi"]);
    format.map_or(Ok(()), |format| check_format(path, &format, FORMAT))?;
    let Ok(bursts) = list.unwrap_or(script).deserialize_seq(Bursts) else {
        bail!(r#"{} has no list of bursts: write {{"spi": [{{"alt": 0, "hex": "aa"}}]}}"#, path.display());
    };
    bursts.map_err(|(number, error)| error.context(format!("in burst {number} of {}", path.display())))
}

/// The values of these keys, where `object` is one and has them.
fn fields<'a, const N: usize>(object: &'a RawValue, names: [&str; N]) -> [Option<&'a RawValue>; N] {
    object.deserialize_map(Fields(names)).unwrap_or([None; N])
}

struct Fields<'n, const N: usize>([&'n str; N]);

impl<'a, const N: usize> Visitor<'a> for Fields<'_, N> {
    type Value = [Option<&'a RawValue>; N];

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Self::Value, M::Error> {
        let mut found = [None; N];
        while let Some((key, value)) = map.next_entry::<String, _>()? {
            if let Some(index) = self.0.iter().position(|name| *name == key.trim()) {
                found[index] = Some(value);
            }
        }
        Ok(found)
    }
}

/// Gives the bursts, or the number of the first bad one and its fault.
struct Bursts;

impl<'a> Visitor<'a> for Bursts {
    type Value = Result<Vec<Burst>, (usize, anyhow::Error)>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<S: SeqAccess<'a>>(self, mut list: S) -> Result<Self::Value, S::Error> {
        let mut bursts = Vec::new();
        while let Some(value) = list.next_element()? {
            match burst(value) {
                Ok(burst) => bursts.push(burst),
                Err(error) => return IgnoredAny.visit_seq(list).map(|_| Err((bursts.len() + 1, error))),
            }
        }
        Ok(Ok(bursts))
    }
}

fn burst(value: &RawValue) -> Result<Burst> {
    let [level, digits] = fields(value, ["alt", "hex"]).map(|field| field.map_or("", RawValue::get));
    let level = level.trim_matches(['"', ' ']);
    let alt = match (level, level.parse::<f64>()) {
        ("false", _) | (_, Ok(0.0)) => false,
        ("true", _) | (_, Ok(1.0)) => true,
        _ => bail!("`alt` must be 0 or 1"),
    };
    let text: String = serde_json::from_str(digits).ok().context("`hex` must be a string of hex digits")?;
    let mut bytes = Vec::new();
    for group in text.split(|c: char| c.is_whitespace() || ",:_".contains(c)) {
        match hex::decode(group.strip_prefix("0x").unwrap_or(group)) {
            Ok(group) => bytes.extend(group),
            Err(hex::FromHexError::InvalidHexCharacter { c, .. }) => {
                bail!("`hex` holds {c:?}, which is no hex digit")
            }
            Err(_) => bail!("`hex` must have two digits for each byte"),
        }
    }
    Ok(Burst { alt, bytes })
}
