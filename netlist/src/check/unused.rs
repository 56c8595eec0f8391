//! Finds what has no effect on its own circuit's outputs.
//!
//! An input that is ignored, or one output of a sub-block, is a choice and no fault.

use super::{Finding, Problem};
use crate::error::join_path;
use crate::ir::{Direction, Module, Role, SignalId, walk};
use crate::netlist::Netlist;

pub(super) fn find(netlist: &Netlist) -> Vec<Finding> {
    let names: Vec<_> = netlist.modules.iter().map(|module| unused_in(module, &netlist.modules)).collect();
    let paths = netlist
        .flat
        .scopes
        .iter()
        .flat_map(|scope| names[scope.module].iter().map(|name| join_path(&scope.path, name)));
    let finding = |path| {
        let message = format!("`{path}` is unused: no output depends on it, so use it or remove it");
        Finding { problem: Problem::Unused, path, message }
    };
    paths.map(finding).collect()
}

fn unused_in<'a>(module: &'a Module, modules: &[Module]) -> Vec<&'a str> {
    if module.foreign.is_some() || module.tristate.is_some() {
        return Vec::new();
    }
    let logic = module.logic_by_signal();
    let pins_of = |first: SignalId, child: usize| first..first + modules[child].ports().count();
    let is_root =
        |role| matches!(role, Role::Port(Direction::Out | Direction::InOut) | Role::Pin(Direction::InOut));
    let mut open: Vec<_> = (0..module.signals.len()).filter(|&id| is_root(module.signals[id].role)).collect();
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
        module.signals.iter().zip(&used).filter(|(signal, used)| signal.role == Role::Local && !**used);
    let children =
        module.instances.iter().filter(|child| !pins_of(child.first_pin, child.module).any(|pin| used[pin]));
    locals.map(|(signal, _)| signal.name.as_str()).chain(children.map(|child| child.name.as_str())).collect()
}
