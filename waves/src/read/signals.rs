//! From a file's variables to the signals that a user means.

use std::collections::{HashMap, HashSet};

use super::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Bits,
    /// Bits in two's complement.
    Integer,
    Real,
    Text,
    /// It has no value, only the times at which it happens.
    Event,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signal {
    /// Its scopes and its own name, joined by dots.
    pub name: String,
    pub width: usize,
    pub kind: Kind,
    /// Where each part of the name after the first starts.
    pub(super) starts: Vec<usize>,
    /// The numbers of its leftmost and rightmost bits.
    pub(super) range: (i64, i64),
    /// One stream, or one for each bit from the most significant down.
    pub(super) streams: Vec<usize>,
    /// It is only a part of its stream, whose lowest bit is this.
    pub(super) offset: Option<usize>,
}

impl Signal {
    pub fn depth(&self) -> usize {
        self.starts.len()
    }

    /// Its name without the first `count` scopes, if it has so many.
    pub fn below(&self, count: usize) -> Option<&str> {
        Some(&self.name[count.checked_sub(1).map_or(Some(0), |index| self.starts.get(index).copied())?..])
    }

    pub(super) fn compose(&self, values: &[Value], into: &mut Value) {
        match (&self.streams[..], self.offset) {
            (&[stream], None) => into.copy_from(&values[stream]),
            (&[stream], Some(offset)) => into.set_bits(&Vec::from_iter(
                (offset..offset + self.width).rev().map(|bit| values[stream].bit(bit)),
            )),
            (streams, _) => {
                into.set_bits(&Vec::from_iter(streams.iter().map(|&stream| values[stream].bit(0))))
            }
        }
    }

    /// The bits that have these numbers in the file, which must run the same way as its own.
    pub(crate) fn slice(&self, range @ (first, last): (i64, i64)) -> Option<Self> {
        let (left, right) = self.range;
        let index = |number: i64| {
            (left.min(right)..=left.max(right)).contains(&number).then(|| number.abs_diff(right) as usize)
        };
        let (top, bottom) = (index(first)?, index(last)?);
        if !matches!(self.kind, Kind::Bits | Kind::Integer) || top < bottom {
            return None;
        }
        let (streams, offset) = match self.streams[..] {
            [stream] => (vec![stream], Some(self.offset.unwrap_or(0) + bottom)),
            _ => (self.streams[self.width - 1 - top..self.width - bottom].to_vec(), None),
        };
        let name = if first == last {
            format!("{}[{first}]", self.name)
        } else {
            format!("{}[{first}:{last}]", self.name)
        };
        Some(Self { name, width: top - bottom + 1, range, streams, offset, kind: Kind::Bits, ..self.clone() })
    }
}

/// A variable as a file declares it.
pub(super) struct Variable {
    pub scopes: Vec<String>,
    /// With any index or range.
    pub name: String,
    pub width: usize,
    pub kind: Kind,
    pub stream: usize,
}

/// A name without its last `[left:right]` or `[bit]`, and those numbers.
pub(crate) fn split_range(name: &str) -> Option<(&str, (i64, i64))> {
    let (base, range) = name.strip_suffix(']')?.rsplit_once('[')?;
    let (left, right) = range.split_once(':').unwrap_or((range, range));
    Some((base.trim_end(), (left.trim().parse().ok()?, right.trim().parse().ok()?)))
        .filter(|(base, _)| !base.is_empty())
}

/// Drops repeated declarations and the ranges of whole vectors, and joins bits into buses.
pub(super) fn gather(variables: Vec<Variable>) -> Vec<Signal> {
    let mut seen = HashSet::new();
    let variables =
        variables.into_iter().filter(|v| seen.insert((v.scopes.clone(), v.name.clone(), v.stream)));
    let mut groups: Vec<Vec<Signal>> = Vec::new();
    let mut known: HashMap<String, usize> = HashMap::new();
    for Variable { scopes, name, width, kind, stream } in variables {
        // Verilog's mark of an escaped name.
        let name = name.trim_start_matches('\\').to_owned();
        let (base, range) = split_range(&name)
            .filter(|(_, (left, right))| left.abs_diff(*right) == (width as u64).wrapping_sub(1))
            .unzip();
        let (mut path, mut starts) = (String::new(), Vec::new());
        for scope in &scopes {
            path.extend([scope, "."]);
            starts.push(path.len());
        }
        let group = *known.entry(format!("{path}{}", base.unwrap_or(&name))).or_insert(groups.len());
        groups.resize(groups.len().max(group + 1), Vec::new());
        let (name, range) = (path + &name.replace(" [", "["), range.unwrap_or((width as i64 - 1, 0)));
        groups[group].push(Signal { name, width, kind, starts, range, streams: vec![stream], offset: None });
    }
    groups.into_iter().flat_map(join).collect()
}

/// `parts` have one name but for their ranges.
fn join(mut parts: Vec<Signal>) -> Vec<Signal> {
    let base = |signal: &Signal| {
        split_range(&signal.name).filter(|(_, range)| *range == signal.range).map(|(base, _)| base.to_owned())
    };
    let Some(name) = base(&parts[0]) else { return parts };
    if let [only] = &mut parts[..] {
        // A lone `x[3]` is an element of something, and keeps its number. FST writes `x[0:0]` as `x[0]`.
        only.name =
            if only.width > 1 || only.range.0 == 0 { name } else { format!("{name}[{}]", only.range.0) };
        return parts;
    }
    let mut bits: Vec<_> = parts
        .iter()
        .filter(|part| part.width == 1 && part.kind == Kind::Bits && base(part).is_some())
        .collect();
    bits.sort_by_key(|bit| std::cmp::Reverse(bit.range.0));
    if bits.len() < parts.len() || bits.windows(2).any(|pair| pair[0].range.0.abs_diff(pair[1].range.0) != 1)
    {
        return parts;
    }
    let (range, streams) =
        ((bits[0].range.0, bits[bits.len() - 1].range.0), bits.iter().map(|bit| bit.streams[0]).collect());
    vec![Signal { name, width: bits.len(), range, streams, ..parts[0].clone() }]
}
