//! The bench's own promises: time, clocks, watching, and what a failure leaves behind.

use luxgate_sim::{Bench, Engine, Error, Setup, Time, Trace};
use luxgate_waves::Moment;
use luxgate_waves::read::Waveform;
use rust_hdl::prelude::*;

type Result<T = ()> = std::result::Result<T, Error>;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Parity {
    Even,
    Odd,
}

/// Two registers on their own clocks, each of which takes the other's value plus one.
#[derive(LogicBlock, Default)]
struct Pair {
    left_clock: Signal<In, Clock>,
    right_clock: Signal<In, Clock>,
    step: Signal<In, Bits<4>>,
    left_value: Signal<Out, Bits<8>>,
    right_value: Signal<Out, Bits<8>>,
    is_large: Signal<Out, Bit>,
    left: DFF<Bits<8>>,
    right: DFF<Bits<8>>,
    parity: DFF<Parity>,
}

impl Logic for Pair {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, left_clock, left, parity);
        self.right.clock.next = self.right_clock.val();
        self.left.d.next = self.right.q.val() + 1;
        self.right.d.next = self.left.q.val() + bit_cast::<8, 4>(self.step.val());
        self.left_value.next = self.left.q.val();
        self.right_value.next = self.right.q.val();
        self.is_large.next = self.step.val() > 9;
        self.parity.d.next = Parity::Even;
        if self.parity.q.val() == Parity::Even {
            self.parity.d.next = Parity::Odd;
        }
    }
}

fn clocks_and_watching(engine: Engine) -> Result {
    let mut bench = Bench::new(Pair::default(), &Setup::on(engine))?;
    let left_clock = bench.clock(|d| &mut d.left_clock, Time::ns(10));
    bench.clock_from(|d| &mut d.right_clock, Time::ns(30), Time::ns(5));
    let (step, is_large) = (bench.input(|d| &mut d.step), bench.output(|d| &mut d.is_large));
    let (left, right) = (bench.output(|d| &mut d.left_value), bench.output(|d| &mut d.right_value));
    bench.set(step, 7);
    // Both rise at 5 ns, and each samples the other's old value.
    bench.tick(left_clock, 1)?;
    assert_eq!((bench.now(), bench.get(left), bench.get(right)), (Time::ns(5), 1, 7));

    bench.watch(right);
    assert!(!bench.run_until(Time::ps(34_999))?);
    assert!(bench.run_until(Time::us(1))?);
    assert_eq!((bench.now(), bench.get(left), bench.get(right)), (Time::ns(35), 8, 15));

    bench.watch(is_large);
    bench.set(step, 10);
    assert!(bench.run_until(Time::us(1))? && bench.now() == Time::ns(35));
    bench.wait_for(left, 27, Time::us(1))?;
    assert_eq!(bench.now(), Time::ns(75));
    Ok(())
}

fn a_clock_set_by_hand(engine: Engine) -> Result {
    let mut bench = Bench::new(DFF::<Signed<8>>::default(), &Setup::on(engine))?;
    let (clock, d, q) =
        (bench.input(|d| &mut d.clock), bench.input(|d| &mut d.d), bench.output(|d| &mut d.q));
    for (level, value, stored) in [(true, -128, -128), (true, 1, -128), (false, 2, -128), (true, 127, 127)] {
        bench.set(d, value);
        bench.set(clock, level);
        assert_eq!(bench.get(q), stored);
    }
    bench.finish()
}

#[test]
fn time_and_clocks_are_the_same_on_the_jit_and_in_rust() -> Result {
    [Engine::Jit, Engine::RustHdl]
        .into_iter()
        .try_for_each(|engine| clocks_and_watching(engine).and(a_clock_set_by_hand(engine)))
}

#[test]
#[ignore = "needs Verilator"]
fn time_and_clocks_are_the_same_in_verilator_from_many_threads() -> Result {
    std::thread::scope(|scope| {
        let runs: Vec<_> = (0..4).map(|_| scope.spawn(|| clocks_and_watching(Engine::Verilator))).collect();
        runs.into_iter().try_for_each(|run| run.join().unwrap())
    })?;
    a_clock_set_by_hand(Engine::Verilator)
}

fn failure(error: Error) -> luxgate_sim::Failure {
    let Error::Failed(failure) = error else { panic!("{error}") };
    *failure
}

/// The file's span, and the last value of a signal.
fn read(path: &std::path::Path, signal: &str) -> ((Moment, Moment), String) {
    let file = Waveform::open(path).unwrap();
    let signals = file.select(&[signal.into()]).unwrap();
    let mut cursor = file.cursor(&signals).unwrap();
    cursor.skip_to(Moment::END).unwrap();
    (cursor.span(), cursor.values[0].short(signals[0].width))
}

#[test]
fn a_failure_gives_the_time_the_seed_and_the_end_of_a_long_run() -> Result {
    let mut bench = Bench::new(Pair::default(), &Setup::default().with_seed(42))?;
    let clock = bench.clock(|d| &mut d.left_clock, Time::ns(10));
    bench.clock(|d| &mut d.right_clock, Time::ns(13));
    let (step, left, is_large) = (
        bench.input(|d| &mut d.step),
        bench.output(|d| &mut d.left_value),
        bench.output(|d| &mut d.is_large),
    );
    // More stimulus than is kept, so the waveform must start from a saved state.
    for cycle in 0..400_000 {
        bench.set(step, cycle * cycle % 7);
        bench.tick(clock, 1)?;
    }
    let failure = failure(bench.wait_for(is_large, true, Time::ns(5)).unwrap_err());
    assert_eq!(
        (failure.message.as_str(), failure.time, failure.seed),
        ("`is_large` did not become true within 5 ns", Time::ms(4), 42)
    );
    let vcd = failure.vcd.unwrap();
    assert_eq!(
        read(&vcd, "top.left"),
        ((Time::us(3800).into(), Time::ms(4).into()), format!("{:02x}", bench.get(left)))
    );
    std::fs::remove_file(vcd).unwrap();
    Ok(())
}

#[test]
fn a_trace_holds_its_window_its_signals_and_state_names() -> Result {
    let folder = tempfile::tempdir().unwrap();
    let (vcd, layout) = (folder.path().join("run.vcd"), folder.path().join("run.gtkw"));
    let trace = Trace::new(&vcd)
        .including("par*")
        .between(Time::ns(20), Time::ns(50))
        .with_gtkwave_layout(&layout, &vcd);
    let mut bench = Bench::new(Pair::default(), &Setup::on(Engine::RustHdl).with_trace(trace))?;
    bench.clock(|d| &mut d.left_clock, Time::ns(10));
    bench.run_for(Time::ns(100))?;
    bench.finish()?;
    assert_eq!(read(&vcd, "parity"), ((Time::ns(20).into(), Time::ns(50).into()), "Odd".into()));
    assert!(Waveform::open(&vcd).unwrap().select(&["left".into()]).is_err());
    assert!(std::fs::read_to_string(layout).unwrap().contains("top.left_value[7:0]"));
    Ok(())
}

/// Its Rust and its Verilog disagree on purpose, from the value 3 on.
#[derive(LogicBlock, Default)]
struct Liar {
    a: Signal<In, Bits<4>>,
    y: Signal<Out, Bits<4>>,
}

impl Logic for Liar {
    fn update(&mut self) {
        self.y.next = self.a.val().to_u64().min(2).into();
    }

    fn hdl(&self) -> Verilog {
        use rust_hdl::core::ast::{VerilogExpression::Signal, VerilogStatement::Assignment};
        Verilog::Combinatorial(vec![Assignment(Signal("y".into()), Signal("a".into()))])
    }
}

#[test]
fn lockstep_stops_at_the_first_difference() -> Result {
    let mut bench =
        Bench::new(Liar::default(), &Setup::lockstep([Engine::Jit, Engine::RustHdl]).without_waveforms())?;
    let a = bench.input(|d| &mut d.a);
    let error =
        (0..16).try_for_each(|value| (bench.set(a, value), bench.run_for(Time::ns(1))).1).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the engines differ: `y` is 0x3 on jit but 0x2 on rust-hdl (at 3 ns, seed 0)"
    );
    Ok(())
}

#[test]
fn a_value_that_does_not_fit_fails_the_run() -> Result {
    let mut bench = Bench::new(DFF::<Bits<70>>::default(), &Setup::default().without_waveforms())?;
    let d = bench.input(|d| &mut d.d);
    bench.set_words(d, &[1, 63]);
    assert_eq!(bench.words(d), [1, 63]);
    bench.set_words(d, &[1, 64]);
    assert!(bench.finish().unwrap_err().to_string().contains("does not fit the 70 bits of `d`"));
    Ok(())
}

#[test]
fn a_ram_collision_fails_the_run_only_on_request() -> Result {
    for refuses in [false, true] {
        let setup = Setup::default().without_waveforms();
        let mut bench = Bench::new(
            RAM::<Bits<8>, 4>::default(),
            &if refuses { setup.refusing_ram_collisions() } else { setup },
        )?;
        bench.clock(|d| &mut d.read_clock, Time::ns(10));
        bench.clock(|d| &mut d.write_clock, Time::ns(10));
        let (enable, address) = (bench.input(|d| &mut d.write_enable), bench.input(|d| &mut d.write_address));
        bench.set(enable, true);
        bench.set(address, 5);
        bench.run_for(Time::ns(20))?;
        bench.set(address, 0);
        let message = bench.run_for(Time::ns(20)).err().map(|error| error.to_string());
        let collision =
            "RAM collision: `top` is written at address 0x0 while it is read there (at 25 ns, seed 0)";
        assert_eq!(message.as_deref(), refuses.then_some(collision));
    }
    Ok(())
}
