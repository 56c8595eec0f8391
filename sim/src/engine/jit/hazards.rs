//! Adds to a netlist what real chips do and an ideal simulation hides.

use luxgate_netlist::internal::{Binary, Flat, Op, Register, display_path};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::register::add_register;

/// A register that holds zero until a RAM collides, and then the address plus one.
pub(super) struct Alarm {
    pub register: usize,
    path: String,
}

impl Alarm {
    pub fn describe(&self, value: u64) -> String {
        format!(
            "RAM collision: `{}` is written at address {:#x} while it is read there",
            self.path,
            value - 1
        )
    }
}

/// Makes the first stage of each synchroniser take, at random, its input of one cycle ago.
pub(super) fn delay_synchronizers(flat: &mut Flat, original: &Flat, seed: u64) {
    /// Knuth's multiplier for a 64-bit linear congruential generator.
    const MULTIPLIER: u64 = 6_364_136_223_846_793_005;
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    for synchronizer in original.synchronizers() {
        let first = synchronizer.stages[0];
        let Register { clock, next: input, start, value, .. } = flat.registers[first];
        let may_be_a_delay = matches!(flat.graph.op(flat.source_of(input)), Op::Input(_));
        if flat.graph.mask(value) != 1 || may_be_a_delay && !synchronizer.is_own_block {
            continue;
        }
        let earlier = add_register(flat, clock, (start, 1), |_, _| input);
        let changed = flat.graph.binary(Binary::Xor, input, earlier);
        // It steps only on a change, so a quiet input costs one branch.
        let random = add_register(flat, clock, (rng.r#gen(), u64::MAX), |flat, value| {
            let product = flat.graph.with_constant(Binary::Mul, value, MULTIPLIER);
            let stepped = flat.graph.with_constant(Binary::Add, product, 1);
            flat.graph.mux(changed, stepped, value)
        });
        let is_late = flat.graph.with_constant(Binary::Shr, random, 63);
        flat.registers[first].next = flat.graph.mux(is_late, earlier, input);
    }
}

pub(super) fn watch_collisions(flat: &mut Flat) -> Vec<Alarm> {
    let mut alarms = Vec::new();
    for memory in 0..flat.memories.len() {
        let (Some(write), Some(read)) = (flat.memories[memory].write, flat.memories[memory].read_address)
        else {
            continue;
        };
        let path = display_path(&flat.scopes[flat.memories[memory].scope].path);
        alarms.push(Alarm { register: flat.registers.len(), path });
        add_register(flat, Some(write.clock), (0, u64::MAX), |Flat { graph, .. }, value| {
            let same = graph.binary(Binary::Eq, write.address, read);
            let marked = graph.with_constant(Binary::Add, write.address, 1);
            let when_writing = graph.mux(same, marked, value);
            graph.mux(write.enable, when_writing, value)
        });
    }
    alarms
}
