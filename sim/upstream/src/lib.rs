//! rust-hdl with another `Simulation`, under which its own tests run twice.
//!
//! With `UPSTREAM_ENGINE` unset, a test simulates as usual and leaves its waveform in `UPSTREAM_VCD`. With it
//! set, the test builds the same circuit, and that waveform is replayed on that engine. So that it is the same
//! circuit, this crate also stands in for `rand`, with a fixed seed.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

use luxgate_sim::{Bench, Boxed, Engine, Setup};
use real_rand::distributions::{Distribution, Standard};
pub use real_rand::Rng;
use real_rand::{rngs::StdRng, SeedableRng};
use real_rust_hdl::prelude::{Bits, Block, SimError};
pub use real_rust_hdl::*;

pub mod prelude {
    pub use real_rust_hdl::prelude::*;

    pub use crate::{bursty_rand, bursty_vec, yosys_validate, Simulation};
}

pub mod core {
    pub use real_rust_hdl::core::*;

    pub mod prelude {
        pub use real_rust_hdl::core::prelude::*;

        pub use crate::{yosys_validate, Simulation};
    }
}

pub fn random<T>() -> T
where
    Standard: Distribution<T>,
{
    thread_local!(static SOURCE: RefCell<StdRng> = RefCell::new(StdRng::seed_from_u64(0)));
    SOURCE.with_borrow_mut(Rng::gen)
}

pub fn thread_rng() -> StdRng {
    StdRng::seed_from_u64(random::<u64>())
}

/// A pause for a FIFO's feeder: mostly none.
pub fn bursty_rand() -> Bits<32> {
    let mut rng = thread_rng();
    if rng.gen_bool(0.1) { rng.gen_range(0..40) } else { 0 }.into()
}

pub fn bursty_vec(length: usize) -> Vec<Bits<32>> {
    (0..length).map(|_| bursty_rand()).collect()
}

/// rust-hdl's own Verilog is not what is under test.
pub fn yosys_validate(_: &str, _: &str) -> Result<(), SimError> {
    Ok(())
}

pub struct Simulation<T>(real_rust_hdl::prelude::Simulation<T>);

impl<T> Deref for Simulation<T> {
    type Target = real_rust_hdl::prelude::Simulation<T>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> DerefMut for Simulation<T> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl<T: Block + Send + 'static> Simulation<T> {
    #[allow(clippy::new_without_default)]
    pub fn new() -> Self {
        Self(real_rust_hdl::prelude::Simulation::new())
    }

    /// Only a test's first simulation counts, so this ends the process.
    pub fn run(&mut self, circuit: Box<T>, end: u64) -> Result<(), SimError> {
        let vcd = std::env::var("UPSTREAM_VCD").expect("run scripts/replay-rust-hdl");
        let result = match std::env::var("UPSTREAM_ENGINE").as_deref() {
            Err(_) => {
                let file = std::io::BufWriter::new(std::fs::File::create(vcd).expect("the folder exists"));
                // A test that expects its simulation to fail leaves a waveform too.
                Ok(format!("{:?}", self.0.run_traced(circuit, end, file)))
            }
            Ok(engine) => {
                let setup = Setup::on(if engine == "jit" { Engine::Jit } else { Engine::Verilator });
                let bench = Bench::new(Boxed(circuit), &setup.without_waveforms());
                let report = bench.and_then(|mut bench| bench.replay(vcd));
                report.map(|report| {
                    format!("{} signals at {} instants", report.compared.len(), report.instants)
                })
            }
        };
        match result {
            Ok(detail) => println!("\nRESULT ok: {detail}"),
            Err(error) => println!("\nRESULT failed: {}", error.to_string().replace('\n', " ")),
        }
        std::process::exit(0)
    }

    pub fn run_traced(&mut self, circuit: Box<T>, end: u64, _: impl std::io::Write) -> Result<(), SimError> {
        self.run(circuit, end)
    }

    pub fn run_to_file(&mut self, circuit: Box<T>, end: u64, _: &str) -> Result<(), SimError> {
        self.run(circuit, end)
    }
}
