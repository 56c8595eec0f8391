//! Records what a body does as it runs over symbols.
//!
//! An `Out` or `Local` signal reads as whatever has been assigned so far, so where a read stands
//! matters. A `let` therefore puts its value into a temporary signal at that place. Most read nothing
//! that has been assigned; those move to the start of the body, outside every branch.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::marker::PhantomData;

use rust_hdl::prelude::{Block, Direction as RustDirection, LogicJoin, LogicLink, Signal, Synth};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::arithmetic::{self, Op};
use super::types::{Hardware, ReadsNext, Source, Sym, UNIT, Untyped, Variable};
use super::value::{Scalar, Value};
use super::{Body, Driven, Slot};
use crate::error::Origin;
use crate::expr::{Expr, Node, Operator};
use crate::ir::{Action, Assertion, Direction, SignalId, Statement, walk};
use crate::scan::members_of;
use crate::types::{Kind, Type};

/// The generic methods only tie types together, and leave the work to `State`.
pub struct Builder(pub(super) RefCell<State>);

pub(super) struct State {
    pub body: Body,
    pub values: Vec<Value>,
    /// Each variable's name and present value.
    pub variables: Vec<(&'static str, Value)>,
    by_address: FxHashMap<usize, SignalId>,
    /// For each slot, whether it matters where it is read.
    is_positional: Vec<bool>,
    /// The statements of each open block. The first come before the body's own.
    pub blocks: Vec<Vec<Statement>>,
    /// The origin of the present statement.
    pub site: u64,
    /// Whether Rust would have panicked by this point of the present arm.
    pub has_diverged: bool,
}

impl Builder {
    pub(super) fn new(origin: Origin) -> Self {
        let (slots, statements, ties, assertions, refusals, driven) = Default::default();
        let lines = BTreeMap::from([(0, origin.line)]);
        Self(RefCell::new(State {
            body: Body { origin, slots, statements, ties, assertions, lines, refusals, driven },
            values: vec![Value::Parts(Vec::new()), Value::Never],
            variables: Vec::new(),
            by_address: FxHashMap::default(),
            is_positional: Vec::new(),
            blocks: vec![Vec::new(); 2],
            site: 0,
            has_diverged: false,
        }))
    }

    pub(super) fn finish(self) -> Body {
        let state = self.0.into_inner();
        Body { statements: state.blocks.into_iter().take(2).flatten().collect(), ..state.body }
    }

    pub(super) fn refuse(&self, reason: String) {
        self.0.borrow_mut().refuse(reason);
    }

    pub fn at(&self, line: u32, column: u32) {
        let state = &mut *self.0.borrow_mut();
        state.site = FxBuildHasher.hash_one((state.body.origin.file, line, column)) | 1;
        state.body.lines.insert(state.site, line);
    }

    pub(super) fn value(&self, symbol: Untyped) -> Value {
        self.0.borrow().values[symbol.0].clone()
    }

    pub(super) fn keep(&self, value: Value) -> Untyped {
        let values = &mut self.0.borrow_mut().values;
        values.push(value);
        Untyped(values.len() - 1)
    }

    pub(super) fn expr(&self, symbol: Untyped) -> Expr {
        self.value(symbol).leaves().first().map_or(Expr::zero(1), |scalar| scalar.expr.clone())
    }

    pub(super) fn truth(&self, expr: Expr) -> Sym<bool> {
        self.keep(Value::Scalar(Scalar::truth(expr))).typed()
    }

    pub fn constant<T: Hardware<M>, M>(&self, value: T) -> Sym<T> {
        self.keep(value.value()).typed()
    }

    /// `field` names a `Constant` in the Verilog.
    pub fn read<T: Synth>(&self, source: Source<T>, field: &str) -> Sym<T> {
        match source {
            Source::Signal { address } => self.signal(address, Type::of(&T::descriptor())),
            Source::Constant(value) => self.named_constant(Hardware::value(&value), field),
        }
        .typed()
    }

    pub fn read_next<D: ReadsNext, T: Synth>(&self, signal: &Signal<D, T>) -> Sym<T> {
        self.signal(std::ptr::from_ref(signal).addr(), Type::of(&T::descriptor())).typed()
    }

    fn signal(&self, address: usize, ty: Type) -> Untyped {
        let id = self.0.borrow_mut().slot_at(address);
        self.keep(Value::Scalar(Scalar::new(Expr::signal(id, ty.width), ty)))
    }

    fn named_constant(&self, value: Value, name: &str) -> Untyped {
        self.keep(value.map(&mut |scalar| match scalar.expr.value() {
            Some(bits) if !name.is_empty() => {
                scalar.with(Expr::new(
                    scalar.ty.width,
                    Node::Constant(bits.clone(), Some(name.replace("r#", ""))),
                ))
            }
            _ => scalar.clone(),
        }))
    }

    pub fn assign<D: RustDirection, T: Synth, F>(
        &self,
        signal: &Signal<D, T>,
        fields: &[&str],
        value: Sym<F>,
    ) -> Sym<()> {
        let state = &mut *self.0.borrow_mut();
        state.body.driven.0.insert(Driven::key(&signal.next, false));
        state.assign(std::ptr::from_ref(signal).addr(), &Type::of(&T::descriptor()), fields, value.0);
        UNIT
    }

    pub fn apply<R: Hardware<M>, M>(&self, _: Option<R>, op: Op, operands: &[Untyped]) -> Sym<R> {
        self.operate(op, operands, &R::example()).typed()
    }

    pub fn compare<T: Hardware<M>, M>(&self, op: Op, subject: Sym<T>, pattern: T) -> Sym<bool> {
        self.apply(None, op, &[subject.0, self.constant(pattern).0])
    }

    fn operate(&self, op: Op, operands: &[Untyped], example: &Value) -> Untyped {
        let mut values: Vec<_> = operands.iter().map(|&operand| self.value(operand)).collect();
        if op.repeats_operands(&values[0]) {
            values = values.iter().map(|value| self.0.borrow_mut().bind("operand", value)).collect();
        }
        let result = example.leaves()[0];
        let expr = if values.iter().any(|value| matches!(value, Value::Never)) {
            return Sym::<()>::NEVER.0;
        } else if op.compares() {
            arithmetic::compare(op, &values[0], &values[1])
        } else {
            arithmetic::apply(op, &Vec::from_iter(values.iter().flat_map(Value::leaves)), result)
        };
        let expr = expr.map_err(|reason| self.refuse(reason)).unwrap_or_else(|()| result.expr.clone());
        self.keep(Value::Scalar(result.with(expr)))
    }

    pub fn all(&self, tests: &[Sym<bool>]) -> Sym<bool> {
        self.reduce(Operator::And, true, tests)
    }

    pub fn any(&self, tests: &[Sym<bool>]) -> Sym<bool> {
        self.reduce(Operator::Or, false, tests)
    }

    fn reduce(&self, operator: Operator, start: bool, tests: &[Sym<bool>]) -> Sym<bool> {
        let tests = tests.iter().map(|test| self.expr(test.0));
        self.truth(tests.fold(Expr::constant(1, start), |all, test| Expr::binary(operator, all, test)))
    }

    /// `&&`. As in Rust, the right side is not evaluated where the left is known to decide.
    pub fn and(&self, left: Sym<bool>, right: &dyn Fn() -> Sym<bool>) -> Sym<bool> {
        if self.expr(left.0).is_zero() {
            left
        } else {
            self.all(&[left, self.unless(self.expr(left.0).not(), right)])
        }
    }

    pub fn or(&self, left: Sym<bool>, right: &dyn Fn() -> Sym<bool>) -> Sym<bool> {
        if self.expr(left.0).is_ones() {
            left
        } else {
            self.any(&[left, self.unless(self.expr(left.0), right)])
        }
    }

    pub fn bind<T>(&self, name: &str, value: Sym<T>) -> Sym<T> {
        let value = self.value(value.0);
        let bound = self.0.borrow_mut().bind(name, &value);
        self.keep(bound).typed()
    }

    pub fn variable<T>(&self, name: &'static str, value: Sym<T>) -> Variable<T> {
        let value = self.value(self.bind(name, value).0);
        let variables = &mut self.0.borrow_mut().variables;
        variables.push((name, value));
        Variable(variables.len() - 1, PhantomData)
    }

    pub fn get<T>(&self, variable: Variable<T>) -> Sym<T> {
        let value = self.0.borrow().variables[variable.0].1.clone();
        self.keep(value).typed()
    }

    pub fn set<T>(&self, variable: Variable<T>, value: Sym<T>) {
        let name = self.0.borrow().variables[variable.0].0;
        let value = self.value(self.bind(name, value).0);
        self.0.borrow_mut().variables[variable.0].1 = value;
    }

    /// An assertion fails if this line is reached.
    pub fn fail(&self, text: &str) {
        let state = self.0.borrow();
        let line = state.body.lines[&state.site];
        drop(state);
        self.fail_at(text, line);
    }

    pub fn fail_at(&self, text: &str, line: u32) {
        let state = &mut *self.0.borrow_mut();
        let signal = state.temporary("assertion", Type::unsigned(1));
        state.blocks[0].push(Statement::assign(0, signal, Expr::constant(1, true)));
        state.emit_in_place(Statement::assign(0, signal, Expr::zero(1)));
        state.body.assertions.push(Assertion { signal, line, text: text.into() });
    }

    pub fn never<T>(&self, text: &str) -> Sym<T> {
        self.fail(text);
        self.0.borrow_mut().has_diverged = true;
        Sym::NEVER
    }

    pub fn link<L: Block + LogicLink>(&self, outer: &L, inner: &L) {
        self.0.borrow_mut().connect([outer, inner], true);
    }

    pub fn join<A: Block + LogicJoin, B: Block + LogicJoin>(&self, one: &A, other: &B) {
        self.0.borrow_mut().connect([one, other], false);
    }
}

impl State {
    pub fn refuse(&mut self, reason: String) {
        self.body.refusals.push((self.body.lines[&self.site], reason));
    }

    fn add_slot(&mut self, slot: Slot) -> SignalId {
        self.body.slots.push(slot);
        self.is_positional.push(false);
        self.body.slots.len() - 1
    }

    fn slot_at(&mut self, address: usize) -> SignalId {
        self.by_address.get(&address).copied().unwrap_or_else(|| {
            let id = self.add_slot(Slot::Signal { address, site: self.site });
            self.by_address.insert(address, id);
            id
        })
    }

    pub fn temporary(&mut self, name: &str, ty: Type) -> SignalId {
        self.add_slot(Slot::Temporary { name: name.into(), ty })
    }

    pub fn is_temporary(&self, id: SignalId) -> bool {
        matches!(self.body.slots[id], Slot::Temporary { .. })
    }

    /// The place of a field among the bits of a struct or a `Clock`, and its type.
    pub fn field_of(&mut self, ty: &Type, name: &str) -> (usize, Type) {
        match ty.fields().find(|(_, field, _)| *field == name) {
            Some((offset, _, ty)) => (offset, ty.clone()),
            None if ty.kind == Kind::Clock => (0, Type::unsigned(1)),
            None => {
                self.refuse(format!("the field `{name}` is not among its struct's bits: derive `LogicStruct`, and drop any `_` from its start"));
                (0, ty.clone())
            }
        }
    }

    fn assign(&mut self, address: usize, ty: &Type, fields: &[&str], value: Untyped) {
        let Value::Scalar(value) = self.values[value.0].clone() else { return };
        let (mut offset, mut part) = (0, ty.clone());
        for name in fields {
            let (start, ty) = self.field_of(&part, name);
            (offset, part) = (offset + start, ty);
        }
        let target = self.slot_at(address);
        let action = Action::Assign { target, offset, value: value.resized(part.width) };
        self.emit_in_place(Statement { origin: self.site, action });
    }

    /// `link` joins signals of one direction, from the outside in. `join` joins opposite ones.
    fn connect(&mut self, ends: [&dyn Block; 2], is_link: bool) {
        self.body.driven.0.extend([Driven::key(ends[0], false), Driven::key(ends[1], is_link)]);
        let [ours, theirs] = ends.map(members_of);
        for one in ours {
            let Some(other) = theirs.iter().find(|other| other.name == one.name) else {
                return self.refuse(format!("the other side has no `{}`", one.name));
            };
            let (first, second) = (self.slot_at(one.address), self.slot_at(other.address));
            let (target, source) = match one.direction {
                Some(Direction::InOut) if self.blocks.len() > 2 => {
                    return self.refuse(crate::error::CONDITIONAL_TIE.into());
                }
                Some(Direction::InOut) => {
                    self.body.ties.push((first, second));
                    continue;
                }
                direction if (direction == Some(Direction::In)) == is_link => (second, first),
                _ => (first, second),
            };
            self.emit_in_place(Statement::assign(self.site, target, Expr::signal(source, one.width)));
        }
    }

    pub fn emit_in_place(&mut self, statement: Statement) {
        walk(std::slice::from_ref(&statement), &mut |inner| {
            inner.target().into_iter().for_each(|target| self.is_positional[target] = true);
        });
        self.blocks.last_mut().expect("the body is open").push(statement);
    }

    /// Adds a statement that assigns only the temporaries `results`, and on every path through it.
    pub fn emit_definition(&mut self, statement: Statement, results: &[(SignalId, usize)]) {
        let mut is_positional = false;
        walk(std::slice::from_ref(&statement), &mut |inner| {
            inner.expr().for_each_read(&mut |id, _, _| is_positional |= self.is_positional[id]);
        });
        if is_positional {
            self.give_defaults(results);
            self.emit_in_place(statement);
        } else {
            self.blocks[0].push(statement);
        }
    }

    /// A temporary is read only where it has been assigned, but needs some value elsewhere.
    pub fn give_defaults(&mut self, temporaries: &[(SignalId, usize)]) {
        self.blocks[0]
            .extend(temporaries.iter().map(|&(id, width)| Statement::assign(0, id, Expr::zero(width))));
    }

    /// The same value, in a form that may be read later and many times.
    pub fn bind(&mut self, name: &str, value: &Value) -> Value {
        value.map(&mut |scalar| {
            let is_fixed = scalar.expr.as_read().is_some_and(|(id, _)| self.is_temporary(id));
            if is_fixed || scalar.expr.value().is_some() {
                return scalar.clone();
            }
            let width = scalar.expr.width;
            let id = self.temporary(name, Type::unsigned(width));
            self.emit_definition(Statement::assign(self.site, id, scalar.expr.clone()), &[(id, width)]);
            scalar.with(Expr::signal(id, width))
        })
    }
}
