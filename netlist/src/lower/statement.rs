//! Lowers statements. Loops are unrolled, and a branch that a `Constant` rules out is dropped.

use std::hash::BuildHasher;

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};
use rust_hdl::prelude::ast::{
    VerilogBlockOrConditional, VerilogConditional, VerilogExpression as Tree, VerilogLink, VerilogLoop,
    VerilogMatch, VerilogStatement,
};
use rustc_hash::FxBuildHasher;

use super::Refusal;
use super::expression::operator_of;
use super::names::{Names, Place, Value, parse_integer, variant_of};
use crate::error::join_path;
use crate::expr::Expr;
use crate::ir::{Action, Arm, SignalId, Statement};
use crate::scan::read_literal;
use crate::types::Type;

type Ties = Vec<(SignalId, SignalId)>;

/// More than any circuit needs, and few enough to refuse at once.
const MAX_ITERATIONS: usize = 1 << 20;
const MAX_REFUSALS: usize = 100;

/// The statements, the ties and the arguments of `signed_bit_cast`, and why any lines are missing.
pub(super) fn lower(
    names: Names,
    block: &[VerilogStatement],
) -> ((Vec<Statement>, Ties, Vec<Expr>), Vec<Refusal>) {
    let mut lowering = Lowering { names, ties: Vec::new(), refusals: Vec::new(), branches: 0 };
    let statements = lowering.block(block, 0);
    ((statements, lowering.ties, lowering.names.signed_casts.take()), lowering.refusals)
}

struct Lowering<'a> {
    names: Names<'a>,
    ties: Ties,
    refusals: Vec<Refusal>,
    /// How many branches that a signal decides lie around the present statement.
    branches: usize,
}

fn child_origin(parent: u64, position: usize) -> u64 {
    FxBuildHasher.hash_one((parent, position + 1))
}

impl Lowering<'_> {
    fn block(&mut self, block: &[VerilogStatement], origin: u64) -> Vec<Statement> {
        let mut lowered = Vec::new();
        for (position, statement) in block.iter().enumerate() {
            match self.statement(statement, child_origin(origin, position)) {
                Ok(statements) => lowered.extend(statements),
                // A loop repeats its lines' faults.
                Err(refusal) if self.refusals.contains(&refusal) || self.refusals.len() >= MAX_REFUSALS => {}
                Err(refusal) => self.refusals.push(refusal),
            }
        }
        lowered
    }

    fn statement(&mut self, statement: &VerilogStatement, origin: u64) -> Result<Vec<Statement>, Refusal> {
        match statement {
            VerilogStatement::Assignment(target, value) => {
                Ok(vec![self.assign(self.target(target)?, value, origin)?])
            }
            VerilogStatement::SliceAssignment { base, width, offset, replacement } => {
                let base = self.target(base)?;
                let at = self.names.index(offset)?.value().and_then(ToPrimitive::to_usize);
                let at = at.ok_or("only a struct's field can be assigned by itself")?;
                let place = Place { offset: base.offset + at, ty: base.ty.part(at, *width), ..base };
                Ok(vec![self.assign(place, replacement, origin)?])
            }
            VerilogStatement::If(conditional) => self.conditional(conditional, origin),
            VerilogStatement::Match(matching) => self.matching(matching, origin),
            VerilogStatement::Loop(repeat) => self.unroll(repeat, origin),
            VerilogStatement::Link(links) => self.links(links, origin),
            VerilogStatement::Macro(block) => Ok(self.block(block, origin)),
            VerilogStatement::Comment(_) => Ok(Vec::new()),
        }
    }

    fn target(&self, tree: &Tree) -> Result<Place, Refusal> {
        match tree {
            Tree::Signal(name) => self.names.place(name),
            _ => Err("only a signal's `.next` can be assigned".into()),
        }
    }

    fn assign(&self, place: Place, value: &Tree, origin: u64) -> Result<Statement, Refusal> {
        let signal = &self.names.signals[place.signal];
        let name = || join_path("", &signal.name);
        super::refuse_target(signal)?;
        let value = self.names.lower_as(value, &place.ty);
        let value = value.map_err(|reason| format!("assigning `{}`: {reason}", name()))?;
        let action = Action::Assign { target: place.signal, offset: place.offset, value };
        Ok(Statement { origin, action })
    }

    fn conditional(
        &mut self,
        conditional: &VerilogConditional,
        origin: u64,
    ) -> Result<Vec<Statement>, Refusal> {
        let subject = self.names.lower_as(&conditional.test, &Type::unsigned(1))?;
        let otherwise = match &conditional.otherwise {
            VerilogBlockOrConditional::Block(block) => &block[..],
            VerilogBlockOrConditional::Conditional(next) => std::slice::from_ref(&**next),
            VerilogBlockOrConditional::None => &[],
        };
        let arms = [(Some(Expr::constant(1, true)), &conditional.then[..]), (None, otherwise)];
        self.branch(subject, arms.into(), true, origin)
    }

    fn matching(&mut self, matching: &VerilogMatch, origin: u64) -> Result<Vec<Statement>, Refusal> {
        let is_arithmetic = |tree: &Tree| match tree {
            Tree::Binary(_, operator, _) => !operator_of(operator).compares(),
            _ => false,
        };
        let (subject, ty) = match self.names.lower(&matching.test, None) {
            Ok(Value::Typed(subject, ty)) if !is_arithmetic(&matching.test) => (subject, ty),
            _ => {
                let subject = self.names.index(&matching.test)?;
                let ty = Type::unsigned(subject.width);
                (subject, ty)
            }
        };
        let mut arms: Vec<(Option<Expr>, &[VerilogStatement])> = Vec::new();
        for case in &matching.cases {
            let label = match case.condition.as_str() {
                "default" => None,
                pattern => match self.label(pattern, &ty)? {
                    Some(label) => Some(label),
                    None => continue,
                },
            };
            if arms.iter().any(|(earlier, _)| earlier.is_none() || *earlier == label) {
                return Err("a `match` arm repeats an earlier one, so it has a guard, which the \
                            syntax tree drops: use Luxgate's `#[hdl_gen]`, or `if` inside the arm"
                    .into());
            }
            arms.push((label, &case.block));
        }
        self.branch(subject, arms, false, origin)
    }

    /// The constant that `pattern` matches, unless the subject is too narrow to equal it.
    fn label(&self, pattern: &str, ty: &Type) -> Result<Option<Expr>, Refusal> {
        let number = match pattern {
            "true" => Some(BigUint::from(1u8)),
            "false" => Some(BigUint::zero()),
            _ => parse_integer(pattern),
        };
        if let Some(number) = number {
            let fits = number.bits() <= ty.width as u64;
            return Ok(fits.then(|| Expr::constant(ty.width, number)));
        }
        let variant = pattern.rsplit('$').next().and_then(|name| variant_of(ty, name.trim()));
        variant.map(Some).ok_or_else(|| {
            format!("the pattern `{}` must be a number, a state or `_`", pattern.replace('$', "::"))
        })
    }

    /// Rust has checked that the arms cover every value, so the last one takes what is left.
    fn branch(
        &mut self,
        subject: Expr,
        arms: Vec<(Option<Expr>, &[VerilogStatement])>,
        is_if: bool,
        origin: u64,
    ) -> Result<Vec<Statement>, Refusal> {
        // With every value listed, the `_` that Rust demands of a `usize` never runs.
        let reachable = 1usize.checked_shl(subject.width as u32).unwrap_or(usize::MAX);
        let last = arms.len().min(reachable).saturating_sub(1);
        let mut lowered = Vec::new();
        for (position, (label, body)) in arms.into_iter().enumerate().take(last + 1) {
            let origin = child_origin(origin, position);
            match subject.value() {
                None if last > 0 => {
                    self.branches += 1;
                    lowered.push(Arm { label, origin: 0, body: self.block(body, origin) });
                    self.branches -= 1;
                }
                value if position == last || value == label.as_ref().and_then(Expr::value) => {
                    return Ok(self.block(body, origin));
                }
                _ => {}
            }
        }
        if lowered.iter().all(|arm| arm.body.is_empty()) {
            return Ok(Vec::new());
        }
        Ok(vec![Statement { origin, action: Action::Branch { subject, arms: lowered, is_if } }])
    }

    fn unroll(&mut self, repeat: &VerilogLoop, origin: u64) -> Result<Vec<Statement>, Refusal> {
        let bound = |literal| read_literal(literal).1.to_usize().filter(|&n| n <= MAX_ITERATIONS);
        let (Some(from), Some(to)) = (bound(&repeat.from), bound(&repeat.to)) else {
            return Err(format!("a loop's bounds must be within 0..={MAX_ITERATIONS}"));
        };
        let mut unrolled = Vec::new();
        for value in from..to {
            self.names.loops.push((repeat.index.clone(), value));
            unrolled.extend(self.block(&repeat.block, child_origin(origin, value)));
            self.names.loops.pop();
        }
        Ok(unrolled)
    }

    fn links(&mut self, links: &[VerilogLink], origin: u64) -> Result<Vec<Statement>, Refusal> {
        let mut lowered = Vec::new();
        for (position, link) in links.iter().enumerate() {
            let (VerilogLink::Forward(ends) | VerilogLink::Backward(ends) | VerilogLink::Bidirectional(ends)) =
                link;
            let member = ends.my_name.replace('.', "$");
            let (owner, other) = (ends.owner_name.clone() + &member, ends.other_name.clone() + &member);
            let (target, source) = match link {
                VerilogLink::Forward(_) => (other, owner),
                VerilogLink::Backward(_) => (owner, other),
                VerilogLink::Bidirectional(_) if self.branches > 0 => {
                    return Err(crate::error::CONDITIONAL_TIE.into());
                }
                VerilogLink::Bidirectional(_) => {
                    let tie = (self.names.place(&owner)?.signal, self.names.place(&other)?.signal);
                    self.ties.push(tie);
                    continue;
                }
            };
            let (place, origin) = (self.names.place(&target)?, child_origin(origin, position));
            lowered.push(self.assign(place, &Tree::Signal(source), origin)?);
        }
        Ok(lowered)
    }
}
