//! The machine code of a cycle loop that skips. The module above says why it is exact.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::Variable;
use luxgate_netlist::internal::{Binary, Op, Word, low_bits};
use rustc_hash::FxHashMap;

use super::counters::{MAX_MASK, wrap_mask};
use super::{CYCLE_COST, Counters, DISTURBED, FUEL, MAX_FUEL, SCOUT_COST, STEADY_CYCLES, STEPS};
use crate::engine::jit::emit::{Address, Emitter, Pass, Stops};
use crate::engine::jit::plan::{self, Cell, Step};

/// More cycles than any run has.
const ENDLESS: u64 = 1 << 61;

fn counter(counters: &Counters, cell: Cell) -> Option<usize> {
    match cell {
        Cell::Register(index) if counters.registers.contains(&index) => Some(index),
        _ => None,
    }
}

impl Emitter<'_, '_> {
    fn variable(&mut self, start: u64) -> Variable {
        let variable = self.builder.declare_var(I64);
        let start = self.constant(start);
        self.builder.def_var(variable, start);
        variable
    }

    fn update(&mut self, variable: Variable, binary: Binary, operand: Value) {
        let old = self.builder.use_var(variable);
        let new = self.binary(binary, old, operand);
        self.builder.def_var(variable, new);
    }

    fn leap_word(&self, index: usize) -> Address {
        (self.arguments[0], self.layout.leap + index)
    }

    fn is_nonzero(&mut self, value: Value) -> Value {
        let zero = self.constant(0);
        self.binary(Binary::Lt, zero, value)
    }

    /// As `cycles`, but it jumps where it can, and also returns when its fuel has run out.
    pub fn leaping_cycles(&mut self, program: &[Step], stops: &Stops, counters: &Counters) {
        let [_, _, first, period, last] = self.arguments;
        let [cycle, quiet, scouting, jump, next_cycle, finished] =
            std::array::from_fn(|_| self.builder.create_block());
        let [time, fuel] = [(); 2].map(|()| self.builder.declare_var(I64));
        self.builder.def_var(time, first);
        let stored_fuel = self.load(self.leap_word(FUEL));
        self.builder.def_var(fuel, stored_fuel);
        let [flag, steady, disturbed] = [(); 3].map(|()| self.variable(0));
        self.builder.ins().jump(cycle, &[]);

        // One real cycle, which notes each counter's step and whether anything else changes.
        self.builder.switch_to_block(cycle);
        let zero = self.constant(0);
        self.builder.def_var(steady, zero);
        counters.registers.iter().for_each(|&index| self.store(self.leap_word(STEPS + index), zero));
        let mut tracker = Tracker { counters, changed: self.variable(0), moving: self.variable(0) };
        self.one_cycle(program, &mut tracker);
        let cost = self.constant(CYCLE_COST as u64);
        self.update(fuel, Binary::Sub, cost);
        let changed = self.builder.use_var(tracker.changed);
        self.update(disturbed, Binary::Or, changed);
        let must_stop = self.must_stop(stops);
        let is_stopped = self.is_nonzero(must_stop);
        self.builder.def_var(flag, is_stopped);
        self.builder.ins().brif(must_stop, finished, &[], quiet, &[]);
        self.builder.switch_to_block(quiet);
        self.builder.ins().brif(changed, next_cycle, &[], scouting, &[]);

        self.builder.switch_to_block(scouting);
        let cost = self.constant(SCOUT_COST as u64);
        self.update(fuel, Binary::Sub, cost);
        let cycles = self.scout(program, stops, &tracker);
        self.builder.ins().brif(cycles, jump, &[], next_cycle, &[]);

        self.builder.switch_to_block(jump);
        let now = self.builder.use_var(time);
        let end = self.builder.ins().umax(last, now);
        let span = self.builder.ins().isub(end, now);
        let left = self.builder.ins().udiv(span, period);
        let skipped = self.builder.ins().umin(cycles, left);
        let unused = self.builder.ins().isub(cycles, skipped);
        self.builder.def_var(steady, unused);
        for &index in &counters.registers {
            let step = self.load(self.leap_word(STEPS + index));
            let distance = self.builder.ins().imul(step, skipped);
            let old = self.load((self.arguments[0], index));
            let new = self.builder.ins().iadd(old, distance);
            self.store((self.arguments[0], index), new);
        }
        let duration = self.builder.ins().imul(skipped, period);
        self.update(time, Binary::Add, duration);
        let earned = self.builder.ins().iadd(skipped, skipped);
        self.update(fuel, Binary::Add, earned);
        let (total, most) = (self.builder.use_var(fuel), self.constant(MAX_FUEL as u64));
        let capped = self.builder.ins().smin(total, most);
        self.builder.def_var(fuel, capped);
        self.builder.ins().jump(next_cycle, &[]);

        self.builder.switch_to_block(next_cycle);
        let (now, fuel_left, zero) =
            (self.builder.use_var(time), self.builder.use_var(fuel), self.constant(0));
        let next = self.builder.ins().iadd(now, period);
        let has_time = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, next, last);
        let has_fuel = self.builder.ins().icmp(IntCC::SignedGreaterThan, fuel_left, zero);
        let goes_on = self.builder.ins().band(has_time, has_fuel);
        let following = self.builder.ins().select(goes_on, next, now);
        self.builder.def_var(time, following);
        self.builder.ins().brif(goes_on, cycle, &[], finished, &[]);

        self.builder.switch_to_block(finished);
        for (index, variable) in [(FUEL, fuel), (STEADY_CYCLES, steady), (DISTURBED, disturbed)] {
            let value = self.builder.use_var(variable);
            self.store(self.leap_word(index), value);
        }
        let top_bit = self.constant(63);
        self.update(flag, Binary::Shl, top_bit);
        let (now, flag) = (self.builder.use_var(time), self.builder.use_var(flag));
        let result = self.builder.ins().bor(now, flag);
        self.builder.ins().return_(&[result]);
    }

    /// How many cycles can be skipped from the present state.
    fn scout(&mut self, program: &[Step], stops: &Stops, tracker: &Tracker) -> Value {
        let mut scout = Scout {
            counters: tracker.counters,
            slopes: FxHashMap::default(),
            room: self.variable(ENDLESS),
            mismatch: self.variable(0),
            moving: self.variable(0),
        };
        self.steps(program, &mut scout);
        // A counter that now holds its value has no store, and is missed only by this count.
        let [expected, moving] = [tracker.moving, scout.moving].map(|count| self.builder.use_var(count));
        scout.must_equal(self, expected, moving);
        // The next state is known in cycles 0 to R, which gives the state in cycle R + 1 too.
        let one = self.constant(1);
        self.update(scout.room, Binary::Add, one);
        let watched = stops.watched.iter().map(|&(_, word)| word);
        self.steps(&plan::straight(&self.flat.graph, watched.clone()), &mut scout);
        watched.for_each(|word| scout.freeze(self, word));
        let [room, mismatch] = [scout.room, scout.mismatch].map(|variable| self.builder.use_var(variable));
        let zero = self.constant(0);
        self.builder.ins().select(mismatch, zero, room)
    }
}

/// Runs a real cycle, and notes what it changes.
struct Tracker<'a> {
    counters: &'a Counters,
    /// Not zero if anything has changed other than by a counter's step.
    changed: Variable,
    /// How many counters have a step.
    moving: Variable,
}

impl Pass for Tracker<'_> {
    fn store(&mut self, emitter: &mut Emitter, cell: Cell, place: Address, value: Word) -> bool {
        let old = emitter.load(place);
        let step = emitter.builder.ins().isub(emitter.values[&value], old);
        match counter(self.counters, cell).filter(|_| self.counters.linear.contains(&value)) {
            Some(index) => {
                emitter.store(emitter.leap_word(STEPS + index), step);
                let moves = emitter.is_nonzero(step);
                emitter.update(self.moving, Binary::Add, moves);
            }
            None => emitter.update(self.changed, Binary::Or, step),
        }
        true
    }
}

/// Runs a cycle with slopes, and stores nothing.
struct Scout<'a> {
    counters: &'a Counters,
    slopes: FxHashMap<Word, Value>,
    /// The last cycle, counted from 0, in which all that was computed so far follows its line.
    room: Variable,
    /// Not zero if this cycle would not repeat the last one's steps.
    mismatch: Variable,
    moving: Variable,
}

impl Scout<'_> {
    fn slope(&self, emitter: &mut Emitter, word: Word) -> Value {
        self.slopes.get(&word).copied().unwrap_or_else(|| emitter.constant(0))
    }

    fn must_equal(&self, emitter: &mut Emitter, a: Value, b: Value) {
        let difference = emitter.builder.ins().bxor(a, b);
        emitter.update(self.mismatch, Binary::Or, difference);
    }

    /// Leaves no room if `word` moves.
    fn freeze(&self, emitter: &mut Emitter, word: Word) {
        let Some(&slope) = self.slopes.get(&word) else { return };
        let (zero, room) = (emitter.constant(0), emitter.builder.use_var(self.room));
        let room = emitter.builder.ins().select(slope, zero, room);
        emitter.builder.def_var(self.room, room);
    }

    /// Lowers the room so that a value which moves by `slope` stays in a range. `range` is emitted only
    /// on the path on which it moves, and gives the value, the range's lowest and its highest.
    fn keep_within(
        &self,
        emitter: &mut Emitter,
        slope: Value,
        range: impl FnOnce(&mut Emitter) -> [Value; 3],
    ) {
        let [moves, divides, lowers, done] = std::array::from_fn(|_| emitter.builder.create_block());
        let cycles = emitter.builder.append_block_param(lowers, I64);
        emitter.builder.ins().brif(slope, moves, &[], done, &[]);

        emitter.builder.switch_to_block(moves);
        let [value, lowest, highest] = range(emitter);
        let (zero, one) = (emitter.constant(0), emitter.constant(1));
        let builder = &mut *emitter.builder;
        let falls = builder.ins().icmp(IntCC::SignedLessThan, slope, zero);
        let (below, above) = (builder.ins().isub(value, lowest), builder.ins().isub(highest, value));
        let distance = builder.ins().select(falls, below, above);
        let speed = builder.ins().iabs(slope);
        let is_unit = builder.ins().icmp(IntCC::Equal, speed, one);
        builder.ins().brif(is_unit, lowers, &[distance.into()], divides, &[]);

        builder.switch_to_block(divides);
        let quotient = builder.ins().udiv(distance, speed);
        builder.ins().jump(lowers, &[quotient.into()]);

        builder.switch_to_block(lowers);
        let room = builder.use_var(self.room);
        let room = builder.ins().umin(room, cycles);
        builder.def_var(self.room, room);
        builder.ins().jump(done, &[]);
        builder.switch_to_block(done);
    }

    /// Keeps the bits of `value` under `mask` from wrapping round.
    fn keep_from_carrying(&self, emitter: &mut Emitter, value: Value, mask: u64, slope: Value) {
        self.keep_within(emitter, slope, |emitter| {
            let (zero, mask) = (emitter.constant(0), emitter.constant(mask));
            [emitter.builder.ins().band(value, mask), zero, mask]
        });
    }

    /// Keeps `a < b` as it is, and with `and_equality` also `a == b`.
    fn keep_order(&self, emitter: &mut Emitter, [a, b]: [Value; 2], slope: Value, and_equality: bool) {
        self.keep_within(emitter, slope, |emitter| {
            let [zero, one, minus_one, min, max] =
                [0, 1, -1, i64::MIN, i64::MAX].map(|value| emitter.constant(value as u64));
            let builder = &mut *emitter.builder;
            let difference = builder.ins().isub(a, b);
            let (mut lowest, mut highest) = (zero, max);
            if and_equality {
                lowest = builder.ins().select(difference, one, zero);
                highest = builder.ins().select(difference, max, zero);
            }
            let is_less = builder.ins().icmp(IntCC::SignedLessThan, difference, zero);
            [
                difference,
                builder.ins().select(is_less, min, lowest),
                builder.ins().select(is_less, minus_one, highest),
            ]
        });
    }
}

impl Pass for Scout<'_> {
    fn computed(&mut self, emitter: &mut Emitter, word: Word) {
        let graph = &emitter.flat.graph;
        let op = graph.op(word);
        if !self.counters.linear.contains(&word)
            && op.operands().all(|operand| !self.slopes.contains_key(&operand))
        {
            return;
        }
        let slope = match op {
            Op::Register(index) => emitter.load(emitter.leap_word(STEPS + index)),
            Op::Binary(binary @ (Binary::Add | Binary::Sub), a, b) => {
                let [a, b] = [a, b].map(|operand| self.slope(emitter, operand));
                emitter.binary(binary, a, b)
            }
            Op::Binary(Binary::And, a, b) if let Some(mask) = wrap_mask(graph, b) => {
                // Adding all ones is counting down, so the slope is taken as signed in this width.
                let spare = emitter.constant(mask.leading_zeros().into());
                let raised = emitter.builder.ins().ishl(self.slopes[&a], spare);
                let slope = emitter.builder.ins().sshr(raised, spare);
                self.keep_from_carrying(emitter, emitter.values[&a], mask, slope);
                slope
            }
            Op::Mux(select, a, b) => {
                self.freeze(emitter, select);
                if !self.counters.linear.contains(&word) {
                    return;
                }
                let [a, b] = [a, b].map(|operand| self.slope(emitter, operand));
                emitter.builder.ins().select(emitter.values[&select], a, b)
            }
            Op::Binary(binary @ (Binary::Eq | Binary::Lt), a, b)
                if graph.mask(a) | graph.mask(b) <= MAX_MASK =>
            {
                let [first, second] = [a, b].map(|operand| self.slope(emitter, operand));
                let slope = emitter.builder.ins().isub(first, second);
                return self.keep_order(
                    emitter,
                    [a, b].map(|operand| emitter.values[&operand]),
                    slope,
                    binary == Binary::Eq,
                );
            }
            Op::Binary(binary @ (Binary::Shr | Binary::And), a, b) if let Some(constant) = graph.value(b) => {
                let dropped = if binary == Binary::Shr {
                    constant as usize
                } else {
                    constant.trailing_zeros() as usize
                };
                return self.keep_from_carrying(
                    emitter,
                    emitter.values[&a],
                    low_bits(dropped),
                    self.slopes[&a],
                );
            }
            _ => return op.operands().for_each(|operand| self.freeze(emitter, operand)),
        };
        self.slopes.insert(word, slope);
    }

    fn branches(&mut self, emitter: &mut Emitter, subject: Word, labels: &[u64]) {
        let Some(&slope) = self.slopes.get(&subject) else { return };
        if labels.iter().fold(emitter.flat.graph.mask(subject), |bits, label| bits | label) > MAX_MASK {
            return self.freeze(emitter, subject);
        }
        for &label in labels {
            let label = emitter.constant(label);
            self.keep_order(emitter, [emitter.values[&subject], label], slope, true);
        }
    }

    fn addressed(&mut self, emitter: &mut Emitter, address: Word) {
        self.freeze(emitter, address);
    }

    fn store(&mut self, emitter: &mut Emitter, cell: Cell, place: Address, value: Word) -> bool {
        let (old, new) = (emitter.load(place), emitter.values[&value]);
        let Some(index) = counter(self.counters, cell) else {
            self.must_equal(emitter, old, new);
            self.freeze(emitter, value);
            return false;
        };
        let step = emitter.load(emitter.leap_word(STEPS + index));
        let (difference, slope) = (emitter.builder.ins().isub(new, old), self.slope(emitter, value));
        self.must_equal(emitter, difference, step);
        self.must_equal(emitter, slope, step);
        let moves = emitter.is_nonzero(step);
        emitter.update(self.moving, Binary::Add, moves);
        false
    }
}
