//! The CSV files of Saleae's Logic and of Vivado's logic analyser, the ILA.

use std::io::Read;
use std::path::Path;

use csv::ByteRecord;
use num_bigint::BigInt;

use super::signals::{Kind, Variable, gather, split_range};
use super::value::decode;
use super::{Error, Result, Source, Store, Waveform};
use crate::time::scaled;
use crate::{Moment, Time};

const WIDEST: u64 = 1 << 16;

#[derive(Clone, Copy)]
pub(super) struct Header {
    /// The bytes before it.
    offset: usize,
    lines_before: u64,
    delimiter: u8,
    is_ila: bool,
}

/// Looks for either header among the first lines.
pub(super) fn find_header(start: &[u8]) -> Option<Header> {
    let mut offset = 0;
    for (lines_before, line) in (0..).zip(start.split_inclusive(|byte| b"\r\n".contains(byte))) {
        let end = line.iter().position(|byte| b",;\t".contains(byte));
        let first = decode(&line[..end.unwrap_or(0)]).to_lowercase().replace(['"', ' '], "");
        if let (Some(end), "time[s]" | "time(s)" | "sampleinbuffer") = (end, first.as_str()) {
            return Some(Header {
                offset,
                lines_before,
                delimiter: line[end],
                is_ila: first.starts_with('s'),
            });
        } else if line.trim_ascii_start().starts_with(b"$") {
            return None;
        }
        offset += line.len();
    }
    None
}

struct Body {
    reader: csv::Reader<Box<dyn Read>>,
    header: Header,
    /// The next row, if `has_row`.
    row: ByteRecord,
    has_row: bool,
    /// The column of the first stream.
    first: usize,
    /// Each stream's width and radix.
    columns: Vec<(usize, u32)>,
    now: Option<Moment>,
}

pub(super) fn open(path: &Path, mut input: Box<dyn Read>, header: Header) -> Result<Waveform> {
    input.read_exact(&mut vec![0; header.offset]).map_err(|error| Error(error.to_string()))?;
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(header.delimiter)
        .trim(csv::Trim::All)
        .from_reader(input);
    let first = if header.is_ila { 2 } else { 1 };
    let mut body = Body {
        reader,
        header,
        row: ByteRecord::new(),
        has_row: false,
        first,
        columns: Vec::new(),
        now: None,
    };
    body.advance()?;
    let names: Vec<_> = body.row.iter().skip(first).take_while(|name| !name.is_empty()).map(decode).collect();
    body.advance()?;
    let has_radixes = body.row.get(0).is_some_and(|cell| cell.to_ascii_lowercase().starts_with(b"radix"));
    let mut variables = Vec::new();
    for (stream, name) in names.into_iter().enumerate() {
        let width = split_range(&name).map_or(0, |(_, (left, right))| left.abs_diff(right)).min(WIDEST - 1)
            as usize
            + 1;
        let radix = match &body
            .row
            .get(first + stream)
            .filter(|_| has_radixes)
            .unwrap_or(b"hex")
            .to_ascii_lowercase()[..]
        {
            b"hex" => 16,
            b"binary" => 2,
            b"octal" => 8,
            b"unsigned" | b"signed" => 10,
            other => {
                return Err(body.error(format!(
                    "`{name}` has the radix {:?}: export it as hex, binary or a whole number",
                    decode(other)
                )));
            }
        };
        body.columns.push((width, radix));
        let mut scopes: Vec<_> =
            if header.is_ila { name.split('/').map(String::from).collect() } else { vec![name] };
        variables.push(Variable {
            name: scopes.pop().unwrap_or_default(),
            scopes,
            width,
            kind: Kind::Bits,
            stream,
        });
    }
    if has_radixes {
        body.advance()?;
    }
    if variables.is_empty() {
        return Err(Error("it names no channels".into()));
    }
    Ok(Waveform {
        path: path.into(),
        format: if header.is_ila { "Vivado ILA CSV" } else { "Saleae CSV" },
        streams: variables.len(),
        signals: gather(variables),
        tick: Time::ns(1).into(),
        sample_period: None,
        warnings: Vec::from_iter(
            header.is_ila.then(|| "it counts samples and gives no clock, so each is taken as 1 ns".into()),
        ),
        source: Box::new(body),
    })
}

impl Body {
    /// Moves to the next row that is not blank.
    fn advance(&mut self) -> Result<()> {
        loop {
            self.has_row =
                self.reader.read_byte_record(&mut self.row).map_err(|error| Error(error.to_string()))?;
            if !self.has_row || self.row.iter().any(|cell| cell.iter().any(u8::is_ascii_graphic)) {
                return Ok(());
            }
        }
    }

    fn error(&self, message: String) -> Error {
        Error(format!(
            "line {}: {message}",
            self.header.lines_before + self.row.position().map_or(0, csv::Position::line)
        ))
    }

    fn cell(&self, column: usize) -> String {
        decode(self.row.get(column).unwrap_or_default()).chars().take(WIDEST as usize).collect()
    }

    fn time(&self) -> Result<Moment> {
        let unit = 10i128.pow(if self.header.is_ila { 6 } else { 15 });
        let time =
            scaled(&self.cell(0).replace(',', "."), unit).map(Moment).filter(|time| time.is_in_range());
        match (time, self.now) {
            (None, _) => Err(self.error(format!("{:.40?} is not a time", self.cell(0)))),
            (Some(time), Some(now)) if time < now => {
                Err(self.error(format!("time goes back from {now} to {time}")))
            }
            (Some(time), _) => Ok(time),
        }
    }
}

impl Source for Body {
    fn instant(&mut self, store: &mut Store, _: &mut Vec<String>) -> Result<Option<Moment>> {
        if !self.has_row {
            return Ok(None);
        }
        let time = self.time()?;
        self.now = Some(time);
        while self.has_row && self.time()? == time {
            for (stream, &(width, radix)) in self.columns.iter().enumerate() {
                let Some(value) = store.slot(stream) else { continue };
                let cell = self.cell(self.first + stream);
                let number = BigInt::parse_bytes(cell.as_bytes(), radix)
                    .filter(|number| number.bits() <= width as u64);
                let Some(number) = number else {
                    return Err(self.error(format!(
                        "{cell:.40?} is no value of {width} bits; analogue channels cannot be read"
                    )));
                };
                value.set_bits((number & ((BigInt::from(1) << width) - 1u8)).to_str_radix(2).as_bytes());
            }
            self.advance()?;
        }
        Ok(Some(time))
    }
}
