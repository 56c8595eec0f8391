//! Decides how each signal of a module is declared and driven in Verilog.

use std::collections::BTreeMap;

use crate::expr::Expr;
use crate::ir::{Action, Direction, Foreign, Module, Register, Role, SignalId, Statement, walk};

#[derive(Clone, PartialEq)]
pub(super) enum Form {
    /// A wire that is driven from elsewhere: an input, or a sub-module's output.
    Wire,
    Assign(Expr),
    /// It has an `always` block to itself, so that no block reads what it assigns.
    OwnBlock,
    /// A register's input that nothing else reads. These share one block.
    NextState,
    /// A `reg` that a clock, or foreign Verilog, assigns.
    Stored(Option<Expr>),
    /// Only another name for this signal.
    Alias(SignalId),
    /// A local signal that nothing assigns or reads.
    Absent,
}

pub(super) struct Plan {
    pub forms: Vec<Form>,
    pub logic: BTreeMap<SignalId, Vec<Statement>>,
    /// The module's own flip-flop, or those of its sub-blocks, which are written in line.
    pub registers: Vec<Register>,
}

impl Plan {
    pub fn new(module: &Module, modules: &[Module]) -> Self {
        let inline = module.instances.iter().filter_map(|instance| {
            let Register { clock, d, q, start } = modules[instance.module].register.clone()?;
            let pin = instance.first_pin;
            Some(Register { clock: pin + clock, d: pin + d, q: pin + q, start })
        });
        let registers: Vec<_> = module.register.iter().cloned().chain(inline).collect();
        let logic = module.logic_by_signal();
        let is_custom = matches!(module.foreign, Some(Foreign::Custom { .. }));

        let mut forms: Vec<_> = (module.signals.iter().enumerate())
            .map(|(id, signal)| match (logic.get(&id), signal.role) {
                (Some(statements), role) => match straight_value(statements, signal.ty.width) {
                    Some(value) => match value.as_signal() {
                        Some(source) if !matches!(role, Role::Port(_) | Role::Local) => Form::Alias(source),
                        _ => Form::Assign(value),
                    },
                    None => Form::OwnBlock,
                },
                (None, Role::Port(Direction::Out) | Role::Pin(Direction::In) | Role::Local) if is_custom => {
                    Form::Stored(None)
                }
                (None, Role::Local) => Form::Absent,
                (None, _) => Form::Wire,
            })
            .collect();

        let mut is_read = vec![false; forms.len()];
        walk(&module.statements, &mut |statement| {
            statement.expr().for_each_read(&mut |id, _, _| is_read[id] = true);
        });
        let stored =
            |id: SignalId, start| Form::Stored(Some(Expr::constant(module.signals[id].ty.width, start)));
        for register in &registers {
            forms[register.q] = stored(register.q, register.start.clone());
            if forms[register.d] == Form::OwnBlock && !is_read[register.d] {
                forms[register.d] = Form::NextState;
            }
        }
        if let Some(memory) = module.memory.as_ref().filter(|memory| memory.read_clock.is_some()) {
            forms[memory.read_data] = stored(memory.read_data, 0u8.into());
        }
        let mut plan = Self { forms, logic, registers };
        for &(a, b) in &module.ties {
            let (a, b) = (plan.source(a), plan.source(b));
            if a != b {
                // Ports come first, so a port keeps its name.
                plan.forms[a.max(b)] = Form::Alias(a.min(b));
            }
        }
        plan
    }

    /// The signal that is declared for `id`.
    pub fn source(&self, mut id: SignalId) -> SignalId {
        while let Form::Alias(source) = self.forms[id] {
            id = source;
        }
        id
    }
}

/// The value of a signal whose statements do not branch. An `always @*` of constants never runs.
fn straight_value(statements: &[Statement], width: usize) -> Option<Expr> {
    statements.iter().try_fold(Expr::zero(width), |so_far, statement| match &statement.action {
        Action::Assign { offset, value, .. } => Some(so_far.replace(*offset, value.clone())),
        Action::Branch { .. } => None,
    })
}
