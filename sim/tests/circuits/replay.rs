//! A waveform as a test.

use luxgate_netlist::prelude::*;
use luxgate_sim::{Bench, Engine, Error, Setup};

use crate::inside::Player;

/// What rust-hdl's own `Simulation` writes of a short test.
fn recorded() -> String {
    let mut simulation = Simulation::new();
    simulation.add_clock(5, |circuit: &mut Box<Player>| circuit.clock.next = !circuit.clock.val());
    simulation.add_testbench(|mut sim: Sim<Player>| {
        let mut circuit = sim.init()?;
        for stride in [1, 3, 0, 5] {
            wait_clock_true!(sim, clock, circuit);
            circuit.stride.next = bits(stride);
            wait_clock_cycles!(sim, clock, circuit, 4);
        }
        sim.done(circuit)
    });
    let (mut circuit, mut vcd) = (Player::default(), Vec::new());
    circuit.connect_all();
    simulation.run_traced(Box::new(circuit), 1000, &mut vcd).unwrap();
    String::from_utf8(vcd).unwrap()
}

fn replay(vcd: &str, engine: Engine) -> Result<luxgate_sim::Replayed, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, vcd).unwrap();
    Bench::new(Player::default(), &Setup::on(engine).without_waveforms())?.replay(&file)
}

fn passes_and_catches_a_difference(engine: Engine) -> Result<(), Error> {
    let vcd = recorded();
    let report = replay(&vcd, engine)?;
    assert_eq!(report.driven, ["clock", "stride"]);
    assert!(
        ["word", "shown$phase", "phase.q"]
            .iter()
            .all(|name| report.compared.iter().any(|compared| compared == name))
    );
    let message = replay(&vcd.replace("sHigh", "sNever"), engine).unwrap_err().to_string();
    assert!(message.contains("is Never in the waveform but High in the circuit"), "{message}");
    Ok(())
}

#[test]
fn a_test_of_rust_hdls_checks_the_jit() -> Result<(), Error> {
    passes_and_catches_a_difference(Engine::Jit)?;
    passes_and_catches_a_difference(Engine::RustHdl)
}

#[test]
#[ignore = "needs Verilator"]
fn a_test_of_rust_hdls_checks_the_verilog() -> Result<(), Error> {
    passes_and_catches_a_difference(Engine::Verilator)
}

#[test]
fn a_file_with_nothing_to_compare_is_no_pass() {
    let vcd = "$timescale 1ns $end $var wire 1 ! clock $end $enddefinitions $end #0 0! #5 1!";
    assert!(replay(vcd, Engine::Jit).unwrap_err().to_string().contains("nothing can be compared"));
}
