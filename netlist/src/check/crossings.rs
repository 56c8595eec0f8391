//! Finds each value that enters a clock domain from outside it, and how.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::{Finding, Problem};
use crate::error::{Error, display_path};
use crate::flat::{Flat, Op, Synchronizer, Word};
use crate::netlist::Netlist;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Passage {
    Synchronizer,
    Handshake,
    /// Logic can glitch, and the synchroniser may catch the glitch.
    LogicBeforeSynchronizer,
    Unprotected,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Crossing {
    /// The path of a register or an input.
    pub from: String,
    /// `None` for an asynchronous input.
    pub from_clock: Option<String>,
    /// The path of a register or a RAM.
    pub to: String,
    pub to_clock: String,
    pub passage: Passage,
    /// The scopes of the two ends. An input has none.
    pub from_scope: Option<usize>,
    pub to_scope: usize,
}

impl Crossing {
    pub(super) fn finding(&self, netlist: &Netlist) -> Option<Finding> {
        let Self { from, to, to_clock, .. } = self;
        let how = match self.passage {
            Passage::Synchronizer | Passage::Handshake => return None,
            Passage::LogicBeforeSynchronizer => "through logic, which can glitch: register it first",
            Passage::Unprotected => "without a synchroniser: add one, or a handshake for several bits",
        };
        let origin = self.from_clock.as_ref().map_or("asynchronous".into(), |clock| format!("on `{clock}`"));
        let message = format!("`{from}` ({origin}) reaches `{to}` (on `{to_clock}`) {how}");
        Some(Finding::new(Problem::Crossing, to.clone(), message, netlist.locate_instance(self.to_scope)))
    }
}

/// Each value of which several bits cross by a synchroniser of their own, unless it is `independent`.
pub(super) fn split_buses(netlist: &Netlist, crossings: &[Crossing], independent: &[String]) -> Vec<Finding> {
    let flat = &netlist.flat;
    let inputs: FxHashMap<_, _> =
        flat.registers.iter().map(|register| (register.scope, register.next)).collect();
    let mut buses: BTreeMap<_, Vec<&Crossing>> = BTreeMap::new();
    for crossing in crossings.iter().filter(|crossing| crossing.passage == Passage::Synchronizer) {
        buses.entry((&crossing.from, &crossing.to_clock)).or_default().push(crossing);
    }
    let finding = |((from, clock), stages): ((&String, &String), Vec<&Crossing>)| {
        let bits = BTreeSet::from_iter(stages.iter().map(|stage| inputs[&stage.to_scope]));
        let is_bus = bits.len() > 1 && bits.iter().any(|&bit| flat.graph.mask(flat.source_of(bit)) > 1);
        let message = format!(
            "{} bits of the bus `{from}` cross to `{clock}` through a synchroniser each, so they may arrive in different \
             cycles: use a handshake, or say that its bits are independent",
            bits.len()
        );
        let origin = netlist.locate_instance(flat.scopes[stages[0].to_scope].parent);
        (is_bus && !independent.contains(from))
            .then(|| Finding::new(Problem::Crossing, from.clone(), message, origin))
    };
    buses.into_iter().filter_map(finding).collect()
}

/// A clock's word in the pins, or `None` for no clock at all.
type Domain = Option<usize>;

/// For a value: each register or input of another domain that it is made from, and whether it is
/// only read under a handshake.
type Sources = BTreeMap<Word, bool>;

struct Finder<'a> {
    flat: &'a Flat,
    /// Those of one bit: nothing in a netlist shows that a wider value changes one bit at a time.
    synchronizers: Vec<Synchronizer>,
    /// The domain of each word of the pins that has been named.
    inputs: FxHashMap<usize, Domain>,
}

pub(super) fn find(flat: &Flat, inputs: &[(String, Option<String>)]) -> Result<Vec<Crossing>, Error> {
    let port = |name: &String| {
        let missing =
            || Error::Unsupported { path: "top".into(), reason: format!("there is no port `{name}`") };
        flat.ports.iter().find(|port| port.path == *name).ok_or_else(missing)
    };
    let mut synchronizers = flat.synchronizers();
    synchronizers.retain(|synchronizer| flat.graph.mask(flat.registers[synchronizer.stages[0]].value) == 1);
    let mut finder = Finder { flat, synchronizers, inputs: FxHashMap::default() };
    for (input, clock) in inputs {
        let (input, domain) = (port(input)?, clock.as_ref().map(port).transpose()?.map(|clock| clock.word));
        finder.inputs.extend((input.drive_word..input.words().end).map(|pin| (pin, domain)));
    }
    let clocks: BTreeSet<_> = flat.edges().iter().map(|edge| edge.domain).collect();
    let crossings: BTreeSet<_> = clocks.into_iter().flat_map(|clock| finder.entering(clock)).collect();
    Ok(crossings.into_iter().collect())
}

impl Finder<'_> {
    /// The domain of a register or a named input.
    fn domain(&self, word: Word) -> Option<Domain> {
        match self.flat.graph.op(word) {
            Op::Register(index) => self.flat.registers[index].clock.map(|edge| Some(edge.domain)),
            Op::Input(pin) => self.inputs.get(&pin).copied(),
            _ => None,
        }
    }

    fn port(&self, pin: usize) -> String {
        let port = self.flat.ports.iter().find(|port| (port.drive_word..port.words().end).contains(&pin));
        port.map(|port| port.path.clone()).unwrap_or_else(|| {
            // A clock that is made by logic goes by the first register that it drives.
            let clocked = self
                .flat
                .registers
                .iter()
                .find(|register| register.clock.is_some_and(|edge| edge.domain == pin));
            format!("{}.clock", clocked.map_or("ram", |register| &self.flat.scopes[register.scope].path))
        })
    }

    /// For each register on `clock`, the domains whose synchronised bits it holds or follows at once.
    fn handshakes(&self, clock: usize) -> FxHashMap<Word, BTreeSet<Domain>> {
        let Flat { graph, registers, .. } = self.flat;
        let mut stages = FxHashMap::default();
        for Synchronizer { stages: chain, .. } in &self.synchronizers {
            let first = &registers[chain[0]];
            let mut domains =
                graph.cone([first.next]).into_iter().filter_map(|word| self.domain(word).flatten());
            let Some(source) = domains.find(|&domain| domain != clock) else { continue };
            stages.extend(chain.iter().map(|&stage| (registers[stage].value, Some(source))));
        }
        let own = registers.iter().filter(|register| register.clock.is_some_and(|edge| edge.domain == clock));
        let heard = |roots: [Word; 2]| {
            graph.cone(roots).iter().filter_map(|word| stages.get(word).copied()).collect()
        };
        own.map(|register| (register.value, heard([register.value, register.next]))).collect()
    }

    fn entering(&self, clock: usize) -> Vec<Crossing> {
        let Flat { graph, registers, memories, scopes, .. } = self.flat;
        let first_stages: BTreeSet<_> = self.synchronizers.iter().map(|chain| chain.stages[0]).collect();
        let mut sinks: Vec<(usize, Word, bool)> = Vec::new();
        for (index, register) in
            registers.iter().enumerate().filter(|(_, r)| r.clock.is_some_and(|edge| edge.domain == clock))
        {
            sinks.push((register.scope, register.next, first_stages.contains(&index)));
        }
        for memory in memories {
            let write = memory.write.filter(|write| write.clock.domain == clock);
            sinks.extend(
                write
                    .iter()
                    .flat_map(|w| [w.enable, w.address, w.data])
                    .map(|word| (memory.scope, word, false)),
            );
        }

        let mut heard = self.handshakes(clock);
        let mut sources: FxHashMap<Word, Sources> = FxHashMap::default();
        for word in graph.cone(sinks.iter().map(|&(_, word, _)| word)) {
            let (op, mut found) = (graph.op(word), Sources::new());
            if self.domain(word).is_some_and(|domain| domain != Some(clock)) {
                found.insert(word, false);
            }
            let guard = match op {
                Op::Mux(select, ..) => Some(select),
                _ => None,
            };
            for operand in op.operands() {
                let guards = guard.filter(|&select| select != operand).and_then(|select| heard.get(&select));
                for (&source, &is_safe) in &sources[&operand] {
                    let is_guarded = guards
                        .zip(self.domain(source))
                        .is_some_and(|(guards, domain)| guards.contains(&domain));
                    *found.entry(source).or_insert(true) &= is_safe || is_guarded;
                }
            }
            let domains: Vec<_> =
                op.operands().filter_map(|operand| heard.get(&operand)).flatten().copied().collect();
            heard.entry(word).or_default().extend(domains);
            sources.insert(word, found);
        }

        let crossing = |&(scope, word, is_first_stage): &(usize, Word, bool),
                        (&source, &is_guarded): (&Word, &bool)| Crossing {
            from: match graph.op(source) {
                Op::Register(index) => display_path(&scopes[registers[index].scope].path),
                Op::Input(pin) => self.port(pin),
                _ => String::new(),
            },
            from_clock: self.domain(source).flatten().map(|pin| self.port(pin)),
            to: display_path(&scopes[scope].path),
            to_clock: self.port(clock),
            from_scope: match graph.op(source) {
                Op::Register(index) => Some(registers[index].scope),
                _ => None,
            },
            to_scope: scope,
            passage: match (is_first_stage, is_guarded) {
                (true, _) if self.flat.source_of(word) == source => Passage::Synchronizer,
                (true, _) => Passage::LogicBeforeSynchronizer,
                (false, true) => Passage::Handshake,
                (false, false) => Passage::Unprotected,
            },
        };
        sinks
            .iter()
            .flat_map(|sink| sources[&sink.1].iter().map(move |source| crossing(sink, source)))
            .collect()
    }
}
