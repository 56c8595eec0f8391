//! The `verilator` engine: the exported Verilog as a shared library with a small C interface.

mod build;
mod harness;

use std::collections::HashMap;
use std::ffi::c_void;
use std::path::PathBuf;
use std::sync::{LazyLock, Mutex, PoisonError};

pub use build::version;
use libloading::Library;
use luxgate_netlist::internal::{Netlist, word_count};

use super::{Backend, Clock, Fault, World};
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

pub(crate) struct Verilated {
    interface: Interface,
    model: *mut c_void,
    /// All ones for each watched word of the pins.
    watch: Vec<u64>,
}

#[allow(unsafe_code)]
// SAFETY: the model has a context of its own and one owner, and starts no threads.
unsafe impl Send for Verilated {}

#[allow(unsafe_code)]
impl Verilated {
    pub fn new(netlist: &Netlist, setup: &Setup) -> Result<Self, Error> {
        let (source, ports) = (netlist.verilog("circuit")?, &netlist.flat.ports);
        if let Some(module) = source.empty_modules.first().filter(|_| setup.verilog.is_none()) {
            return Err(Error::Engine(format!(
                "the Verilog module `{module}` has no body, so its outputs would read as zero: put a model of it in the block's Verilog, or use the `rust-hdl` engine"
            )));
        }
        let circuit = setup.verilog.as_ref().unwrap_or(&source.text);
        // Verilog from elsewhere, such as synthesis, has lost the assertions' wires.
        let assertions = if setup.verilog.is_none() { &source.assertions[..] } else { &[] };
        let path =
            build::library(circuit, &harness::verilog(&source, ports, assertions), &harness::cpp(ports))?;
        let interface =
            load(path).map_err(|error| Error::Engine(format!("cannot load Verilator's model: {error}")))?;
        // SAFETY: it takes nothing and returns a model that is ours until `drop`.
        let model = unsafe { (interface.create)() };
        Ok(Self { interface, model, watch: vec![0; word_count(ports) + 1] })
    }
}

#[allow(unsafe_code)]
impl<C> Backend<C> for Verilated {
    fn settle(&mut self, _: &mut C, world: &mut World) -> Result<(), Fault> {
        assert_eq!(world.pins.len(), self.watch.len());
        // SAFETY: the model is alive, and the harness was written for this many words.
        unsafe { (self.interface.settle)(self.model, world.pins.as_mut_ptr()) };
        Ok(())
    }

    fn watch(&mut self, words: &[usize]) {
        self.watch.fill(0);
        words.iter().for_each(|&word| self.watch[word] = u64::MAX);
    }

    fn run(&mut self, _: &mut C, World { now, pins, clocks }: &mut World, until: u64) -> Result<bool, Fault> {
        assert!(pins.len() == self.watch.len() && clocks.iter().all(|clock| clock.pin < pins.len()));
        let (pins, watch) = (pins.as_mut_ptr(), self.watch.as_ptr());
        // SAFETY: as in `settle`; each clock is one of the pins, and `Clock` has the C layout.
        Ok(unsafe {
            (self.interface.run)(self.model, pins, watch, clocks.as_mut_ptr(), clocks.len(), now, until)
        })
    }
}

#[allow(unsafe_code)]
impl Drop for Verilated {
    fn drop(&mut self) {
        // SAFETY: the model came from `create` and is never used again.
        unsafe { (self.interface.destroy)(self.model) }
    }
}
