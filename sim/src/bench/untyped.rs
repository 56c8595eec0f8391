//! Ports by name or by number, for circuits whose Rust types the caller does not know.

use std::marker::PhantomData;

use luxgate_netlist::internal::{Direction, Kind, Port};
use rust_hdl::prelude::Synth;

use super::Bench;
use crate::port::{ClockPort, Input, Place};
use crate::{Error, Time};

impl<B> Bench<B> {
    /// The index of the input with this path, which the `rust-hdl` engine will then drive.
    pub(super) fn input_index(&mut self, path: &str) -> Result<usize, Error> {
        let inputs = || self.layout().iter().enumerate().filter(|(_, port)| port.direction != Direction::Out);
        let Some((index, _)) = inputs().find(|(_, port)| port.path == path) else {
            let names: Vec<_> = inputs().map(|(_, port)| port.path.as_str()).collect();
            return Err(Error::Engine(format!(
                "the circuit has no input {path:?}: its inputs are {}",
                names.join(", ")
            )));
        };
        let port = &self.core.ports[index];
        if self.circuit.untyped.iter().all(|known| known.ordinal != port.ordinal) {
            self.circuit.untyped.push(port.clone());
        }
        Ok(index)
    }

    /// Names an input by its path, such as `bus.data`, for a field that is private.
    ///
    /// # Errors
    /// There is no such input, or it is not as wide as `T`.
    pub fn input_at<T: Synth>(&mut self, path: &str) -> Result<Input<T>, Error> {
        let index = self.input_index(path)?;
        let port = &self.core.ports[index];
        if port.ty.width != T::BITS {
            return Err(Error::Engine(format!("`{path}` has {} bits, not {}", port.ty.width, T::BITS)));
        }
        Ok(Input(Place { word: port.drive_word, ..Place::of(index, port) }, PhantomData))
    }

    /// As [`clock`](Self::clock), by its path.
    ///
    /// # Errors
    /// There is no such clock.
    #[track_caller]
    pub fn clock_at(&mut self, path: &str, period: Time) -> Result<ClockPort, Error> {
        let index = self.input_index(path)?;
        if self.core.ports[index].ty.kind != Kind::Clock {
            return Err(Error::Engine(format!("`{path}` is not a `Clock`")));
        }
        Ok(self.start_clock(self.core.ports[index].word, period, period - period / 2))
    }
}

#[doc(hidden)]
impl<B> Bench<B> {
    pub fn layout(&self) -> &[Port] {
        &self.core.ports[..self.core.port_count]
    }

    pub fn pin(&self, word: usize) -> u64 {
        self.core.runner.world.pins[word]
    }

    /// `value` must fit the word. On the `rust-hdl` engine, the input must have been named.
    pub fn set_pin(&mut self, word: usize, value: u64) {
        self.wires().set_word(word, value);
    }

    /// Drives the input with this path, least significant word first.
    pub fn set_at(&mut self, path: &str, words: &[u64]) -> Result<(), Error> {
        let index = self.input_index(path)?;
        let first = self.core.ports[index].drive_word;
        self.wires().set_place(index, first, words);
        Ok(())
    }

    /// Sets several clocks in one instant. A failure's waveform shows them one after another.
    pub fn set_clock_pins(&mut self, levels: impl IntoIterator<Item = (usize, bool)>) -> Result<(), Error> {
        let edges: Vec<_> =
            levels.into_iter().filter(|&(word, level)| self.pin(word) != u64::from(level)).collect();
        let mut wires = self.wires();
        edges
            .iter()
            .for_each(|&(word, level)| wires.core.history.record(&mut wires.core.runner, word, level.into()));
        wires.core.runner.set_clocks(wires.circuit, &edges).map_err(|fault| wires.fail(fault))
    }

    /// What is to be said of the first of the circuit's assertions that fails now.
    pub fn failing_assertion(&self) -> Option<String> {
        self.core.runner.check_assertions().err()
    }

    pub fn has_skipped(&mut self) -> bool {
        self.core.runner.backend.jit().is_some_and(|jit| jit.has_skipped())
    }
}
