//! Tests a circuit on the jit and against its own Rust, checks it, and exports it.
use luxgate_sim::{Bench, Engine, Setup, Time};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
struct Adder {
    clock: Signal<In, Clock>,
    step: Signal<In, Bits<8>>,
    total: Signal<Out, Bits<8>>,
    sum: DFF<Bits<8>>,
}

impl Logic for Adder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum);
        self.sum.d.next = self.sum.q.val() + self.step.val();
        self.total.next = self.sum.q.val();
    }
}

fn main() -> Result<(), luxgate_sim::Error> {
    let mut bench = Bench::new(Adder::default(), &Setup::lockstep([Engine::Jit, Engine::RustHdl]))?;
    let clock = bench.clock(|adder| &mut adder.clock, Time::ns(10));
    let step = bench.input(|adder| &mut adder.step);
    let total = bench.output(|adder| &mut adder.total);

    bench.set(step, 100);
    bench.tick(clock, 3)?;
    assert_eq!(bench.get(total), 300 % 256);
    bench.wait_for(total, 0, Time::us(1))?;

    assert_eq!(luxgate_netlist::Check::default().run(&Adder::default())?, []);
    print!("{}", luxgate_netlist::to_verilog(&Adder::default(), "adder")?);
    Ok(())
}
