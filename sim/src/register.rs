//! Adds state to a netlist, for what a simulation watches or disturbs.

use luxgate_netlist::internal::{Edge, Flat, Op, Register, Word};

pub(crate) fn add_register(
    flat: &mut Flat,
    clock: Option<Edge>,
    (start, mask): (u64, u64),
    next: impl FnOnce(&mut Flat, Word) -> Word,
) -> Word {
    let value = flat.graph.add(Op::Register(flat.registers.len()), mask);
    let next = next(flat, value);
    flat.registers.push(Register { scope: 0, clock, value, next, start });
    value
}
