//! From what each block says that it does to the typed netlist, keeping Rust's meaning.

mod assignments;
mod expression;
mod index;
mod leaf;
mod names;
mod statement;
mod typed;

use rust_hdl::prelude::Verilog;
use rustc_hash::FxHashMap;

use crate::error::{Error, display_path, join_path};
use crate::expr::{Expr, Node};
use crate::ir::{Direction, Foreign, Instance, Module, Role, Signal, Statement, walk};
use crate::scan::{Description, Pin, Scope};
use names::Names;

/// Why a line cannot be lowered, and how to rewrite it.
type Refusal = String;

const NO_MACRO: &str = "its `update` has no `#[hdl_gen]`, so it has no hardware: add that, or write `fn hdl`";

/// A circuit's distinct modules, each after those it uses, so the top is last.
pub(crate) struct Lowered {
    pub modules: Vec<Module>,
    pub ports: Vec<Pin>,
}

/// Says whether a test drives this input of a sub-block of this scope, which no statement assigns.
pub(crate) type IsLeftToTest<'a> = &'a dyn Fn(&Scope, &Pin) -> bool;

/// An inner input that is left to the test becomes a port of every module above it.
pub(crate) fn lower(top: &Scope, is_left_to_test: IsLeftToTest) -> Result<Lowered, Error> {
    let mut library =
        Library { modules: Vec::new(), known: FxHashMap::default(), errors: Vec::new(), is_left_to_test };
    let (_, ports) = library.add(top, "");
    Error::of_all(library.errors).map(|()| Lowered { modules: library.modules, ports })
}

struct Library<'a> {
    modules: Vec<Module>,
    known: FxHashMap<Module, usize>,
    errors: Vec<Error>,
    is_left_to_test: IsLeftToTest<'a>,
}

impl Library<'_> {
    /// The index of the scope's module, and that module's ports.
    fn add(&mut self, scope: &Scope, path: &str) -> (usize, Vec<Pin>) {
        let children: Vec<_> =
            scope.children.iter().map(|child| self.add(child, &join_path(path, &child.name))).collect();
        let mut ports = scope.ports.clone();
        let (mut module, mut errors) = Self::describe(scope, &ports, &children, path);
        if path.is_empty() && !errors.is_empty() && self.turn_interfaces(scope, &mut ports, &children) {
            (module, errors) = Self::describe(scope, &ports, &children, path);
        }
        let open = self.open_inputs(scope, &children, &module);
        if !open.is_empty() {
            ports.extend(open);
            (module, errors) = Self::describe(scope, &ports, &children, path);
        }
        if errors.is_empty()
            && module.foreign.is_none()
            && !matches!(scope.description, Description::RustHdl(Verilog::Custom(_) | Verilog::Wrapper(_)))
        {
            errors = assignments::settle(&mut module, path);
        }
        // An `InOut` signal may go undriven, so nothing else would show that its links are lost.
        let has_bus =
            || module.signals.iter().any(|signal| matches!(signal.role, Role::Pin(Direction::InOut)));
        if matches!(scope.description, Description::RustHdl(Verilog::Empty))
            && (!errors.is_empty() || has_bus())
        {
            errors = vec![Error::Unsupported { path: display_path(path), reason: NO_MACRO.into() }];
        }
        // Equal blocks have equal faults, so only the first is reported.
        let index = *self.known.entry(module).or_insert_with_key(|module| {
            self.errors.append(&mut errors);
            self.modules.push(module.clone());
            self.modules.len() - 1
        });
        if self.errors.is_empty() {
            self.errors = errors;
        }
        (index, ports)
    }

    /// rust-hdl's tests give a fixture the controller's end of a bus as a field, `join` it to a sub-block,
    /// and drive its outputs. To a test such an interface faces the other way. Returns whether there is one.
    fn turn_interfaces(&self, scope: &Scope, ports: &mut [Pin], children: &[(usize, Vec<Pin>)]) -> bool {
        let is_input = |pin: &Pin| pin.signal.role == Role::Port(Direction::In);
        let mut writable = ports.to_vec();
        for pin in writable.iter_mut().filter(|pin| is_input(pin) && (self.is_left_to_test)(scope, pin)) {
            pin.signal.role = Role::Port(Direction::Out);
        }
        let is_assigned = assigned(&Self::describe(scope, &writable, children, "").0);
        let interface = |pin: &Pin| Some(pin.signal.name.rsplit_once('$')?.0.to_owned());
        let driven =
            ports.iter().zip(&is_assigned).filter(|(pin, is_assigned)| is_input(pin) && **is_assigned);
        let turned = Vec::from_iter(driven.filter_map(|(pin, _)| interface(pin)));
        for (pin, is_assigned) in ports.iter_mut().zip(is_assigned) {
            if pin.signal.role != Role::Port(Direction::InOut)
                && interface(pin).is_some_and(|name| turned.contains(&name))
            {
                pin.signal.role = Role::Port(if is_assigned { Direction::Out } else { Direction::In });
            }
        }
        !turned.is_empty()
    }

    /// The inputs of the sub-blocks that are left to the test, under their names in `module`.
    fn open_inputs(&self, scope: &Scope, children: &[(usize, Vec<Pin>)], module: &Module) -> Vec<Pin> {
        if module.foreign.is_some() || module.tristate.is_some() {
            return Vec::new();
        }
        let is_assigned = assigned(module);
        let mut open = Vec::new();
        for ((instance, (_, pins)), child) in module.instances.iter().zip(children).zip(&scope.children) {
            for (index, pin) in
                pins.iter().enumerate().filter(|(index, _)| !is_assigned[instance.first_pin + index])
            {
                let is_from_below = index >= child.ports.len();
                if pin.signal.role == Role::Port(Direction::In)
                    && (is_from_below || (self.is_left_to_test)(scope, pin))
                {
                    let name = module.signals[instance.first_pin + index].name.clone();
                    open.push(Pin { signal: Signal { name, ..pin.signal.clone() }, ..pin.clone() });
                }
            }
        }
        open
    }

    /// The module as its block describes it, before any check that it is complete.
    fn describe(
        scope: &Scope,
        ports: &[Pin],
        children: &[(usize, Vec<Pin>)],
        path: &str,
    ) -> (Module, Vec<Error>) {
        let signals = ports.iter().chain(&scope.locals).map(|pin| pin.signal.clone()).collect();
        let mut module = Module { signals, ..Module::default() };
        let empty = module.signals.iter().filter(|signal| signal.ty.width == 0);
        let mut refusals: Vec<_> = empty
            .map(|signal| format!("`{}` has no bits: widen it or remove it", join_path("", &signal.name)))
            .collect();
        for (child, (index, pins)) in scope.children.iter().zip(children) {
            module.instances.push(Instance {
                name: child.name.clone(),
                module: *index,
                first_pin: module.signals.len(),
            });
            module.signals.extend(pins.iter().map(|Pin { signal, .. }| Signal {
                name: format!("{}${}", child.name, signal.name),
                ty: signal.ty.clone(),
                role: if let Role::Port(direction) = signal.role {
                    Role::Pin(direction)
                } else {
                    signal.role
                },
            }));
        }
        let mut errors = Vec::new();
        match &scope.description {
            _ if module.signals.iter().any(|signal| signal.ty.width == 0) => {}
            Description::Typed(body) => errors = typed::lower(&mut module, scope, body, path),
            Description::Panic(message) => refusals.push(format!("its `hdl` panics: {message}")),
            Description::RustHdl(verilog) => refusals.extend(from_rust_hdl(&mut module, scope, verilog)),
        }
        for (port, promoted) in ports.iter().enumerate().skip(scope.ports.len()) {
            let is_its_pin =
                |signal: &Signal| matches!(signal.role, Role::Pin(_)) && signal.name == promoted.signal.name;
            let pin = module.signals.iter().position(is_its_pin);
            module.statements.extend(
                pin.map(|pin| Statement::assign(0, pin, Expr::signal(port, promoted.signal.ty.width))),
            );
        }
        errors.extend(
            refusals.into_iter().map(|reason| Error::Unsupported { path: display_path(path), reason }),
        );
        (module, errors)
    }
}

/// For each signal, whether a statement assigns it.
fn assigned(module: &Module) -> Vec<bool> {
    let mut is_assigned = vec![false; module.signals.len()];
    walk(&module.statements, &mut |statement| {
        statement.target().into_iter().for_each(|id| is_assigned[id] = true)
    });
    is_assigned
}

fn from_rust_hdl(module: &mut Module, scope: &Scope, verilog: &Verilog) -> Vec<Refusal> {
    let foreign = match verilog {
        Verilog::Empty => return Vec::new(),
        Verilog::Combinatorial(block) => {
            let (lowered, refusals) = statement::lower(Names::new(&module.signals, &scope.constants), block);
            (module.statements, module.ties, module.signed_casts) = lowered;
            module.is_from_tree = true;
            return refusals;
        }
        Verilog::Custom(code) | Verilog::Wrapper(rust_hdl::prelude::Wrapper { code, .. })
            if let Some(outcome) = leaf::recognise(module, scope, code) =>
        {
            return outcome.err().into_iter().collect();
        }
        Verilog::Custom(code) => {
            let constant = |(name, ty, value): &(String, crate::types::Type, num_bigint::BigUint)| {
                (name.clone(), Expr::new(ty.width, Node::Constant(value.clone(), None)))
            };
            module.foreign = Some(Foreign::Custom {
                code: code.clone(),
                constants: scope.constants.iter().map(constant).collect(),
            });
            return Vec::new();
        }
        Verilog::Wrapper(wrapper) => {
            Foreign::Wrapper { code: wrapper.code.clone(), cores: wrapper.cores.clone() }
        }
        Verilog::Blackbox(black_box) => {
            Foreign::BlackBox { code: black_box.code.clone(), name: black_box.name.clone() }
        }
    };
    // It is only its ports and its text: any sub-blocks serve its Rust model alone.
    let signals = scope.ports.iter().map(|pin| pin.signal.clone()).collect();
    *module = Module { signals, foreign: Some(foreign), ..Module::default() };
    Vec::new()
}

/// Why a signal cannot be assigned, if it cannot.
fn refuse_target(signal: &Signal) -> Result<(), Refusal> {
    let name = join_path("", &signal.name);
    match signal.role {
        Role::Port(Direction::In) | Role::Pin(Direction::Out) => {
            Err(format!("`{name}` is driven from its other side: only read it"))
        }
        Role::Port(Direction::InOut) | Role::Pin(Direction::InOut) => {
            Err(format!("`{name}` is `InOut`: link it to a `TristateBuffer`"))
        }
        _ => Ok(()),
    }
}
