//! Takes over a body from our `#[hdl_gen]`, which is already typed but names signals by address.

use rustc_hash::FxHashMap;

use super::refuse_target;
use crate::body::{Body, Slot};
use crate::error::{Error, Origin, display_path};
use crate::expr::{Expr, Node};
use crate::ir::{Action, Assertion, Module, Role, Signal, SignalId, walk_mut};
use crate::scan::Scope;

const OUT_OF_REACH: &str = "this signal is neither the block's own nor a port of one of its sub-blocks: \
    bring it out through a port, and give no signal a name that starts with `_`";

pub(super) fn lower(module: &mut Module, scope: &Scope, body: &Body, path: &str) -> Vec<Error> {
    let by_name: FxHashMap<&str, SignalId> =
        module.signals.iter().enumerate().map(|(id, signal)| (&*signal.name, id)).collect();
    let by_address: FxHashMap<_, _> =
        scope.members().map(|(name, pin)| (pin.atom.addr(), by_name[&*name])).collect();
    let mut refusals = body.refusals.clone();
    let mut ids = Vec::new();
    for slot in &body.slots {
        ids.push(match slot {
            Slot::Signal { address, site } => by_address.get(address).copied().unwrap_or_else(|| {
                refusals.push((body.lines[site], OUT_OF_REACH.into()));
                usize::MAX
            }),
            Slot::Temporary { name, ty } => {
                module.signals.push(Signal { name: name.clone(), ty: ty.clone(), role: Role::Temporary });
                module.signals.len() - 1
            }
        });
    }
    let mut statements = body.statements.clone();
    walk_mut(&mut statements, &mut |statement| {
        *statement.expr_mut() = renumbered(statement.expr(), &ids);
        if let Action::Assign { target, .. } = &mut statement.action {
            *target = ids[*target];
            let refusal = module.signals.get(*target).and_then(|signal| refuse_target(signal).err());
            refusals.extend(refusal.map(|reason| (body.lines[&statement.origin], reason)));
        }
    });
    module.origin = Some(body.origin);
    module.lines = body.lines.clone();
    if refusals.is_empty() {
        module.statements = statements;
        module.ties = body.ties.iter().map(|&(a, b)| (ids[a], ids[b])).collect();
        module.assertions =
            body.assertions.iter().map(|old| Assertion { signal: ids[old.signal], ..old.clone() }).collect();
    }
    refusals.sort();
    refusals.dedup();
    let error = |(line, reason)| {
        Error::Unsupported { path: display_path(path), reason }.at(Some(Origin { line, ..body.origin }))
    };
    refusals.into_iter().map(error).collect()
}

fn renumbered(expr: &Expr, ids: &[SignalId]) -> Expr {
    match *expr.node {
        Node::Signal(id) => Expr::signal(ids[id], expr.width),
        _ => expr.map_operands(&mut |operand| renumbered(operand, ids)),
    }
}
