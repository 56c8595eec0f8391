//! Finds the chains of flip-flops that bring a signal into a clock domain.

use rustc_hash::FxHashMap;

use super::{Binary, Flat, Op, Register, Word};

/// Flip-flops on one clock, each of which takes the one before. Nothing else reads the first.
#[derive(Clone)]
pub struct Synchronizer {
    /// Indices into [`Flat::registers`], from the first on.
    pub stages: Vec<usize>,
    /// It is all that its circuit holds, so it was surely meant as one. Any other chain might only
    /// delay an input that is synchronous.
    pub is_own_block: bool,
}

impl Flat {
    /// Every circuit that is only a chain of single bits, and every other pair of flip-flops whose
    /// first takes an input or a register of another clock.
    pub fn synchronizers(&self) -> Vec<Synchronizer> {
        let readers = self.reader_counts();
        let mut children = vec![0; self.scopes.len()];
        self.scopes[1..].iter().for_each(|scope| children[scope.parent] += 1);
        let is_flip_flop =
            |register: &Register| self.scopes[register.scope].is_register && register.scope > 0;
        let flip_flops = || self.registers.iter().enumerate().filter(|(_, register)| is_flip_flop(register));
        let by_input: FxHashMap<Word, usize> = flip_flops().map(|(index, next)| (next.next, index)).collect();
        let follower = |index: &usize| {
            let Register { value, clock, .. } = self.registers[*index];
            by_input
                .get(&value)
                .copied()
                .filter(|&next| self.registers[next].clock == clock && next != *index)
        };

        let mut found: Vec<Synchronizer> = Vec::new();
        for (first, register) in flip_flops().filter(|(_, register)| readers[register.value.0 as usize] == 1)
        {
            let Some(second) = follower(&first) else { continue };
            let owner = self.scopes[register.scope].parent;
            let is_inside = |index: usize| self.scopes[self.registers[index].scope].parent == owner;
            let block = first..first + children[owner];
            let is_link = |index: usize| {
                let [stage, next] = [index - 1, index].map(|index| &self.registers[index]);
                is_inside(index) && next.next == stage.value && next.clock == stage.clock
            };
            let is_chain =
                block.len() >= 2 && block.end <= self.registers.len() && block.clone().skip(1).all(is_link);
            if is_chain && self.graph.mask(register.value) == 1 {
                found.push(Synchronizer { stages: block.collect(), is_own_block: true });
            } else if self.comes_from_outside(register) {
                found.push(Synchronizer { stages: vec![first, second], is_own_block: false });
            }
        }
        found
    }

    /// The register or input of which `word` is some bits, perhaps inverted.
    pub fn source_of(&self, mut word: Word) -> Word {
        while let Op::Binary(Binary::And | Binary::Shr | Binary::Xor, inner, fixed) = self.graph.op(word)
            && self.graph.value(fixed).is_some()
        {
            word = inner;
        }
        word
    }

    fn comes_from_outside(&self, register: &Register) -> bool {
        match self.graph.op(self.source_of(register.next)) {
            Op::Input(_) => self.graph.mask(register.value) == 1,
            Op::Register(source) => {
                let clocks = self.registers[source].clock.zip(register.clock);
                clocks.is_some_and(|(from, to)| from.domain != to.domain)
            }
            _ => false,
        }
    }

    /// For each word of the graph, how many operations, registers, memories and outputs read it.
    fn reader_counts(&self) -> Vec<u32> {
        let writes = self.memories.iter().filter_map(|memory| memory.write);
        let sinks: Vec<Word> = (self.outputs().map(|(_, word)| word))
            .chain(self.registers.iter().map(|register| register.next))
            .chain(self.derived_clocks.iter().copied())
            .chain(writes.flat_map(|write| [write.enable, write.address, write.data]))
            .collect();
        let operands =
            self.graph.cone(sinks.clone()).into_iter().flat_map(|word| self.graph.op(word).operands());
        let mut counts = vec![0; self.graph.size()];
        operands.chain(sinks).for_each(|word| counts[word.0 as usize] += 1);
        counts
    }
}
