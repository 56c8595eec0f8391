//! `assert!` in a body.

use luxgate_netlist::prelude::*;
use luxgate_sim::{Bench, Engine, Error, Setup, Time};

#[derive(LogicBlock, Default)]
struct Bounded {
    clock: Signal<In, Clock>,
    limit: Signal<In, Bits<4>>,
    count: DFF<Bits<4>>,
}

const LINE: u32 = line!() + 6;
impl Logic for Bounded {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count);
        self.count.d.next = self.count.q.val() + 1;
        assert!(self.count.q.val() < self.limit.val());
    }
}

fn fails_at_the_edge_that_breaks_it(setup: &Setup) -> Result<(), Error> {
    let mut bench = Bench::new(Bounded::default(), &setup.clone().without_waveforms())?;
    let (clock, limit) = (bench.clock(|d| &mut d.clock, Time::ns(10)), bench.input(|d| &mut d.limit));
    // It fails at power-up and after the third edge, but the test mends both before time passes.
    bench.set(limit, 3);
    bench.tick(clock, 3)?;
    bench.set(limit, 7);
    let Err(Error::Failed(failure)) = bench.run_for(Time::us(1)) else { panic!("it passed") };
    assert_eq!(failure.time, Time::ns(65));
    for part in [&format!("assertions.rs:{LINE}:"), "self.count.q.val() < self.limit.val()", "`Bounded`"] {
        assert!(failure.message.contains(part), "{}", failure.message);
    }
    Ok(())
}

#[test]
fn are_checked_in_rust_and_on_the_jit() -> Result<(), Error> {
    let setups =
        [Setup::on(Engine::Jit), Setup::on(Engine::RustHdl), Setup::lockstep([Engine::Jit, Engine::RustHdl])];
    setups.iter().try_for_each(fails_at_the_edge_that_breaks_it)
}

#[test]
#[ignore = "needs Verilator"]
fn are_checked_in_the_verilog() -> Result<(), Error> {
    fails_at_the_edge_that_breaks_it(&Setup::on(Engine::Verilator))
}

#[test]
fn one_that_fails_in_the_last_instant_fails_the_run() -> Result<(), Error> {
    assert!(Bench::new(Bounded::default(), &Setup::default().without_waveforms())?.finish().is_err());
    Ok(())
}
