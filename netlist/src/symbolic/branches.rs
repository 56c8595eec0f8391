//! `if`, `match`, and an index that a signal decides.
//!
//! Every arm is run, each from the same variables. Where the arms then disagree on a variable, or on
//! the value of the whole, each arm assigns its own to a new temporary, which stands for it from there on.

use std::collections::BTreeSet;
use std::marker::PhantomData;

use num_bigint::BigUint;

use super::Op;
use super::builder::{Builder, State};
use super::types::{Sym, Untyped};
use super::value::Value;
use crate::expr::{Expr, Node, Operator};
use crate::ir::{Action, Arm, SignalId, Statement, walk};
use crate::types::Type;

/// Conditions on up to so many bits are tried on every value, to find arms that nothing reaches.
const MAX_TRIED_BITS: usize = 10;

/// The arms of a branch, of which the first whose condition holds runs.
pub struct Arms<'a, R>(Branching<'a>, PhantomData<R>);

struct Branching<'a> {
    builder: &'a Builder,
    is_if: bool,
    site: u64,
    before: Vec<Value>,
    outcomes: Vec<Outcome>,
}

struct Outcome {
    condition: Expr,
    site: u64,
    body: Vec<Statement>,
    /// The variables afterwards, and last the arm's own value.
    values: Vec<Value>,
    has_diverged: bool,
}

impl<R> Arms<'_, R> {
    pub fn add(&mut self, condition: Sym<bool>, body: &dyn Fn() -> Sym<R>) {
        self.0.add(self.0.builder.expr(condition.0), &|| body().0);
    }

    pub fn end(self) -> Sym<R> {
        self.0.end().typed()
    }
}

impl Builder {
    pub fn arms<R>(&self, is_if: bool) -> Arms<'_, R> {
        Arms(self.branching(is_if), PhantomData)
    }

    fn branching(&self, is_if: bool) -> Branching<'_> {
        let state = self.0.borrow();
        let before = state.variables.iter().map(|(_, value)| value.clone()).collect();
        Branching { builder: self, is_if, site: state.site, before, outcomes: Vec::new() }
    }

    /// `access` of the element at `index`. Beyond the end Rust panics, and this takes the last.
    pub fn select<R>(&self, index: Sym<usize>, length: usize, access: &dyn Fn(usize) -> Sym<R>) -> Sym<R> {
        self.choose(self.bind("index", index), length, &|at| access(at).0).typed()
    }

    fn choose(&self, index: Sym<usize>, length: usize, access: &dyn Fn(usize) -> Untyped) -> Untyped {
        let bits = self.expr(index.0);
        if let Some(at) = bits.value() {
            return access(at.try_into().unwrap_or(usize::MAX));
        }
        let mut branching = self.branching(false);
        for at in 0..length.clamp(1, 1 << bits.width.min(32)) {
            branching.add(self.expr(self.compare(Op::Eq, index, at).0), &|| access(at));
        }
        branching.end()
    }

    /// The right side of `&&` or `||`, whose `panic!`s count only where it is evaluated.
    pub(super) fn unless(&self, is_skipped: Expr, right: &dyn Fn() -> Sym<bool>) -> Sym<bool> {
        self.0.borrow_mut().blocks.push(Vec::new());
        let had_diverged = self.0.borrow().has_diverged;
        let value = right();
        let state = &mut *self.0.borrow_mut();
        let body = state.blocks.pop().unwrap_or_default();
        state.has_diverged = had_diverged;
        if !body.is_empty() {
            state.emit_in_place(Statement::either(0, is_skipped, Vec::new(), body));
        }
        value
    }
}

impl Branching<'_> {
    fn add(&mut self, condition: Expr, body: &dyn Fn() -> Untyped) {
        if condition.is_zero() || self.outcomes.last().is_some_and(|earlier| earlier.condition.is_ones()) {
            return;
        }
        let cell = &self.builder.0;
        let site = cell.borrow().site;
        // An arm that always runs is no branch, so it may do what only those may.
        let opens_block = !(self.outcomes.is_empty() && condition.is_ones());
        let had_diverged = std::mem::take(&mut cell.borrow_mut().has_diverged);
        cell.borrow_mut().blocks.extend(opens_block.then(Vec::new));
        let result = self.builder.value(body());

        let state = &mut *cell.borrow_mut();
        let body = if opens_block { state.blocks.pop().unwrap_or_default() } else { Vec::new() };
        let variables = state.variables.iter_mut().zip(&self.before);
        let values = variables
            .map(|((_, value), before)| std::mem::replace(value, before.clone()))
            .chain([result])
            .collect();
        let has_diverged = std::mem::replace(&mut state.has_diverged, had_diverged);
        self.outcomes.push(Outcome { condition, site, body, values, has_diverged });
        state.site = self.site;
    }

    fn end(mut self) -> Untyped {
        self.drop_unreachable();
        let mut borrowed = self.builder.0.borrow_mut();
        let state = &mut *borrowed;
        let only_defines = self.outcomes.iter().all(|outcome| outcome.body.is_empty());
        let mut results = Vec::new();
        let mut merged: Vec<_> =
            (0..=self.before.len()).map(|index| self.merge(state, index, &mut results)).collect();
        let result = merged.pop().unwrap_or(Value::Never);
        state.variables.iter_mut().zip(merged).for_each(|((_, value), merged)| *value = merged);

        // Where Rust panics, any values will do. Those of another arm leave no latch.
        match self.outcomes.iter().find(|outcome| !outcome.has_diverged).map(|outcome| outcome.body.clone()) {
            Some(mut stand_in) => {
                stand_in = state.without_assertions(&stand_in);
                let diverged = self.outcomes.iter_mut().filter(|outcome| outcome.has_diverged);
                diverged.for_each(|outcome| outcome.body.extend(stand_in.iter().cloned()));
            }
            None => state.has_diverged = true,
        }
        for mut statement in self.statements() {
            if state.without_assertions(std::slice::from_ref(&statement)).is_empty() {
                // An `assert!` is no logic, so no mutant changes it.
                statement.origin = 0;
            }
            state.give_defaults(&results);
            if only_defines {
                state.emit_definition(statement, &[]);
            } else {
                state.emit_in_place(statement);
            }
        }
        drop(borrowed);
        self.builder.keep(result)
    }

    /// The value after the branch of the variable at `index`.
    fn merge(&mut self, state: &mut State, index: usize, results: &mut Vec<(SignalId, usize)>) -> Value {
        let has_value =
            |outcome: &&mut Outcome| !outcome.has_diverged && !matches!(outcome.values[index], Value::Never);
        let mut arms: Vec<_> = self.outcomes.iter_mut().filter(has_value).collect();
        let Some(first) = arms.first().map(|arm| arm.values[index].clone()) else { return Value::Never };
        let name = state.variables[..self.before.len()].get(index).map_or("choice", |(name, _)| name);
        let mut leaves = 0..;
        first.map(&mut |scalar| {
            let leaf = leaves.next().unwrap_or_default();
            let of = |arm: &Outcome| arm.values[index].leaves().get(leaf).map_or(scalar, |own| own).clone();
            if arms.iter().all(|arm| of(arm).expr.is(&scalar.expr)) {
                return scalar.clone();
            }
            let width = arms.iter().map(|arm| of(arm).expr.width).max().unwrap_or(1);
            let id = state.temporary(name, Type::unsigned(width));
            for arm in &mut arms {
                let value = of(arm).resized(width);
                arm.body.push(Statement::assign(arm.site, id, value));
            }
            results.push((id, width));
            scalar.with(Expr::signal(id, width))
        })
    }

    /// Rust wants a `_` after the eight values of three bits, and it must not count as a path.
    fn drop_unreachable(&mut self) {
        if self.is_if || self.outcomes.len() < 2 {
            return;
        }
        let mut reads = BTreeSet::new();
        for outcome in &self.outcomes {
            outcome.condition.for_each_read(&mut |id, offset, width| {
                reads.extend((offset..offset + width).map(|bit| (id, bit)))
            });
        }
        if reads.len() > MAX_TRIED_BITS || self.labels().is_some() {
            return;
        }
        let reads = Vec::from_iter(reads);
        let mut is_reached = vec![false; self.outcomes.len()];
        for levels in 0..1usize << reads.len() {
            let level = |id, bit| reads.binary_search(&(id, bit)).is_ok_and(|at| levels >> at & 1 == 1);
            let holds = |outcome: &Outcome| evaluate(&outcome.condition, &level).is_ones();
            self.outcomes.iter().position(holds).into_iter().for_each(|arm| is_reached[arm] = true);
        }
        let mut is_reached = is_reached.into_iter();
        self.outcomes.retain(|_| is_reached.next() == Some(true));
    }

    /// The one subject, and each arm's values of it, if the branch is a plain `case`.
    fn labels(&self) -> Option<(Expr, Vec<Vec<Expr>>)> {
        fn collect(condition: &Expr, subject: &mut Option<Expr>, labels: &mut Vec<Expr>) -> Option<()> {
            match &*condition.node {
                Node::Binary(Operator::Or, a, b) => {
                    collect(a, subject, labels).and(collect(b, subject, labels))
                }
                Node::Binary(Operator::Eq, a, b) if b.value().is_some() => {
                    labels.push(b.clone());
                    subject.get_or_insert(a.clone()).is(a).then_some(())
                }
                _ => condition.is_ones().then_some(()),
            }
        }
        let mut subject = None;
        let mut arms = vec![Vec::new(); self.outcomes.len()];
        self.outcomes
            .iter()
            .zip(&mut arms)
            .try_for_each(|(arm, labels)| collect(&arm.condition, &mut subject, labels))?;
        subject.filter(|_| !self.is_if).zip(Some(arms))
    }

    /// Rust has checked that the arms cover every value, so the last one takes what is left.
    fn statements(&mut self) -> Vec<Statement> {
        if self.outcomes.iter().all(|outcome| outcome.body.is_empty()) {
            return Vec::new();
        }
        let (is_if, site) = (self.is_if, self.site);
        let origin = |arm: &Outcome| if is_if || arm.site == site { 0 } else { arm.site };
        let Some((subject, labels)) = self.labels() else {
            let mut outcomes = self.outcomes.drain(..).rev();
            let last = outcomes.next().map(|outcome| (origin(&outcome), outcome.body)).unwrap_or_default();
            let chain = outcomes.fold(last, |rest, arm| {
                let then = (origin(&arm), arm.body);
                (0, vec![Statement::either_arm(arm.site, arm.condition, then, rest)])
            });
            return chain.1;
        };
        let mut seen: BTreeSet<BigUint> = BTreeSet::new();
        let mut arms = Vec::new();
        for (outcome, labels) in self.outcomes.drain(..).zip(labels) {
            let is_full = subject.width < 32 && seen.len() == 1 << subject.width;
            if labels.is_empty() && !is_full {
                arms.push(Arm { label: None, origin: origin(&outcome), body: outcome.body.clone() });
            }
            let new = labels
                .into_iter()
                .filter(|label| label.value().is_some_and(|value| seen.insert(value.clone())));
            arms.extend(new.map(|label| Arm {
                label: Some(label),
                origin: origin(&outcome),
                body: outcome.body.clone(),
            }));
        }
        match <[Arm; 1]>::try_from(arms) {
            Ok([only]) => only.body,
            Err(arms) => {
                vec![Statement { origin: self.site, action: Action::Branch { subject, arms, is_if: false } }]
            }
        }
    }
}

impl State {
    /// `statements` without those that only make an assertion fail.
    fn without_assertions(&self, statements: &[Statement]) -> Vec<Statement> {
        let is_assertion =
            |id| self.is_temporary(id) && self.body.assertions.iter().any(|assertion| assertion.signal == id);
        let has_logic = |statement: &&Statement| {
            let mut found = false;
            walk(std::slice::from_ref(statement), &mut |inner| {
                found |= inner.target().is_some_and(|id| !is_assertion(id))
            });
            found
        };
        statements.iter().filter(has_logic).cloned().collect()
    }
}

fn evaluate(expr: &Expr, level: &impl Fn(SignalId, usize) -> bool) -> Expr {
    match expr.as_read() {
        Some((id, offset)) => {
            Expr::concat((offset..offset + expr.width).map(|bit| Expr::constant(1, level(id, bit))))
        }
        None => expr.map_operands(&mut |operand| evaluate(operand, level)),
    }
}
