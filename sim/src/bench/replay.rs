//! Any waveform as a test: its inputs are driven, and its other signals compared.
//!
//! A file gives only the last value of each instant, so an input that changes together with a clock
//! edge may have come before the edge or after it. A simulator's testbench nearly always reacts to the
//! edge, and so does a chip in a capture. So the edges go first, and then the other inputs.

use std::collections::HashMap;
use std::path::Path;

use luxgate_netlist::internal::{Direction, Kind, Located, Type, signals_of};
use luxgate_waves::Moment;
use luxgate_waves::read::{Signal, Value, Waveform};

use super::Bench;
use crate::port::Place;
use crate::{Error, Time};

/// What a [replay](Bench::replay) has checked.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Replayed {
    /// The inputs that the file drove.
    pub driven: Vec<String>,
    /// The inputs that it lacks, which kept their values.
    pub undriven: Vec<String>,
    /// The signals that were compared.
    pub compared: Vec<String>,
    /// The file's signals that an engine cannot show, each with the reason.
    pub skipped: Vec<String>,
    /// At how many instants the file changes one of them.
    pub instants: u64,
    /// What was odd about the file.
    pub warnings: Vec<String>,
}

/// A signal of the file, and the bits of the circuit that it stands for.
struct Link {
    name: String,
    ty: Type,
    offset: usize,
    place: Place,
    /// Where the outside drives it, if it does.
    drive: Option<Place>,
    is_compared: bool,
}

/// A name as every tool would agree on it: `bus$data`, `bus.data` and `bus_data` are one.
fn plain(name: &str) -> String {
    name.replace(['$', '.', '['], "_").replace(']', "").to_lowercase()
}

/// The names under which a file may hold a signal or its fields, each with its first bit and its type.
fn spellings(path: &str, ty: &Type, offset: usize) -> Vec<(String, usize, Type)> {
    let mut all = vec![(path.to_owned(), offset, ty.clone())];
    all.extend(path.strip_suffix(".q").map(|register| (register.to_owned(), offset, ty.clone())));
    if let Kind::Struct(fields) = &ty.kind {
        let mut offset = offset;
        for (name, ty) in fields.iter() {
            all.extend(spellings(&format!("{path}.{name}"), ty, offset));
            offset += ty.width;
        }
    }
    all
}

/// The level of each bit, where the file gives one.
fn levels<'a>(value: &'a Value, ty: &Type) -> impl Iterator<Item = Option<bool>> + 'a {
    let state = match &ty.kind {
        Kind::Enum(states) if value.is_text() => {
            let text = value.full(0);
            states.variants.iter().position(|name| text.rsplit("::").next() == Some(name))
        }
        _ => None,
    };
    (0..ty.width).map(move |bit| state.map_or(value.level(bit), |state| Some(state >> bit & 1 == 1)))
}

fn bit_of(words: &[u64], at: usize) -> bool {
    words[at / 64] >> (at % 64) & 1 == 1
}

impl<B> Bench<B> {
    /// Drives the circuit's inputs from a waveform file, and compares every other signal that the file
    /// has, at every instant at which it changes one. Signals are matched by name, under whichever
    /// scope of the file fits best. An unknown or floating bit is not compared.
    ///
    /// The bench must be new: the file's clocks are the circuit's.
    ///
    /// # Errors
    /// [`Error::Failed`] with the first difference; or the file cannot be read, or has nothing to compare.
    pub fn replay(&mut self, path: impl AsRef<Path>) -> Result<Replayed, Error> {
        let unreadable = |error: luxgate_waves::read::Error| Error::Trace(error.to_string());
        let file = Waveform::open(path.as_ref()).map_err(unreadable)?;
        let mut report = Replayed::default();
        let (signals, links): (Vec<_>, Vec<_>) = self.link(&file.signals, &mut report)?.into_iter().unzip();
        let mut cursor = file.cursor(&signals).map_err(unreadable)?;
        let mut known_bits = 0u64;
        let mut start = None;
        while let Some(moment) = cursor.step(Moment::END).map_err(unreadable)? {
            let since = moment.since(*start.get_or_insert(moment.min(Moment::default())));
            let time =
                since.as_time().ok_or_else(|| Error::Trace("the waveform is too long to simulate".into()))?;
            self.run_for(time.saturating_sub(self.now()))?;
            self.drive(&links, &cursor.values, &cursor.changed, report.instants == 0)?;
            for (link, value) in links.iter().zip(&cursor.values).filter(|(link, _)| link.is_compared) {
                known_bits += self.compare(link, value)?;
            }
            report.instants += 1;
        }
        report.warnings.extend(cursor.warnings());
        if known_bits == 0 {
            let name = path.as_ref().display();
            return Err(Error::Trace(format!(
                "{name} has no output or inner signal of the circuit, so nothing can be compared"
            )));
        }
        self.run_for(Time::ps(1))?;
        Ok(report)
    }

    /// Matches the file's signals with the circuit's.
    fn link(&mut self, recorded: &[Signal], report: &mut Replayed) -> Result<Vec<(Signal, Link)>, Error> {
        let own = signals_of(self.wires().circuit.block());
        let mut names: HashMap<String, (&Located, usize, Type)> = HashMap::new();
        for signal in &own {
            for (name, offset, ty) in spellings(&signal.path, &signal.ty, 0) {
                names.entry(plain(&name)).or_insert((signal, offset, ty));
            }
        }
        let mut scopes: HashMap<&str, Vec<_>> = HashMap::new();
        for signal in recorded {
            for inner in (0..=signal.depth()).filter_map(|depth| signal.below(depth)) {
                let found = names.get(&plain(inner)).map(|found| (signal, inner, found));
                scopes.entry(&signal.name[..signal.name.len() - inner.len()]).or_default().extend(found);
            }
        }
        let best = scopes.into_iter().max_by_key(|(scope, found)| (found.len(), std::cmp::Reverse(*scope)));

        let mut links = Vec::new();
        for (signal, name, (located, offset, ty)) in best.map(|(_, found)| found).unwrap_or_default() {
            if signal.width != ty.width && !matches!(ty.kind, Kind::Enum(_)) {
                return Err(Error::Trace(format!(
                    "`{name}` has {} bits in the file, but {} in the circuit",
                    signal.width, ty.width
                )));
            }
            let Ok(place) =
                self.place_of(located).inspect_err(|error| report.skipped.push(error.to_string()))
            else {
                continue;
            };
            let port = self.core.ports[place.port].clone();
            let drive =
                (port.direction != Direction::Out).then_some(Place { word: port.drive_word, ..place });
            if drive.is_some() {
                self.input_index(&port.path)?;
            }
            let is_compared = port.direction != Direction::In;
            if is_compared { &mut report.compared } else { &mut report.driven }.push(name.to_owned());
            links.push((
                signal.clone(),
                Link { name: name.into(), ty: ty.clone(), offset: *offset, place, drive, is_compared },
            ));
        }
        let is_missing = |index: usize| links.iter().all(|(_, link)| link.place.port != index);
        let missing = self
            .layout()
            .iter()
            .enumerate()
            .filter(|(index, port)| port.direction == Direction::In && is_missing(*index));
        let (clocks, others): (Vec<_>, Vec<_>) =
            missing.map(|(_, port)| port).partition(|port| port.ty.kind == Kind::Clock);
        report.undriven = others.iter().map(|port| port.path.clone()).collect();
        match clocks
            .iter()
            .find(|port| self.core.runner.world.clocks.iter().all(|clock| clock.pin != port.word))
        {
            Some(clock) => Err(Error::Trace(format!(
                "the waveform has no signal `{}`, which is the circuit's clock",
                clock.path
            ))),
            None => Ok(links),
        }
    }

    fn drive(
        &mut self,
        links: &[Link],
        values: &[Value],
        changed: &[usize],
        is_first: bool,
    ) -> Result<(), Error> {
        let inputs = changed
            .iter()
            .filter(|&&index| links[index].drive.is_some())
            .map(|&index| (&links[index], &values[index]));
        let (clocks, others): (Vec<_>, Vec<_>) = inputs.partition(|(link, _)| link.ty.kind == Kind::Clock);
        let edges: Vec<_> =
            clocks.iter().map(|(link, value)| (link.place.word, value.level(0) == Some(true))).collect();
        // Before the first instant there are no older values for an edge to sample.
        if !is_first && !edges.is_empty() {
            self.set_clock_pins(edges.iter().copied())?;
        }
        for (link, value) in others {
            let Some(place) = link.drive else { continue };
            let mut words = self.core.runner.world.pins[place.words()].to_vec();
            for (at, level) in (link.offset..).zip(levels(value, &link.ty)) {
                words[at / 64] ^=
                    u64::from(level.is_some_and(|level| level != bit_of(&words, at))) << (at % 64);
            }
            self.wires().set_place(place.port, place.word, &words);
        }
        if is_first { self.set_clock_pins(edges) } else { Ok(()) }
    }

    /// Returns how many bits the file gives.
    fn compare(&mut self, link: &Link, expected: &Value) -> Result<u64, Error> {
        let words = &self.core.runner.world.pins[link.place.words()];
        let pairs = || {
            (link.offset..)
                .zip(levels(expected, &link.ty))
                .filter_map(|(at, level)| Some((level?, bit_of(words, at))))
        };
        if pairs().all(|(wanted, found)| wanted == found) {
            return Ok(pairs().count() as u64);
        }
        let found: String = (0..link.ty.width)
            .rev()
            .map(|bit| if bit_of(words, link.offset + bit) { '1' } else { '0' })
            .collect();
        let found = match &link.ty.kind {
            Kind::Enum(states) if expected.is_text() => usize::from_str_radix(&found, 2)
                .ok()
                .and_then(|code| states.variants.get(code).cloned())
                .unwrap_or(found),
            _ => found,
        };
        Err(self.fail(format!(
            "`{}` is {} in the waveform but {found} in the circuit",
            link.name,
            expected.full(link.ty.width)
        )))
    }
}
