//! Computes every net of the flattened circuit, then connects its registers and memories.

use num_bigint::BigUint;

use super::nets::{Driver, Wiring};
use super::wide::{Evaluator, Wide, word_masks, word_of};
use super::{Assertion, Edge, FIRST_DERIVED, Flat, Memory, Op, Register, Word, Write};
use crate::error::{Error, Origin, display_path};
use crate::ir::{self, Direction, Module, SignalId};
use crate::ports::Port;
use crate::types::Kind;

pub(crate) fn flatten(modules: &[Module], ports: Vec<Port>) -> Result<Flat, Error> {
    let mut flat = Flat { ports, ..Flat::default() };
    let wiring = Wiring::new(modules, &mut flat);
    let order = wiring.order(&flat)?;
    flat.races = wiring.races(&flat, &order);
    let mut builder = Builder { flat, wiring, first_memory: Vec::new() };
    builder.declare_sources();
    order.into_iter().for_each(|net| builder.evaluate(net));
    (0..builder.flat.scopes.len()).for_each(|scope| builder.connect_state(scope));
    builder.flat.add_verdict();
    Ok(builder.flat)
}

struct Builder<'a> {
    flat: Flat,
    wiring: Wiring<'a>,
    /// For each scope, where its memory's words would start in `Flat::memories`.
    first_memory: Vec<usize>,
}

impl<'a> Builder<'a> {
    fn module(&self, scope: usize) -> &'a Module {
        &self.wiring.modules[self.flat.scopes[scope].module]
    }

    fn words(&self, scope: usize, signal: SignalId) -> Wide {
        self.flat.nets[self.flat.scopes[scope].nets[signal]].words.clone()
    }

    fn evaluator(&mut self, scope: usize) -> Evaluator<'_, impl Fn(SignalId) -> Wide> {
        let Flat { graph, nets, scopes, .. } = &mut self.flat;
        Evaluator { graph, read: move |id: SignalId| nets[scopes[scope].nets[id]].words.clone() }
    }

    /// Gives a value to everything that needs no other net. All else starts as zero.
    fn declare_sources(&mut self) {
        let Flat { graph, nets, ports, .. } = &mut self.flat;
        for net in nets.iter_mut() {
            net.words = vec![graph.constant(0); net.ty.width.div_ceil(64)];
        }
        for (port, net) in ports.iter().zip(nets).filter(|(port, _)| port.direction != Direction::Out) {
            let words = (port.drive_word..).zip(word_masks(port.ty.width));
            net.words = words.map(|(pin, mask)| graph.add(Op::Input(pin), mask)).collect();
        }
        for scope in 0..self.flat.scopes.len() {
            let module = self.module(scope);
            self.first_memory.push(self.flat.memories.len());
            if let Some(register) = &module.register {
                self.declare_register(scope, register.q, &register.start);
            }
            if let Some(memory) = &module.memory {
                self.declare_memory(scope, memory);
            }
            if module.foreign.is_some() {
                self.mark_unsupported(scope, "is written in Verilog");
            }
        }
    }

    fn mark_unsupported(&mut self, scope: usize, reason: &'static str) {
        self.flat.unsupported.push((display_path(&self.flat.scopes[scope].path), reason));
    }

    fn declare_register(&mut self, scope: usize, signal: SignalId, start: &BigUint) {
        let Flat { graph, nets, scopes, registers, .. } = &mut self.flat;
        let net = &mut nets[scopes[scope].nets[signal]];
        for (index, mask) in word_masks(net.ty.width).enumerate() {
            let value = graph.add(Op::Register(registers.len()), mask);
            let start = word_of(start, index) & mask;
            registers.push(Register { scope, clock: None, value, next: value, start });
            net.words[index] = value;
        }
    }

    fn declare_memory(&mut self, scope: usize, memory: &ir::Memory) {
        let signals = &self.module(scope).signals;
        let depth = 1 << signals[memory.read_address].ty.width;
        for (index, mask) in word_masks(signals[memory.read_data].ty.width).enumerate() {
            let contents = memory.contents.iter().map(|(&at, word)| (at, word_of(word, index) & mask));
            self.flat.memories.push(Memory {
                scope,
                depth,
                fill: word_of(&memory.fill, index) & mask,
                contents: contents.collect(),
                read_address: None,
                write: None,
            });
        }
        if memory.read_clock.is_some() {
            self.declare_register(scope, memory.read_data, &memory.fill);
        }
    }

    fn load(&mut self, scope: usize, memory: &ir::Memory) -> Wide {
        let address = self.words(scope, memory.read_address)[0];
        let masks = word_masks(self.module(scope).signals[memory.read_data].ty.width);
        let parts = (self.first_memory[scope]..).zip(masks);
        parts.map(|(part, mask)| self.flat.graph.add(Op::Load(part, address), mask)).collect()
    }

    fn evaluate(&mut self, net: usize) {
        let mut words = self.flat.nets[net].words.clone();
        match std::mem::take(&mut self.wiring.drivers[net]) {
            Driver::Source => {}
            Driver::Tied { to } => words.clone_from(&self.flat.nets[to].words),
            Driver::Logic { scope, signal } => {
                let module = self.flat.scopes[scope].module;
                let logic = std::mem::take(&mut self.wiring.logic[module]);
                words = self.evaluator(scope).run(&logic[&signal], words);
                self.wiring.logic[module] = logic;
            }
            Driver::Lookup { scope } => {
                if let Some(memory) = &self.module(scope).memory {
                    words = self.load(scope, memory);
                }
            }
            Driver::Bus { buffers } => {
                for scope in buffers {
                    let Some(tristate) = &self.module(scope).tristate else { continue };
                    let enable = self.words(scope, tristate.enable)[0];
                    let data = self.evaluator(scope).expr(&tristate.data);
                    words = self.flat.graph.choose(enable, &data, &words);
                }
            }
        }
        self.flat.nets[net].words = words;
    }

    fn edge(&mut self, scope: usize, clock: SignalId) -> Option<Edge> {
        let clock = self.words(scope, clock)[0];
        let flat = &mut self.flat;
        let is_clock =
            |pin: &usize| flat.ports.iter().any(|port| port.word == *pin && port.ty.kind == Kind::Clock);
        let inverted = flat.graph.negated(clock);
        match flat.graph.op(inverted.unwrap_or(clock)) {
            Op::Input(pin) if is_clock(&pin) => {
                return Some(Edge { pin, rising: inverted.is_none(), domain: pin });
            }
            Op::Constant(0) => return None,
            _ => {}
        }
        let gated: Vec<usize> = flat.inputs_of([clock]).into_iter().filter(is_clock).collect();
        let index = flat.derived_clocks.iter().position(|&known| known == clock).unwrap_or_else(|| {
            flat.derived_clocks.push(clock);
            flat.derived_clocks.len() - 1
        });
        let pin = FIRST_DERIVED + index;
        let domain = match (&gated[..], flat.graph.op(inverted.unwrap_or(clock))) {
            (&[source], _) | (_, Op::Input(source)) => source,
            _ => pin,
        };
        Some(Edge { pin, rising: true, domain })
    }

    fn connect_register(&mut self, scope: usize, clock: SignalId, output: SignalId, next: &[Word]) {
        let clock = self.edge(scope, clock);
        for (value, &next) in self.words(scope, output).into_iter().zip(next) {
            if let Op::Register(index) = self.flat.graph.op(value) {
                let register = &mut self.flat.registers[index];
                (register.clock, register.next) = (clock, next);
            }
        }
    }

    fn connect_state(&mut self, scope: usize) {
        let module = self.module(scope);
        for &ir::Assertion { signal, line, ref text } in &module.assertions {
            let message = format!("`{text}` fails in `{}`", display_path(&self.flat.scopes[scope].path));
            let message =
                module.origin.map_or(message.clone(), |origin| Origin { line, ..origin }.describe(message));
            self.flat.assertions.push(Assertion {
                scope,
                signal,
                holds: self.words(scope, signal)[0],
                message,
            });
        }
        if let Some(register) = &module.register {
            self.connect_register(scope, register.clock, register.q, &self.words(scope, register.d));
        }
        let Some(memory) = &module.memory else { return };
        if let Some(clock) = memory.read_clock {
            let word = self.load(scope, memory);
            self.connect_register(scope, clock, memory.read_data, &word);
            self.flat.memories[self.first_memory[scope]].read_address =
                Some(self.words(scope, memory.read_address)[0]);
        }
        let Some(port) = &memory.write else { return };
        let Some(clock) = self.edge(scope, port.clock) else { return };
        let (enable, address) = (self.words(scope, port.enable)[0], self.words(scope, port.address)[0]);
        for (part, data) in (self.first_memory[scope]..).zip(self.words(scope, port.data)) {
            self.flat.memories[part].write = Some(Write { clock, enable, address, data });
        }
    }
}
