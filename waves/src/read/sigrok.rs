//! sigrok's and PulseView's `.sr`: a ZIP archive of a description, and of the samples in numbered parts.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use zip::ZipArchive;

use super::header::period_of;
use super::signals::{Kind, Variable, gather};
use super::{Error, MAX_UNPACKED_BYTES, Result, Source, Store, Waveform};
use crate::Moment;
use crate::time::scaled;

const MAX_DESCRIPTION_BYTES: u64 = 1 << 20;
/// One part is held in memory. sigrok writes 4 MiB to each, but its oldest files have only one.
const MAX_PART_BYTES: u64 = 1 << 30;
const MAX_SAMPLE_BYTES: usize = 64;

struct Body {
    archive: ZipArchive<BufReader<File>>,
    /// The parts that are still to come, last first.
    parts: Vec<String>,
    bytes: Vec<u8>,
    at: usize,
    sample_bytes: usize,
    hertz: i128,
    /// The bit of each stream in a sample.
    bits: Vec<usize>,
    /// Empty before the first.
    last: Vec<u8>,
    samples: i128,
    is_over: bool,
}

fn damaged(error: impl std::fmt::Display) -> Error {
    Error(format!("it is damaged: {error}"))
}

/// Such as `24 MHz`.
fn rate(text: &str) -> Option<i128> {
    let text = text.to_lowercase().replace(' ', "");
    let text = text.trim_end_matches("hz");
    let prefixes = [('k', 1_000), ('m', 1_000_000), ('g', 1_000_000_000)];
    let (number, scale) = prefixes
        .into_iter()
        .find_map(|(prefix, scale)| Some((text.strip_suffix(prefix)?, scale)))
        .unwrap_or((text, 1));
    scaled(number, scale).filter(|hertz| (1..=10i128.pow(15)).contains(hertz))
}

pub(super) fn open(path: &Path) -> Result<Waveform> {
    let mut archive = ZipArchive::new(BufReader::new(File::open(path).map_err(damaged)?)).map_err(damaged)?;
    let has = |name: &str| archive.index_for_name(name).is_some();
    if !has("metadata") {
        let what = match () {
            () if has("meta.json") => "Saleae's .sal: export the capture as CSV",
            () if has("waveform.csv") => "Vivado's .ila: unzip it, and give its waveform.csv",
            () if has("header") => "DSView's .dsl: export the capture as VCD",
            () => "a ZIP archive, but no sigrok capture: unpack it",
        };
        return Err(Error(format!("it is {what}")));
    }
    let mut description = Vec::new();
    archive
        .by_name("metadata")
        .map_err(damaged)?
        .take(MAX_DESCRIPTION_BYTES)
        .read_to_end(&mut description)
        .map_err(damaged)?;
    let description = super::value::decode(&description);
    let keys: Vec<_> = description
        .lines()
        .filter_map(|line| line.split_once('='))
        .map(|(key, value)| (key.trim(), value.trim()))
        .collect();
    let value = |name: &str| keys.iter().find(|(key, _)| *key == name).map(|(_, value)| *value);

    let name = value("capturefile").ok_or_else(|| Error("it has no logic channels".into()))?;
    let sample_bytes = value("unitsize")
        .and_then(|size| size.parse().ok())
        .filter(|size| (1..=MAX_SAMPLE_BYTES).contains(size));
    let sample_bytes = sample_bytes.ok_or_else(|| damaged("it gives no size for a sample"))?;
    let hertz = value("samplerate").and_then(rate).ok_or_else(|| Error("it gives no sample rate".into()))?;
    // A channel that was switched off has no name, but keeps its bit.
    let channel = |&(key, name): &(&str, &str)| {
        let bit = key.strip_prefix("probe")?.parse::<usize>().ok()?.checked_sub(1)?;
        (bit < 8 * sample_bytes).then(|| (bit, name.to_owned()))
    };
    let (bits, names): (Vec<_>, Vec<_>) = keys.iter().filter_map(channel).unzip();
    let number = |part: &str| match part.strip_prefix(name)? {
        "" => Some(0),
        rest => rest.strip_prefix('-')?.parse::<u64>().ok(),
    };
    let mut parts: Vec<_> =
        archive.file_names().filter(|part| number(part).is_some()).map(String::from).collect();
    parts.sort_by_key(|part| std::cmp::Reverse(number(part)));
    let mut total = 0;
    for part in &parts {
        let size = archive.by_name(part).map_err(damaged)?.size();
        total += size.min(MAX_UNPACKED_BYTES);
        if size > MAX_PART_BYTES || total > MAX_UNPACKED_BYTES {
            return Err(Error(format!(
                "it unpacks to over {} GiB, or one part to over 1 GiB, which is the limit",
                MAX_UNPACKED_BYTES >> 30
            )));
        }
    }
    if bits.is_empty() || total == 0 {
        return Err(Error("it has no logic samples".into()));
    }
    let variable = |(stream, name)| Variable {
        scopes: vec!["libsigrok".into()],
        name,
        width: 1,
        kind: Kind::Bits,
        stream,
    };
    Ok(Waveform {
        path: path.into(),
        format: "sigrok",
        signals: gather(names.into_iter().enumerate().map(variable).collect()),
        tick: period_of(hertz),
        sample_period: Some(period_of(hertz)),
        warnings: Vec::new(),
        streams: bits.len(),
        source: Box::new(Body {
            archive,
            parts,
            bytes: Vec::new(),
            at: 0,
            sample_bytes,
            hertz,
            bits,
            last: Vec::new(),
            samples: 0,
            is_over: false,
        }),
    })
}

impl Source for Body {
    fn instant(&mut self, store: &mut Store, _: &mut Vec<String>) -> Result<Option<Moment>> {
        loop {
            let mut samples = self.bytes[self.at..].chunks_exact(self.sample_bytes);
            let count = samples.len();
            let change = samples.position(|sample| sample.iter().ne(&self.last));
            self.samples += change.unwrap_or(count) as i128;
            self.at += change.unwrap_or(count) * self.sample_bytes;
            let time = Moment(self.samples * 10i128.pow(15) / self.hertz);
            if change.is_some() {
                self.bytes[self.at..][..self.sample_bytes].clone_into(&mut self.last);
                for (stream, bit) in self.bits.iter().enumerate() {
                    if let Some(value) = store.slot(stream) {
                        value.set_bits(&[b'0' + (self.last[bit / 8] >> (bit % 8) & 1)]);
                    }
                }
                return Ok(Some(time));
            }
            let Some(part) = self.parts.pop() else {
                return Ok((!std::mem::replace(&mut self.is_over, true)).then_some(time));
            };
            self.bytes.drain(..std::mem::take(&mut self.at));
            let part = self.archive.by_name(&part).map_err(damaged)?;
            let size = part.size();
            // One byte more, so that its end is reached and its checksum compared.
            part.take(size + 1).read_to_end(&mut self.bytes).map_err(damaged)?;
        }
    }
}
