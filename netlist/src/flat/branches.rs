//! The condition under which each arm of each `if` and `match` runs, for coverage.

use super::wide::Evaluator;
use super::{Binary, Flat, Word};
use crate::error::Origin;
use crate::ir::{Action, Arm, Module, SignalId, Statement};
use crate::mutate::text;
use crate::types::Kind;

/// One arm in one instance.
pub struct Branch {
    pub scope: usize,
    /// The same in every configuration of a design: the statement, and which of its arms.
    pub key: (u64, String),
    /// The line of the `if`, or of the arm of the `match`.
    pub origin: Option<Origin>,
    /// Such as `the else of if ready`.
    pub description: String,
    /// 1 while the arm runs.
    pub taken: Word,
}

/// Every arm that the circuit's constants do not rule out.
pub(crate) fn branches(modules: &[Module], flat: &mut Flat) -> Vec<Branch> {
    let mut found = Vec::new();
    for scope in 0..flat.scopes.len() {
        let module = &modules[flat.scopes[scope].module];
        let always = flat.graph.constant(1);
        Walk { flat, module, scope, found: &mut found }.block(&module.statements, always);
    }
    found
}

struct Walk<'a> {
    flat: &'a mut Flat,
    module: &'a Module,
    scope: usize,
    found: &'a mut Vec<Branch>,
}

impl Walk<'_> {
    fn block(&mut self, statements: &[Statement], reached: Word) {
        for statement in statements {
            let Action::Branch { subject, arms, is_if } = &statement.action else { continue };
            let mut unmatched = reached;
            for (index, arm) in arms.iter().enumerate() {
                let Flat { graph, nets, scopes, .. } = &mut *self.flat;
                let mut taken = unmatched;
                if let Some(label) = arm.label.as_ref().filter(|_| index + 1 < arms.len()) {
                    let read = |id: SignalId| nets[scopes[self.scope].nets[id]].words.clone();
                    let mut evaluator = Evaluator { graph, read };
                    let [subject, label] = [subject, label].map(|expr| evaluator.expr(expr));
                    let matches = evaluator.equal(&subject, &label);
                    let differs = graph.not(matches);
                    taken = graph.binary(Binary::And, reached, matches);
                    unmatched = graph.binary(Binary::And, unmatched, differs);
                }
                let is_spare = arm.label.is_none() && self.state_count(statement) == Some(index);
                if self.flat.graph.value(taken) == Some(0) || is_spare || self.only_fails(arm) {
                    continue;
                }
                let condition = text(self.module, subject, false);
                let label = arm.label.as_ref().map_or("_".into(), |label| text(self.module, label, false));
                let description = match (is_if, index) {
                    (true, 0) => format!("if {condition}"),
                    (true, _) => format!("the else of if {condition}"),
                    (false, _) => format!("the arm {label} of match {condition}"),
                };
                // In a `match` that became a chain of `if`s, this leads only to the next arm's test.
                let is_link = arm.origin == 0 && arms[0].origin != 0;
                if statement.origin != 0 && !is_link {
                    let key = match arm.origin {
                        0 => (statement.origin, if *is_if { index.to_string() } else { label }),
                        origin => (origin, String::new()),
                    };
                    let origin = self.module.locate(key.0);
                    self.found.push(Branch { scope: self.scope, key, origin, description, taken });
                }
                self.block(&arm.body, taken);
            }
        }
    }

    /// A `_` arm after so many others can run only for a code that is no state.
    fn state_count(&self, statement: &Statement) -> Option<usize> {
        match &self.module.signals[statement.expr().as_signal()?].ty.kind {
            Kind::Enum(states) => Some(states.variants.len()),
            _ => None,
        }
    }

    /// The arm in which an `assert!` fails is not meant to run.
    fn only_fails(&self, arm: &Arm) -> bool {
        let is_assertion = |target| self.module.assertions.iter().any(|assertion| assertion.signal == target);
        arm.body.iter().any(|statement| statement.target().is_some_and(is_assertion))
    }
}
