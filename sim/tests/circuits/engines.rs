//! Clocks from logic, buses, and rust-hdl's own ways of testing.

use luxgate_netlist::prelude::*;
use luxgate_sim::{Bench, Engine, Error, Setup, Time};

/// Counts the edges of a `Bit` port, of a divided clock and of a gated one.
#[derive(LogicBlock, Default)]
struct Clocks {
    clock: Signal<In, Clock>,
    strobe: Signal<In, Bit>,
    gate: Signal<In, Bit>,
    counts: [Signal<Out, Bits<8>>; 3],
    half: DFF<Bit>,
    counters: [DFF<Bits<8>>; 3],
}

impl Logic for Clocks {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, half);
        self.half.d.next = !self.half.q.val();
        self.counters[0].clock.next = self.strobe.val().into();
        self.counters[1].clock.next = self.half.q.val().into();
        self.counters[2].clock.next = (self.clock.val().clk & self.gate.val()).into();
        for index in 0..3 {
            self.counters[index].d.next = self.counters[index].q.val() + 1;
            self.counts[index].next = self.counters[index].q.val();
        }
    }
}

fn derived_clocks_tick(engines: &[Engine]) -> Result<(), Error> {
    let mut bench = Bench::new(Clocks::default(), &Setup::lockstep(engines.iter().copied()))?;
    bench.clock(|d| &mut d.clock, Time::ns(10));
    let (strobe, gate) = (bench.input(|d| &mut d.strobe), bench.input(|d| &mut d.gate));
    for step in 0..10 {
        bench.set(strobe, step % 2 == 1);
        bench.set(gate, step < 3);
        bench.run_for(Time::ns(20))?;
    }
    let counts = [0, 1, 2].map(|index| bench.output(move |d| &mut d.counts[index]));
    assert_eq!(counts.map(|count| bench.get(count)), [5, 10, 6]);
    bench.finish()
}

#[test]
fn clocks_from_logic_tick_on_the_jit() -> Result<(), Error> {
    derived_clocks_tick(&[Engine::Jit])?;
    derived_clocks_tick(&[Engine::Jit, Engine::RustHdl])
}

#[test]
#[ignore = "needs Verilator"]
fn clocks_from_logic_tick_alike_in_the_verilog() -> Result<(), Error> {
    derived_clocks_tick(Engine::ALL)
}

#[derive(LogicBlock, Default)]
struct Pad {
    pins: Signal<InOut, Bits<4>>,
    drives: Signal<In, Bit>,
    level: Signal<Out, Bits<4>>,
    driver: TristateBuffer<Bits<4>>,
}

impl Logic for Pad {
    #[hdl_gen]
    fn update(&mut self) {
        Signal::<InOut, Bits<4>>::link(&mut self.pins, &mut self.driver.bus);
        self.driver.write_data.next = 3.into();
        self.driver.write_enable.next = self.drives.val();
        self.level.next = self.driver.read_data.val();
    }
}

#[test]
fn a_released_bus_reads_what_the_outside_drives() -> Result<(), Error> {
    let mut bench = Bench::new(Pad::default(), &Setup::on(Engine::RustHdl))?;
    let (outside, _) = bench.bus(|d| &mut d.pins);
    let (drives, level) = (bench.input(|d| &mut d.drives), bench.output(|d| &mut d.level));
    bench.set(outside, 12);
    for (is_driven, expected) in [(true, 3), (false, 12), (true, 3)] {
        bench.set(drives, is_driven);
        assert_eq!(bench.get(level), expected);
    }
    Ok(())
}

#[derive(LogicBlock, Default)]
struct Fixture {
    clock: Signal<In, Clock>,
    result: Signal<Out, Bits<8>>,
    stage: DFF<Bits<8>>,
}

impl Logic for Fixture {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, stage);
        let twice = self.stage.q.val() * 2;
        self.result.next = twice;
    }
}

fn fixture() -> Fixture {
    let mut fixture = Fixture::default();
    fixture.stage.d.connect();
    fixture
}

#[test]
fn a_connected_inner_input_is_an_input_of_the_bench() -> Result<(), Error> {
    let setup = Setup::lockstep([Engine::Jit, Engine::RustHdl]);
    assert!(
        Bench::new(Fixture::default(), &setup).is_err_and(|error| error.to_string().contains("never driven"))
    );
    let mut bench = Bench::new(fixture(), &setup)?;
    let clock = bench.clock(|d| &mut d.clock, Time::ns(10));
    let (d, result) = (bench.input(|d| &mut d.stage.d), bench.output(|d| &mut d.result));
    bench.set(d, 21);
    bench.tick(clock, 1)?;
    assert_eq!(bench.get(result), 42);
    Ok(())
}

/// The test is the controller of this FIFO's write port.
#[derive(LogicBlock, Default)]
struct Joined {
    clock: Signal<In, Clock>,
    bus: FIFOWriteController<Bits<8>>,
    fifo: SyncFIFO<Bits<8>, 2, 3, 1>,
}

impl Logic for Joined {
    #[rust_hdl::prelude::hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, fifo);
        FIFOWriteController::<Bits<8>>::join(&mut self.bus, &mut self.fifo.bus_write);
        self.fifo.bus_read.read.next = false;
    }
}

#[test]
fn an_interface_that_is_joined_to_a_sub_block_faces_the_test() -> Result<(), Error> {
    let mut fixture = Joined::default();
    fixture.connect_all();
    let mut bench = Bench::new(fixture, &Setup::lockstep([Engine::Jit, Engine::RustHdl]))?;
    let clock = bench.clock(|d| &mut d.clock, Time::ns(10));
    let (write, full) = (bench.input_at::<Bit>("bus.write")?, bench.probe(|d| &mut d.bus.full));
    bench.set(write, true);
    for count in 0..6 {
        assert_eq!(bench.get(full), count >= 4);
        bench.tick(clock, 1)?;
    }
    assert!(
        luxgate_netlist::to_verilog(&Joined::default(), "joined").is_err(),
        "it is no circuit for a chip"
    );
    bench.finish()
}

#[test]
fn a_circuit_with_our_macro_runs_in_rust_hdls_simulation() {
    let mut simulation = Simulation::new();
    simulation.add_clock(5, |circuit: &mut Box<Fixture>| circuit.clock.next = !circuit.clock.val());
    simulation.add_testbench(|mut sim: Sim<Fixture>| {
        let mut circuit = sim.init()?;
        circuit.stage.d.next = 21.into();
        wait_clock_cycles!(sim, clock, circuit, 2);
        sim_assert_eq!(sim, circuit.result.val(), 42, circuit);
        sim.done(circuit)
    });
    let mut circuit = fixture();
    circuit.connect_all();
    simulation.run(Box::new(circuit), 1000).unwrap();
}

#[derive(LogicBlock, Default)]
struct Vendor {
    i: Signal<In, Bit>,
    o: Signal<Out, Bit>,
}

impl Logic for Vendor {
    fn update(&mut self) {
        self.o.next = self.i.val();
    }

    fn hdl(&self) -> Verilog {
        let cores = "(* blackbox *) module PAD(input I, output O); /* the vendor's */ endmodule".into();
        Verilog::Wrapper(Wrapper { code: "PAD pad(.I(i), .O(o));".into(), cores })
    }
}

#[test]
fn a_module_with_no_body_is_refused_on_verilator() {
    let result = Bench::new(Vendor::default(), &Setup::on(Engine::Verilator));
    assert!(result.is_err_and(|error| error.to_string().contains("`PAD` has no body")));
}

#[derive(LogicBlock, Default)]
struct LinkedByHand {
    pins: Signal<InOut, Bits<4>>,
    buffer: TristateBuffer<Bits<4>>,
}

impl Logic for LinkedByHand {
    fn update(&mut self) {
        self.pins.link(&mut self.buffer.bus);
    }
}

#[test]
fn a_bus_that_is_linked_with_no_macro_is_refused() {
    let mut fixture = LinkedByHand::default();
    fixture.buffer.write_data.connect();
    fixture.buffer.write_enable.connect();
    assert!(
        Bench::new(fixture, &Setup::default())
            .is_err_and(|error| error.to_string().contains("no `#[hdl_gen]`"))
    );
}
