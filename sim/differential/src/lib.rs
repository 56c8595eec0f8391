//! Circuits of seeded random statements, which the build script writes as real `#[hdl_gen]` code.

// There are no tests here, so `--all-targets` need not compile it all twice.
#![cfg(not(test))]
#![allow(missing_docs, unused_parens, double_negations, clippy::all)]

use rust_hdl::prelude::*;

/// The inputs that every random circuit has.
pub trait Random: Block + Send {
    fn clock(&mut self) -> &mut Signal<In, Clock>;
    fn wide(&mut self) -> [&mut Signal<In, Bits<200>>; 2];
    fn narrow(&mut self) -> &mut Signal<In, Bits<32>>;
}

macro_rules! circuit {
    ($name:ident { $($fields:tt)* }) => {
        #[derive(LogicBlock, Default)]
        struct $name {
            clock: Signal<In, Clock>,
            a: Signal<In, Bits<200>>,
            b: Signal<In, Bits<200>>,
            c: Signal<In, Bits<32>>,
            $($fields)*
        }

        impl Random for $name {
            fn clock(&mut self) -> &mut Signal<In, Clock> {
                &mut self.clock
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

/// Any of them as one type, so that the bench is compiled once.
pub struct Boxed(pub Box<dyn Random>);

impl Logic for Boxed {
    fn update(&mut self) {}
}

impl Block for Boxed {
    fn connect_all(&mut self) {
        self.0.connect_all();
    }

    fn update_all(&mut self) {
        self.0.update_all();
    }

    fn has_changed(&self) -> bool {
        self.0.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, probe);
    }
}
