use std::ops::{Deref, DerefMut};

use rust_hdl::core::direction::Direction;
use rust_hdl::prelude::*;

/// A sub-block or a port that an option may leave out of the netlist and the Verilog.
///
/// Its owner uses it only under an `if` on a `Constant` that says whether it is present.
pub struct Optional<B> {
    block: B,
    is_present: bool,
    name: Option<&'static str>,
}

impl<B> Optional<B> {
    /// `block`, which counts only if `is_present`.
    pub fn new(is_present: bool, block: B) -> Self {
        Self { block, is_present, name: None }
    }

    /// Gives it another name than its field's. So ports of several widths, of which an option picks one,
    /// can have the same name in the Verilog. Its owner needs Luxgate's `hdl_gen`.
    pub fn named(self, name: &'static str) -> Self {
        Self { name: Some(name), ..self }
    }
}

impl<D: Direction, T: Synth> Optional<Signal<D, T>> {
    /// A port that exists only if `is_present`.
    pub fn port(is_present: bool) -> Self {
        Self::new(is_present, Signal::default())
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

impl<B: Logic> Logic for Optional<B> {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.block.connect();
    }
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
            self.block.accept(self.name.unwrap_or(name), probe);
        }
    }
}
