//! What each design must do at its pins. `cargo test` and `luxgate mutate` run the same list.
//!
//! A scenario takes its engines and seed from the [`Setup`], and fails by an error or a panic.

pub mod common;
pub mod display;
pub mod ledstrip;
pub mod ring;
pub mod spectrometer;

use luxgate_sim::Setup;

use crate::Result;

#[derive(Clone, Copy)]
pub struct Scenario {
    pub name: &'static str,
    pub run: fn(&Setup) -> Result,
}

/// A setup that adds what real chips do: late synchronisers, and RAMs that cannot take a collision.
pub fn harsh(setup: Setup) -> Setup {
    setup.with_late_synchronizers().refusing_ram_collisions()
}

/// The seed of the tests: `LUXGATE_SEED`, or else 0.
pub fn seed() -> u64 {
    std::env::var("LUXGATE_SEED").map_or(0, |seed| seed.parse().expect("LUXGATE_SEED is a whole number"))
}

/// Lists a module's scenarios as `LIST`, and makes each a test on the jit.
///
/// Those under `lockstep` are short enough for the `rust-hdl` engine. They also run against it, and
/// on all three engines where Verilator is installed.
macro_rules! scenarios {
    (lockstep: [$($short:ident),* $(,)?], jit: [$($long:ident),* $(,)?] $(,)?) => {
        pub(super) const LIST: &[$crate::scenarios::Scenario] = &[
            $( $crate::scenarios::Scenario { name: stringify!($short), run: $short }, )*
            $( $crate::scenarios::Scenario { name: stringify!($long), run: $long }, )*
        ];

        #[cfg(test)]
        mod jit {
            $( $crate::scenarios::test_on!($short, [Jit]); )*
            $( $crate::scenarios::test_on!($long, [Jit]); )*
        }

        #[cfg(test)]
        mod jit_and_rust_hdl {
            $( $crate::scenarios::test_on!($short, [Jit, RustHdl]); )*
        }

        #[cfg(test)]
        mod all_engines {
            $( $crate::scenarios::test_on!($short, [Jit, RustHdl, Verilator], ignore = "needs Verilator"); )*
        }
    };
}

#[cfg(test)]
macro_rules! test_on {
    ($name:ident, [$($engine:ident),+] $(, $attribute:meta)?) => {
        #[test]
        $(#[$attribute])?
        fn $name() -> $crate::Result {
            let setup = luxgate_sim::Setup::lockstep([$(luxgate_sim::Engine::$engine),+]);
            super::$name(&$crate::scenarios::harsh(setup).with_seed($crate::scenarios::seed()))
        }
    };
}

pub(crate) use scenarios;
#[cfg(test)]
pub(crate) use test_on;
