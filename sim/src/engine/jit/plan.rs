//! Turns the next-state functions of one cycle into a program with branches.
//!
//! The netlist gives each register a tree of multiplexers, most of whose leaves say "keep the value".
//! Computing every tree in every cycle wastes nearly all its work, so the planner turns the
//! multiplexers back into the branches that they came from:
//!
//! ```text
//! count' = run ? (count == 9 ? 0 : count + 1) : count      if run {
//! done'  = run ? (count == 9 ? 1 : done) : done                if count == 9 { count = 0; done = 1 }
//!                                                              else { count = count + 1 }
//!                                                          }
//! ```
//!
//! It works on one block at a time. For each update it follows the multiplexers that the enclosing
//! branches have already decided, and finds the first test that is still open. Updates with the same
//! test form a group, which becomes one `Switch` whose arms are planned in the same way, each knowing
//! one more fact. An update that has reached "keep" is dropped, and one with no test left is stored.
//!
//! This is sound because an arm only replaces a multiplexer by the operand that it selects there. A
//! word is computed in the innermost block that needs it, and reused in the blocks inside that.
//! Registers are updated in place, so [`defer`] then moves each store past the reads of its old value.

use std::collections::BTreeMap;

use luxgate_netlist::internal::{Binary, Edge, Flat, Graph, Op, Word};
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::{Fact, Facts};
use super::noise::Noise;
use super::{defer, hoist};

/// Something that holds state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    Register(usize),
    Memory(usize),
}

impl Cell {
    pub fn read_by(op: Op) -> Option<Self> {
        match op {
            Op::Register(index) => Some(Self::Register(index)),
            Op::Load(index, _) => Some(Self::Memory(index)),
            _ => None,
        }
    }
}

pub(super) enum Step {
    /// Its operands have been computed in this block or one around it.
    Compute(Word),
    /// One that is `logged` takes effect at the end of the cycle.
    Store { cell: Cell, address: Option<Word>, value: Word, logged: bool },
    /// Runs the case whose label equals the subject, or else `otherwise`.
    Switch { subject: Word, cases: Vec<(u64, Vec<Step>)>, otherwise: Vec<Step> },
}

/// A cell, its next value, and the word that means "no change".
#[derive(Clone, Copy)]
struct Update {
    cell: Cell,
    address: Option<Word>,
    value: Word,
    kept: Word,
}

impl Update {
    /// What must be computed for it.
    fn words(&self) -> impl Iterator<Item = Word> + use<> {
        self.address.into_iter().chain([self.value])
    }
}

/// About as many operations as take the time of one branch that was predicted wrongly.
const MISPREDICTION_COST: usize = 48;
/// Branches nested deeper than this become selects, which bounds the recursion.
const MAX_DEPTH: usize = 40;

/// A circuit of up to so many operations is one function. Register allocation takes more than linear
/// time, so a larger one is cut into pieces of about `PIECE_SIZE`.
const MAX_WHOLE_SIZE: usize = 8000;
const PIECE_SIZE: usize = 1000;

/// The program for one instant at which `edges` occur, in pieces that run one after another.
pub(super) fn cycle(flat: &mut Flat, edges: &[Edge]) -> Vec<Vec<Step>> {
    let noise = Noise::find(flat);
    let Flat { graph, registers, memories, .. } = flat;
    let mut updates = Vec::new();
    for (index, register) in registers.iter().enumerate() {
        if register.clock.is_some_and(|edge| edges.contains(&edge)) {
            let cell = Cell::Register(index);
            updates.push((
                register.scope,
                Update { cell, address: None, value: register.next, kept: register.value },
            ));
        }
    }
    for (index, memory) in memories.iter().enumerate() {
        if let Some(write) = memory.write.filter(|write| edges.contains(&write.clock)) {
            let kept = graph.add(Op::Load(index, write.address), u64::MAX);
            let value = graph.mux(write.enable, write.data, kept);
            updates.push((
                memory.scope,
                Update { cell: Cell::Memory(index), address: Some(write.address), value, kept },
            ));
        }
    }
    // Neighbours in the hierarchy share the most logic.
    updates.sort_by_key(|&(scope, _)| scope);
    let plan = |(updates, size): (Vec<Update>, usize)| {
        let with = |early: &[Word]| {
            // Each branch repeats the logic that its arms share. Past this much the rest gets no branches,
            // which keeps the code, and the time to compile it, in proportion to the circuit.
            let mut planner = Planner { budget: 6 * size + 1000, noise: Some(&noise), ..Planner::new(graph) };
            let mut steps = Vec::new();
            early.iter().for_each(|&word| planner.compute(word, &mut steps));
            steps.extend(planner.block(&updates, 0));
            steps
        };
        let mut first = [with(&[])];
        defer::stores_past_reads(graph, &mut first);
        let early = hoist::words(graph, &first[0], |index| (registers[index].value, registers[index].next));
        let [first] = first;
        if early.is_empty() { first } else { with(&early) }
    };
    let mut pieces: Vec<_> =
        cut(graph, updates.into_iter().map(|(_, update)| update).collect()).into_iter().map(plan).collect();
    defer::stores_past_reads(graph, &mut pieces);
    pieces
}

/// Runs of updates, each with the number of operations that it needs.
fn cut(graph: &Graph, updates: Vec<Update>) -> Vec<(Vec<Update>, usize)> {
    if graph.cone(updates.iter().flat_map(Update::words)).len() <= MAX_WHOLE_SIZE {
        return vec![(updates, graph.size().min(MAX_WHOLE_SIZE))];
    }
    let mut pieces = vec![(Vec::new(), 0)];
    let mut needed = FxHashSet::default();
    for update in updates {
        if needed.len() > PIECE_SIZE {
            needed.clear();
            pieces.push((Vec::new(), 0));
        }
        let mut open: Vec<_> = update.words().collect();
        while let Some(word) = open.pop() {
            if needed.insert(word) {
                open.extend(graph.op(word).operands());
            }
        }
        let (members, size) = pieces.last_mut().expect("there is always a piece");
        members.push(update);
        *size = needed.len();
    }
    pieces
}

/// The steps that compute `words`, with no branches.
pub(super) fn straight(graph: &Graph, words: impl IntoIterator<Item = Word>) -> Vec<Step> {
    let (mut planner, mut steps) = (Planner::new(graph), Vec::new());
    words.into_iter().for_each(|word| planner.compute(word, &mut steps));
    steps
}

struct Planner<'a> {
    graph: &'a Graph,
    noise: Option<&'a Noise>,
    budget: usize,
    facts: Facts<'a>,
    /// The words that are available in the present block, as a set and in order.
    computed: FxHashSet<Word>,
    history: Vec<Word>,
}

/// Updates that are decided together.
#[derive(Default)]
struct Group {
    subject: Option<Word>,
    labels: Vec<u64>,
    updates: Vec<Update>,
}

impl<'a> Planner<'a> {
    fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            noise: None,
            budget: 0,
            facts: Facts::new(graph),
            computed: FxHashSet::default(),
            history: Vec::new(),
        }
    }

    fn compute(&mut self, word: Word, steps: &mut Vec<Step>) {
        let mut open = vec![word];
        while let Some(&word) = open.last() {
            if self.computed.contains(&word) {
                open.pop();
            } else if let Some(needed) = self.graph.op(word).operands().find(|w| !self.computed.contains(w)) {
                open.push(needed);
            } else {
                self.computed.insert(word);
                self.history.push(word);
                self.budget = self.budget.saturating_sub(1);
                steps.push(Step::Compute(word));
            }
        }
    }

    /// The first test on the way to learning whether `condition` is `wanted`, as `&&` would go.
    fn first_test(&self, condition: Word, wanted: bool, effort: usize) -> Word {
        if effort == 0 || self.computed.contains(&condition) {
            return condition;
        } else if let Some(opposite) = self.graph.negated(condition) {
            return self.first_test(opposite, !wanted, effort);
        }
        let all = if wanted { Binary::And } else { Binary::Or };
        let next = match self.graph.op(condition) {
            Op::Binary(binary, a, b) if binary == all && self.facts.are_truths(a, b) => {
                if self.facts.known(a, effort - 1).is_none() { a } else { b }
            }
            Op::Mux(select, then, otherwise) => match self.facts.known(select, effort - 1) {
                Some(selected) => {
                    if selected {
                        then
                    } else {
                        otherwise
                    }
                }
                None if self.graph.value(otherwise) == Some((!wanted).into()) => {
                    return self.first_test(select, true, effort - 1);
                }
                None => return select,
            },
            _ => return condition,
        };
        self.first_test(next, wanted, effort - 1)
    }

    /// Follows the muxes that are already decided, and gives the test that decides the next.
    fn resolve(&self, update: &mut Update) -> Option<Word> {
        // How deep to look into a chain of `&` or `|`. The search is exponential in it.
        const EFFORT: usize = 6;
        while let Op::Mux(select, then, otherwise) = self.graph.op(update.value) {
            match self.facts.known(select, EFFORT) {
                Some(selected) => update.value = if selected { then } else { otherwise },
                None if otherwise == update.kept => return Some(self.first_test(select, true, EFFORT)),
                None if then == update.kept => return Some(self.first_test(select, false, EFFORT)),
                None => return Some(select),
            }
        }
        None
    }

    fn groups(&self, updates: &[Update], may_branch: bool) -> Vec<Group> {
        let mut branches: BTreeMap<Word, Group> = BTreeMap::new();
        let mut plain = Vec::new();
        for mut update in updates.iter().copied() {
            match self.resolve(&mut update).filter(|_| may_branch) {
                Some(test) => {
                    let (subject, label, _) = self.facts.comparison(test);
                    let group = branches.entry(subject).or_default();
                    group.subject = Some(subject);
                    group.labels.push(label);
                    group.labels.extend(self.later_labels(update.value, subject));
                    group.updates.push(update);
                }
                None if update.value == update.kept => {}
                None => plain.push(Group { updates: vec![update], ..Group::default() }),
            }
        }
        for group in branches.values_mut().filter(|group| self.is_better_selected(group)) {
            group.subject = None;
        }
        readers_first(self.graph, branches.into_values().chain(plain).collect())
    }

    /// The labels of a `match` on `subject` that starts at `value`.
    fn later_labels(&self, mut value: Word, subject: Word) -> Vec<u64> {
        let mut labels = Vec::new();
        while let Op::Mux(select, _, otherwise) = self.graph.op(value)
            && let (tested, label, true) = self.facts.comparison(select)
            && tested == subject
        {
            labels.push(label);
            value = otherwise;
        }
        labels
    }

    /// Whether all that `updates` still need takes less time than a misprediction.
    fn is_cheap(&self, updates: &[Update]) -> bool {
        let (mut open, mut needed) =
            (Vec::from_iter(updates.iter().flat_map(Update::words)), FxHashSet::default());
        while let Some(word) = open.pop().filter(|_| needed.len() <= MISPREDICTION_COST) {
            if !self.computed.contains(&word) && self.graph.value(word).is_none() && needed.insert(word) {
                open.extend(self.graph.op(word).operands());
            }
        }
        needed.len() <= MISPREDICTION_COST
    }

    /// Selects beat a branch on [noise](super::noise), and a lone choice between two plain values saves
    /// nothing by one.
    fn is_better_selected(&self, group: &Group) -> bool {
        if self.noise.zip(group.subject).is_some_and(|(noise, subject)| noise.contains(subject)) {
            return self.is_cheap(&group.updates);
        }
        let [update] = &group.updates[..] else { return false };
        let is_plain =
            |word| word != update.kept && !matches!(self.graph.op(word), Op::Mux(..) | Op::Load(..));
        matches!(self.graph.op(update.value), Op::Mux(_, then, otherwise) if is_plain(then) && is_plain(otherwise))
    }

    fn block(&mut self, updates: &[Update], depth: usize) -> Vec<Step> {
        let (mut steps, start) = (Vec::new(), self.history.len());
        self.budget = self.budget.saturating_sub(updates.len() / 4);
        for Group { subject, mut labels, updates } in
            self.groups(updates, depth < MAX_DEPTH && self.budget > 0)
        {
            let Some(subject) = subject else {
                for Update { cell, address, value, .. } in updates {
                    address.into_iter().chain([value]).for_each(|word| self.compute(word, &mut steps));
                    steps.push(Step::Store { cell, address, value, logged: false });
                }
                continue;
            };
            self.compute(subject, &mut steps);
            labels.sort_unstable();
            labels.dedup();
            let rest = if self.graph.mask(subject) == 1 { Fact::Is(1) } else { Fact::IsNot(labels.clone()) };
            let mut arm = |fact| {
                self.facts.enter(subject, fact);
                let steps = self.block(&updates, depth + 1);
                self.facts.leave();
                steps
            };
            let cases = labels.iter().map(|&label| (label, arm(Fact::Is(label)))).collect();
            steps.push(Step::Switch { subject, cases, otherwise: arm(rest) });
        }
        for word in self.history.drain(start..) {
            self.computed.remove(&word);
        }
        steps
    }
}

/// Puts each group after those that read what it writes, as far as cycles allow.
fn readers_first(graph: &Graph, groups: Vec<Group>) -> Vec<Group> {
    let mut readers: FxHashMap<Cell, Vec<usize>> = FxHashMap::default();
    for (index, group) in groups.iter().enumerate() {
        let roots = group.updates.iter().flat_map(Update::words);
        for cell in graph.cone(roots).into_iter().filter_map(|word| Cell::read_by(graph.op(word))) {
            readers.entry(cell).or_default().push(index);
        }
    }
    let mut open: Vec<(usize, bool)> = (0..groups.len()).rev().map(|index| (index, false)).collect();
    let mut seen = vec![false; groups.len()];
    let mut groups: Vec<_> = groups.into_iter().map(Some).collect();
    let mut order = Vec::new();
    while let Some((index, is_ready)) = open.pop() {
        if is_ready {
            order.extend(groups[index].take());
        } else if !std::mem::replace(&mut seen[index], true) {
            open.push((index, true));
            let cells = groups[index].iter().flat_map(|group| &group.updates).map(|update| update.cell);
            open.extend(cells.filter_map(|cell| readers.get(&cell)).flatten().map(|&reader| (reader, false)));
        }
    }
    order
}
