//! Other places where rust-hdl's own tools go wrong. Each test shows the fault, and what Luxgate does.

use luxgate_netlist::{Error, to_verilog};
use luxgate_sim::{Bench, Engine, Setup, Time};
use luxgate_waves::read::{Kind, Waveform};
use rust_hdl::prelude::*;
use rust_hdl::widgets::i2c::i2c_driver::{I2CDriver, I2CDriverCmd};

use crate::expressions::Product;
use crate::support::{Result, bench, differential, evaluate, run_icarus};

differential!(keywords_are_escaped, a_read_gives_the_settled_value, an_inverted_clock_rises_at_power_up);

fn their_verilog<B: Block>(mut circuit: B) -> String {
    circuit.connect_all();
    generate_verilog_unchecked(&circuit)
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn their_signed_product_is_wrong() {
    let test = "module test; wire signed [47:0] w; top t (.a(16'sd300), .b(-16'sd300), .wide(w)); initial #1 $display(\"%0d\", w); endmodule";
    assert_eq!(run_icarus(&(to_verilog(&Product::default(), "top").unwrap() + test)), "-90000\n");
    assert_ne!(run_icarus(&(their_verilog(Product::default()) + test)), "-90000\n");
}

#[derive(LogicBlock, Default)]
struct Generic<const N: usize> {
    a: Signal<In, Bits<8>>,
    bit: Signal<Out, Bit>,
}

impl<const N: usize> Logic for Generic<N> {
    #[hdl_gen]
    fn update(&mut self) {
        self.bit.next = self.a.val().get_bit(N);
    }
}

#[test]
fn a_const_generic_is_refused_with_the_cure() {
    assert!(their_verilog(Generic::<3>::default()).contains("a[N]"));
    let message = to_verilog(&Generic::<3>::default(), "top").unwrap_err().to_string();
    assert!(message.contains("`N`") && message.contains("Constant"), "{message}");
}

#[derive(LogicBlock, Default)]
struct Keywords {
    time: Signal<In, Bits<2>>,
    byte: Signal<In, Bits<2>>,
    bit: Signal<Local, Bits<2>>,
    begin: Signal<Out, Bits<2>>,
}

impl Logic for Keywords {
    #[hdl_gen]
    fn update(&mut self) {
        self.bit.next = self.time.val() ^ self.byte.val();
        self.begin.next = self.bit.val() + 1;
    }
}

fn keywords_are_escaped(setup: &Setup) -> Result {
    assert!(their_verilog(Keywords::default()).contains("[1:0] time;"));
    let outputs = evaluate(
        bench!(Keywords::default(), setup; ; time, byte),
        &Keywords::default(),
        setup,
        &[vec![1, 3], vec![2, 1]],
    )?;
    assert_eq!(outputs, [[3], [0]]);
    Ok(())
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn an_unwritten_word_is_zero() {
    let test =
        "module test; reg c = 0; wire [3:0] d; top t (.read_clock(c), .read_address(2'd1), .read_data(d));
                initial begin #1 c = 1; #1 $display(\"%b\", d); end endmodule";
    assert_eq!(run_icarus(&(their_verilog(RAM::<Bits<4>, 2>::default()) + test)), "xxxx\n");
    assert_eq!(run_icarus(&(to_verilog(&RAM::<Bits<4>, 2>::default(), "top").unwrap() + test)), "0000\n");
}

#[derive(LogicBlock, Default)]
struct Holds {
    enable: Signal<In, Bit>,
    held: Signal<Out, Bit>,
}

impl Logic for Holds {
    #[hdl_gen]
    fn update(&mut self) {
        if self.enable.val() {
            self.held.next = true;
        }
    }
}

#[test]
fn a_latch_keeps_its_value_in_rust_and_is_refused() -> Result {
    let mut bench = Bench::new(Holds::default(), &Setup::on(Engine::RustHdl))?;
    let (enable, held) = (bench.input(|d| &mut d.enable), bench.output(|d| &mut d.held));
    bench.set(enable, true);
    bench.set(enable, false);
    assert!(bench.get(held));
    assert_eq!(to_verilog(&Holds::default(), "top"), Err(Error::Latch { path: "held".into() }));
    Ok(())
}

#[derive(LogicBlock, Default)]
struct ReadsEarly {
    a: Signal<In, Bits<4>>,
    early: Signal<Out, Bits<4>>,
    middle: Signal<Out, Bits<4>>,
    late: Signal<Local, Bits<4>>,
    twice: Signal<Local, Bits<4>>,
    last: Signal<Out, Bits<4>>,
}

impl Logic for ReadsEarly {
    #[hdl_gen]
    fn update(&mut self) {
        self.early.next = self.late.val();
        self.late.next = self.a.val() + 1;
        self.twice.next = self.a.val();
        self.middle.next = self.twice.val();
        self.twice.next = self.twice.val() + 2;
        self.last.next = self.twice.val();
    }
}

/// A read before any assignment gives the settled value. After one, rust-hdl gives the latest.
fn a_read_gives_the_settled_value(setup: &Setup) -> Result {
    let outputs = evaluate(
        bench!(ReadsEarly::default(), setup; ; a),
        &ReadsEarly::default(),
        setup,
        &[vec![5], vec![9]],
    )?;
    assert_eq!(outputs, [[6, 5, 7], [10, 9, 11]]);
    Ok(())
}

#[test]
fn their_i2c_driver_ignores_a_stretched_clock_and_keeps_an_error() -> Result {
    let config = I2CConfig { delay_time: std::time::Duration::from_nanos(100), clock_speed_hz: 100_000_000 };
    let mut bench = Bench::new(I2CDriver::new(config), &Setup::lockstep([Engine::RustHdl, Engine::Jit]))?;
    let clock = bench.clock(|d| &mut d.clock, Time::ns(10));
    let (run, sda) = (bench.input(|d| &mut d.run), bench.input(|d| &mut d.i2c.sda.line_state));
    let (busy, error) = (bench.output(|d| &mut d.busy), bench.output(|d| &mut d.error));
    // SCL is held low throughout, so no bit should ever be finished.
    let mut command = |command: I2CDriverCmd, sda_level| -> std::result::Result<_, luxgate_sim::Error> {
        bench.set_value(|d| &mut d.cmd, command);
        bench.set(sda, sda_level);
        bench.set(run, true);
        bench.tick(clock, 1)?;
        bench.set(run, false);
        bench.tick(clock, 200)?;
        Ok((bench.get(busy), bench.get(error)))
    };
    assert_eq!(command(I2CDriverCmd::SendFalse, true)?, (false, false));
    assert_eq!(command(I2CDriverCmd::SendStart, false)?, (false, true));
    for other in [I2CDriverCmd::Noop, I2CDriverCmd::SendStart, I2CDriverCmd::SendStop] {
        assert_eq!(command(other, true)?, (false, true));
    }
    Ok(())
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Turn {
    Mine,
    Yours,
}

#[derive(LogicBlock, Default)]
struct Turns {
    clock: Signal<In, Clock>,
    turn: DFF<Turn>,
}

impl Logic for Turns {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, turn);
        self.turn.d.next = Turn::Yours;
    }
}

#[test]
fn their_vcd_with_zero_width_enums_is_read() {
    let mut simulation = Simulation::new();
    simulation.add_clock(5000, |turns: &mut Box<Turns>| turns.clock.next = !turns.clock.val());
    simulation.add_testbench(|mut sim: Sim<Turns>| {
        let turns = sim.init()?;
        let turns = sim.wait(22_000, turns)?;
        sim.done(turns)
    });
    let file = tempfile::NamedTempFile::new().unwrap();
    simulation.run_traced(Box::default(), 100_000, &file).unwrap();
    assert!(std::fs::read_to_string(&file).unwrap().contains("$var wire 0 "));

    let waveform = Waveform::open(file.path()).unwrap();
    let signals = waveform.select(&["turn.q".into()]).unwrap();
    let mut cursor = waveform.cursor(&signals).unwrap();
    let values =
        [4, 5].map(|ns| cursor.skip_to(Time::ns(ns).into()).map(|()| cursor.values[0].full(0)).unwrap());
    assert_eq!((signals[0].kind, values), (Kind::Text, ["Mine", "Yours"].map(String::from)));
}

#[derive(LogicBlock, Default)]
struct CountsFalls {
    clock: Signal<In, Clock>,
    falls: Signal<Out, Bits<4>>,
    count: DFF<Bits<4>>,
}

impl Logic for CountsFalls {
    #[hdl_gen]
    fn update(&mut self) {
        self.count.clock.next = !self.clock.val();
        self.count.d.next = self.count.q.val() + 1;
        self.falls.next = self.count.q.val();
    }
}

fn an_inverted_clock_rises_at_power_up(setup: &Setup) -> Result {
    let mut bench = Bench::new(CountsFalls::default(), setup)?;
    bench.clock(|d| &mut d.clock, Time::ns(10));
    let falls = bench.output(|d| &mut d.falls);
    assert_eq!(bench.get(falls), 1);
    bench.run_for(Time::ns(30))?;
    assert_eq!(bench.get(falls), 4);
    Ok(())
}
