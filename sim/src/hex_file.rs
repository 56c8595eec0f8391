//! The text that Verilog's `$readmemh` reads.

use std::io::Read;
use std::path::Path;

use encoding_rs_io::DecodeReaderBytes;

const MAX_BYTES: u64 = 1 << 30;

/// Each word's address, and its bits from the least significant up.
pub(crate) fn read(path: &Path) -> Result<Vec<(usize, Vec<u64>)>, String> {
    let failed = |error| format!("cannot read {}: {error}", path.display());
    let file = std::fs::File::open(path).map_err(failed)?;
    if file.metadata().map_err(failed)?.len() > MAX_BYTES {
        return Err(format!("{} is over 1 GiB", path.display()));
    }
    let mut bytes = Vec::new();
    DecodeReaderBytes::new(file.take(MAX_BYTES)).read_to_end(&mut bytes).map_err(failed)?;
    parse(&String::from_utf8_lossy(&bytes)).map_err(|reason| format!("{}: {reason}", path.display()))
}

fn parse(text: &str) -> Result<Vec<(usize, Vec<u64>)>, String> {
    let mut words = Vec::new();
    let mut address = 0usize;
    for (number, line) in (1..).zip(without_comments(text.trim_start_matches('\u{feff}')).lines()) {
        for token in line.split_whitespace() {
            let wrong =
                || format!("line {number}: {token:?} is neither a word in hex nor `@` and an address");
            let digits = token.trim_start_matches('@').trim_start_matches("0x").replace('_', "");
            if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
                return Err(wrong());
            } else if token.starts_with('@') {
                address = usize::from_str_radix(&digits, 16).map_err(|_| wrong())?;
                continue;
            }
            let part = |digits: &[u8]| {
                digits
                    .iter()
                    .fold(0, |sum, &digit| sum << 4 | u64::from(char::from(digit).to_digit(16).unwrap_or(0)))
            };
            words.push((address, digits.as_bytes().rchunks(16).map(part).collect()));
            address = address.saturating_add(1);
        }
    }
    if words.is_empty() { Err("it holds no words".into()) } else { Ok(words) }
}

/// Keeps the line breaks, so that an error can give its line.
fn without_comments(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let (mut kept, mut rest) = (String::new(), &text[..]);
    while let Some(start) = rest.find('/').filter(|&start| rest[start + 1..].starts_with(['/', '*'])) {
        let end = if rest[start + 1..].starts_with('/') { "\n" } else { "*/" };
        let length = rest[start + 2..].find(end).map_or(rest.len() - start, |at| at + 2 + end.len());
        kept.extend([&rest[..start], " "].into_iter().chain(rest[start..start + length].matches('\n')));
        rest = &rest[start + length..];
    }
    kept + rest
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn comments_addresses_and_wide_words_are_read() {
        let words = parse("\u{feff}// title\r\nA b /* two\nlines */ @10 1_0000000000000002").unwrap();
        assert_eq!(words, [(0, vec![10]), (1, vec![11]), (16, vec![2, 1])]);
        assert!(parse("1\n/*\n*/ xx").unwrap_err().starts_with("line 3: \"xx\""));
    }
}
