use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, anyhow, bail};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::de::DeserializeOwned;

/// The limit for every file that is read whole.
const MAX_BYTES: u64 = 64 << 20;
/// A TOML file can take fifty times its size to parse.
const MAX_TOML_BYTES: usize = 8 << 20;

/// The files that this command reads, so that it never writes over one.
static INPUTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Marks a file as one that must not be overwritten. The functions that read do this themselves.
pub fn note_input(path: &Path) {
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner).extend(path.canonicalize());
}

pub(super) fn is_input(path: &Path) -> bool {
    path.canonicalize()
        .is_ok_and(|path| INPUTS.lock().unwrap_or_else(PoisonError::into_inner).contains(&path))
}

/// A whole file, or standard input for `-`.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let context = || format!("cannot read {}", path.display());
    let (source, size): (Box<dyn Read>, u64) = if path == "-" {
        (Box::new(std::io::stdin()), 0)
    } else {
        let file = File::open(path).with_context(context)?;
        let size = file.metadata().with_context(context)?.len();
        note_input(path);
        (Box::new(file), size)
    };
    let mut bytes = Vec::new();
    if size > MAX_BYTES
        || source.take(MAX_BYTES + 1).read_to_end(&mut bytes).with_context(context)? as u64 > MAX_BYTES
    {
        bail!("{} is larger than the limit of {} MiB", path.display(), MAX_BYTES >> 20);
    }
    Ok(bytes)
}

/// A text file in UTF-8, UTF-16 or Windows-1252, with every kind of line end as `\n` and every
/// kind of space as a plain one.
pub fn read_text(path: &Path) -> Result<String> {
    let text = decode(&read_bytes(path)?);
    if text.contains('\0') {
        bail!("{} is not a text file: save it as UTF-8 or UTF-16 text", path.display());
    }
    Ok(text)
}

/// The same for an instrument's export, which may be padded with zero bytes. A binary format is named.
pub fn read_export(path: &Path) -> Result<String> {
    const BINARY: [(&[u8], &str); 6] = [
        (b"PK\x03\x04", "a ZIP archive, such as an .xlsx or Ocean's .ProcSpec"),
        (b"\xD0\xCF\x11\xE0", "an Excel or OLE file"),
        (b"AVS", "one of Avantes's binary files"),
        (b"%PDF", "a PDF"),
        (b"\x89HDF", "an HDF5 file"),
        (b"\x1F\x8B", "compressed with gzip"),
    ];
    let bytes = read_bytes(path)?;
    let text = decode(&bytes).replace('\0', "");
    let controls = text.chars().filter(|c| c.is_control() && !c.is_whitespace()).count();
    if controls * 100 > text.len() || text.is_empty() && !bytes.is_empty() {
        let known = BINARY.iter().find(|(mark, _)| bytes.starts_with(mark)).map(|(_, name)| *name);
        let spc = matches!(bytes.get(1), Some(0x4B | 0x4D)).then_some("a Galactic SPC file");
        let kind = known.or(spc).unwrap_or("a binary file");
        bail!(
            "{} is not a text file, but {kind}: export it from its program as text, ASCII or CSV",
            path.display()
        );
    }
    Ok(text)
}

/// Refuses a file whose `format`, a number with or without quotes, is not `known`.
pub fn check_format(path: &Path, format: &impl std::fmt::Display, known: u32) -> Result<()> {
    if format.to_string().trim_matches(['"', ' ']).parse() != Ok(f64::from(known)) {
        bail!("{} has format {format}, but this version reads format {known}", path.display());
    }
    Ok(())
}

/// No key or value of ours depends on its case, and TOML itself would refuse `True`.
pub fn read_toml<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let text = read_text(path)?;
    if text.len() > MAX_TOML_BYTES {
        bail!("{} is larger than the limit of {} MiB for a TOML file", path.display(), MAX_TOML_BYTES >> 20);
    }
    let text = text.to_lowercase();
    toml::from_str(&text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        anyhow!("in {}, at line {}: {}", path.display(), before.matches('\n').count() + 1, error.message())
    })
}

fn decode(bytes: &[u8]) -> String {
    // Our formats start with ASCII, so a zero byte there shows UTF-16 that has no mark.
    let unmarked: &'static Encoding = match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let text = unmarked.decode(bytes).0;
    let plain = |(at, character): (usize, char)| match character {
        '\r' if text[at..].starts_with("\r\n") || text[at..].starts_with("\r\r\n") => None,
        '\r' | '\u{85}' | '\u{2028}' => Some('\n'),
        '\u{a0}' | '\u{2007}' | '\u{2009}' | '\u{202f}' => Some(' '),
        '“' | '”' => Some('"'),
        '\u{2212}' => Some('-'),
        // Further marks, zero-width spaces, and the end-of-file character of DOS.
        '\u{feff}' | '\u{200b}' | '\u{1a}' => None,
        other => Some(other),
    };
    let mut cleaned = String::with_capacity(text.len());
    cleaned.extend(text.char_indices().filter_map(plain));
    cleaned
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let files = [
            b"a = 1\r\n# \xb5s\r\n".to_vec(),
            "\u{feff}a\u{a0}= 1\r# µs\r\u{1a}".into(),
            utf16("\u{feff}a = 1\r\n# µs\r\n", u16::to_le_bytes),
            utf16("\u{feff}a = 1\n# µs\n", u16::to_be_bytes),
            utf16("a = 1\n# µs\n", u16::to_le_bytes),
            utf16("a = 1\n# µs\n", u16::to_be_bytes),
        ];
        for file in files {
            assert_eq!(decode(&file), "a = 1\n# µs\n");
        }
    }
}
