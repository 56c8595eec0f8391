//! Decides how each signal of a module is declared and driven in Verilog.

use super::continuous::Folder;
use crate::expr::Expr;
use crate::ir::{Direction, Foreign, Module, Register, Role, Signal, SignalId, walk};

#[derive(Clone, PartialEq)]
pub(super) enum Form {
    /// A wire that is driven from elsewhere: an input, or a sub-module's output.
    Wire,
    Assign(Expr),
    /// A register's input that nothing else reads. Its statements go into the clocked block.
    NextState,
    /// A `reg` that a clock, or foreign Verilog, assigns.
    Stored(Option<Expr>),
    /// Only another name for this signal.
    Alias(SignalId),
    /// A local signal that nothing assigns or reads.
    Absent,
}

pub(super) struct Plan {
    /// The module's signals, and then the wires that its `assign`s need.
    pub signals: Vec<Signal>,
    pub forms: Vec<Form>,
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
        let mut is_read = vec![false; module.signals.len()];
        walk(&module.statements, &mut |statement| {
            statement.expr().for_each_read(&mut |id, _, _| is_read[id] = true);
        });
        let is_assertion = |id| module.assertions.iter().any(|assertion| assertion.signal == id);
        let mut is_next_state = vec![false; is_read.len()];
        registers.iter().for_each(|register| is_next_state[register.d] = !is_read[register.d]);

        let mut signals = module.signals.clone();
        let mut forms = Vec::new();
        let mut steps = Vec::new();
        for (id, signal) in module.signals.iter().enumerate() {
            forms.push(match (logic.get(&id), signal.role) {
                (Some(_), _) if is_next_state[id] => Form::NextState,
                (Some(statements), role) => {
                    let mut folder = Folder { signals: &mut signals, target: id, steps: Vec::new() };
                    let value = folder.run(statements, Expr::zero(signal.ty.width));
                    steps.append(&mut folder.steps);
                    match value.as_signal() {
                        Some(source) if !matches!(role, Role::Port(_) | Role::Local) && !is_assertion(id) => {
                            Form::Alias(source)
                        }
                        _ => Form::Assign(value),
                    }
                }
                (None, Role::Port(Direction::Out) | Role::Pin(Direction::In) | Role::Local) if is_custom => {
                    Form::Stored(None)
                }
                (None, Role::Local) => Form::Absent,
                (None, _) => Form::Wire,
            });
        }
        forms.extend(steps.into_iter().map(Form::Assign));

        let stored =
            |id: SignalId, start| Form::Stored(Some(Expr::constant(module.signals[id].ty.width, start)));
        for register in &registers {
            forms[register.q] = stored(register.q, register.start.clone());
        }
        if let Some(memory) = module.memory.as_ref().filter(|memory| memory.read_clock.is_some()) {
            forms[memory.read_data] = stored(memory.read_data, memory.fill.clone());
        }
        let mut plan = Self { signals, forms, registers };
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
