//! Circuits of seeded random statements, which the build script writes as real `#[hdl_gen]` code.

// There are no tests here, so `--all-targets` need not compile it all twice.
#![cfg(not(test))]
#![allow(missing_docs, unused_parens, unreachable_patterns, double_negations, clippy::all)]

use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Busy,
    Done,
}

const STEP: u64 = 3;
const LANES: usize = 4;

/// The inputs that every random circuit has.
pub trait Random: Block + Send {
    fn clock(&mut self) -> &mut Signal<In, Clock>;
    fn second_clock(&mut self) -> &mut Signal<In, Clock>;
    fn wide(&mut self) -> [&mut Signal<In, Bits<200>>; 2];
    fn narrow(&mut self) -> &mut Signal<In, Bits<32>>;
}

macro_rules! circuit {
    ($name:ident { $($fields:tt)* }) => {
        #[derive(LogicBlock, Default)]
        struct $name {
            clock: Signal<In, Clock>,
            second_clock: Signal<In, Clock>,
            a: Signal<In, Bits<200>>,
            b: Signal<In, Bits<200>>,
            c: Signal<In, Bits<32>>,
            $($fields)*
        }

        impl Random for $name {
            fn clock(&mut self) -> &mut Signal<In, Clock> {
                &mut self.clock
            }

            fn second_clock(&mut self) -> &mut Signal<In, Clock> {
                &mut self.second_clock
            }

            fn wide(&mut self) -> [&mut Signal<In, Bits<200>>; 2] {
                [&mut self.a, &mut self.b]
            }

            fn narrow(&mut self) -> &mut Signal<In, Bits<32>> {
                &mut self.c
            }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/circuits.rs"));
