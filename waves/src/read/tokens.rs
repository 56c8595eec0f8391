//! Splits a stream into the words between white space.

use std::io::Read;
use std::ops::Range;

use super::{Error, Result};

const CHUNK: usize = 1 << 18;
/// Twice the widest vector.
const LONGEST_TOKEN: usize = 1 << 25;

pub(super) struct Tokens {
    input: Box<dyn Read>,
    buffer: Vec<u8>,
    /// What is still to be split.
    rest: Range<usize>,
    token: Range<usize>,
    line: u64,
    /// The file ended in the middle of a line, with this token.
    pub is_last: bool,
    /// Its last line has no end.
    pub is_unterminated: bool,
}

impl Tokens {
    pub fn new(input: Box<dyn Read>) -> Self {
        Self {
            input,
            buffer: vec![0; CHUNK],
            rest: 0..0,
            token: 0..0,
            line: 1,
            is_last: false,
            is_unterminated: false,
        }
    }

    #[inline]
    pub fn token(&self) -> &[u8] {
        &self.buffer[self.token.clone()]
    }

    pub fn text(&self) -> String {
        super::value::decode(self.token())
    }

    pub fn is(&self, keyword: &str) -> bool {
        self.token().eq_ignore_ascii_case(keyword.as_bytes())
    }

    /// Moves to the next token, or returns false at the end.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        loop {
            let bytes = &self.buffer[..self.rest.end];
            // Zero bytes are what a crash leaves at the end of a file.
            while let Some(&byte) = bytes.get(self.rest.start).filter(|&&byte| byte <= b' ') {
                self.line += u64::from(byte == b'\n');
                self.rest.start += 1;
            }
            if let Some(length) = bytes[self.rest.start..].iter().position(|&byte| byte <= b' ') {
                self.token = self.rest.start..self.rest.start + length;
                self.rest.start += length;
                return Ok(true);
            } else if !self.refill()? {
                self.token = std::mem::take(&mut self.rest);
                self.is_last = !self.token.is_empty();
                return Ok(self.is_last);
            }
        }
    }

    #[cold]
    fn refill(&mut self) -> Result<bool> {
        let kept = self.rest.len();
        if kept > LONGEST_TOKEN {
            return Err(self.error(format_args!("a word is longer than {LONGEST_TOKEN} characters")));
        }
        self.buffer.copy_within(self.rest.clone(), 0);
        self.buffer.resize(self.buffer.len().max(2 * kept), 0);
        let count = self.input.read(&mut self.buffer[kept..]).map_err(|error| Error(error.to_string()))?;
        self.rest = 0..kept + count;
        if count > 0 {
            self.is_unterminated = !b"\r\n".contains(&self.buffer[kept + count - 1]);
        }
        Ok(count > 0)
    }

    /// The words up to the next `$end`, or `None` if the file ends first.
    pub fn until_end(&mut self) -> Result<Option<Vec<String>>> {
        /// More is only ever a comment, which nobody reads.
        const MAX_WORDS: usize = 1000;
        let mut words = Vec::new();
        while self.advance()? {
            if self.is("$end") {
                return Ok(Some(words));
            }
            words.extend((words.len() < MAX_WORDS).then(|| self.text()));
        }
        Ok(None)
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error(format!("line {}: {message}", self.line))
    }

    /// The token, short enough for a message.
    pub fn quoted(&self) -> String {
        format!("{:?}", self.text().chars().take(40).collect::<String>())
    }
}
