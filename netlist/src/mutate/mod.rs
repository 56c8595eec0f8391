//! Small changes to a circuit, for measuring what its tests notice.

mod operators;

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;

use crate::error::{Origin, display_path, join_path};
use crate::expr::{Expr, Node, Reduction};
use crate::ir::{Action, Module, Register, SignalId, Statement};
use operators::changes;

/// One change in one instance.
///
/// It names a line of Rust, so it applies to the same design with other options too, and to a block of
/// the design that is tested alone.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Mutation {
    /// The instance's Rust path.
    pub circuit: String,
    /// Each block of the design that holds the instance, and the path from there.
    within: Vec<(Origin, String)>,
    origin: u64,
    /// Which of the statements from that line, since a loop gives several.
    repeat: usize,
    change: String,
}

/// The one change of a register: the lowest bit of its start value.
const START: &str = "start";

/// A mutation with the text that a report shows.
pub struct Mutant {
    pub mutation: Mutation,
    pub statement: String,
    pub changed: String,
    pub origin: Option<Origin>,
}

/// Visits each statement with its repeat, and with whether its target has a default. The statement is
/// kept if `visit` returns true.
fn edit(
    module: &Module,
    statements: &mut Vec<Statement>,
    (mut assigned, repeats): (BTreeSet<SignalId>, &mut BTreeMap<u64, usize>),
    visit: &mut impl FnMut(&mut Statement, usize, bool) -> bool,
) {
    statements.retain_mut(|statement| {
        let repeat = *repeats.entry(statement.origin).and_modify(|count| *count += 1).or_insert(0);
        let is_kept =
            visit(statement, repeat, statement.target().is_some_and(|target| assigned.contains(&target)));
        match &mut statement.action {
            Action::Assign { target, value, .. } if value.width == module.signals[*target].ty.width => {
                assigned.insert(*target);
            }
            Action::Assign { .. } => {}
            Action::Branch { arms, .. } => {
                arms.iter_mut()
                    .for_each(|arm| edit(module, &mut arm.body, (assigned.clone(), repeats), visit));
            }
        }
        is_kept
    });
}

fn other_start(register: &Register) -> BigUint {
    &register.start ^ BigUint::from(1u8)
}

/// Every mutation of the circuit, in a fixed order.
pub(crate) fn mutants(modules: &[Module]) -> Vec<Mutant> {
    let mut mutants = Vec::new();
    let mut open = vec![(modules.len() - 1, String::new(), None, Vec::new())];
    while let Some((index, path, parent, mut within)) = open.pop() {
        let module = &modules[index];
        let circuit = display_path(&path);
        within.extend(module.origin.map(|origin| (origin, String::new())));
        open.extend(module.instances.iter().map(|child| {
            let below = within.iter().map(|(block, path)| (*block, join_path(path, &child.name)));
            (child.module, join_path(&path, &child.name), module.origin, below.collect())
        }));
        let mutation = |origin, repeat, change| Mutation {
            circuit: circuit.clone(),
            within: within.clone(),
            origin,
            repeat,
            change,
        };
        if let Some(register) = &module.register {
            mutants.push(Mutant {
                mutation: mutation(0, 0, START.into()),
                statement: format!("starts at {}", register.start),
                changed: format!("starts at {}", other_start(register)),
                origin: parent,
            });
        }
        let start = (BTreeSet::new(), &mut BTreeMap::new());
        edit(module, &mut module.statements.clone(), start, &mut |statement, repeat, has_default| {
            mutants.extend(changes(module, statement, has_default).into_iter().map(|change| Mutant {
                mutation: mutation(statement.origin, repeat, change.name),
                statement: describe(module, statement, statement.expr()),
                changed: change.expr.map_or("(deleted)".into(), |expr| describe(module, statement, &expr)),
                origin: module.locate(statement.origin),
            }));
            true
        });
    }
    mutants
}

/// Gives the mutation's instance, and each one above it, a module of its own, and changes it.
/// Nothing happens where this circuit lacks the instance or the line.
pub(crate) fn apply(modules: &mut Vec<Module>, mutation: &Mutation) {
    let (mut module, mut path) = (modules[modules.len() - 1].clone(), String::new());
    let from_top = mutation.within.iter().find(|(block, _)| Some(*block) == module.origin);
    let target = from_top.map_or(mutation.circuit.clone(), |(_, path)| display_path(path));
    let mut parents = Vec::new();
    while display_path(&path) != target {
        let leads_there = |child: &str| {
            let rest = target.strip_prefix(&join_path(&path, child));
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let Some(index) = module.instances.iter().position(|child| leads_there(&child.name)) else { return };
        path = join_path(&path, &module.instances[index].name);
        let child = modules[module.instances[index].module].clone();
        parents.push((std::mem::replace(&mut module, child), index));
    }
    if let Some(register) = module.register.as_mut().filter(|_| mutation.change == START) {
        register.start = other_start(register);
    }
    let original = module.clone();
    let start = (BTreeSet::new(), &mut BTreeMap::new());
    edit(&original, &mut module.statements, start, &mut |statement, repeat, has_default| {
        if (statement.origin, repeat) != (mutation.origin, mutation.repeat) {
            return true;
        }
        let change = changes(&original, statement, has_default)
            .into_iter()
            .find(|change| change.name == mutation.change);
        change.is_none_or(|change| change.expr.map(|expr| *statement.expr_mut() = expr).is_some())
    });
    modules.push(module);
    while let Some((mut parent, index)) = parents.pop() {
        parent.instances[index].module = modules.len() - 1;
        modules.push(parent);
    }
}

fn describe(module: &Module, statement: &Statement, expr: &Expr) -> String {
    let text = text(module, expr, false);
    match statement.action {
        Action::Assign { target, .. } => format!("{} = {text}", join_path("", &module.signals[target].name)),
        Action::Branch { is_if, .. } => format!("{} {text}", if is_if { "if" } else { "match" }),
    }
}

/// Close enough to the Rust to find the line.
pub(crate) fn text(module: &Module, expr: &Expr, is_operand: bool) -> String {
    let operand = |expr| text(module, expr, true);
    match &*expr.node {
        Node::Constant(_, Some(name)) => name.replace('$', "."),
        Node::Constant(value, None) => value.to_string(),
        Node::Signal(id) => join_path("", &module.signals[*id].name),
        Node::Not(inner) => format!("!{}", operand(inner)),
        Node::Reduce(Reduction::Any, inner) => format!("{}.any()", operand(inner)),
        Node::Reduce(Reduction::All, inner) => format!("{}.all()", operand(inner)),
        Node::Reduce(Reduction::Parity, inner) => format!("{}.xor()", operand(inner)),
        Node::Binary(operator, a, b) if is_operand => {
            format!("({} {} {})", operand(a), operator.symbol(), operand(b))
        }
        Node::Binary(operator, a, b) => format!("{} {} {}", operand(a), operator.symbol(), operand(b)),
        Node::Concat(parts) => {
            format!("{{{}}}", parts.iter().rev().map(operand).collect::<Vec<_>>().join(", "))
        }
        Node::Slice(inner, offset) if expr.width == 1 => format!("{}[{offset}]", operand(inner)),
        Node::Slice(inner, offset) => format!("{}[{}:{offset}]", operand(inner), offset + expr.width - 1),
        Node::Mux(select, a, b) => {
            format!("if {} {{ {} }} else {{ {} }}", text(module, select, false), operand(a), operand(b))
        }
        Node::SignExtend(inner) => format!("signed({})", text(module, inner, false)),
    }
}
