//! How a bench runs its circuit.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use luxgate_netlist::internal::Mutation;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::{Coverage, Error, Time};

/// A way to run a circuit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The flattened netlist, compiled in this process with Cranelift.
    #[default]
    Jit,
    /// The circuit's own `update` functions: slow, and the reference for the others.
    RustHdl,
    /// The exported Verilog. It needs Verilator 5 and a C++ compiler.
    Verilator,
}

impl Engine {
    /// Every engine.
    pub const ALL: &[Self] = &[Self::Jit, Self::RustHdl, Self::Verilator];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Jit => "jit",
            Self::RustHdl => "rust-hdl",
            Self::Verilator => "verilator",
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|engine| engine.name().eq_ignore_ascii_case(name.trim()));
        found.copied().ok_or_else(|| Error::Engine("the engines are jit, rust-hdl and verilator".into()))
    }
}

/// The engines, the seed and the checks of a run. The default is the jit alone, with seed 0.
#[derive(Clone, Debug)]
pub struct Setup {
    pub(crate) engines: Vec<Engine>,
    pub(crate) seed: u64,
    pub(crate) trace: Option<Trace>,
    pub(crate) late_synchronizers: bool,
    pub(crate) refuse_collisions: bool,
    pub(crate) history: History,
    pub(crate) mutation: Option<Mutation>,
    pub(crate) verilog: Option<String>,
    pub(crate) skipping: Skipping,
    pub(crate) coverage: Option<Coverage>,
}

/// When the jit tries to skip cycles.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Skipping {
    Off,
    /// Once the run is long enough to repay the compiling.
    AfterWarmUp,
    FromStart,
    /// Even where it does not pay, for tests.
    Always,
}

/// How much of its stimulus a bench keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum History {
    None,
    /// Enough to draw the time before a failure.
    Recent,
    All,
}

impl Default for Setup {
    fn default() -> Self {
        Self::on(Engine::default())
    }
}

impl Setup {
    /// Runs on one engine.
    pub fn on(engine: Engine) -> Self {
        Self {
            engines: vec![engine],
            seed: 0,
            trace: None,
            late_synchronizers: false,
            refuse_collisions: false,
            history: History::Recent,
            mutation: None,
            verilog: None,
            skipping: Skipping::AfterWarmUp,
            coverage: None,
        }
    }

    /// Runs on all of `engines` together, and fails at the first output that differs.
    pub fn lockstep(engines: impl IntoIterator<Item = Engine>) -> Self {
        Self { engines: engines.into_iter().collect(), ..Self::default() }
    }

    /// Sets the seed of everything random in the run.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Writes a waveform while running.
    pub fn with_trace(self, trace: Trace) -> Self {
        Self { trace: Some(trace), ..self }
    }

    /// Lets every synchroniser pass each change one cycle late at random, as metastability does.
    ///
    /// Only the jit can, so this has no effect when another engine runs.
    pub fn with_late_synchronizers(self) -> Self {
        Self { late_synchronizers: true, ..self }
    }

    /// Takes that back, for a test that counts the cycles from an input to an output.
    pub fn without_late_synchronizers(self) -> Self {
        Self { late_synchronizers: false, ..self }
    }

    /// Fails when a RAM word is written while its read port addresses it, because many block RAMs
    /// then return rubbish. The jit makes this check, alone or in lockstep.
    pub fn refusing_ram_collisions(self) -> Self {
        Self { refuse_collisions: true, ..self }
    }

    /// Writes no waveform when the run fails, as in a test that expects it to.
    pub fn without_waveforms(self) -> Self {
        Self { history: History::None, ..self }
    }

    /// Makes the jit run every cycle, even those in which the circuit only waits or counts. The results
    /// are the same, so this is only for measuring what skipping gains.
    pub fn without_skipping(self) -> Self {
        self.skipping(Skipping::Off)
    }

    #[doc(hidden)]
    pub fn skipping(self, skipping: Skipping) -> Self {
        Self { skipping, ..self }
    }

    /// Adds what each run on the jit reaches to `coverage`, when its bench is dropped.
    pub fn with_coverage(self, coverage: &Coverage) -> Self {
        Self { coverage: Some(coverage.clone()), ..self }
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The engines.
    pub fn engines(&self) -> &[Engine] {
        &self.engines
    }

    /// A generator for a test's stimulus, which gives the same numbers for the same seed.
    pub fn rng(&self) -> ChaCha8Rng {
        ChaCha8Rng::seed_from_u64(self.seed)
    }

    /// Runs a mutant of the circuit, and writes no waveform when it fails.
    #[doc(hidden)]
    pub fn with_mutation(self, mutation: Mutation) -> Self {
        Self { mutation: Some(mutation), ..self.without_waveforms() }
    }

    /// Keeps the whole stimulus, for [`Bench::recording`](crate::Bench::recording).
    #[doc(hidden)]
    pub fn recording(self) -> Self {
        Self { history: History::All, ..self }
    }

    /// Gives Verilator this text in place of the export, such as a synthesised netlist. Its top
    /// module is `circuit`, with the export's ports.
    #[doc(hidden)]
    pub fn with_verilog(self, text: String) -> Self {
        Self { verilog: Some(text), ..self }
    }
}

/// What to write to a VCD file. The ports are always in it, one variable for each bit.
#[derive(Clone, Debug)]
pub struct Trace {
    pub(crate) is_fst: bool,
    pub(crate) path: PathBuf,
    pub(crate) top: String,
    pub(crate) patterns: Vec<String>,
    pub(crate) from: Time,
    pub(crate) to: Time,
    /// The save file, and the name by which it finds the waveform.
    pub(crate) layout: Option<(PathBuf, PathBuf)>,
}

impl Trace {
    /// The ports, for the whole run, in the file at `path`.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let (path, top) = (path.into(), "top".into());
        Self {
            is_fst: false,
            path,
            top,
            patterns: Vec::new(),
            from: Time::ZERO,
            to: Time::NEVER,
            layout: None,
        }
    }

    /// Writes FST in place of VCD. It is far smaller, and has states as their numbers.
    pub fn in_fst(self) -> Self {
        Self { is_fst: true, ..self }
    }

    /// Names the outermost scope.
    pub fn named(self, top: &str) -> Self {
        Self { top: top.replace(|c: char| !c.is_ascii_alphanumeric(), "_"), ..self }
    }

    /// Adds the inner signals whose Rust path, or the end of it, matches a glob such as `spi.*`.
    /// A flip-flop goes by its field's name.
    pub fn including(mut self, pattern: &str) -> Self {
        self.patterns.push(pattern.to_owned());
        self
    }

    /// Writes only this part of the run. The rest runs at full speed.
    pub fn between(self, from: Time, to: Time) -> Self {
        Self { from, to, ..self }
    }

    /// Also writes a GTKWave save file that groups the signals by scope, for a waveform that will
    /// lie beside it with the file name of `vcd`.
    pub fn with_gtkwave_layout(self, path: impl Into<PathBuf>, vcd: impl Into<PathBuf>) -> Self {
        Self { layout: Some((path.into(), vcd.into())), ..self }
    }
}
