//! The whole hierarchy as one graph of word operations between registers and memories.

mod branches;
mod build;
mod graph;
mod nets;
mod races;
mod synchronizers;
mod wide;

pub use branches::Branch;
pub(crate) use branches::branches;
pub(crate) use build::flatten;
pub use graph::{Binary, Graph, Op, Word, low_bits};
pub use synchronizers::Synchronizer;

use crate::error::join_path;
use crate::ir::SignalId;
use crate::ports::Port;
use crate::types::{Kind, Type};

/// A flattened circuit.
#[derive(Clone, Default)]
pub struct Flat {
    pub graph: Graph,
    pub ports: Vec<Port>,
    /// Every signal of every instance. The top's ports come first.
    pub nets: Vec<Net>,
    pub scopes: Vec<Scope>,
    pub registers: Vec<Register>,
    pub memories: Vec<Memory>,
    /// What only Verilog can run: each an instance path and the reason.
    pub unsupported: Vec<(String, &'static str)>,
    /// The clocks that logic makes.
    pub derived_clocks: Vec<Word>,
    pub assertions: Vec<Assertion>,
    /// If there are assertions: 0 while all hold, and else one more than the index of the first to fail.
    pub verdict: Option<Word>,
    /// The scopes of each two registers between which rust-hdl's simulation passes a value in one edge.
    pub(crate) races: Vec<(usize, usize)>,
}

/// An `assert!` in one instance.
#[derive(Clone)]
pub struct Assertion {
    pub scope: usize,
    pub(crate) signal: SignalId,
    /// 1 unless it fails.
    pub holds: Word,
    /// What to say when it fails.
    pub message: String,
}

/// The first [`Edge::pin`] that stands for one of [`Flat::derived_clocks`].
const FIRST_DERIVED: usize = 1 << 30;

/// An instance of a module.
#[derive(Clone)]
pub struct Scope {
    /// The Rust path, which is empty for the top.
    pub path: String,
    pub(crate) module: usize,
    /// The scope that holds it. The top holds itself.
    pub(crate) parent: usize,
    /// Which of its parent's instances it is.
    pub(crate) instance: usize,
    /// Whether it is a lone flip-flop.
    pub is_register: bool,
    /// The net of each of the module's signals.
    pub(crate) nets: Vec<usize>,
}

#[derive(Clone)]
pub struct Net {
    pub scope: usize,
    pub(crate) name: String,
    /// It exists only in the netlist, not in the Rust.
    pub(crate) is_temporary: bool,
    pub ty: Type,
    pub words: Vec<Word>,
}

/// One edge of a clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge {
    /// The clock's word in the pins.
    pub pin: usize,
    pub rising: bool,
    /// The same as `pin`, except that a gated clock counts as the clock that it gates.
    pub domain: usize,
}

impl Edge {
    /// Which of [`Flat::derived_clocks`] it is the rising edge of, if it comes from no port.
    pub fn derived(self) -> Option<usize> {
        self.pin.checked_sub(FIRST_DERIVED)
    }
}

/// One word of state.
#[derive(Clone)]
pub struct Register {
    pub scope: usize,
    /// `None` where its clock never ticks.
    pub clock: Option<Edge>,
    pub value: Word,
    pub next: Word,
    pub start: u64,
}

/// Up to 64 bits of each word of a memory.
#[derive(Clone)]
pub struct Memory {
    pub scope: usize,
    pub depth: usize,
    /// What each word that is not in `contents` starts as.
    pub fill: u64,
    pub contents: Vec<(usize, u64)>,
    /// The address of a clocked read port.
    pub read_address: Option<Word>,
    pub write: Option<Write>,
}

#[derive(Clone, Copy)]
pub struct Write {
    pub clock: Edge,
    pub enable: Word,
    pub address: Word,
    pub data: Word,
}

impl Flat {
    /// The Rust path of a net.
    pub fn path(&self, net: &Net) -> String {
        join_path(&self.scopes[net.scope].path, &net.name)
    }

    /// The index of the net with this Rust path.
    pub fn find_net(&self, path: &str) -> Option<usize> {
        let may_hold = |scope: &Scope| path.starts_with(&scope.path);
        self.nets
            .iter()
            .position(|net| !net.is_temporary && may_hold(&self.scopes[net.scope]) && self.path(net) == path)
    }

    /// Every signal but the top's ports and the clocks, with its path. A flip-flop is one signal.
    pub fn inner_signals(&self) -> Vec<(String, &Net)> {
        let shown = self.nets[self.ports.len()..]
            .iter()
            .filter(|net| !net.is_temporary && net.ty.kind != Kind::Clock);
        let named = shown.filter_map(|net| match &self.scopes[net.scope] {
            scope if scope.is_register => (net.name == "q").then(|| (scope.path.clone(), net)),
            _ => Some((self.path(net), net)),
        });
        named.collect()
    }

    /// Each word of the pins that the circuit drives, and its value.
    pub fn outputs(&self) -> impl Iterator<Item = (usize, Word)> {
        let driven =
            self.ports.iter().zip(&self.nets).filter(|(port, _)| port.direction != crate::ir::Direction::In);
        driven.flat_map(|(port, net)| port.words().zip(net.words.iter().copied()))
    }

    /// The word of the pins that follows the ports'. It holds [`Flat::verdict`].
    pub fn verdict_pin(&self) -> usize {
        crate::ports::word_count(&self.ports)
    }

    /// What an engine keeps up to date in the pins: the outputs, and the verdict.
    pub fn observed(&self) -> impl Iterator<Item = (usize, Word)> {
        self.outputs().chain(self.verdict.map(|word| (self.verdict_pin(), word)))
    }

    fn add_verdict(&mut self) {
        let none = self.graph.constant(0);
        let first = self.assertions.iter().enumerate().rev().fold(none, |later, (index, assertion)| {
            let number = self.graph.constant(index as u64 + 1);
            self.graph.mux(assertion.holds, later, number)
        });
        self.verdict = (!self.assertions.is_empty()).then_some(first);
    }

    /// Every clock edge that some state waits for.
    pub fn edges(&self) -> Vec<Edge> {
        let writes = self.memories.iter().filter_map(|memory| Some(memory.write?.clock));
        let mut edges: Vec<_> = self.registers.iter().filter_map(|r| r.clock).chain(writes).collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    /// The words of the pins that `roots` are computed from, with no register between.
    pub fn inputs_of(&self, roots: impl IntoIterator<Item = Word>) -> Vec<usize> {
        let cone = self.graph.cone(roots).into_iter();
        cone.filter_map(|word| match self.graph.op(word) {
            Op::Input(pin) => Some(pin),
            _ => None,
        })
        .collect()
    }
}
