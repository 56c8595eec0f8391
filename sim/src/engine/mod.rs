//! What the bench asks of an engine, and the state that they share.

pub(crate) mod jit;
pub(crate) mod lockstep;
pub(crate) mod reference;
pub(crate) mod verilator;

use luxgate_netlist::internal::Port;
use rust_hdl::prelude::Block;

/// A free-running clock, with times in picoseconds. The Verilator harness has the same layout.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Clock {
    pub pin: usize,
    pub period: u64,
    pub high: u64,
    /// When it next falls and next rises: indexed by the level that it then takes.
    pub next: [u64; 2],
}

impl Clock {
    pub const ONE_EDGE_PERIOD: u64 = 2;

    /// A clock that goes to `level` at `now`, for a run that ends there.
    pub fn one_edge(pin: usize, level: bool, now: u64) -> Self {
        Self {
            pin,
            period: Self::ONE_EDGE_PERIOD,
            high: 1,
            next: if level { [now + 1, now] } else { [now, now + 1] },
        }
    }

    /// Passes the falling edges up to `now` that an engine has skipped, and gives the clock's level.
    #[inline]
    pub fn catch_up(&mut self, now: u64) -> u64 {
        if self.next[0] <= now {
            let fall = self.next[1] + self.high - self.period;
            self.next[0] = if fall <= now { fall + self.period } else { fall };
        }
        u64::from(self.next[0] < self.next[1])
    }

    pub fn next_edge(&self) -> u64 {
        self.next[0].min(self.next[1])
    }
}

/// Everything outside the circuit.
#[derive(Clone, Default)]
pub(crate) struct World {
    /// Every edge up to and including this picosecond has happened.
    pub now: u64,
    /// The value of each port, as [`Port`] lays them out, and then the verdict: a word that is zero
    /// unless one of the circuit's assertions fails. The probes follow that.
    pub pins: Vec<u64>,
    pub clocks: Vec<Clock>,
}

impl World {
    pub fn next_edge(&self) -> u64 {
        self.clocks.iter().map(Clock::next_edge).min().unwrap_or(u64::MAX)
    }

    /// Moves to the next edge, and sets the level of each clock that has one there.
    pub fn take_next_edge(&mut self) {
        self.now = self.next_edge();
        for clock in &mut self.clocks {
            if let Some(level) = clock.next.iter().position(|&time| time == self.now) {
                clock.next[level] += clock.period;
                self.pins[clock.pin] = level as u64;
            }
        }
    }
}

/// A check that failed inside an engine, at the world's present time.
pub(crate) type Fault = String;

/// The circuit's own Rust, which only the `rust-hdl` engine runs.
pub(crate) trait Circuit {
    fn block(&mut self) -> &mut dyn Block;

    /// Copies the inputs from the pins into the circuit.
    fn drive(&mut self, pins: &[u64]) -> Result<(), Fault>;
}

/// A register, or one word of a memory.
#[derive(Clone, Copy)]
pub(crate) struct Cell {
    /// Its instance in the netlist.
    pub scope: usize,
    /// For a register, the ordinal of its output in the Rust.
    pub ordinal: usize,
    pub address: Option<usize>,
}

/// An engine that is running one circuit.
pub(crate) trait Backend {
    /// Brings the outputs up to date with the inputs.
    fn settle(&mut self, circuit: &mut dyn Circuit, world: &mut World) -> Result<(), Fault>;

    /// Chooses the words of the pins whose change ends a run.
    fn watch(&mut self, words: &[usize]);

    /// Runs to `until`, or returns true at the first instant at which a watched word changes.
    fn run(&mut self, circuit: &mut dyn Circuit, world: &mut World, until: u64) -> Result<bool, Fault>;

    /// From now on, keeps an inner signal in the pins as if it were the output `port`. `net` is its
    /// index in the netlist.
    fn probe(&mut self, port: &Port, net: Option<usize>) -> Result<(), Fault>;

    /// Gives the value of a memory's word.
    fn load(&mut self, cell: Cell) -> Result<Vec<u64>, Fault>;

    /// Overwrites a cell. The outputs follow at the next settling.
    fn store(&mut self, circuit: &mut dyn Circuit, cell: Cell, words: &[u64]) -> Result<(), Fault>;

    /// What to say of the assertion that fails, if this engine knows without a netlist.
    fn failed_assertion(&self) -> Option<String> {
        None
    }

    /// The jit, if this is or holds one.
    fn jit(&mut self) -> Option<&mut jit::Jit> {
        None
    }
}

/// A port's value as messages show it.
pub(crate) fn format_value(port: &Port, pins: &[u64]) -> String {
    let mut words = pins[port.words()].iter().rev();
    let first = format!("{:#x}", words.next().unwrap_or(&0));
    words.fold(first, |text, word| format!("{text}_{word:016x}"))
}
