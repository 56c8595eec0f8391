//! What only Verilog can run: circuits that bring their own text, and clocks made by logic.

use luxgate_netlist::to_verilog;
use luxgate_sim::{Bench, Engine, Setup};
use rust_hdl::prelude::*;

use crate::support::{Result, bench, shake};

/// An incrementer with a Rust model, and one of the three kinds of Verilog for it.
#[derive(LogicBlock)]
struct Increment {
    a: Signal<In, Bits<8>>,
    y: Signal<Out, Bits<8>>,
    _verilog: fn() -> Verilog,
}

impl Logic for Increment {
    fn update(&mut self) {
        self.y.next = self.a.val() + 1;
    }

    fn hdl(&self) -> Verilog {
        (self._verilog)()
    }
}

const CORE: &str = "module vendor_core (input [7:0] a, output [7:0] y); assign y = a + 8'd1; endmodule";

#[derive(LogicBlock)]
struct Outer {
    a: Signal<In, Bits<8>>,
    y: Signal<Out, Bits<8>>,
    inner: [Increment; 1],
}

impl Logic for Outer {
    #[hdl_gen]
    fn update(&mut self) {
        self.inner[0].a.next = !self.a.val();
        self.y.next = self.inner[0].y.val();
    }
}

fn each_kind() -> [Outer; 3] {
    let kinds: [fn() -> Verilog; 3] = [
        || Verilog::Custom("always @* y = a + 8'd1;".into()),
        || Verilog::Wrapper(Wrapper { code: "vendor_core core (.a(a), .y(y));".into(), cores: CORE.into() }),
        || Verilog::Blackbox(BlackBox { code: CORE.into(), name: "vendor_core".into() }),
    ];
    let inner = |verilog| [Increment { a: Signal::default(), y: Signal::default(), _verilog: verilog }];
    kinds.map(|verilog| Outer { a: Signal::default(), y: Signal::default(), inner: inner(verilog) })
}

#[test]
fn the_jit_names_the_instance_and_the_engine() {
    for circuit in each_kind() {
        assert!(to_verilog(&circuit, "top").unwrap().contains("a + 8'd1"));
        let message = Bench::new(circuit, &Setup::default()).err().unwrap().to_string();
        assert_eq!(
            message,
            "the jit cannot run `inner[0]`, which is written in Verilog: use the `verilator` engine"
        );
    }
}

#[test]
#[ignore = "needs Verilator"]
fn verilator_runs_their_text_against_their_rust() -> Result {
    let setup = &Setup::lockstep([Engine::RustHdl, Engine::Verilator]);
    each_kind()
        .into_iter()
        .try_for_each(|circuit| shake(bench!(circuit, setup; ; a), 100, &[], |_, value| value))
}

#[derive(LogicBlock, Default)]
struct Ripple {
    clock: Signal<In, Clock>,
    slow: Signal<Out, Bits<4>>,
    half: DFF<Clock>,
    count: DFF<Bits<4>>,
}

impl Logic for Ripple {
    #[hdl_gen]
    fn update(&mut self) {
        self.half.clock.next = self.clock.val();
        self.half.d.next = !self.half.q.val();
        self.count.clock.next = self.half.q.val();
        self.count.d.next = self.count.q.val() + 1;
        self.slow.next = self.count.q.val();
    }
}

#[test]
#[ignore = "needs Verilator"]
fn a_clock_that_is_made_by_logic_runs_on_every_engine() -> Result {
    shake(
        bench!(Ripple::default(), &Setup::lockstep(Engine::ALL.iter().copied()); clock;),
        50,
        &[],
        |_, value| value,
    )
}
