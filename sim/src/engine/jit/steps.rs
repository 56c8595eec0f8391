//! The step functions, each compiled when it is first needed.

use std::collections::hash_map::Entry;

use luxgate_netlist::internal::{Edge, Flat, Word};
use rustc_hash::FxHashMap;

use super::arrays;
use super::code::{Compiler, Function, Layout};
use super::emit::Stops;
use super::plan::{self, Step};
use super::skip::Counters;
use crate::engine::Fault;

/// The netlist, and all that its machine code is made with.
pub(super) struct Steps {
    pub flat: Flat,
    pub layout: Layout,
    pub compiler: Compiler,
    pub edges: Vec<Edge>,
    /// Each word of the pins that the jit keeps up to date, and its value.
    pub observed: Vec<(usize, Word)>,
    alarms: Vec<usize>,
    /// By the set of edges that are due.
    programs: FxHashMap<u64, Program>,
    /// For each set of watched words. The first is in use.
    variants: Vec<Variant>,
}

enum Program {
    Whole(Vec<Step>),
    /// Already compiled, since they are the same whatever is watched.
    Pieces(Vec<Function>),
}

#[derive(Default)]
struct Variant {
    watched: Vec<usize>,
    plain: Vec<(u64, Function)>,
    /// `None` for a program that is too large.
    leaping: Vec<(u64, Option<Function>)>,
    /// The counters, each with the bit of its edge.
    counters: Vec<(usize, u64)>,
}

impl Steps {
    pub fn new(mut flat: Flat, edges: Vec<Edge>, alarms: Vec<usize>) -> Result<Self, Fault> {
        let arrays = arrays::convert(&mut flat);
        Ok(Self {
            layout: Layout::new(&flat, &arrays),
            compiler: Compiler::new()?,
            observed: flat.observed().collect(),
            programs: FxHashMap::default(),
            variants: vec![Variant::default()],
            flat,
            edges,
            alarms,
        })
    }

    /// A function that stores each value at its index in the state, or else in the pins.
    pub fn copy(&mut self, values: Vec<(usize, Word)>, to_state: bool) -> Result<Function, Fault> {
        self.compiler.copy(&self.flat, &self.layout, values, to_state)
    }

    pub fn watch(&mut self, words: &[usize]) {
        let known = self.variants.iter().position(|variant| variant.watched == words);
        let index = known.unwrap_or_else(|| {
            self.variants.push(Variant { watched: words.to_vec(), ..Variant::default() });
            self.variants.len() - 1
        });
        self.variants.swap(0, index);
    }

    pub fn watched(&self) -> &[usize] {
        &self.variants[0].watched
    }

    /// Those of the leaping functions so far, each with the bit of its edge.
    pub fn counters(&self) -> &[(usize, u64)] {
        &self.variants[0].counters
    }

    /// The function that runs each cycle of the edges in `due`.
    #[inline]
    pub fn plain(&mut self, due: u64) -> Result<Function, Fault> {
        self.compiled_plain(due).map_or_else(|| self.compile_plain(due), Ok)
    }

    /// The same, if it is there already.
    #[inline]
    pub fn compiled_plain(&self, due: u64) -> Option<Function> {
        self.variants[0].plain.iter().find(|(edges, _)| *edges == due).map(|&(_, function)| function)
    }

    /// The function that skips what it can of them.
    #[inline]
    pub fn leaping(&mut self, due: u64) -> Result<Option<Function>, Fault> {
        self.compiled_leaping(due).map_or_else(|| self.compile_leaping(due), Ok)
    }

    /// The same, if that has been asked before.
    #[inline]
    pub fn compiled_leaping(&self, due: u64) -> Option<Option<Function>> {
        self.variants[0].leaping.iter().find(|(edges, _)| *edges == due).map(|&(_, function)| function)
    }

    fn edges_in(&self, due: u64) -> Vec<Edge> {
        self.edges.iter().enumerate().filter(|(bit, _)| due >> bit & 1 == 1).map(|(_, edge)| *edge).collect()
    }

    /// Each watched word of the pins, and its value.
    fn watched_words(&self) -> impl Iterator<Item = (usize, Word)> {
        self.observed.iter().filter(|(pin, _)| self.watched().contains(pin)).copied()
    }

    /// Those that tick at the edges in `due`.
    pub fn find_counters(&self, due: u64) -> Counters {
        let watched = Vec::from_iter(self.watched_words().map(|(_, word)| word));
        Counters::find(&self.flat, &self.edges_in(due), &watched, &self.alarms)
    }

    /// Whether the program is one function, as skipping needs.
    pub fn is_whole(&self, due: u64) -> bool {
        matches!(self.programs.get(&due), Some(Program::Whole(_)))
    }

    /// Plans the program if that is still to do, and gives what ends its runs.
    fn prepare(&mut self, due: u64) -> Result<Stops, Fault> {
        let edges = self.edges_in(due);
        if let Entry::Vacant(entry) = self.programs.entry(due) {
            let mut pieces = plan::cycle(&mut self.flat, &edges);
            entry.insert(if pieces.len() == 1 {
                Program::Whole(pieces.remove(0))
            } else {
                let compile = |piece: Vec<Step>| {
                    self.compiler.compile(&self.flat, &self.layout, |emitter| emitter.piece(&piece))
                };
                Program::Pieces(pieces.into_iter().map(compile).collect::<Result<_, _>>()?)
            });
        }
        Ok(Stops { watched: self.watched_words().collect(), alarms: self.alarms.clone() })
    }

    #[cold]
    fn compile_plain(&mut self, due: u64) -> Result<Function, Fault> {
        let stops = self.prepare(due)?;
        let function =
            self.compiler.compile(&self.flat, &self.layout, |emitter| match &self.programs[&due] {
                Program::Whole(steps) => emitter.cycles(steps, &[], &stops),
                Program::Pieces(pieces) => emitter.cycles(&[], pieces, &stops),
            })?;
        self.variants[0].plain.push((due, function));
        Ok(function)
    }

    #[cold]
    fn compile_leaping(&mut self, due: u64) -> Result<Option<Function>, Fault> {
        let stops = self.prepare(due)?;
        let mut function = None;
        if let Program::Whole(steps) = &self.programs[&due] {
            let counters = self.find_counters(due);
            let emit = |emitter: &mut super::emit::Emitter| emitter.leaping_cycles(steps, &stops, &counters);
            function = Some(self.compiler.compile(&self.flat, &self.layout, emit)?);
            let bit = |index: usize| {
                self.edges.iter().position(|&edge| Some(edge) == self.flat.registers[index].clock)
            };
            let known = &mut self.variants[0].counters;
            known.extend(counters.registers.iter().filter_map(|&index| Some((index, 1 << bit(index)?))));
            known.sort_unstable();
            known.dedup();
        }
        self.variants[0].leaping.push((due, function));
        Ok(function)
    }
}
