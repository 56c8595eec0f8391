//! Reads a waveform file as a stream, so that memory does not grow with its length.

mod binary;
mod csv;
mod gzip;
mod header;
mod select;
mod signals;
mod sigrok;
mod tokens;
mod value;
mod vcd;

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

pub(crate) use signals::split_range;
pub use signals::{Kind, Signal};
pub use value::{Radix, Value};

use crate::Moment;

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

pub type Result<T> = std::result::Result<T, Error>;

/// The most that an archive may hold.
const MAX_UNPACKED_BYTES: u64 = 16 << 30;

/// Formats that cannot be read: how each starts, its name, and the way to convert it.
const FOREIGN: [(&[u8], &str); 7] = [
    (b"<SALEAE>", "Saleae's binary export: export the capture as CSV"),
    (b"\xFD7zXZ", "packed with xz: unpack it, or pipe `xz -dc` into `-`"),
    (b"BZh", "packed with bzip2: unpack it, or pipe `bzip2 -dc` into `-`"),
    (b"\x28\xB5\x2F\xFD", "packed with zstd: unpack it, or pipe `zstd -dc` into `-`"),
    (b"\x13\x80\x00", "an LXT2 file: convert it with GTKWave's lxt2vcd"),
    (b"\x01\x38\x00", "an LXT file: have the simulator write VCD or FST"),
    (b"VZ\x00", "a VZT file: convert it with GTKWave's vzt2vcd"),
];
/// The same by the ends of their names, for those whose content is not published.
const FOREIGN_ENDINGS: [(&str, &str); 4] = [
    ("fsdb", "Verdi's FSDB: convert it with fsdb2vcd"),
    ("wlf", "Questa's WLF: convert it with wlf2vcd"),
    ("vpd", "VCS's VPD: convert it with vpd2vcd"),
    ("wdb", "Vivado's WDB: have the simulator write VCD, with open_vcd and log_vcd"),
];

/// A file whose header has been read.
pub struct Waveform {
    pub path: PathBuf,
    pub format: &'static str,
    pub signals: Vec<Signal>,
    /// The file's unit of time.
    pub tick: Moment,
    /// What a logic analyser's export gives as its sample period.
    pub sample_period: Option<Moment>,
    warnings: Vec<String>,
    /// The number of streams of values. Signals may share one, or be made of several.
    streams: usize,
    source: Box<dyn Source>,
}

/// The body of a file.
trait Source {
    /// Says which streams will be read.
    fn want(&mut self, _streams: &[usize]) -> Result<()> {
        Ok(())
    }

    /// Stores the values of the next instant and returns its time.
    fn instant(&mut self, store: &mut Store, warnings: &mut Vec<String>) -> Result<Option<Moment>>;
}

/// The latest value of each stream that is wanted.
struct Store {
    values: Vec<Value>,
    /// For each stream, the chosen signals that it is part of.
    users: Vec<Vec<usize>>,
    touched: Vec<usize>,
    is_touched: Vec<bool>,
    /// The simulator has stopped recording for now.
    is_off: bool,
}

impl Store {
    /// The place for a stream's new value, if it is wanted.
    #[inline]
    fn slot(&mut self, stream: usize) -> Option<&mut Value> {
        for &user in Some(&self.users[stream]).filter(|users| !users.is_empty())? {
            if !std::mem::replace(&mut self.is_touched[user], true) {
                self.touched.push(user);
            }
        }
        Some(&mut self.values[stream])
    }
}

/// The start of a stream, and the whole of it.
fn peek(mut input: Box<dyn Read>) -> std::io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut start = Vec::new();
    (&mut input).take(4096).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(std::io::Cursor::new(start).chain(input))))
}

impl Waveform {
    /// Any format, known by its content.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_with_hints(path, &[])
    }

    /// The same, but it may leave out the signals that `patterns` cannot mean. In a file of very many,
    /// listing them all takes most of the time.
    pub fn open_for(path: &Path, patterns: &[String]) -> Result<Self> {
        let hint = |pattern: &String| {
            let word = pattern.split('[').next()?.rsplit(['.', '/', '\\']).next()?.trim();
            (!word.is_empty() && word.is_ascii() && !pattern.contains(['*', '?']) && !pattern.contains("]."))
                .then(|| word.to_owned())
        };
        let hints: Vec<_> = patterns.iter().map(hint).collect::<Option<_>>().unwrap_or_default();
        let file = Self::open_with_hints(path, &hints)?;
        // An error names the nearest signal, which takes them all.
        if Self::is_binary(path) && file.select(patterns).is_err() { Self::open(path) } else { Ok(file) }
    }

    fn open_with_hints(path: &Path, hints: &[String]) -> Result<Self> {
        let cannot_read = |error| Error(format!("cannot read {}: {error}", path.display()));
        let (start, input) =
            peek(Box::new(BufReader::new(File::open(path).map_err(cannot_read)?))).map_err(cannot_read)?;
        let opened = match binary::format_of(&start[..start.len().min(9)]) {
            Some(format) => binary::open(path, format, hints),
            None if start.starts_with(b"PK\x03\x04") => sigrok::open(path),
            None if start.starts_with(b"\x1F\x8B") => Self::open_text(path, gzip::unpack(input)),
            None => Self::open_text(path, input),
        };
        opened.map_err(|error| {
            let by_content = FOREIGN.iter().find(|(mark, _)| start.starts_with(mark)).map(|(_, what)| what);
            let has_ending =
                |ending: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
            match by_content
                .or(FOREIGN_ENDINGS.iter().find(|(ending, _)| has_ending(ending)).map(|(_, what)| what))
            {
                Some(what) => Error(format!("{} is {what}", path.display())),
                None => Error(format!("{}: {error}", path.display())),
            }
        })
    }

    fn open_text(path: &Path, input: Box<dyn Read>) -> Result<Self> {
        let decoded =
            encoding_rs_io::DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(input);
        let (start, input) = peek(Box::new(decoded)).map_err(|error| Error(error.to_string()))?;
        match csv::find_header(&start) {
            Some(header) => csv::open(path, input, header),
            None => header::open(path, input),
        }
    }

    /// Whether the file is FST or GHW. Their reader trusts the lengths in a file, so damage can make
    /// it ask for more memory than there is, which ends the process.
    pub fn is_binary(path: &Path) -> bool {
        let mut start = [0; 9];
        let is_read =
            path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
        is_read && binary::format_of(&start).is_some()
    }

    /// Starts to read the values of `signals`, which are this file's.
    pub fn cursor(mut self, signals: &[Signal]) -> Result<Cursor> {
        let mut users = vec![Vec::new(); self.streams];
        for (index, signal) in signals.iter().enumerate() {
            signal.streams.iter().for_each(|&stream| users[stream].push(index));
        }
        let wanted: Vec<_> = (0..self.streams).filter(|&stream| !users[stream].is_empty()).collect();
        self.source.want(&wanted).map_err(|error| Error(format!("{}: {error}", self.path.display())))?;
        let (values, is_touched) = (vec![Value::default(); self.streams], vec![false; signals.len()]);
        Ok(Cursor {
            store: Store { values, users, touched: Vec::new(), is_touched, is_off: false },
            signals: signals.to_vec(),
            values: vec![Value::default(); signals.len()],
            changed: Vec::new(),
            scratch: Value::default(),
            pending: None,
            span: None,
            file: self,
        })
    }
}

/// The values of some signals, moving forward through a file.
///
/// Of several values at one time only the last counts, as it does in the circuit.
pub struct Cursor {
    file: Waveform,
    store: Store,
    signals: Vec<Signal>,
    /// Each signal's present value.
    pub values: Vec<Value>,
    /// The signals that the last step changed.
    pub changed: Vec<usize>,
    scratch: Value,
    /// The time of an instant that is in the store, but not yet in `values`.
    pending: Option<Moment>,
    span: Option<(Moment, Moment)>,
}

impl Cursor {
    /// The time of the next instant at which one of the signals is written.
    pub fn peek(&mut self) -> Result<Option<Moment>> {
        while self.pending.is_none() {
            let Waveform { source, warnings, path, .. } = &mut self.file;
            let read = source.instant(&mut self.store, warnings);
            let Some(time) = read.map_err(|error| Error(format!("{}: {error}", path.display())))? else {
                break;
            };
            self.span = Some((self.span.map_or(time, |(start, _)| start), time));
            self.pending = Some(time).filter(|_| !self.store.touched.is_empty());
        }
        Ok(self.pending)
    }

    /// Moves to the next instant at which a signal changes, unless that is after `until`.
    pub fn step(&mut self, until: Moment) -> Result<Option<Moment>> {
        self.changed.clear();
        while let Some(time) = self.peek()?.filter(|&time| time <= until) {
            self.pending = None;
            for index in self.store.touched.drain(..) {
                self.store.is_touched[index] = false;
                let signal = &self.signals[index];
                signal.compose(&self.store.values, &mut self.scratch);
                if self.scratch != self.values[index] || signal.kind == Kind::Event {
                    std::mem::swap(&mut self.scratch, &mut self.values[index]);
                    self.changed.push(index);
                }
            }
            if !self.changed.is_empty() {
                return Ok(Some(time));
            }
        }
        Ok(None)
    }

    /// Moves past every change up to and including `time`.
    pub fn skip_to(&mut self, time: Moment) -> Result<()> {
        while self.step(time)?.is_some() {}
        Ok(())
    }

    /// Whether the last step is into a time for which the file has no values.
    pub fn is_off(&self) -> bool {
        self.store.is_off
    }

    /// The first and the last time that have been read: the file's, once it has all been.
    pub fn span(&self) -> (Moment, Moment) {
        self.span.unwrap_or_default()
    }

    /// What was odd about the file so far, each with its name.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.file.warnings.iter().map(|warning| format!("{}: {warning}", self.file.path.display()))
    }
}
