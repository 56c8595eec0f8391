use luxgate_sim::Setup;

use crate::Result;

/// Something that a design must do at its pins. `cargo test`, `cover` and `mutate` run the same list.
#[derive(Clone, Copy)]
pub struct Scenario {
    /// Its name in reports.
    pub name: &'static str,
    /// Takes its engines and its seed from the setup, and fails by an error or a panic.
    pub run: fn(&Setup) -> Result,
}

/// A setup that adds what real chips do: late synchronisers, and RAMs that cannot take a collision.
pub fn stress(setup: Setup) -> Setup {
    setup.with_late_synchronizers().refusing_ram_collisions()
}

/// The seed of the tests: `LUXGATE_SEED`, or else 0.
///
/// # Panics
/// If that is not a whole number.
pub fn seed() -> u64 {
    std::env::var("LUXGATE_SEED").map_or(0, |seed| seed.parse().expect("LUXGATE_SEED is a whole number"))
}

/// Lists a module's scenarios as the constant `SCENARIOS`, and makes tests of them.
///
/// Each is a test on the jit, and an ignored one on the exported Verilog, which needs Verilator. Those
/// under `lockstep` are short enough for the `rust-hdl` engine, and are also held against it.
///
/// ```
/// use luxgate_sim::Setup;
/// use luxgate_toolkit::{Result, scenarios};
///
/// scenarios! { lockstep: [it_starts_dark], jit: [] }
///
/// fn it_starts_dark(setup: &Setup) -> Result {
///     // Bench::new(Blinker::default(), setup)?, and so on.
///     # let _ = setup;
///     Ok(())
/// }
/// # fn main() { assert_eq!(SCENARIOS[0].name, "it_starts_dark"); }
/// ```
#[macro_export]
macro_rules! scenarios {
    (lockstep: [$($short:ident),* $(,)?], jit: [$($long:ident),* $(,)?] $(,)?) => {
        /// The scenarios of this module.
        pub const SCENARIOS: &[$crate::Scenario] = &[
            $( $crate::Scenario { name: stringify!($short), run: $short }, )*
            $( $crate::Scenario { name: stringify!($long), run: $long }, )*
        ];

        #[cfg(test)]
        mod jit {
            $( $crate::scenarios!(@test $short, [Jit]); )*
            $( $crate::scenarios!(@test $long, [Jit]); )*
        }

        #[cfg(test)]
        mod jit_and_rust_hdl {
            $( $crate::scenarios!(@test $short, [Jit, RustHdl]); )*
        }

        #[cfg(test)]
        mod all_engines {
            $( $crate::scenarios!(@test $short, [Jit, RustHdl, Verilator], ignore = "needs Verilator"); )*
        }

        #[cfg(test)]
        mod long_on_verilog {
            $( $crate::scenarios!(@test $long, [Verilator], ignore = "needs Verilator, and is slow"); )*
        }
    };
    (@test $name:ident, [$($engine:ident),+] $(, $attribute:meta)?) => {
        #[test]
        $(#[$attribute])?
        fn $name() -> $crate::Result {
            let setup = $crate::internal::Setup::lockstep([$($crate::internal::Engine::$engine),+]);
            super::$name(&$crate::stress(setup).with_seed($crate::seed()))
        }
    };
}
