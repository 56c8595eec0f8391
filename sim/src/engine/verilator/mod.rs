//! The `verilator` engine: the exported Verilog as a shared library with a small C interface.

mod build;
mod harness;
pub(crate) mod tuned;

use std::collections::HashMap;
use std::ffi::c_void;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

pub use build::version;
use harness::{Harness, Window};
use libloading::Library;
use luxgate_netlist::internal::{Netlist, Port, Source};

use super::{Backend, Cell, Circuit, Clock, Fault, World};
use crate::{Error, Setup};

/// The functions in `harness.cpp`.
#[derive(Clone, Copy)]
struct Interface {
    create: unsafe extern "C" fn() -> *mut c_void,
    destroy: unsafe extern "C" fn(*mut c_void),
    settle: unsafe extern "C" fn(*mut c_void, *mut u64),
    run: unsafe extern "C" fn(*mut c_void, *mut u64, *const u64, *mut Clock, usize, *mut u64, u64) -> bool,
}

/// Libraries stay loaded, because Verilator's runtime leaves thread-local destructors behind.
static LOADED: LazyLock<Mutex<HashMap<PathBuf, (Library, Interface)>>> = LazyLock::new(Mutex::default);

#[allow(unsafe_code)]
fn load(path: PathBuf) -> Result<Interface, libloading::Error> {
    let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, interface)) = loaded.get(&path) {
        return Ok(*interface);
    }
    // SAFETY: the library was built from our harness, which defines these symbols with these types.
    let (library, interface) = unsafe {
        let library = Library::new(&path)?;
        let interface = Interface {
            create: *library.get(b"luxgate_create")?,
            destroy: *library.get(b"luxgate_destroy")?,
            settle: *library.get(b"luxgate_settle")?,
            run: *library.get(b"luxgate_run")?,
        };
        (library, interface)
    };
    loaded.insert(path, (library, interface));
    Ok(interface)
}

/// One instance of a compiled harness.
struct Model {
    interface: Interface,
    model: *mut c_void,
    pins: Vec<u64>,
    /// All ones for each watched word of the pins.
    watch: Vec<u64>,
}

#[allow(unsafe_code)]
// SAFETY: the model has a context of its own and one owner, and starts no threads.
unsafe impl Send for Model {}

#[allow(unsafe_code)]
impl Model {
    fn new(circuit: &str, harness: &Harness) -> Result<Self, Error> {
        let path =
            build::library(circuit, &harness.verilog(), &(harness.macros() + include_str!("harness.cpp")))?;
        let interface =
            load(path).map_err(|error| Error::Engine(format!("cannot load Verilator's model: {error}")))?;
        // SAFETY: it takes nothing and returns a model that is ours until `drop`.
        let model = unsafe { (interface.create)() };
        Ok(Self { interface, model, pins: vec![0; harness.size], watch: vec![0; harness.size] })
    }

    fn settle(&mut self) {
        // SAFETY: the model is alive, and the harness was written for this many words.
        unsafe { (self.interface.settle)(self.model, self.pins.as_mut_ptr()) };
    }

    fn run(&mut self, clocks: &mut [Clock], now: &mut u64, until: u64) -> bool {
        assert!(clocks.iter().all(|clock| clock.pin < self.pins.len()));
        let (pins, watch) = (self.pins.as_mut_ptr(), self.watch.as_ptr());
        // SAFETY: as in `settle`; each clock is one of the pins, and `Clock` has the C layout.
        unsafe {
            (self.interface.run)(self.model, pins, watch, clocks.as_mut_ptr(), clocks.len(), now, until)
        }
    }
}

#[allow(unsafe_code)]
impl Drop for Model {
    fn drop(&mut self) {
        // SAFETY: the model came from `create` and is never used again.
        unsafe { (self.interface.destroy)(self.model) }
    }
}

pub(crate) struct Verilated {
    model: Model,
    netlist: Arc<Netlist>,
    /// `None` where the Verilog came from elsewhere, such as synthesis, and has lost its inner names.
    source: Option<Source>,
    /// It slows the model, so the model is built again with one when a test first looks inside.
    window: Option<Window>,
    /// Each probed word: its place in the world's pins, and in the model's.
    probes: Vec<(usize, usize)>,
    /// How many words the world's pins and the model's have in common.
    shared: usize,
    has_ticked: bool,
}

impl Verilated {
    pub fn new(netlist: &Arc<Netlist>, setup: &Setup) -> Result<Self, Error> {
        let source = netlist.verilog("circuit")?;
        let is_export = setup.verilog.is_none();
        if let Some(module) = source.empty_modules.first().filter(|_| is_export) {
            return Err(Error::Engine(format!(
                "the Verilog module `{module}` has no body, so its outputs would read as zero: put a model of it in \
                 the block's Verilog, or use the `rust-hdl` engine"
            )));
        }
        let harness =
            Harness::new(&source, &netlist.flat.ports, if is_export { &source.assertions } else { &[] });
        Ok(Self {
            model: Model::new(setup.verilog.as_ref().unwrap_or(&source.text), &harness)?,
            netlist: netlist.clone(),
            source: is_export.then_some(source),
            window: None,
            probes: Vec::new(),
            shared: harness.size,
            has_ticked: false,
        })
    }

    fn open_window(&mut self) -> Result<(&Window, &mut Model), Fault> {
        if self.window.is_none() {
            let source = self
                .source
                .as_ref()
                .ok_or("this Verilog is not the export, so its inner names are unknown")?;
            if self.has_ticked {
                return Err(
                    "on Verilator, name the first inner signal, register or memory before any clock edge"
                        .into(),
                );
            }
            let mut harness = Harness::new(source, &self.netlist.flat.ports, &source.assertions);
            let window = harness.add_window(source, &self.netlist.flat);
            let mut model = Model::new(&source.text, &harness).map_err(|error| error.to_string())?;
            model.pins[..self.shared].copy_from_slice(&self.model.pins);
            model.watch[..self.shared].copy_from_slice(&self.model.watch);
            model.settle();
            self.model = model;
            self.window = Some(window);
        }
        Ok((self.window.as_ref().expect("it was just made"), &mut self.model))
    }

    /// Points the window at `cell`.
    fn choose(&mut self, cell: Cell) -> Result<(&Window, &mut Model), Fault> {
        let (window, model) = self.open_window()?;
        model.pins[window.scope] = cell.scope as u64;
        model.pins[window.address] = cell.address.unwrap_or(0) as u64;
        Ok((window, model))
    }

    fn with_pins<T>(&mut self, pins: &mut [u64], step: impl FnOnce(&mut Model) -> T) -> T {
        self.model.pins[..self.shared].copy_from_slice(&pins[..self.shared]);
        let result = step(&mut self.model);
        pins[..self.shared].copy_from_slice(&self.model.pins[..self.shared]);
        self.probes.iter().for_each(|&(outer, inner)| pins[outer] = self.model.pins[inner]);
        result
    }
}

impl Backend for Verilated {
    fn settle(&mut self, _: &mut dyn Circuit, world: &mut World) -> Result<(), Fault> {
        let is_changed = world.pins[..self.shared] != self.model.pins[..self.shared];
        self.has_ticked |= is_changed && !self.netlist.flat.derived_clocks.is_empty();
        self.with_pins(&mut world.pins, Model::settle);
        Ok(())
    }

    fn watch(&mut self, words: &[usize]) {
        self.model.watch.fill(0);
        for &word in words {
            let probe = self.probes.iter().find(|&&(outer, _)| outer == word);
            self.model.watch[probe.map_or(word, |&(_, inner)| inner)] = u64::MAX;
        }
    }

    fn run(&mut self, _: &mut dyn Circuit, world: &mut World, until: u64) -> Result<bool, Fault> {
        self.has_ticked |= world.next_edge() <= until;
        let World { now, pins, clocks } = world;
        Ok(self.with_pins(pins, |model| model.run(clocks, now, until)))
    }

    fn probe(&mut self, port: &Port, net: Option<usize>) -> Result<(), Fault> {
        let (window, _) = self.open_window()?;
        let first =
            net.and_then(|net| window.nets[net]).ok_or("the Verilog has no wire for it, so use the jit")?;
        self.probes.extend(port.words().zip(first..));
        Ok(())
    }

    fn load(&mut self, cell: Cell) -> Result<Vec<u64>, Fault> {
        let count = self.netlist.flat.memories.iter().filter(|memory| memory.scope == cell.scope).count();
        let (window, model) = self.choose(cell)?;
        model.settle();
        Ok(model.pins[window.word..][..count].to_vec())
    }

    fn store(&mut self, _: &mut dyn Circuit, cell: Cell, words: &[u64]) -> Result<(), Fault> {
        let (window, model) = self.choose(cell)?;
        model.pins[window.data..][..words.len()].copy_from_slice(words);
        for level in [0, 1] {
            model.pins[window.strobe] = level;
            model.settle();
        }
        Ok(())
    }
}
