//! Writes a planned program as Cranelift instructions.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::{FunctionBuilder, Switch, Variable};
use luxgate_netlist::internal::{Binary, Flat, Op, Word};
use rustc_hash::FxHashMap;

use super::code::{CHANGED, Function, Layout};
use super::plan::{self, Cell, Step};

/// Up to so many cases are tested one by one. A jump through a table takes nine instructions.
const MAX_COMPARED_CASES: usize = 5;

pub(super) struct Emitter<'a, 'f> {
    pub builder: &'a mut FunctionBuilder<'f>,
    pub flat: &'a Flat,
    pub layout: &'a Layout,
    /// The state, the pins, and the three times.
    pub arguments: [Value; 5],
    /// How many bytes of the log are filled. An entry is an offset into the state and a value.
    log: Variable,
    uses_log: bool,
    /// The plan reads a word only where its latest computation dominates.
    pub values: FxHashMap<Word, Value>,
}

/// A pointer and a fixed number of words. A computed sum would be hoisted out of the loop and spilled.
pub(super) type Address = (Value, usize);

/// What ends a run early.
pub(super) struct Stops {
    /// Each word of the pins whose change does, and its value.
    pub watched: Vec<(usize, Word)>,
    /// The registers that do when they are not zero.
    pub alarms: Vec<usize>,
}

/// Code to emit beside a program's own steps.
pub(super) trait Pass {
    fn computed(&mut self, _: &mut Emitter, _word: Word) {}

    fn branches(&mut self, _: &mut Emitter, _subject: Word, _labels: &[u64]) {}

    /// A memory is about to be written at this address.
    fn addressed(&mut self, _: &mut Emitter, _address: Word) {}

    /// Comes before a store, and returns whether to make it.
    fn store(&mut self, _: &mut Emitter, _: Cell, _place: Address, _value: Word) -> bool {
        true
    }
}

/// The program alone.
struct Plain;

impl Pass for Plain {}

fn bytes(words: usize) -> i64 {
    words as i64 * 8
}

impl<'a, 'f> Emitter<'a, 'f> {
    pub fn new(builder: &'a mut FunctionBuilder<'f>, flat: &'a Flat, layout: &'a Layout) -> Self {
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let arguments = std::array::from_fn(|index| builder.block_params(entry)[index]);
        let log = builder.declare_var(I64);
        Self { builder, flat, layout, arguments, log, uses_log: false, values: FxHashMap::default() }
    }

    pub fn copy(&mut self, values: &[(usize, Word)], to_state: bool) {
        self.steps(&plan::straight(&self.flat.graph, values.iter().map(|&(_, word)| word)), &mut Plain);
        for (index, word) in values {
            self.store((self.arguments[usize::from(!to_state)], *index), self.values[word]);
        }
        self.builder.ins().return_(&[self.arguments[2]]);
    }

    /// One piece of a large cycle. Its third argument, and its result, is how much of the log is filled.
    pub fn piece(&mut self, program: &[Step]) {
        self.builder.def_var(self.log, self.arguments[2]);
        self.steps(program, &mut Plain);
        let filled = self.builder.use_var(self.log);
        self.builder.ins().return_(&[filled]);
    }

    fn call_pieces(&mut self, pieces: &[Function]) {
        let signature = self.builder.func.signature.clone();
        let signature = self.builder.import_signature(signature);
        let [state, pins, ..] = self.arguments;
        let mut filled = self.constant(0);
        for piece in pieces {
            let address = self.constant(piece.address());
            let call =
                self.builder.ins().call_indirect(signature, address, &[state, pins, filled, filled, filled]);
            filled = self.builder.inst_results(call)[0];
        }
        self.builder.def_var(self.log, filled);
        self.commit_log();
    }

    pub fn one_cycle(&mut self, program: &[Step], pass: &mut dyn Pass) {
        let log_start = self.constant(0);
        self.builder.def_var(self.log, log_start);
        self.steps(program, pass);
        if self.uses_log {
            self.commit_log();
        }
    }

    /// A value that is not zero if the run must end after this cycle.
    pub fn must_stop(&mut self, Stops { watched, alarms }: &Stops) -> Value {
        let [state, pins, ..] = self.arguments;
        self.steps(&plan::straight(&self.flat.graph, watched.iter().map(|&(_, word)| word)), &mut Plain);
        let mut changes = self.constant(0);
        for (pin, word) in watched {
            let old = self.load((pins, *pin));
            let change = self.builder.ins().bxor(old, self.values[word]);
            changes = self.builder.ins().bor(changes, change);
        }
        for &register in alarms {
            let alarm = self.load((state, register));
            changes = self.builder.ins().bor(changes, alarm);
        }
        changes
    }

    /// The loop over cycles, each of which runs `program`, or else calls `pieces`.
    pub fn cycles(&mut self, program: &[Step], pieces: &[Function], stops: &Stops) {
        let [_, _, first, period, last] = self.arguments;
        let [cycle, quiet, finished, interrupted] = std::array::from_fn(|_| self.builder.create_block());
        let time = self.builder.append_block_param(cycle, I64);
        self.builder.ins().jump(cycle, &[first.into()]);

        self.builder.switch_to_block(cycle);
        if pieces.is_empty() {
            self.one_cycle(program, &mut Plain)
        } else {
            self.call_pieces(pieces)
        }
        let must_stop = self.must_stop(stops);
        self.builder.ins().brif(must_stop, interrupted, &[], quiet, &[]);

        self.builder.switch_to_block(quiet);
        let next = self.builder.ins().iadd(time, period);
        let goes_on = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, next, last);
        self.builder.ins().brif(goes_on, cycle, &[next.into()], finished, &[]);

        self.builder.switch_to_block(finished);
        self.builder.ins().return_(&[time]);

        self.builder.switch_to_block(interrupted);
        let flag = self.constant(CHANGED);
        let flagged = self.builder.ins().bor(time, flag);
        self.builder.ins().return_(&[flagged]);
    }

    fn commit_log(&mut self) {
        let [entry, done] = std::array::from_fn(|_| self.builder.create_block());
        let end = self.builder.append_block_param(entry, I64);
        let filled = self.builder.use_var(self.log);
        self.builder.ins().brif(filled, entry, &[filled.into()], done, &[]);
        self.builder.switch_to_block(entry);
        let last = self.offset(end, -bytes(2));
        let (state, log) = (self.arguments[0], self.layout.log);
        let base = self.builder.ins().iadd(state, last);
        let (target, value) = (self.load((base, log)), self.load((base, log + 1)));
        let address = self.builder.ins().iadd(state, target);
        self.store((address, 0), value);
        self.builder.ins().brif(last, entry, &[last.into()], done, &[]);
        self.builder.switch_to_block(done);
    }

    pub fn steps(&mut self, steps: &[Step], pass: &mut dyn Pass) {
        for step in steps {
            match step {
                Step::Compute(word) => {
                    let value = self.compute(self.flat.graph.op(*word));
                    self.values.insert(*word, value);
                    pass.computed(self, *word);
                }
                Step::Store { cell, address, value, logged } => {
                    if let Some(address) = address {
                        pass.addressed(self, *address);
                    }
                    let place = self.address(*cell, *address);
                    if pass.store(self, *cell, place, *value) {
                        let value = self.operand(*value);
                        if *logged { self.add_to_log(place, value) } else { self.store(place, value) }
                    }
                }
                Step::Switch { subject, cases, otherwise } => {
                    pass.branches(self, *subject, &Vec::from_iter(cases.iter().map(|&(label, _)| label)));
                    self.switch(self.values[subject], cases, otherwise, pass);
                }
            }
        }
    }

    fn add_to_log(&mut self, (base, word): Address, value: Value) {
        let (state, log, filled) = (self.arguments[0], self.layout.log, self.builder.use_var(self.log));
        let start = if base == state { self.constant(0) } else { self.builder.ins().isub(base, state) };
        let (entry, target) = (self.builder.ins().iadd(state, filled), self.offset(start, bytes(word)));
        self.store((entry, log), target);
        self.store((entry, log + 1), value);
        let next = self.offset(filled, bytes(2));
        self.builder.def_var(self.log, next);
        self.uses_log = true;
    }

    fn switch(
        &mut self,
        subject: Value,
        cases: &[(u64, Vec<Step>)],
        otherwise: &[Step],
        pass: &mut dyn Pass,
    ) {
        let done = self.builder.create_block();
        let mut block_for =
            |steps: &[Step]| if steps.is_empty() { done } else { self.builder.create_block() };
        let blocks: Vec<Block> = cases.iter().map(|(_, steps)| block_for(steps)).collect();
        let rest = block_for(otherwise);
        let targets = cases.iter().zip(&blocks).filter(|(_, block)| **block != rest);
        if let ([(0, _)], &[zero]) = (cases, &blocks[..]) {
            // A branch on the value itself is fused with the comparison that made it.
            self.builder.ins().brif(subject, rest, &[], zero, &[]);
        } else if targets.clone().count() <= MAX_COMPARED_CASES {
            for ((label, _), &block) in targets {
                let next = self.builder.create_block();
                let label = self.constant(*label);
                let is_case = self.builder.ins().icmp(IntCC::Equal, subject, label);
                self.builder.ins().brif(is_case, block, &[], next, &[]);
                self.builder.switch_to_block(next);
            }
            self.builder.ins().jump(rest, &[]);
        } else {
            let mut switch = Switch::new();
            targets.for_each(|((label, _), block)| switch.set_entry((*label).into(), *block));
            switch.emit(self.builder, subject, rest);
        }
        let arms = cases.iter().map(|(_, steps)| &steps[..]).zip(blocks).chain([(otherwise, rest)]);
        for (steps, block) in arms.filter(|(_, block)| *block != done) {
            self.builder.switch_to_block(block);
            self.steps(steps, pass);
            self.builder.ins().jump(done, &[]);
        }
        self.builder.switch_to_block(done);
    }

    /// A constant is made anew at each use, so that it takes no register in between.
    fn operand(&mut self, word: Word) -> Value {
        match self.flat.graph.value(word) {
            Some(value) => self.constant(value),
            None => self.values[&word],
        }
    }

    fn compute(&mut self, op: Op) -> Value {
        let operands: Vec<Value> = op.operands().map(|word| self.operand(word)).collect();
        let address = match op {
            Op::Constant(value) => return self.constant(value),
            Op::Input(pin) => return self.load((self.arguments[1], pin)),
            Op::Binary(binary, ..) => return self.binary(binary, operands[0], operands[1]),
            Op::Mux(..) => return self.builder.ins().select(operands[0], operands[1], operands[2]),
            Op::Parity(_) => {
                let (ones, one) = (self.builder.ins().popcnt(operands[0]), self.constant(1));
                return self.builder.ins().band(ones, one);
            }
            Op::Register(index) => self.address(Cell::Register(index), None),
            Op::Load(memory, address) => self.address(Cell::Memory(memory), Some(address)),
        };
        self.load(address)
    }

    pub fn binary(&mut self, binary: Binary, a: Value, b: Value) -> Value {
        let ins = self.builder.ins();
        let truth = match binary {
            Binary::And => return ins.band(a, b),
            Binary::Or => return ins.bor(a, b),
            Binary::Xor => return ins.bxor(a, b),
            Binary::Add => return ins.iadd(a, b),
            Binary::Sub => return ins.isub(a, b),
            Binary::Mul => return ins.imul(a, b),
            Binary::Div | Binary::Rem => {
                // A zero divisor would trap. It occurs only where the result is not used.
                let one = ins.iconst(I64, 1);
                let b = self.builder.ins().umax(b, one);
                let ins = self.builder.ins();
                return if binary == Binary::Div { ins.udiv(a, b) } else { ins.urem(a, b) };
            }
            Binary::Shl => return ins.ishl(a, b),
            Binary::Shr => return ins.ushr(a, b),
            Binary::Eq => ins.icmp(IntCC::Equal, a, b),
            Binary::Lt => ins.icmp(IntCC::UnsignedLessThan, a, b),
        };
        self.builder.ins().uextend(I64, truth)
    }

    fn address(&mut self, cell: Cell, index: Option<Word>) -> Address {
        let state = self.arguments[0];
        match (cell, index) {
            (Cell::Memory(memory), Some(index)) => {
                // Already in range, but memory safety should not rest on the netlist being right.
                let mask = self.constant(self.flat.memories[memory].depth as u64 - 1);
                let index = self.builder.ins().band(self.values[&index], mask);
                let three = self.constant(3);
                let scaled = self.builder.ins().ishl(index, three);
                (self.builder.ins().iadd(state, scaled), self.layout.memories[memory])
            }
            (Cell::Memory(memory), None) => (state, self.layout.memories[memory]),
            (Cell::Register(register), _) => (state, register),
        }
    }

    pub fn constant(&mut self, value: u64) -> Value {
        self.builder.ins().iconst(I64, value as i64)
    }

    fn offset(&mut self, base: Value, bytes: i64) -> Value {
        let bytes = self.constant(bytes as u64);
        self.builder.ins().iadd(base, bytes)
    }

    pub fn load(&mut self, (base, word): Address) -> Value {
        self.builder.ins().load(I64, MemFlagsData::trusted(), base, bytes(word) as i32)
    }

    pub fn store(&mut self, (base, word): Address, value: Value) {
        self.builder.ins().store(MemFlagsData::trusted(), value, base, bytes(word) as i32);
    }
}
