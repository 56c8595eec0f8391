//! Finds what has no effect on its own circuit's outputs.
//!
//! A sub-block's input that is ignored, or one of its outputs, is a choice and no fault.

use std::collections::BTreeSet;

use super::{Finding, Problem};
use crate::error::{Origin, join_path};
use crate::ir::{Direction, Module, Role, SignalId, walk};
use crate::netlist::Netlist;

pub(super) fn find(netlist: &Netlist) -> Vec<Finding> {
    let names: Vec<_> = netlist.modules.iter().map(|module| unused_in(module, &netlist.modules)).collect();
    let finding = |path: String, origin| {
        let message = format!("`{path}` is unused: no output depends on it, so use it or remove it");
        Finding::new(Problem::Unused, path, message, origin)
    };
    let scopes = netlist.flat.scopes.iter();
    scopes
        .flat_map(|scope| {
            names[scope.module].iter().map(|(name, origin)| finding(join_path(&scope.path, name), *origin))
        })
        .collect()
}

/// The inputs of the whole circuit that nothing reads.
pub(super) fn inputs(netlist: &Netlist) -> Vec<Finding> {
    let flat = &netlist.flat;
    if !flat.unsupported.is_empty() {
        return Vec::new();
    }
    let writes = flat.memories.iter().filter_map(|memory| memory.write);
    let readers = (flat.outputs().map(|(_, word)| word))
        .chain(flat.registers.iter().map(|register| register.next))
        .chain(writes.flat_map(|write| [write.enable, write.address, write.data]))
        .chain(flat.derived_clocks.iter().copied())
        .chain(flat.assertions.iter().map(|assertion| assertion.holds));
    let read = BTreeSet::from_iter(
        flat.inputs_of(readers).into_iter().chain(flat.edges().iter().map(|edge| edge.pin)),
    );
    let unread = flat
        .ports
        .iter()
        .filter(|port| port.direction == Direction::In && !port.words().any(|word| read.contains(&word)));
    let finding = |path: &String| {
        let message = format!("the input `{path}` is unused: nothing reads it, so use it or remove it");
        Finding::new(
            Problem::Unused,
            path.clone(),
            message,
            netlist.modules.last().and_then(|top| top.locate(0)),
        )
    };
    unread.map(|port| finding(&port.path)).collect()
}

fn unused_in<'a>(module: &'a Module, modules: &[Module]) -> Vec<(&'a str, Option<Origin>)> {
    if module.foreign.is_some() || module.tristate.is_some() {
        return Vec::new();
    }
    let logic = module.logic_by_signal();
    let pins_of = |first: SignalId, child: usize| first..first + modules[child].ports().count();
    let is_root =
        |role| matches!(role, Role::Port(Direction::Out | Direction::InOut) | Role::Pin(Direction::InOut));
    let mut open: Vec<_> = (0..module.signals.len()).filter(|&id| is_root(module.signals[id].role)).collect();
    open.extend(module.assertions.iter().map(|assertion| assertion.signal));
    // A sub-block that only checks its inputs has a use too.
    let checkers = module.instances.iter().filter(|child| has_assertions(&modules[child.module], modules));
    open.extend(checkers.flat_map(|child| pins_of(child.first_pin, child.module)));
    let mut used = vec![false; module.signals.len()];
    while let Some(id) = open.pop() {
        if std::mem::replace(&mut used[id], true) {
            continue;
        }
        walk(logic.get(&id).map_or(&[], Vec::as_slice), &mut |statement| {
            statement.expr().for_each_read(&mut |read, _, _| open.push(read));
        });
        if matches!(module.signals[id].role, Role::Pin(Direction::Out | Direction::InOut)) {
            let mut children = module.instances.iter().map(|child| pins_of(child.first_pin, child.module));
            open.extend(children.find(|pins| pins.contains(&id)).into_iter().flatten());
        }
    }
    let locals =
        module.signals.iter().enumerate().filter(|(id, signal)| signal.role == Role::Local && !used[*id]);
    let locals = locals.map(|(id, signal)| (&signal.name, id..id + 1));
    let children = module.instances.iter().map(|child| (&child.name, pins_of(child.first_pin, child.module)));
    let children = children.filter(|(_, pins)| !pins.clone().any(|pin| used[pin]));
    locals.chain(children).map(|(name, signals)| (name.as_str(), module.locate_driver(signals))).collect()
}

fn has_assertions(module: &Module, modules: &[Module]) -> bool {
    !module.assertions.is_empty()
        || module.instances.iter().any(|child| has_assertions(&modules[child.module], modules))
}
