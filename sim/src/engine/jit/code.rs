//! Owns the machine code and the layout of the memory that it works on.

use cranelift_codegen::ir::{AbiParam, types::I64};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use luxgate_netlist::internal::{Flat, Word};

use super::arrays::Array;
use super::emit::Emitter;
use super::skip;

/// Set in a step function's result if a watched word changed.
pub(super) const CHANGED: u64 = 1 << 63;

/// Where things lie in the state, in words. The registers come first.
pub(super) struct Layout {
    pub memories: Vec<usize>,
    /// Room for an address and a value for every store of one cycle.
    pub log: usize,
    /// What skipping needs.
    pub leap: usize,
    pub probes: usize,
    /// The number of words in the pins.
    pub pins: usize,
}

impl Layout {
    pub fn new(flat: &Flat, arrays: &[Array]) -> Self {
        let (mut log, mut memories) = (flat.registers.len(), Vec::new());
        for memory in &flat.memories[..arrays.first().map_or(flat.memories.len(), |array| array.memory)] {
            memories.push(log);
            log += memory.depth;
        }
        memories.extend(arrays.iter().map(|array| array.first));
        let leap = log + 2 * (flat.registers.len() + flat.memories.len());
        let probes = leap + skip::STEPS + flat.registers.len();
        Self { memories, log, leap, probes, pins: flat.verdict_pin() + 1 }
    }

    pub fn start_state(&self, flat: &Flat) -> Vec<u64> {
        let mut state = vec![0; self.probes];
        state.iter_mut().zip(&flat.registers).for_each(|(word, register)| *word = register.start);
        for (memory, base) in flat.memories.iter().zip(&self.memories) {
            if memory.fill != 0 {
                state[*base..][..memory.depth].fill(memory.fill);
            }
            memory.contents.iter().for_each(|&(address, word)| state[base + address] = word);
        }
        state
    }
}

/// Compiled code. It is only kept beside the [`Compiler`] that made it.
#[derive(Clone, Copy)]
pub(super) struct Function {
    entry: unsafe extern "C" fn(*mut u64, *mut u64, u64, u64, u64) -> u64,
    state_words: usize,
    pin_words: usize,
}

impl Function {
    pub fn address(self) -> u64 {
        self.entry as usize as u64
    }

    /// A step function runs the cycles at `time`, `time + period` and so on, at least one and none
    /// after `last`, and returns the time of its last. The others ignore the times.
    #[inline]
    #[allow(unsafe_code)]
    pub fn call(self, state: &mut [u64], pins: &mut [u64], time: u64, period: u64, last: u64) -> u64 {
        assert!(state.len() >= self.state_words && pins.len() >= self.pin_words);
        // SAFETY: the code touches only those words, since every memory address is masked to its
        // depth and the log has room for every store. Its compiler is still alive.
        unsafe { (self.entry)(state.as_mut_ptr(), pins.as_mut_ptr(), time, period, last) }
    }
}

pub(super) struct Compiler {
    /// `None` only while it is dropped.
    module: Option<JITModule>,
}

impl Compiler {
    pub fn new() -> Result<Self, String> {
        let mut flags = settings::builder();
        let settings = [
            // The graph is already simplified, and Cranelift's optimiser would move what the planner has
            // computed once back into each block that uses it.
            ("opt_level", "none"),
            ("use_colocated_libcalls", "false"),
            ("is_pic", "false"),
            ("enable_verifier", "false"),
        ];
        for (name, value) in settings {
            flags.set(name, value).map_err(failed)?;
        }
        let isa = cranelift_native::builder()
            .map_err(failed)?
            .finish(settings::Flags::new(flags))
            .map_err(failed)?;
        Ok(Self { module: Some(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()))) })
    }

    /// A function that stores each value at its index in the state, or else in the pins.
    pub fn copy(
        &mut self,
        flat: &Flat,
        layout: &Layout,
        values: Vec<(usize, Word)>,
        to_state: bool,
    ) -> Result<Function, String> {
        let stored = values.iter().filter(|_| to_state).map(|&(index, _)| index + 1);
        let state_words = stored.fold(layout.probes, usize::max);
        let function = self.compile(flat, layout, |emitter| emitter.copy(&values, to_state))?;
        Ok(Function { state_words, ..function })
    }

    #[allow(unsafe_code)]
    pub fn compile(
        &mut self,
        flat: &Flat,
        layout: &Layout,
        body: impl FnOnce(&mut Emitter),
    ) -> Result<Function, String> {
        let module = self.module.as_mut().expect("the compiler is alive");
        let mut context = module.make_context();
        context.func.signature.params = vec![AbiParam::new(I64); 5];
        context.func.signature.returns = vec![AbiParam::new(I64)];
        let id = module.declare_anonymous_function(&context.func.signature).map_err(failed)?;
        let mut scratch = FunctionBuilderContext::new();
        let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
        body(&mut Emitter::new(&mut builder, flat, layout));
        builder.seal_all_blocks();
        builder.finalize(module.target_config());
        module.define_function(id, &mut context).map_err(failed)?;
        module.finalize_definitions().map_err(failed)?;
        // SAFETY: the function was declared with this signature, in the platform's convention.
        let entry = unsafe {
            std::mem::transmute::<*const u8, unsafe extern "C" fn(*mut u64, *mut u64, u64, u64, u64) -> u64>(
                module.get_finalized_function(id),
            )
        };
        Ok(Function { entry, state_words: layout.probes, pin_words: layout.pins })
    }
}

impl Drop for Compiler {
    #[allow(unsafe_code)]
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: its functions are dropped with it, so none can be called again.
            unsafe { module.free_memory() }
        }
    }
}

fn failed(error: impl std::fmt::Display) -> String {
    format!("the jit cannot compile for this machine ({error}): use another engine")
}
