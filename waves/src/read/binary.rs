//! FST and GHW files, through `wellen`.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Once;

use wellen::{Hierarchy, Item, ItemRef, SignalRef, SignalValueRef, VarType};

use super::signals::{Kind, Variable, gather};
use super::{Error, Result, Source, Store, Waveform};
use crate::Moment;

/// The format of a file that starts with these nine bytes, if it is not text.
pub(super) fn format_of(start: &[u8]) -> Option<&'static str> {
    match start {
        // A header block and its length, or the block that wraps a compressed file.
        [0, 0, 0, 0, 0, 0, 0, 1, 0x49] | [0xFE, 0, 0, ..] => Some("FST"),
        b"GHDLwave\n" => Some("GHW"),
        _ => None,
    }
}

/// `wellen` panics on some damaged files. Here that becomes an error, and prints nothing.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_GUARDED.get() {
                usual(info)
            }
        }));
    });
    IS_GUARDED.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(false);
    result.unwrap_or_else(|_| Err(Error("it is damaged".into())))
}

struct Body {
    file: wellen::simple::Waveform,
    tick: i128,
    /// For each stream, its signal and the names of its values.
    streams: Vec<(SignalRef, HashMap<String, String>)>,
    /// The next change of each wanted stream: its time's index, the stream, and its own index.
    due: BinaryHeap<Reverse<(usize, usize, usize)>>,
    next_time: usize,
}

/// With `hints`, only the variables that have one of them in their names are listed.
pub(super) fn open(path: &Path, format: &'static str, hints: &[String]) -> Result<Waveform> {
    guarded(|| {
        let damaged = |error: wellen::WellenError| {
            Error(format!("it is damaged: {}", error.to_string().replace('\n', " ")))
        };
        let options = wellen::LoadOptions { multi_thread: false, remove_scopes_with_empty_name: true };
        let file = wellen::simple::read_with_options(path, &options).map_err(damaged)?;
        let exponent = |scale: wellen::Timescale| u32::try_from(scale.unit.to_exponent()? + 15).ok();
        let tick = file
            .hierarchy()
            .timescale()
            .and_then(|scale| Some(i128::from(scale.factor) * 10i128.pow(exponent(scale)?)));
        let tick = tick
            .filter(|tick| (1..=10i128.pow(17)).contains(tick))
            .ok_or_else(|| Error("its timescale is not from 1 fs to 100 s".into()))?;
        let mut walk = Walk {
            hierarchy: file.hierarchy(),
            hints,
            variables: Vec::new(),
            streams: Vec::new(),
            known: HashMap::new(),
        };
        walk.items(&mut file.hierarchy().items(), &[]);
        let Walk { variables, streams, .. } = walk;
        if !file.time_table().is_sorted()
            || file.time_table().last().is_some_and(|&last| !Moment(i128::from(last) * tick).is_in_range())
        {
            return Err(Error("it is damaged: its times are out of order or range".into()));
        }
        Ok(Waveform {
            path: path.into(),
            format,
            signals: gather(variables),
            tick: Moment(tick),
            sample_period: None,
            warnings: Vec::new(),
            streams: streams.len(),
            source: Box::new(Body { file, tick, streams, due: BinaryHeap::new(), next_time: 0 }),
        })
    })
}

struct Walk<'a> {
    hierarchy: &'a Hierarchy,
    hints: &'a [String],
    variables: Vec<Variable>,
    streams: Vec<(SignalRef, HashMap<String, String>)>,
    known: HashMap<SignalRef, usize>,
}

impl Walk<'_> {
    /// An array's element has only its index for a name.
    fn may_be_wanted(&self, name: &str) -> bool {
        let has = |hint: &String| {
            name.as_bytes().windows(hint.len()).any(|part| part.eq_ignore_ascii_case(hint.as_bytes()))
        };
        self.hints.is_empty() || name.starts_with('[') || self.hints.iter().any(has)
    }

    fn items(&mut self, items: &mut dyn Iterator<Item = ItemRef>, scopes: &[String]) {
        let hierarchy = self.hierarchy;
        for item in items {
            match item.deref(hierarchy) {
                Item::Scope(scope) => self
                    .items(&mut scope.items(hierarchy), &[scopes, &[scope.name(hierarchy).into()]].concat()),
                Item::Var(variable) if !self.may_be_wanted(variable.name(hierarchy)) => {}
                Item::Var(variable) => {
                    let names = variable.enum_type(hierarchy).into_iter().flat_map(|(_, names)| names);
                    let names: HashMap<_, _> =
                        names.map(|(bits, name)| (bits.to_owned(), name.to_owned())).collect();
                    let kind = match variable.var_type() {
                        VarType::Event => Kind::Event,
                        _ if variable.is_real(hierarchy) => Kind::Real,
                        _ if variable.is_string(hierarchy) || !names.is_empty() => Kind::Text,
                        VarType::Integer
                        | VarType::Int
                        | VarType::ShortInt
                        | VarType::LongInt
                        | VarType::Byte => Kind::Integer,
                        _ => Kind::Bits,
                    };
                    let stream = *self.known.entry(variable.signal_ref()).or_insert(self.streams.len());
                    self.streams
                        .extend((stream == self.streams.len()).then(|| (variable.signal_ref(), names)));
                    let range =
                        variable.index().map_or(String::new(), |index| match (index.msb(), index.lsb()) {
                            (left, right) if left == right => format!("[{left}]"),
                            (left, right) => format!("[{left}:{right}]"),
                        });
                    let (name, width) = (
                        format!("{}{range}", variable.name(hierarchy)),
                        variable.length(hierarchy).unwrap_or(0),
                    );
                    let (scopes, name) = rejoined(scopes, name);
                    self.variables.push(Variable { scopes, name, width: width as usize, kind, stream });
                }
            }
        }
    }
}

/// `wellen` makes a scope of an array, with `[0]` and so on inside it. This gives the file's names back.
fn rejoined(scopes: &[String], name: String) -> (Vec<String>, String) {
    let mut parts: Vec<String> = Vec::new();
    for part in scopes.iter().cloned().chain([name]) {
        match parts.last_mut() {
            Some(array) if part.starts_with('[') => *array += &part,
            _ => parts.push(part),
        }
    }
    let name = parts.pop().unwrap_or_default();
    (parts, name)
}

impl Body {
    fn queue(&mut self, stream: usize, change: usize) {
        let time =
            self.file.get_signal(self.streams[stream].0).and_then(|signal| signal.time_indices().get(change));
        self.due.extend(time.map(|&time| Reverse((time as usize, stream, change))));
    }
}

impl Source for Body {
    fn want(&mut self, streams: &[usize]) -> Result<()> {
        guarded(|| {
            self.file.load_signals(&Vec::from_iter(streams.iter().map(|&stream| self.streams[stream].0)));
            streams.iter().for_each(|&stream| self.queue(stream, 0));
            Ok(())
        })
    }

    fn instant(&mut self, store: &mut Store, _: &mut Vec<String>) -> Result<Option<Moment>> {
        let Some(&time) = self.file.time_table().get(self.next_time) else { return Ok(None) };
        self.next_time +=
            self.file.time_table()[self.next_time..].iter().take_while(|&&other| other == time).count();
        guarded(|| {
            while let Some(&Reverse((_, stream, change))) =
                self.due.peek().filter(|next| next.0.0 < self.next_time)
            {
                self.due.pop();
                self.queue(stream, change + 1);
                let (signal, names) = &self.streams[stream];
                let Some((signal, value)) = self.file.get_signal(*signal).zip(store.slot(stream)) else {
                    continue;
                };
                match signal.data().get_value_at(change) {
                    SignalValueRef::Event => value.set_bits(b"1"),
                    SignalValueRef::Real(real) => value.set_real(real),
                    SignalValueRef::String(text) => value.set_text(text.as_bytes()),
                    SignalValueRef::BitVec(bits) => {
                        let bits = bits.bit_string();
                        value.set_bits(bits.as_bytes());
                        value.label = names.get(&bits).cloned();
                    }
                }
            }
            Ok(Some(Moment(i128::from(time) * self.tick)))
        })
    }
}
