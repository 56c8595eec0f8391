//! Checks that every signal is assigned on every path, and makes every read a settled one.
//!
//! In Rust, `.val()` of a circuit's own `Local` or `Out` signal is whatever has been assigned so
//! far. Where a later line changes the signal again, the read gets a snapshot signal of its own.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_traits::Zero;

use crate::error::{Error, display_path, join_path};
use crate::expr::{Expr, ones};
use crate::ir::{Action, Direction, Module, Role, Signal, SignalId, Statement, walk, walk_mut};

/// The bits of a signal that have been assigned on the way to a statement.
#[derive(Clone, Default)]
struct Assigned {
    on_every_path: BigUint,
    on_some_path: BigUint,
}

/// Only the signals that a block touches, so that a branch costs no more than its size.
type Progress = BTreeMap<SignalId, Assigned>;

struct Pass<'a> {
    signals: &'a mut Vec<Signal>,
    /// For each signal: how many assignments it has, and how many have gone by.
    total: Vec<usize>,
    seen: Vec<usize>,
    /// For each signal: its snapshots, each with the number of assignments before it.
    snapshots: BTreeMap<SignalId, Vec<(usize, SignalId)>>,
    /// The progress in each enclosing block.
    levels: Vec<Progress>,
    /// Each signal that is read where only some paths have assigned it, and the statement that reads.
    unclear: BTreeMap<SignalId, u64>,
    origin: u64,
}

pub(super) fn settle(module: &mut Module, block: &str) -> Vec<Error> {
    let count = module.signals.len();
    let (mut total, mut is_read) = (vec![0; count], vec![false; count]);
    walk(&module.statements, &mut |statement| {
        statement.expr().for_each_read(&mut |id, _, _| is_read[id] = true);
        if let Some(target) = statement.target() {
            total[target] += 1;
        }
    });
    let mut pass = Pass {
        signals: &mut module.signals,
        total,
        seen: vec![0; count],
        snapshots: BTreeMap::new(),
        levels: Vec::new(),
        unclear: BTreeMap::new(),
        origin: 0,
    };
    let assigned = pass.block(&mut module.statements);
    let Pass { snapshots, unclear, .. } = pass;

    let mut errors = Vec::new();
    for (id, signal) in module.signals.iter().enumerate().take(count) {
        let needed = match signal.role {
            Role::Port(Direction::Out) | Role::Pin(Direction::In) => true,
            role => role == Role::Local && is_read[id],
        };
        let path = || join_path(block, &signal.name);
        let origin = || module.locate_driver(id..id + 1);
        match (assigned.get(&id), unclear.get(&id)) {
            (None, _) if needed => errors.push(Error::Undriven { path: path() }.at(origin())),
            (Some(bits), _) if bits.on_every_path != ones(signal.ty.width) => {
                errors.push(Error::Latch { path: path() }.at(origin()));
            }
            (_, Some(&reader)) => {
                let name = join_path("", &signal.name);
                let reason = format!(
                    "`{name}` is read where only some paths have assigned it: give it a default first"
                );
                errors
                    .push(Error::Unsupported { path: display_path(block), reason }.at(module.locate(reader)));
            }
            _ => {}
        }
    }
    retarget(module, &snapshots);
    errors
}

impl Pass<'_> {
    fn block(&mut self, statements: &mut [Statement]) -> Progress {
        self.levels.push(Progress::new());
        for statement in statements {
            self.origin = statement.origin;
            *statement.expr_mut() = self.rewrite(statement.expr());
            match &mut statement.action {
                Action::Assign { target, offset, value } => {
                    self.seen[*target] += 1;
                    let bits = ones(value.width) << *offset;
                    self.record(*target, &bits, &bits);
                }
                Action::Branch { arms, .. } => {
                    let arms: Vec<_> = arms.iter_mut().map(|arm| self.block(&mut arm.body)).collect();
                    for (id, bits) in arms.iter().flatten() {
                        let everywhere = arms.iter().fold(bits.on_every_path.clone(), |all, arm| {
                            arm.get(id).map(|bits| all & &bits.on_every_path).unwrap_or_default()
                        });
                        self.record(*id, &everywhere, &bits.on_some_path);
                    }
                }
            }
        }
        self.levels.pop().unwrap_or_default()
    }

    fn record(&mut self, id: SignalId, on_every_path: &BigUint, on_some_path: &BigUint) {
        let assigned = self.levels.last_mut().expect("inside a block").entry(id).or_default();
        assigned.on_every_path |= on_every_path;
        assigned.on_some_path |= on_some_path;
    }

    fn rewrite(&mut self, expr: &Expr) -> Expr {
        let Some((id, offset)) = expr.as_read() else {
            return expr.map_operands(&mut |operand| self.rewrite(operand));
        };
        let reads_so_far = matches!(self.signals[id].role, Role::Local | Role::Port(Direction::Out));
        if !reads_so_far || self.seen[id] == self.total[id] {
            return expr.clone();
        }
        let read = ones(expr.width) << offset;
        let mut assigned = Assigned::default();
        for bits in self.levels.iter().filter_map(|level| level.get(&id)) {
            assigned.on_every_path |= &bits.on_every_path & &read;
            assigned.on_some_path |= &bits.on_some_path & &read;
        }
        if assigned.on_some_path.is_zero() {
            // Rust sees the value from its last pass, which ends up as the settled one.
            return expr.clone();
        } else if assigned.on_every_path != read {
            self.unclear.entry(id).or_insert(self.origin);
        }
        Expr::signal(self.snapshot(id), self.signals[id].ty.width).slice(offset, expr.width)
    }

    fn snapshot(&mut self, id: SignalId) -> SignalId {
        let taken = self.snapshots.entry(id).or_default();
        if taken.last().is_none_or(|&(before, _)| before != self.seen[id]) {
            let Signal { name, ty, .. } = self.signals[id].clone();
            let name = format!("{name}$step{}", taken.len() + 1);
            taken.push((self.seen[id], self.signals.len()));
            self.signals.push(Signal { name, ty, role: Role::Temporary });
        }
        taken[taken.len() - 1].1
    }
}

/// Gives each snapshot the assignments before it, and starts the next one from it.
fn retarget(module: &mut Module, snapshots: &BTreeMap<SignalId, Vec<(usize, SignalId)>>) {
    let mut seen = vec![0; module.signals.len()];
    walk_mut(&mut module.statements, &mut |statement| {
        if let Action::Assign { target, .. } = &mut statement.action
            && let Some(taken) = snapshots.get(target)
        {
            seen[*target] += 1;
            let next = taken.partition_point(|&(before, _)| before < seen[*target]);
            *target = taken.get(next).map_or(*target, |&(_, snapshot)| snapshot);
        }
    });
    let mut starts = Vec::new();
    for (&id, taken) in snapshots {
        let mut value = Expr::zero(module.signals[id].ty.width);
        for target in taken.iter().map(|&(_, snapshot)| snapshot).chain([id]) {
            let value = std::mem::replace(&mut value, module.read(target));
            starts.push(Statement::assign(0, target, value));
        }
    }
    module.statements.splice(0..0, starts);
}
