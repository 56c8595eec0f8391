use rust_hdl::prelude::Block;

use crate::error::Error;
use crate::flat::{Flat, flatten};
use crate::ir::Module;
use crate::mutate::{self, Mutant, Mutation};
use crate::verilog::{self, Source};

/// A circuit that has been lowered and found free of undriven signals, latches and loops.
pub struct Netlist {
    /// Each module comes after those that it uses, so the top is last.
    pub(crate) modules: Vec<Module>,
    pub flat: Flat,
}

impl Netlist {
    pub fn new(block: &dyn Block) -> Result<Self, Error> {
        Self::with_mutation(block, None)
    }

    pub fn with_mutation(block: &dyn Block, mutation: Option<&Mutation>) -> Result<Self, Error> {
        let mut modules = crate::lower::lower(&crate::scan::scan(block))?;
        if let Some(mutation) = mutation {
            mutate::apply(&mut modules, mutation);
        }
        Ok(Self { flat: flatten(&modules)?, modules })
    }

    pub fn mutants(&self) -> Vec<Mutant> {
        mutate::mutants(&self.modules)
    }

    pub fn verilog(&self, top_name: &str) -> Result<Source, Error> {
        verilog::write(&self.modules, &self.flat, top_name)
    }
}
