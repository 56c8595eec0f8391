//! Concurrent processes.

use luxgate_netlist::prelude::*;
use luxgate_sim::{Bench, Engine, Error, Setup, Time};

#[test]
fn all_that_wake_together_see_the_same_values_on_every_engine() -> Result<(), Error> {
    for engine in [Engine::Jit, Engine::RustHdl] {
        let mut bench = Bench::new(DFF::<Bits<8>>::default(), &Setup::on(engine))?;
        let clock = bench.clock(|dff| &mut dff.clock, Time::ns(10));
        let (d, q) = (bench.input(|dff| &mut dff.d), bench.output(|dff| &mut dff.q));
        bench.spawn(async move |t| {
            loop {
                t.set(d, t.get(q) + 5);
                t.rise(clock).await;
            }
        });
        let monitor = bench.spawn(async move |t| {
            t.cycles(clock, 2).await;
            let at_edge = [t.sampled(q), t.get(q), t.get(d)];
            t.until(Time::us(1), || t.get(q) > 22).await;
            let reached = t.now();
            t.change(q, Time::ns(10)).await;
            t.sleep(Time::ns(1)).await;
            (at_edge, reached, t.now())
        });
        assert_eq!(bench.join(monitor, Time::us(1))?, ([5, 10, 10], Time::ns(45), Time::ns(56)));
    }
    Ok(())
}

#[test]
fn a_wait_that_runs_out_fails_the_run_at_its_line() -> Result<(), Error> {
    let mut bench = Bench::new(DFF::<Bit>::default(), &Setup::default().without_waveforms())?;
    let q = bench.output(|dff| &mut dff.q);
    bench.spawn(async move |t| t.wait_for(q, true, Time::us(3)).await);
    let line = line!() - 1;
    let Err(Error::Failed(failure)) = bench.run_for(Time::ms(1)) else { panic!("it passed") };
    assert_eq!(failure.time, Time::us(3));
    assert!(
        failure.message.ends_with(&format!("processes.rs:{line}: waited 3 us in vain for the value true"))
    );
    Ok(())
}
