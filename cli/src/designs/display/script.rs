//! SPI scripts: the bursts that a host sends, as JSON.

use std::path::Path;

use anyhow::{Context, Result, bail};
use luxgate_testbench::rigs::display::Burst;
use serde_json::Value;

use crate::files::{check_format, read_text};

/// The version of the format. A script that names none has this one.
const FORMAT: u32 = 1;

/// Reads `{"spi": [{"alt": 0, "hex": "aa"}]}`, or the list alone. Other keys are comments.
pub fn read(path: &Path) -> Result<Vec<Burst>> {
    let text = read_text(path)?.to_lowercase();
    let script: Value =
        serde_json::from_str(&text).with_context(|| format!("{} is not valid JSON", path.display()))?;
    field(&script, "format").map_or(Ok(()), |format| check_format(path, format, FORMAT))?;
    let Some(bursts) = field(&script, "spi").unwrap_or(&script).as_array() else {
        bail!(r#"{} has no list of bursts: write {{"spi": [{{"alt": 0, "hex": "aa"}}]}}"#, path.display());
    };
    let numbered = |(index, value)| {
        burst(value).with_context(|| format!("in burst {} of {}", index + 1, path.display()))
    };
    bursts.iter().enumerate().map(numbered).collect()
}

fn field<'a>(object: &'a Value, name: &str) -> Option<&'a Value> {
    object.as_object()?.iter().find(|(key, _)| key.trim() == name).map(|(_, value)| value)
}

fn burst(value: &Value) -> Result<Burst> {
    let level = field(value, "alt").map(Value::to_string).unwrap_or_default();
    let alt = match level.trim_matches(['"', ' ']) {
        "0" | "0.0" | "false" => false,
        "1" | "1.0" | "true" => true,
        _ => bail!("`alt` must be 0 or 1"),
    };
    let text = field(value, "hex").and_then(Value::as_str).context("`hex` must be a string of hex digits")?;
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
