//! A whole circuit, lowered.

use rust_hdl::prelude::{Block, Verilog};

use crate::access::Handles;
use crate::error::{Error, Origin, display_path};
use crate::flat::{Flat, flatten};
use crate::ir::Module;
use crate::lower::{IsLeftToTest, Lowered, lower};
use crate::mutate::{self, Mutant, Mutation};
use crate::ports::lay_out;
use crate::scan::{Description, Pin, Scope, scan};
use crate::verilog::{self, PortNames, Source};

/// A circuit that has been lowered and found free of undriven signals, latches and loops.
pub struct Netlist {
    /// Each module comes after those that it uses, so the top is last.
    pub(crate) modules: Vec<Module>,
    pub flat: Flat,
}

/// Lets every signal take the `.next` that it was built with, such as a register's start value. No
/// register sees an edge in the first pass.
pub(crate) fn take_start_values(block: &mut dyn Block) {
    crate::quiet::catch(|| block.update_all()).ok();
}

impl Netlist {
    pub fn new(block: &dyn Block) -> Result<Self, Error> {
        Self::with_mutation(block, None)
    }

    pub fn with_mutation(block: &dyn Block, mutation: Option<&Mutation>) -> Result<Self, Error> {
        Self::of_scope(&scan(block), &|_, _| false, mutation)
    }

    /// For a test, to which an inner input is left if nothing drives it and it was `.connect()`ed.
    pub fn for_bench(block: &mut dyn Block, mutation: Option<&Mutation>) -> Result<Self, Error> {
        take_start_values(block);
        let is_left_to_test = |scope: &Scope, pin: &Pin| {
            let is_opaque = matches!(scope.description, Description::RustHdl(Verilog::Empty));
            pin.is_connected && !(is_opaque && Handles::default().is_written_by(scope, pin))
        };
        Self::of_scope(&scan(block), &is_left_to_test, mutation)
    }

    pub(crate) fn of_scope(
        top: &Scope,
        is_left_to_test: IsLeftToTest,
        mutation: Option<&Mutation>,
    ) -> Result<Self, Error> {
        let Lowered { mut modules, ports } = lower(top, is_left_to_test)?;
        if let Some(mutation) = mutation {
            mutate::apply(&mut modules, mutation);
        }
        Ok(Self { flat: flatten(&modules, lay_out(&ports))?, modules })
    }

    pub fn mutants(&self) -> Vec<Mutant> {
        mutate::mutants(&self.modules)
    }

    /// Every arm of every branch, with its condition added to `flat`, which is a copy of this netlist's.
    pub fn branches(&self, flat: &mut Flat) -> Vec<crate::flat::Branch> {
        crate::flat::branches(&self.modules, flat)
    }

    pub fn verilog(&self, top_name: &str) -> Result<Source, Error> {
        self.verilog_with(top_name, PortNames::Plain)
    }

    pub fn verilog_with(&self, top_name: &str, port_names: PortNames) -> Result<Source, Error> {
        verilog::write(&self.modules, &self.flat, top_name, port_names)
    }

    /// The last line that drives an input of the instance at `scope`.
    pub(crate) fn locate_instance(&self, scope: usize) -> Option<Origin> {
        let scope = &self.flat.scopes[scope];
        let parent = &self.modules[self.flat.scopes[scope.parent].module];
        let first = parent.instances.get(scope.instance)?.first_pin;
        // The last assignment says more than `dff_setup!`'s.
        let mut origin = 0;
        crate::ir::walk(&parent.statements, &mut |statement| {
            let pins = first..first + self.modules[scope.module].ports().count();
            let is_data = |id| pins.contains(&id) && parent.signals[id].ty.kind != crate::types::Kind::Clock;
            if statement.origin != 0 && statement.target().is_some_and(is_data) {
                origin = statement.origin;
            }
        });
        parent.locate(origin)
    }

    /// The blocks whose export the netlist alone cannot vouch for: those with rust-hdl's
    /// `#[hdl_gen]`, and those that bring their own Verilog. Each is a path and the reason.
    pub fn unvouched_blocks(&self) -> Vec<(String, &'static str)> {
        let reason = |module: &Module| match module {
            Module { is_from_tree: true, .. } => Some("has rust-hdl's `#[hdl_gen]`"),
            Module { foreign: Some(_), .. } => Some("brings its own Verilog"),
            _ => None,
        };
        self.flat
            .scopes
            .iter()
            .filter_map(|scope| Some((display_path(&scope.path), reason(&self.modules[scope.module])?)))
            .collect()
    }
}
