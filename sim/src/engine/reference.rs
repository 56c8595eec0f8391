//! The `rust-hdl` engine: the circuit's own `update` functions, with no netlist and no threads.

use luxgate_netlist::internal::{
    Direction, Port, catch, direction_of, read_signals, value_of, word_count, write_signals,
};
use luxgate_netlist::symbolic::recording_assertions;
use rust_hdl::prelude::{Atom, Block, Probe, VCDValue};

use rustc_hash::FxHashMap;

use super::{Backend, Cell, Circuit, Fault, World};

/// Far more passes than any chain of logic needs, since each pass moves every signal one step.
const MAX_PASSES: usize = 10_000;

/// Copies a port's value from the pins into the circuit.
pub(crate) type Driver<B> = Box<dyn Fn(&mut B, &[u64]) + Send>;

/// A circuit, with the means to reach the inputs that the test has named.
pub(crate) struct Driven<B> {
    pub block: B,
    pub drivers: Vec<Driver<B>>,
    /// The inputs that were named by path, which are slower to reach.
    pub untyped: Vec<Port>,
}

impl<B: Block> Circuit for Driven<B> {
    fn block(&mut self) -> &mut dyn Block {
        &mut self.block
    }

    fn drive(&mut self, pins: &[u64]) -> Result<(), Fault> {
        self.drivers.iter().for_each(|drive| drive(&mut self.block, pins));
        if drive_untyped(&mut self.block, &self.untyped, pins) { Ok(()) } else { Err(OWN_TYPE.into()) }
    }
}

/// Copies `inputs` from the pins into the circuit. Returns false if one cannot be reached.
pub(crate) fn drive_untyped(block: &mut dyn Block, inputs: &[Port], pins: &[u64]) -> bool {
    let value = |ordinal| {
        let port = inputs.iter().find(|port| port.ordinal == ordinal)?;
        Some(&pins[port.drive_word..][..port.words().len()])
    };
    inputs.is_empty() || write_signals(block, value)
}

const OWN_TYPE: &str =
    "the `rust-hdl` engine cannot set a signal by its bits if its type's `Synth` was written by hand";
const PRIVATE_WORDS: &str = "rust-hdl keeps a RAM's words private, so use the jit or Verilator";

pub(crate) struct Reference {
    ports: Vec<Port>,
    /// The first word in the pins of each probed signal, by its ordinal.
    probes: FxHashMap<usize, usize>,
    watched: Vec<usize>,
    /// The pins when the circuit last settled.
    settled: Vec<u64>,
    /// How many passes in a row must change nothing before the circuit has settled.
    quiet_passes: usize,
    failed_assertion: Option<String>,
}

impl Reference {
    pub fn new(block: &dyn Block, ports: &[Port]) -> Self {
        let mut shape = Shape::default();
        block.accept("top", &mut shape);
        // That a bus is released moves one level in each pass, and rust-hdl counts it as no change.
        let quiet_passes = if shape.has_bus { shape.deepest + 2 } else { 1 };
        let ports = ports.to_vec();
        Self {
            ports,
            probes: FxHashMap::default(),
            watched: Vec::new(),
            settled: Vec::new(),
            quiet_passes,
            failed_assertion: None,
        }
    }

    fn run_passes(&mut self, circuit: &mut dyn Circuit, pins: &[u64]) -> Result<(), Fault> {
        let mut quiet = 0;
        for pass in 0..MAX_PASSES {
            // The outside takes over a bus only once the circuit has let go of it.
            if pass == 0 || self.quiet_passes > 1 {
                circuit.drive(pins)?;
            }
            let block = circuit.block();
            ((), self.failed_assertion) = recording_assertions(|| block.update_all());
            quiet = if block.has_changed() { 0 } else { quiet + 1 };
            if quiet == self.quiet_passes {
                return Ok(());
            }
        }
        Err("the circuit never settles: it has a combinational loop".into())
    }
}

#[derive(Default)]
struct Shape {
    depth: usize,
    deepest: usize,
    has_bus: bool,
}

impl Probe for Shape {
    fn visit_start_scope(&mut self, _: &str, _: &dyn Block) {
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        self.depth -= 1;
    }

    fn visit_atom(&mut self, _: &str, atom: &dyn Atom) {
        self.has_bus |= direction_of(atom) == Some(Direction::InOut);
    }
}

impl Backend for Reference {
    fn probe(&mut self, port: &Port, _: Option<usize>) -> Result<(), Fault> {
        self.probes.insert(port.ordinal, port.word);
        Ok(())
    }

    fn load(&mut self, _: Cell) -> Result<Vec<u64>, Fault> {
        Err(PRIVATE_WORDS.into())
    }

    fn store(&mut self, circuit: &mut dyn Circuit, cell: Cell, words: &[u64]) -> Result<(), Fault> {
        if cell.address.is_some() {
            return Err(PRIVATE_WORDS.into());
        }
        let is_written = write_signals(circuit.block(), |ordinal| (ordinal == cell.ordinal).then_some(words));
        if is_written { Ok(()) } else { Err(OWN_TYPE.into()) }
    }

    fn settle(&mut self, circuit: &mut dyn Circuit, world: &mut World) -> Result<(), Fault> {
        let passes = catch(|| self.run_passes(circuit, &world.pins));
        passes.map_err(|message| format!("the circuit's Rust panicked: {message}"))??;
        read_outputs(circuit.block(), &self.ports, &mut world.pins);
        if !self.probes.is_empty() {
            let take = |ordinal, words: &[u64]| {
                world.pins[self.probes[&ordinal]..][..words.len()].copy_from_slice(words)
            };
            read_signals(circuit.block(), |ordinal| self.probes.contains_key(&ordinal), take);
        }
        world.pins[word_count(&self.ports)] = if self.failed_assertion.is_some() { u64::MAX } else { 0 };
        self.settled.clone_from(&world.pins);
        Ok(())
    }

    fn failed_assertion(&self) -> Option<String> {
        self.failed_assertion.clone()
    }

    fn watch(&mut self, words: &[usize]) {
        self.watched = words.to_vec();
    }

    fn run(&mut self, circuit: &mut dyn Circuit, world: &mut World, until: u64) -> Result<bool, Fault> {
        if self.settled != world.pins {
            self.settle(circuit, world)?;
        }
        let before = world.pins.clone();
        while world.next_edge() <= until {
            world.take_next_edge();
            self.settle(circuit, world)?;
            if self.watched.iter().any(|&word| world.pins[word] != before[word]) {
                return Ok(true);
            }
        }
        world.now = until;
        Ok(false)
    }
}

/// Copies every output to the pins, whether or not the test has named it.
pub(crate) fn read_outputs(block: &dyn Block, ports: &[Port], pins: &mut [u64]) {
    block.accept("top", &mut Reader { ports: ports.iter(), pins, depth: 0 });
}

struct Reader<'a> {
    ports: std::slice::Iter<'a, Port>,
    pins: &'a mut [u64],
    depth: usize,
}

impl Probe for Reader<'_> {
    fn visit_start_scope(&mut self, _: &str, _: &dyn Block) {
        self.depth += 1;
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        self.depth -= 1;
    }

    fn visit_atom(&mut self, _: &str, atom: &dyn Atom) {
        if self.depth > 1 || direction_of(atom).is_none() {
            return;
        }
        let Some(port) = self.ports.next().filter(|port| port.direction != Direction::In) else { return };
        let levels = match atom.vcd() {
            VCDValue::Single(level) => vec![level],
            VCDValue::Vector(levels) => levels,
            _ => Vec::new(),
        };
        let is = |level, value: bool| VCDValue::Single(level) == value.into();
        if levels.iter().any(|&level| !is(level, false) && !is(level, true)) {
            self.pins.copy_within(port.drive_word..port.word, port.word);
            return;
        }
        let words = &mut self.pins[port.words()];
        words.fill(0);
        if levels.len() == port.ty.width {
            for (at, &level) in levels.iter().rev().enumerate() {
                words[at / 64] |= u64::from(is(level, true)) << (at % 64);
            }
        } else {
            // Slower, but the only view of an enum's or a struct's bits.
            words.iter_mut().zip(value_of(atom).iter_u64_digits()).for_each(|(word, digit)| *word = digit);
        }
    }
}
