//! The inside of a circuit: its signals, registers and memories.

use std::marker::PhantomData;
use std::panic::Location;
use std::path::Path;

use luxgate_netlist::internal::{
    Direction, Located, Port as PortLayout, display_path, signals_of, value_from_words, value_of,
};
use rust_hdl::core::direction::Direction as SignalDirection;
use rust_hdl::prelude::{Block, Constant, Out, RAM, Signal, Synth};

use super::Bench;
use super::runner::Response;
use super::wires::bits_used;
use crate::engine::{Cell, Fault};
use crate::port::{Output, Place, Port};
use crate::{Error, hex_file};

pub(super) fn words_of<T: Synth>(value: T) -> Vec<u64> {
    let mut words = value_of(&Constant::new(value)).to_u64_digits();
    words.resize(T::BITS.div_ceil(64), 0);
    words
}

#[track_caller]
pub(super) fn from_words<T: Synth>(words: &[u64]) -> T {
    value_from_words(words).expect("a type whose `Synth` was written by hand can be read only by `words`")
}

/// A RAM or a ROM in the circuit.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    scope: usize,
    depth: usize,
    width: usize,
}

impl<B> Bench<B> {
    /// An error at the caller's line. It does not end the run.
    #[track_caller]
    fn cannot(&self, what: &str, path: &str, reason: Fault) -> Error {
        let caller = Location::caller();
        Error::Engine(format!("{}:{}: cannot {what} `{path}`: {reason}", caller.file(), caller.line()))
    }

    #[track_caller]
    pub(super) fn locate(&mut self, address: usize) -> Located {
        let found =
            signals_of(self.wires().circuit.block()).into_iter().find(|signal| signal.address == address);
        found.expect("this signal is not in the circuit: an option may have left it out")
    }

    #[track_caller]
    pub(super) fn locate_path(&mut self, path: &str) -> Result<Located, Error> {
        let mut signals = signals_of(self.wires().circuit.block());
        let names = [path.to_owned(), format!("{path}.q")];
        if let Some(index) = signals.iter().position(|signal| names.contains(&signal.path)) {
            return Ok(signals.swap_remove(index));
        }
        let likeness = |signal: &&Located| strsim::sorensen_dice(path, &signal.path);
        let nearest = signals.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let hint = nearest.map_or(String::new(), |signal| format!("; did you mean `{}`?", signal.path));
        Err(self.cannot("find", path, format!("there is no such signal{hint}")))
    }

    /// Gives a signal a place in the pins, unless it has one.
    #[track_caller]
    pub(super) fn place_of(&mut self, signal: &Located) -> Result<Place, Error> {
        let core = &mut self.core;
        if let Some(port) = core.ports.iter().position(|port| port.ordinal == signal.ordinal) {
            return Ok(Place::of(port, &core.ports[port]));
        }
        let word = core.runner.world.pins.len();
        let (path, ty, ordinal) = (signal.path.clone(), signal.ty.clone(), signal.ordinal);
        let port = PortLayout { path, ty, direction: Direction::Out, word, drive_word: word, ordinal };
        let flat = core.netlist.as_ref().map(|netlist| &netlist.flat);
        let net = flat.and_then(|flat| flat.find_net(&signal.path));
        if let Err(reason) = core.runner.backend.probe(&port, net) {
            return Err(self.cannot("probe", &signal.path, reason));
        }
        for pin in flat
            .zip(net)
            .into_iter()
            .flat_map(|(flat, net)| flat.inputs_of(flat.nets[net].words.iter().copied()))
        {
            if core.runner.responses[pin] == Response::None {
                core.runner.responses[pin] = Response::Settle;
            }
        }
        core.runner.world.pins.resize(port.words().end, 0);
        let place = Place::of(core.ports.len(), &port);
        core.ports.push(port);
        self.wires().settle().map(|()| place)
    }

    /// Names any signal at any depth, as in `bench.probe(|d| &mut d.fifo.full)`. It can then be read,
    /// watched and waited for like an output.
    ///
    /// # Panics
    /// If an engine cannot show it. Verilator can only if the first probe comes before any clock edge.
    #[track_caller]
    pub fn probe<D: SignalDirection, T: Synth>(
        &mut self,
        reach: impl FnOnce(&mut B) -> &mut Signal<D, T>,
    ) -> Output<T> {
        let address = std::ptr::from_ref(reach(&mut self.circuit.block)).addr();
        let signal = self.locate(address);
        match self.place_of(&signal) {
            Ok(place) => Output(place, PhantomData),
            Err(error) => panic!("{error}"),
        }
    }

    /// The same by its path, such as `fifo.count`, for a field that is private. A register's path
    /// means its output.
    ///
    /// # Errors
    /// There is no such signal, it is not as wide as `T`, or an engine cannot show it.
    #[track_caller]
    pub fn probe_at<T: Synth>(&mut self, path: &str) -> Result<Output<T>, Error> {
        let signal = self.locate_path(path)?;
        if signal.ty.width != T::BITS {
            return Err(self.cannot(
                "probe",
                path,
                format!("it has {} bits, not {}", signal.ty.width, T::BITS),
            ));
        }
        Ok(Output(self.place_of(&signal)?, PhantomData))
    }

    /// The present value of a port or a probe of any type, such as an enum or a struct.
    ///
    /// # Panics
    /// If the type's `Synth` was written by hand.
    #[track_caller]
    pub fn value<T: Synth>(&self, port: impl Port<T>) -> T {
        from_words(self.words(port))
    }

    /// Gives a register a value, as in `bench.set_register(|d| &mut d.count.q, 250.into())`. It holds
    /// until the circuit changes it.
    ///
    /// # Errors
    /// The signal is no register's output, or an engine cannot reach it.
    #[track_caller]
    pub fn set_register<T: Synth>(
        &mut self,
        reach: impl FnOnce(&mut B) -> &mut Signal<Out, T>,
        value: T,
    ) -> Result<(), Error> {
        let address = std::ptr::from_ref(reach(&mut self.circuit.block)).addr();
        let path = self.locate(address).path;
        self.set_register_at(&path, value)
    }

    /// The same by its path.
    ///
    /// # Errors
    /// As [`set_register`](Self::set_register), or it is not as wide as `T`.
    #[track_caller]
    pub fn set_register_at<T: Synth>(&mut self, path: &str, value: T) -> Result<(), Error> {
        let signal = self.locate_path(path)?;
        let owner = if signal.path == "q" { Some("") } else { signal.path.strip_suffix(".q") };
        let scopes = self.core.netlist.iter().flat_map(|netlist| &netlist.flat.scopes);
        let Some(scope) =
            scopes.into_iter().position(|scope| scope.is_register && Some(&scope.path[..]) == owner)
        else {
            return Err(self.cannot("set", path, "it is not the output `q` of a register".into()));
        };
        if signal.ty.width != T::BITS {
            return Err(self.cannot(
                "set",
                path,
                format!("it has {} bits, not {}", signal.ty.width, T::BITS),
            ));
        }
        self.store(path, [(Cell { scope, ordinal: signal.ordinal, address: None }, words_of(value))])
    }

    #[track_caller]
    fn store(&mut self, path: &str, cells: impl IntoIterator<Item = (Cell, Vec<u64>)>) -> Result<(), Error> {
        let mut wires = self.wires();
        let mut cells = cells.into_iter();
        let result =
            cells.try_for_each(|(cell, words)| wires.core.runner.backend.store(wires.circuit, cell, &words));
        wires.core.history.restart(&mut wires.core.runner);
        wires.settle()?;
        match result {
            Ok(()) => Ok(()),
            Err(reason) => Err(self.cannot("set", path, reason)),
        }
    }

    /// Names a RAM, as in `bench.memory(|d| &mut d.table)`.
    ///
    /// # Panics
    /// If the circuit has no netlist.
    #[track_caller]
    pub fn memory<T: Synth, const N: usize>(&mut self, reach: impl FnOnce(&mut B) -> &mut RAM<T, N>) -> Memory
    where
        B: Block,
    {
        let address = std::ptr::from_ref(&reach(&mut self.circuit.block).read_data).addr();
        let path = self.locate(address).path;
        match self.memory_at(path.trim_end_matches("read_data").trim_end_matches('.')) {
            Ok(memory) => memory,
            Err(error) => panic!("{error}"),
        }
    }

    /// Names a RAM or a ROM by its path.
    ///
    /// # Errors
    /// There is none at that path.
    #[track_caller]
    pub fn memory_at(&mut self, path: &str) -> Result<Memory, Error> {
        let flat = self.core.netlist.as_ref().map(|netlist| &netlist.flat);
        let memories = || {
            flat.into_iter()
                .flat_map(|flat| flat.memories.iter().map(|memory| (memory, &flat.scopes[memory.scope].path)))
        };
        let Some((memory, _)) = memories().find(|(_, known)| *known == path) else {
            let mut known: Vec<_> = memories().map(|(_, path)| format!("`{path}`")).collect();
            known.dedup();
            return Err(self.cannot(
                "find",
                path,
                format!("the circuit's memories are [{}]", known.join(", ")),
            ));
        };
        let (scope, depth) = (memory.scope, memory.depth);
        let data = ["read_data", "data"]
            .map(|port| if path.is_empty() { port.into() } else { format!("{path}.{port}") });
        let width =
            flat.and_then(|flat| Some(flat.nets[data.iter().find_map(|path| flat.find_net(path))?].ty.width));
        // Verilator must know before the first edge. An engine's refusal comes when the memory is used.
        self.core.runner.backend.load(Cell { scope, ordinal: 0, address: Some(0) }).ok();
        Ok(Memory { scope, depth, width: width.unwrap_or(64) })
    }

    fn path_of(&self, memory: Memory) -> String {
        self.core
            .netlist
            .as_ref()
            .map_or(String::new(), |netlist| display_path(&netlist.flat.scopes[memory.scope].path))
    }

    #[track_caller]
    fn load_words(&mut self, memory: Memory, words: Vec<(usize, Vec<u64>)>) -> Result<(), Error> {
        let (path, Memory { scope, depth, width }) = (self.path_of(memory), memory);
        if let Some((address, _)) = words.iter().find(|(address, _)| *address >= depth) {
            return Err(self.cannot("load", &path, format!("it has {depth} words, so no address {address}")));
        } else if let Some((address, _)) = words.iter().find(|(_, word)| bits_used(word) > width) {
            return Err(self.cannot(
                "load",
                &path,
                format!("the word for address {address} does not fit {width} bits"),
            ));
        }
        let cell = |(address, mut word): (usize, Vec<u64>)| {
            word.resize(width.div_ceil(64), 0);
            (Cell { scope, ordinal: 0, address: Some(address) }, word)
        };
        self.store(&path, words.into_iter().map(cell))
    }

    /// Writes `words` into a memory, from the address `first` on.
    ///
    /// # Errors
    /// They do not fit, and then none is written; or the engine is `rust-hdl`.
    #[track_caller]
    pub fn load(&mut self, memory: Memory, first: usize, words: &[u64]) -> Result<(), Error> {
        self.load_words(memory, (first..).zip(words).map(|(address, &word)| (address, vec![word])).collect())
    }

    /// The same from a file as Verilog's `$readmemh` takes: words in hex, comments, and `@address`.
    ///
    /// # Errors
    /// The file cannot be read, or as [`load`](Self::load).
    #[track_caller]
    pub fn load_hex(&mut self, memory: Memory, file: impl AsRef<Path>) -> Result<(), Error> {
        match hex_file::read(file.as_ref()) {
            Ok(words) => self.load_words(memory, words),
            Err(reason) => Err(self.cannot("load", &self.path_of(memory), reason)),
        }
    }

    /// The words of a memory at `addresses`. One of over 64 bits gives several, least significant first.
    ///
    /// # Errors
    /// An address is outside it, or the engine is `rust-hdl`.
    #[track_caller]
    pub fn read(&mut self, memory: Memory, addresses: std::ops::Range<usize>) -> Result<Vec<u64>, Error> {
        let cell = |address| Cell { scope: memory.scope, ordinal: 0, address: Some(address) };
        let words = match addresses.end {
            end if end > memory.depth => Err(format!("it has only {} words", memory.depth)),
            _ => addresses
                .map(|address| self.core.runner.backend.load(cell(address)))
                .collect::<Result<Vec<_>, _>>(),
        };
        match words {
            Ok(words) => Ok(words.concat()),
            Err(reason) => Err(self.cannot("read", &self.path_of(memory), reason)),
        }
    }
}
