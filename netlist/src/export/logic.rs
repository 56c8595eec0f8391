//! Runs one block's `update` beside its statements.

use std::ops::Range;

use rand::Rng;
use rustc_hash::FxHashMap;

use super::stimulus::Hints;
use super::{Difference, shown};
use crate::access::{Handle, Handles, Slot};
use crate::error::join_path;
use crate::expr::{Expr, Operator, ones};
use crate::flat::{Flat, flatten};
use crate::ir::{Direction, Module, Role, Signal, SignalId, Statement, walk};
use crate::ports::{lay_out_signals, word_count};
use crate::scan::Scope;
use crate::symbolic::recording_assertions;
use crate::types::Type;

/// A block with our `#[hdl_gen]` can differ only in the types that it uses, so it needs fewer trials.
const TYPED_TRIALS: usize = 512;
const TREE_TRIALS: usize = 16_384;
/// Fewer are made where the trials times the block's operations would exceed this.
const MAX_WORK: usize = 1 << 19;
const MIN_TRIALS: usize = 256;
/// A message lists every input up to so many, and beyond that only those that are not zero.
const MAX_LISTED: usize = 12;

struct Tap {
    id: SignalId,
    handle: Handle,
    role: Role,
    words: Range<usize>,
}

struct Trial<'a> {
    module: &'a Module,
    scope: &'a Scope,
    handles: &'a Handles,
    /// The module alone, in which every signal is a port. The last says that Rust must not be run.
    flat: Flat,
    free: Vec<Tap>,
    driven: Vec<Tap>,
    /// Every signal, as the netlist and as the Rust has it.
    expected: Vec<u64>,
    found: Vec<u64>,
    graph_values: Vec<u64>,
}

/// `module` without its sub-blocks.
fn alone(module: &Module, is_driven: &[bool]) -> Module {
    let port = |(signal, &is_driven): (&Signal, _)| Signal {
        role: Role::Port(if is_driven { Direction::Out } else { Direction::In }),
        ..signal.clone()
    };
    let mut signals: Vec<_> = module.signals.iter().zip(is_driven).map(port).collect();
    let is_most_negative = |value: &Expr| {
        Expr::binary(Operator::Eq, value.clone(), Expr::constant(value.width, ones(1) << (value.width - 1)))
    };
    let hangs = module
        .signed_casts
        .iter()
        .map(is_most_negative)
        .fold(Expr::zero(1), |any, one| Expr::binary(Operator::Or, any, one));
    let statements =
        module.statements.iter().cloned().chain([Statement::assign(0, signals.len(), hangs)]).collect();
    signals.push(Signal { name: "hangs".into(), ty: Type::unsigned(1), role: Role::Port(Direction::Out) });
    Module { signals, statements, ..Module::default() }
}

pub(super) fn check(
    module: &Module,
    scope: &Scope,
    handles: &mut Handles,
    rng: &mut impl Rng,
    share: usize,
) -> Result<(), Difference> {
    let mut is_driven = vec![false; module.signals.len()];
    walk(&module.statements, &mut |statement| {
        statement.target().into_iter().for_each(|id| is_driven[id] = true)
    });
    let single = alone(module, &is_driven);
    let ports = lay_out_signals(single.signals.iter().zip(0..));
    let flat = flatten(&[single], ports).map_err(|error| (error.to_string(), None))?;
    let mut expected = vec![0; word_count(&flat.ports)];
    let pins: FxHashMap<_, _> = scope.members().collect();
    let (mut free, mut driven) = (Vec::new(), Vec::new());
    for (id, signal) in module.signals.iter().enumerate().filter(|(_, signal)| signal.role != Role::Temporary)
    {
        let (pin, words) = (pins[&signal.name], flat.ports[id].words());
        match handles.of(pin.atom) {
            Some(handle) if is_driven[id] => driven.push(Tap { id, handle, role: signal.role, words }),
            Some(handle) => free.push(Tap { id, handle, role: signal.role, words }),
            // It cannot be set, so it keeps the value that it has.
            None => expected[words]
                .iter_mut()
                .zip(handles.present(pin).iter_u64_digits())
                .for_each(|(word, digit)| *word = digit),
        }
    }
    free.retain(|tap| !matches!(tap.role, Role::Local));
    if driven.is_empty() {
        return Ok(());
    }

    let constants = scope.constants.iter().flat_map(|(_, _, value)| value.iter_u64_digits());
    let hints = Hints::new(&flat.graph, expected.len(), constants);
    let most = if module.is_from_tree { TREE_TRIALS } else { TYPED_TRIALS };
    let trials = (MAX_WORK / flat.graph.size()).clamp(MIN_TRIALS, most) / share;
    let free_bits: usize = free.iter().map(|tap| module.signals[tap.id].ty.width).sum();
    let all = 1usize.checked_shl(free_bits as u32).filter(|&all| free_bits < 32 && all <= trials);
    let mut trial = Trial {
        module,
        scope,
        handles,
        flat,
        free,
        driven,
        found: expected.clone(),
        expected,
        graph_values: Vec::new(),
    };
    let (mut compared, mut last_panic) = (0, None);
    for number in 0..all.unwrap_or(trials) {
        let mut rest = number as u64;
        for Tap { id, handle, words, .. } in &trial.free {
            let width = module.signals[*id].ty.width;
            if all.is_some() {
                (trial.expected[words.start], rest) = (rest, rest >> width);
            } else {
                hints.draw(rng, &mut trial.expected, words.start, width);
            }
            handle.make_valid(&mut trial.expected[words.clone()]);
        }
        match trial.run() {
            Ok(Some(tap)) => return Err(trial.describe(tap)),
            Ok(None) => compared += 1,
            Err(message) => last_panic = Some(message),
        }
    }
    match last_panic.filter(|_| compared == 0 && share == 1) {
        Some(message) => {
            Err((format!("its `update` panics on every input that was tried: {message}"), module.locate(0)))
        }
        None => Ok(()),
    }
}

impl Trial<'_> {
    /// Which of `driven` differs. It is an error if the Rust has no result for these inputs.
    fn run(&mut self) -> Result<Option<usize>, String> {
        self.flat.graph.evaluate(&self.expected, &mut self.graph_values);
        self.flat.outputs().for_each(|(at, word)| self.expected[at] = self.graph_values[word.0 as usize]);
        if self.expected.last() == Some(&1) {
            return Err("`signed_bit_cast` is given the most negative value".into());
        }
        for Tap { handle, role, words, .. } in &self.free {
            let slot = if *role == Role::Pin(Direction::Out) { Slot::Next } else { Slot::Present };
            handle.write(slot, &self.expected[words.clone()]);
        }
        // A value that is left from the last trial could be the one that hangs.
        for Tap { handle, words, .. } in self.driven.iter().filter(|_| !self.module.signed_casts.is_empty()) {
            [Slot::Next, Slot::Present]
                .into_iter()
                .for_each(|slot| handle.write(slot, &self.expected[words.clone()]));
        }
        // A line may read what a later one assigns, so the Rust runs until nothing changes.
        for pass in 0..self.driven.len() + 2 {
            recording_assertions(|| self.handles.update(self.scope, false)).0?;
            let before = self.found.clone();
            for Tap { handle, words, .. } in &self.driven {
                handle.read(Slot::Next, &mut self.found[words.clone()]);
                handle.write(Slot::Present, &self.found[words.clone()]);
            }
            if pass > 0 && self.found == before {
                break;
            }
        }
        let differs = |tap: &Tap| {
            tap.role != Role::Local && self.found[tap.words.clone()] != self.expected[tap.words.clone()]
        };
        Ok(self.driven.iter().position(differs))
    }

    fn describe(&mut self, tap: usize) -> Difference {
        // Inputs that play no part are set to zero, which makes the cause easier to see.
        for index in 0..self.free.len() {
            let before = self.expected.clone();
            self.expected[self.free[index].words.clone()].fill(0);
            if self.run() != Ok(Some(tap)) {
                self.expected = before;
            }
        }
        self.run().ok();
        let signals = &self.module.signals;
        let text = |tap: &Tap, values: &[u64]| shown(&signals[tap.id].ty, &values[tap.words.clone()]);
        let name = |tap: &Tap| join_path("", &signals[tap.id].name);
        let lists_all = self.free.len() <= MAX_LISTED;
        let listed = self
            .free
            .iter()
            .filter(|tap| lists_all || self.expected[tap.words.clone()].iter().any(|&word| word != 0));
        let mut inputs: Vec<_> =
            listed.map(|tap| format!("{} = {}", name(tap), text(tap, &self.expected))).collect();
        inputs.extend((!lists_all || inputs.is_empty()).then(|| "every other input 0".into()));
        let output = &self.driven[tap];
        let (rust, netlist) = (text(output, &self.found), text(output, &self.expected));
        let details = format!(
            "with {}, `{}` is {rust} in the Rust but {netlist} in the netlist",
            inputs.join(", "),
            name(output)
        );
        (details, self.module.locate_driver(output.id..output.id + 1))
    }
}
