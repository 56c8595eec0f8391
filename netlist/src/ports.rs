//! A circuit's ports, and where each one lies in an array of 64-bit words.

use rust_hdl::prelude::Block;

use crate::error::join_path;
use crate::ir::{Direction, Role, Signal};
use crate::scan::{Pin, scan_ports};
use crate::types::Type;

/// A port of the top circuit.
#[derive(Clone, Debug)]
pub struct Port {
    /// The Rust path, such as `bus.data[2]`.
    pub path: String,
    pub ty: Type,
    pub direction: Direction,
    /// The first word of its value, least significant first.
    pub word: usize,
    /// The first word that the outside drives. Only for `InOut` does it differ from `word`.
    pub drive_word: usize,
    /// How many signals and constants rust-hdl visits before it.
    pub ordinal: usize,
}

impl Port {
    pub fn words(&self) -> std::ops::Range<usize> {
        self.word..self.word + self.ty.width.div_ceil(64)
    }
}

/// The ports in the order that rust-hdl visits them.
pub fn ports_of(block: &dyn Block) -> Vec<Port> {
    lay_out(&scan_ports(block))
}

pub(crate) fn lay_out(pins: &[Pin]) -> Vec<Port> {
    lay_out_signals(pins.iter().map(|pin| (&pin.signal, pin.ordinal)))
}

/// Each signal comes with its ordinal.
pub(crate) fn lay_out_signals<'a>(signals: impl Iterator<Item = (&'a Signal, usize)>) -> Vec<Port> {
    let mut next = 0;
    let ports = signals.map_while(|(signal, ordinal)| {
        let Role::Port(direction) = signal.role else { return None };
        let (drive_word, words) = (next, signal.ty.width.div_ceil(64));
        let word = if direction == Direction::InOut { next + words } else { next };
        next = word + words;
        let (path, ty) = (join_path("", &signal.name), signal.ty.clone());
        Some(Port { path, ty, direction, word, drive_word, ordinal })
    });
    ports.collect()
}

/// How many words `ports` take.
pub fn word_count(ports: &[Port]) -> usize {
    ports.last().map_or(0, |port| port.words().end)
}
