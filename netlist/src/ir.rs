//! The typed netlist: one [`Module`] for each distinct circuit.
//!
//! A read gives the signal's settled value wherever it stands, and the last assignment that runs
//! wins. So each signal's logic can be taken out and evaluated by itself.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use crate::error::Origin;
use crate::expr::Expr;
pub(crate) use crate::expr::SignalId;
use crate::types::Type;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Module {
    /// The ports come first.
    pub signals: Vec<Signal>,
    pub instances: Vec<Instance>,
    pub statements: Vec<Statement>,
    /// Pairs of `InOut` signals that are one wire.
    pub ties: Vec<(SignalId, SignalId)>,
    pub register: Option<Register>,
    pub memory: Option<Memory>,
    pub tristate: Option<Tristate>,
    pub foreign: Option<Foreign>,
    pub assertions: Vec<Assertion>,
    /// Where its `update` is, and the line of each statement's origin, if it has our `#[hdl_gen]`.
    pub origin: Option<Origin>,
    pub lines: BTreeMap<u64, u32>,
    /// It comes from rust-hdl's `#[hdl_gen]`, whose syntax tree may have lost something.
    pub is_from_tree: bool,
    /// The arguments of rust-hdl's `signed_bit_cast`, which never returns from the most negative.
    pub signed_casts: Vec<Expr>,
}

/// An `assert!`, or a line that panics.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Assertion {
    /// High unless it fails.
    pub signal: SignalId,
    pub line: u32,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signal {
    /// rust-hdl's name: fields and indices joined by `$`.
    pub name: String,
    pub ty: Type,
    pub role: Role,
}

/// Which way a port's value flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    In,
    Out,
    InOut,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Port(Direction),
    Local,
    /// It is not in the Rust: the value of a `let`, or of a signal part of the way through `update`.
    Temporary,
    /// A sub-block's port, whose direction is the sub-block's.
    Pin(Direction),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Instance {
    pub name: String,
    pub module: usize,
    /// The parent's signal for the first port; the others follow it.
    pub first_pin: SignalId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Statement {
    /// Identifies the line of Rust, whichever options the circuit was built with.
    pub origin: u64,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    Assign {
        target: SignalId,
        offset: usize,
        value: Expr,
    },
    /// An `if` has the one arm `1`. The last arm has no label, or one that is only a comment.
    Branch {
        subject: Expr,
        arms: Vec<Arm>,
        is_if: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Arm {
    pub label: Option<Expr>,
    /// Identifies an arm of a Rust `match`, whether that became a `case` or a chain of `if`s. Else 0.
    pub origin: u64,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Register {
    pub clock: SignalId,
    pub d: SignalId,
    pub q: SignalId,
    pub start: BigUint,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Memory {
    /// Without one, the data follows the address at once.
    pub read_clock: Option<SignalId>,
    pub read_address: SignalId,
    pub read_data: SignalId,
    pub write: Option<WritePort>,
    /// What `read_data` starts as, and every word that is not in `contents`.
    pub fill: BigUint,
    pub contents: BTreeMap<usize, BigUint>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct WritePort {
    pub clock: SignalId,
    pub address: SignalId,
    pub data: SignalId,
    pub enable: SignalId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tristate {
    pub bus: SignalId,
    pub enable: SignalId,
    pub data: Expr,
}

/// Verilog that the circuit brought with it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Foreign {
    /// A module's body, which assigns its outputs in `always` blocks.
    Custom { code: String, constants: Vec<(String, Expr)> },
    /// A module's body, and the modules that it uses.
    Wrapper { code: String, cores: String },
    /// A whole module.
    BlackBox { code: String, name: String },
}

impl Module {
    pub fn ports(&self) -> impl Iterator<Item = (&Signal, Direction)> {
        self.signals.iter().map_while(|signal| match signal.role {
            Role::Port(direction) => Some((signal, direction)),
            _ => None,
        })
    }

    pub fn read(&self, id: SignalId) -> Expr {
        Expr::signal(id, self.signals[id].ty.width)
    }

    /// The line of a statement's origin, or for 0 that of `update`.
    pub fn locate(&self, origin: u64) -> Option<Origin> {
        Some(Origin { line: *self.lines.get(&origin)?, ..self.origin? })
    }

    /// The first line that assigns one of `signals`, or else that of `update`.
    pub fn locate_driver(&self, signals: std::ops::Range<SignalId>) -> Option<Origin> {
        let mut first = None;
        walk(&self.statements, &mut |statement| {
            if statement.origin != 0 && statement.target().is_some_and(|target| signals.contains(&target)) {
                first.get_or_insert(statement.origin);
            }
        });
        self.locate(first.unwrap_or(0))
    }

    /// For each signal, the statements that decide its value.
    pub fn logic_by_signal(&self) -> BTreeMap<SignalId, Vec<Statement>> {
        self.split(&self.statements, &|target| Some(target))
    }

    /// Sorts the assignments into groups by target, each with the branches around it.
    pub fn split<G: Ord + Copy>(
        &self,
        statements: &[Statement],
        group_of: &impl Fn(SignalId) -> Option<G>,
    ) -> BTreeMap<G, Vec<Statement>> {
        let mut groups: BTreeMap<G, Vec<Statement>> = BTreeMap::new();
        for statement in statements {
            match &statement.action {
                Action::Assign { target, value, .. } => {
                    let Some(group) = group_of(*target) else { continue };
                    let group = groups.entry(group).or_default();
                    if value.width == self.signals[*target].ty.width {
                        group.retain(|earlier| !earlier.assigns_only(*target));
                    }
                    group.push(statement.clone());
                }
                Action::Branch { subject, arms, is_if } => {
                    let mut bodies: Vec<_> = arms.iter().map(|arm| self.split(&arm.body, group_of)).collect();
                    while let Some(&group) = bodies.iter().find_map(|body| body.keys().next()) {
                        let arms = arms.iter().zip(&mut bodies).map(|(arm, body)| Arm {
                            label: arm.label.clone(),
                            origin: arm.origin,
                            body: body.remove(&group).unwrap_or_default(),
                        });
                        let (subject, arms, is_if) = (subject.clone(), arms.collect(), *is_if);
                        let action = Action::Branch { subject, arms, is_if };
                        let origin = statement.origin;
                        groups.entry(group).or_default().push(Statement { origin, action });
                    }
                }
            }
        }
        groups
    }
}

impl Statement {
    pub fn assign(origin: u64, target: SignalId, value: Expr) -> Self {
        Self { origin, action: Action::Assign { target, offset: 0, value } }
    }

    /// An `if`.
    pub fn either(origin: u64, subject: Expr, then: Vec<Self>, otherwise: Vec<Self>) -> Self {
        Self::either_arm(origin, subject, (0, then), (0, otherwise))
    }

    /// An `if` whose two bodies each come with an [`Arm::origin`].
    pub fn either_arm(
        origin: u64,
        subject: Expr,
        then: (u64, Vec<Self>),
        otherwise: (u64, Vec<Self>),
    ) -> Self {
        let arms = vec![
            Arm { label: Some(Expr::constant(1, true)), origin: then.0, body: then.1 },
            Arm { label: None, origin: otherwise.0, body: otherwise.1 },
        ];
        Self { origin, action: Action::Branch { subject, arms, is_if: true } }
    }

    /// The value that is assigned, or the subject that is branched on.
    pub fn expr(&self) -> &Expr {
        match &self.action {
            Action::Assign { value: expr, .. } | Action::Branch { subject: expr, .. } => expr,
        }
    }

    pub fn expr_mut(&mut self) -> &mut Expr {
        match &mut self.action {
            Action::Assign { value: expr, .. } | Action::Branch { subject: expr, .. } => expr,
        }
    }

    pub fn target(&self) -> Option<SignalId> {
        match self.action {
            Action::Assign { target, .. } => Some(target),
            Action::Branch { .. } => None,
        }
    }

    fn assigns_only(&self, signal: SignalId) -> bool {
        let mut only = true;
        walk(std::slice::from_ref(self), &mut |statement| {
            only &= statement.target().is_none_or(|target| target == signal);
        });
        only
    }
}

/// Visits every statement in source order.
pub(crate) fn walk<'a>(statements: &'a [Statement], visit: &mut impl FnMut(&'a Statement)) {
    for statement in statements {
        visit(statement);
        if let Action::Branch { arms, .. } = &statement.action {
            arms.iter().for_each(|arm| walk(&arm.body, visit));
        }
    }
}

pub(crate) fn walk_mut(statements: &mut [Statement], visit: &mut impl FnMut(&mut Statement)) {
    for statement in statements {
        visit(statement);
        if let Action::Branch { arms, .. } = &mut statement.action {
            arms.iter_mut().for_each(|arm| walk_mut(&mut arm.body, visit));
        }
    }
}
