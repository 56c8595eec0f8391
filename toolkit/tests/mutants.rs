//! The solver's verdict on each mutant of a small circuit, against a scenario that tries everything.

use luxgate_netlist::prelude::*;
use luxgate_sim::{Bench, Setup, Time};
use luxgate_toolkit::verify::{self, MutateOptions, Survivor};
use luxgate_toolkit::{Product, Result, Scenario};
use rand::Rng;

/// Counts from 0 to 2, so that a fourth state is spare.
#[derive(LogicBlock, Default)]
struct Counter {
    clock: Signal<In, Clock>,
    count: Signal<Out, Bits<2>>,
    state: DFF<Bits<2>>,
}

impl Logic for Counter {
    #[hdl_gen]
    fn update(&mut self) {
        self.state.clock.next = self.clock.val();
        self.state.d.next = if self.state.q.val() > 1 { 0.into() } else { self.state.q.val() + 1 };
        self.count.next = self.state.q.val();
    }
}

/// Shows its input of the cycle before, in every third cycle.
#[derive(LogicBlock, Default)]
struct Sampler {
    clock: Signal<In, Clock>,
    level: Signal<In, Bit>,
    shown: Signal<Out, Bit>,
    counter: Counter,
    earlier: DFF<Bit>,
}

impl Logic for Sampler {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, counter, earlier);
        self.earlier.d.next = self.level.val();
        self.shown.next = self.earlier.q.val() && self.counter.count.val() >= 2;
    }
}

fn tries_everything(setup: &Setup) -> Result {
    for first in [false, true] {
        let (mut bench, mut rng) = (Bench::new(Sampler::default(), setup)?, setup.rng());
        let clock = bench.clock(|d| &mut d.clock, Time::ns(10));
        let (level, shown) = (bench.input(|d| &mut d.level), bench.output(|d| &mut d.shown));
        let mut earlier = false;
        for cycle in 0..200 {
            let now = first ^ rng.r#gen::<bool>();
            bench.set(level, now);
            anyhow::ensure!(bench.get(shown) == (earlier && cycle % 3 == 2), "wrong in cycle {cycle}");
            bench.tick(clock, 1)?;
            earlier = now;
        }
    }
    Ok(())
}

#[test]
#[ignore = "needs Yosys"]
fn just_the_mutants_that_nothing_can_notice_are_proved_equivalent() -> Result {
    let report = |run| {
        let product = Product::of("sampler", Sampler::default).scenarios([Scenario { name: "only", run }]);
        verify::mutate(&product, &MutateOptions::default())
    };
    let (thorough, blind) = (report(tries_everything)?, report(|_| Ok(()))?);
    let changes = |mutants: &[Survivor]| Vec::from_iter(mutants.iter().map(|mutant| mutant.changed.clone()));
    assert_eq!(changes(&thorough.survivors), [""; 0]);
    assert_eq!(changes(&blind.equivalent), changes(&thorough.equivalent));
    assert!(blind.equivalent.len() >= 2 && blind.survivors.len() >= 10, "{blind:#?}");
    Ok(())
}

#[test]
fn a_scenario_of_one_block_catches_the_mutants_in_that_block() -> Result {
    fn counts(setup: &Setup) -> Result {
        let mut bench = Bench::new(Counter::default(), setup)?;
        let (clock, count) = (bench.clock(|d| &mut d.clock, Time::ns(10)), bench.output(|d| &mut d.count));
        for cycle in 0..6 {
            anyhow::ensure!(bench.get(count) == cycle % 3, "wrong in cycle {cycle}");
            bench.tick(clock, 1)?;
        }
        Ok(())
    }

    let scenario = Scenario { name: "counts", run: counts };
    let product = Product::of("sampler", Sampler::default).scenarios([scenario]);
    let report = verify::mutate(&product, &MutateOptions::default())?;
    assert!(
        report.caught >= 8 && report.survivors.iter().all(|mutant| !mutant.circuit.starts_with("counter")),
        "{report:#?}"
    );
    Ok(())
}
