use std::ops::{Deref, DerefMut};

use rust_hdl::core::direction::Direction;
use rust_hdl::prelude::*;

/// A port that the netlist and the Verilog have only with some options.
pub struct OptionalPort<D: Direction, T: Synth> {
    signal: Signal<D, T>,
    is_present: bool,
}

impl<D: Direction, T: Synth> OptionalPort<D, T> {
    pub(super) fn new(is_present: bool) -> Self {
        Self { signal: Signal::default(), is_present }
    }
}

impl<D: Direction, T: Synth> Deref for OptionalPort<D, T> {
    type Target = Signal<D, T>;

    fn deref(&self) -> &Self::Target {
        &self.signal
    }
}

impl<D: Direction, T: Synth> DerefMut for OptionalPort<D, T> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.signal
    }
}

impl<D: Direction, T: Synth> Logic for OptionalPort<D, T> {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.signal.connect();
    }
}

impl<D: Direction, T: Synth> Block for OptionalPort<D, T> {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {
        self.signal.update_all();
    }

    fn has_changed(&self) -> bool {
        self.signal.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        if self.is_present {
            self.signal.accept(name, probe);
        }
    }
}
