//! Clocks that logic makes: a divider, a gate, or a port that is a `Bit`.
//!
//! Their edges cannot be scheduled, so they are looked for after everything that might cause one. A
//! gated clock rises together with the clock that it gates; a divided clock rises one round later,
//! when the register that makes it has changed. Verilog's event queue gives the same order.

use luxgate_netlist::internal::{Edge, Flat};

use super::code::{Compiler, Function, Layout};
use crate::register::add_register;

pub(super) struct DerivedClocks {
    /// Where the state keeps each clock's present level, and then the level that was last seen.
    levels: usize,
    /// The bit of each clock's edge in a set of edges.
    bits: Vec<u64>,
    evaluate: Function,
}

impl DerivedClocks {
    /// Adds the levels as registers that no clock moves, so that they are saved with the state.
    pub fn reserve(flat: &mut Flat) -> usize {
        let levels = flat.registers.len();
        for _ in 0..2 * flat.derived_clocks.len() {
            add_register(flat, None, (0, 1), |_, value| value);
        }
        levels
    }

    pub fn new(
        flat: &Flat,
        edges: &[Edge],
        levels: usize,
        (compiler, layout): (&mut Compiler, &Layout),
    ) -> Result<Option<Self>, String> {
        let mut bits = vec![0; flat.derived_clocks.len()];
        for (bit, edge) in edges.iter().enumerate() {
            edge.derived().into_iter().for_each(|clock| bits[clock] |= 1 << bit);
        }
        if bits.is_empty() {
            return Ok(None);
        }
        let copies = (levels..).zip(flat.derived_clocks.iter().copied()).collect();
        Ok(Some(Self { levels, bits, evaluate: compiler.copy(flat, layout, copies, true)? }))
    }

    /// The edges of those that have risen since the last call.
    pub fn risen(&self, state: &mut [u64], pins: &mut [u64]) -> u64 {
        self.evaluate.call(state, pins, 0, 0, 0);
        let (present, seen) = state[self.levels..].split_at_mut(self.bits.len());
        let clocks = self.bits.iter().zip(present).zip(seen);
        clocks.fold(0, |due, ((bit, level), seen)| {
            due | (bit * u64::from(*level > std::mem::replace(seen, *level)))
        })
    }
}
