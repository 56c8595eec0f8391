use std::ops::{Deref, DerefMut};

use rust_hdl::prelude::*;

/// A sub-block that an option may leave out of the netlist and the Verilog.
///
/// Its owner uses it only under an `if` on a `Constant` that says whether it is present.
pub(crate) struct Optional<B> {
    block: B,
    is_present: bool,
}

impl<B> Optional<B> {
    pub fn new(is_present: bool, block: B) -> Self {
        Self { block, is_present }
    }
}

impl<B> Deref for Optional<B> {
    type Target = B;

    fn deref(&self) -> &B {
        &self.block
    }
}

impl<B> DerefMut for Optional<B> {
    fn deref_mut(&mut self) -> &mut B {
        &mut self.block
    }
}

impl<B> Logic for Optional<B> {
    fn update(&mut self) {}
}

impl<B: Block> Block for Optional<B> {
    fn connect_all(&mut self) {
        self.block.connect_all();
    }

    fn update_all(&mut self) {
        if self.is_present {
            self.block.update_all();
        }
    }

    fn has_changed(&self) -> bool {
        self.is_present && self.block.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        if self.is_present {
            self.block.accept(name, probe);
        }
    }
}
