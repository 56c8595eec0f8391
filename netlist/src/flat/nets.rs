//! Expands the hierarchy into nets, finds what drives each, and orders them for evaluation.

use std::collections::BTreeMap;

use super::{Flat, Net, Scope};
use crate::error::{Error, join_path};
use crate::ir::{Module, Role, SignalId, Statement, walk};

/// What gives a net its value.
#[derive(Clone, Default)]
pub(super) enum Driver {
    /// A pin, a register, foreign Verilog, or nothing: no other net is needed first.
    #[default]
    Source,
    Logic {
        scope: usize,
        signal: SignalId,
    },
    /// A memory that is read without a clock.
    Lookup {
        scope: usize,
    },
    /// The net that stands for a group of tied `InOut` signals, and the buffers on it.
    Bus {
        buffers: Vec<usize>,
    },
    Tied {
        to: usize,
    },
}

pub(super) struct Wiring<'a> {
    pub modules: &'a [Module],
    /// For each module, each signal's statements.
    pub logic: Vec<BTreeMap<SignalId, Vec<Statement>>>,
    pub drivers: Vec<Driver>,
}

impl<'a> Wiring<'a> {
    /// Fills in the scopes and nets of `flat`.
    pub fn new(modules: &'a [Module], flat: &mut Flat) -> Self {
        expand(modules, modules.len() - 1, String::new(), 0, flat);
        let logic: Vec<_> = modules.iter().map(Module::logic_by_signal).collect();
        let drivers = vec![Driver::Source; flat.nets.len()];
        let mut wiring = Self { modules, logic, drivers };
        for (index, scope) in flat.scopes.iter().enumerate() {
            for &signal in wiring.logic[scope.module].keys() {
                wiring.drivers[scope.nets[signal]] = Driver::Logic { scope: index, signal };
            }
            let module = &modules[scope.module];
            if let Some(memory) = module.memory.as_ref().filter(|m| m.read_clock.is_none()) {
                wiring.drivers[scope.nets[memory.read_data]] = Driver::Lookup { scope: index };
            }
            for &(a, b) in &module.ties {
                let (a, b) = (wiring.bus_of(scope.nets[a]), wiring.bus_of(scope.nets[b]));
                if a != b {
                    // The lower net is nearer the top, so a port stands for its group.
                    wiring.drivers[a.max(b)] = Driver::Tied { to: a.min(b) };
                }
            }
        }
        for (index, scope) in flat.scopes.iter().enumerate() {
            let Some(tristate) = &modules[scope.module].tristate else { continue };
            let bus = wiring.bus_of(scope.nets[tristate.bus]);
            match &mut wiring.drivers[bus] {
                Driver::Bus { buffers } => buffers.push(index),
                driver => *driver = Driver::Bus { buffers: vec![index] },
            }
        }
        wiring
    }

    fn bus_of(&self, mut net: usize) -> usize {
        while let Driver::Tied { to } = self.drivers[net] {
            net = to;
        }
        net
    }

    /// The nets that `net` is computed from.
    pub fn needs(&self, net: usize, flat: &Flat) -> Vec<usize> {
        let mut needs = Vec::new();
        let parts = |scope: usize| (&self.modules[flat.scopes[scope].module], &flat.scopes[scope].nets);
        match &self.drivers[net] {
            Driver::Source => {}
            Driver::Tied { to } => needs.push(*to),
            Driver::Logic { scope, signal } => {
                let scope = &flat.scopes[*scope];
                walk(&self.logic[scope.module][signal], &mut |statement| {
                    statement.expr().for_each_read(&mut |id, _, _| needs.push(scope.nets[id]));
                });
            }
            Driver::Lookup { scope } => {
                let (module, nets) = parts(*scope);
                needs.extend(module.memory.iter().map(|memory| nets[memory.read_address]));
            }
            Driver::Bus { buffers } => {
                for (module, nets) in buffers.iter().map(|&scope| parts(scope)) {
                    let Some(tristate) = &module.tristate else { continue };
                    needs.push(nets[tristate.enable]);
                    tristate.data.for_each_read(&mut |id, _, _| needs.push(nets[id]));
                }
            }
        }
        needs
    }

    /// Every net, each after those it needs. There is no recursion, so chains may be any length.
    pub fn order(&self, flat: &Flat) -> Result<Vec<usize>, Error> {
        #[derive(Clone, Copy, PartialEq)]
        enum Mark {
            New,
            Open,
            Done,
        }
        let mut marks = vec![Mark::New; flat.nets.len()];
        let mut order = Vec::with_capacity(marks.len());
        // The first entry is no net: it needs them all.
        let mut open = vec![(usize::MAX, (0..marks.len()).rev().collect::<Vec<_>>())];
        while let Some((net, needs)) = open.last_mut() {
            match needs.pop() {
                Some(need) if marks[need] == Mark::Done => {}
                Some(need) if marks[need] == Mark::New => {
                    marks[need] = Mark::Open;
                    open.push((need, self.needs(need, flat)));
                }
                Some(need) => {
                    let cycle = open.iter().map(|(net, _)| *net).skip_while(|&net| net != need);
                    let named: Vec<_> = cycle.filter(|&net| !flat.nets[net].is_temporary).collect();
                    let origin = named.iter().find_map(|&net| match self.drivers[net] {
                        Driver::Logic { scope, signal } => {
                            self.modules[flat.scopes[scope].module].locate_driver(signal..signal + 1)
                        }
                        _ => None,
                    });
                    let paths = named.iter().chain(named.first()).map(|&net| flat.path(&flat.nets[net]));
                    return Err(Error::Loop { paths: paths.collect() }.at(origin));
                }
                None => {
                    if let Some(mark) = marks.get_mut(*net) {
                        *mark = Mark::Done;
                        order.push(*net);
                    }
                    open.pop();
                }
            }
        }
        Ok(order)
    }
}

/// Adds an instance of `modules[index]` and returns its scope.
fn expand(modules: &[Module], index: usize, path: String, parent: usize, flat: &mut Flat) -> usize {
    let (module, scope) = (&modules[index], flat.scopes.len());
    let is_register = module.register.is_some();
    let nets = Vec::new();
    flat.scopes.push(Scope { path: path.clone(), module: index, parent, instance: 0, is_register, nets });
    let mut nets = vec![0; module.signals.len()];
    for (id, signal) in module.signals.iter().enumerate() {
        if !matches!(signal.role, Role::Pin(_)) {
            nets[id] = flat.nets.len();
            let (name, is_temporary) = (signal.name.clone(), signal.role == Role::Temporary);
            flat.nets.push(Net { scope, name, is_temporary, ty: signal.ty.clone(), words: Vec::new() });
        }
    }
    for (position, instance) in module.instances.iter().enumerate() {
        let child = expand(modules, instance.module, join_path(&path, &instance.name), scope, flat);
        flat.scopes[child].instance = position;
        let ports = &flat.scopes[child].nets[..modules[instance.module].ports().count()];
        nets[instance.first_pin..][..ports.len()].copy_from_slice(ports);
    }
    flat.scopes[scope].nets = nets;
    scope
}
