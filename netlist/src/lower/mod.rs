//! From rust-hdl's untyped syntax tree to the typed netlist, keeping Rust's meaning.

mod assignments;
mod expression;
mod index;
mod leaf;
mod names;
mod statement;

use rust_hdl::prelude::Verilog;
use rustc_hash::FxHashMap;

use crate::error::{Error, join_path, shown_path};
use crate::expr::{Expr, Node};
use crate::ir::{Foreign, Instance, Module, Role, Signal};
use crate::scan::Scope;
use names::Names;

/// Why a line cannot be lowered, and how to rewrite it.
type Refusal = String;

/// The distinct modules of a circuit, each after those it uses, so the top is last.
pub(crate) fn lower(top: &Scope) -> Result<Vec<Module>, Error> {
    let mut library = Library::default();
    library.add(top, "")?;
    Ok(library.modules)
}

#[derive(Default)]
struct Library {
    modules: Vec<Module>,
    known: FxHashMap<Module, usize>,
}

impl Library {
    fn add(&mut self, scope: &Scope, path: &str) -> Result<usize, Error> {
        let module = self.lower_scope(scope, path)?;
        Ok(*self.known.entry(module).or_insert_with_key(|module| {
            self.modules.push(module.clone());
            self.modules.len() - 1
        }))
    }

    fn lower_scope(&mut self, scope: &Scope, path: &str) -> Result<Module, Error> {
        let refuse = |reason| Error::Unsupported { path: shown_path(path), reason };
        let signals = [&scope.ports[..], &scope.locals].concat();
        if let Some(empty) = signals.iter().find(|signal| signal.ty.width == 0) {
            let name = join_path("", &empty.name);
            return Err(refuse(format!("`{name}` has no bits: widen it or remove it")));
        }
        let mut module = Module { signals, ..Module::default() };
        for child in &scope.children {
            let index = self.add(child, &join_path(path, &child.name))?;
            let first_pin = module.signals.len();
            module.signals.extend(self.modules[index].ports().map(|(port, direction)| Signal {
                name: format!("{}${}", child.name, port.name),
                ty: port.ty.clone(),
                role: Role::Pin(direction),
            }));
            module.instances.push(Instance { name: child.name.clone(), module: index, first_pin });
        }
        match &scope.hdl {
            Verilog::Empty => assignments::settle(&mut module, path)?,
            Verilog::Combinatorial(block) => {
                let names = Names::new(&module.signals, &scope.constants);
                (module.statements, module.ties) = statement::lower(names, block).map_err(refuse)?;
                assignments::settle(&mut module, path)?;
            }
            Verilog::Custom(code) => {
                if !leaf::recognise(&mut module, code).map_err(refuse)? {
                    let constants = scope.constants.iter().map(|(name, ty, value)| {
                        (name.clone(), Expr::new(ty.width, Node::Constant(value.clone(), None)))
                    });
                    let (code, constants) = (code.clone(), constants.collect());
                    module.foreign = Some(Foreign::Custom { code, constants });
                }
            }
            Verilog::Wrapper(wrapper) => {
                if !leaf::recognise(&mut module, &wrapper.code).map_err(refuse)? {
                    let (code, cores) = (wrapper.code.clone(), wrapper.cores.clone());
                    module = sealed(scope, Foreign::Wrapper { code, cores });
                }
            }
            Verilog::Blackbox(black_box) => {
                let (code, name) = (black_box.code.clone(), black_box.name.clone());
                module = sealed(scope, Foreign::BlackBox { code, name });
            }
        }
        Ok(module)
    }
}

/// A module that is only its ports and its text: any sub-blocks serve its Rust model alone.
fn sealed(scope: &Scope, foreign: Foreign) -> Module {
    Module { signals: scope.ports.clone(), foreign: Some(foreign), ..Module::default() }
}
