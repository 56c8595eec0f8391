//! A difference names an output, whose statement is in `circuits.rs` in the build's output folder.

use std::process::Command;

use luxgate_differential::CIRCUITS;
use luxgate_netlist::internal::{Direction, Kind, Port, ports_of, word_count};
use luxgate_sim::{Bench, Boxed, Engine, Error, Setup, Time};
use rand::Rng;

/// Random words, or one of the values at which carries, signs and reductions turn.
fn value(rng: &mut impl Rng) -> [u64; 4] {
    let mut words: [u64; 4] = match rng.gen_range(0..8) {
        0 => [0; 4],
        1 => [u64::MAX; 4],
        2 => [rng.gen_range(0..4), 0, 0, 0],
        3 => [u64::MAX << rng.gen_range(0..64), u64::MAX, 0, 0],
        _ => rng.r#gen(),
    };
    words[3] &= 0xFF;
    words
}

/// Both in picoseconds. Their edges coincide now and then.
const PERIODS: [u64; 2] = [10_000, 6_000];

/// Runs one circuit in lockstep, and gives all its pins after each cycle.
fn compare(index: usize, engines: &[Engine], cycles: usize) -> Result<Vec<Vec<u64>>, Error> {
    let setup = Setup::lockstep(engines.iter().copied()).with_seed(index as u64);
    let (mut bench, mut rng) = (Bench::new(Boxed(CIRCUITS[index]()), &setup)?, setup.rng());
    let clock = bench.clock(|d| d.0.clock(), Time::ps(PERIODS[0]));
    bench.clock(|d| d.0.second_clock(), Time::ps(PERIODS[1]));
    let [a, b] = [0, 1].map(|index| bench.input(move |d| d.0.wide().into_iter().nth(index).unwrap()));
    let (c, mut rows) = (bench.input(|d| d.0.narrow()), Vec::new());
    for _ in 0..cycles {
        let first = value(&mut rng);
        bench.set_words(a, &first);
        bench.set_words(b, &if rng.gen_ratio(1, 8) { first } else { value(&mut rng) });
        bench.set(c, value(&mut rng)[0] & 0xFFFF_FFFF);
        bench.tick(clock, 1)?;
        rows.push((0..word_count(bench.layout())).map(|word| bench.pin(word)).collect());
    }
    bench.finish().map(|()| rows)
}

/// A test that gives the export the inputs of `rows`, and prints each output that differs from them.
fn verilog_test(ports: &[Port], rows: &[Vec<u64>]) -> String {
    let mut text = String::from("module test;\n");
    for Port { path, ty, direction, .. } in ports {
        let (kind, start) = if *direction == Direction::In { ("reg", " = 0") } else { ("wire", "") };
        text += &format!("{kind} [{}:0] {path}{start};\n", ty.width - 1);
    }
    let connections: Vec<_> = ports.iter().map(|port| format!(".{0}({0})", port.path)).collect();
    text += &format!("circuit circuit ({});\n", connections.join(", "));
    for (name, period) in ["clock", "second_clock"].into_iter().zip(PERIODS) {
        text += &format!("always #{} {name} = !{name};\n", period / 2);
    }
    text += "initial begin\n#1;\n";
    for (cycle, row) in rows.iter().enumerate() {
        let literal = |port: &Port| {
            let digits: String = row[port.words()].iter().rev().map(|word| format!("{word:016x}")).collect();
            format!("{}'h{digits}", 64 * port.words().len())
        };
        for port in ports.iter().filter(|port| port.direction == Direction::In && port.ty.kind != Kind::Clock)
        {
            text += &format!("{} = {};\n", port.path, literal(port));
        }
        text += &format!("#{};\n", if cycle == 0 { PERIODS[0] / 2 } else { PERIODS[0] });
        for port in ports.iter().filter(|port| port.direction == Direction::Out) {
            text +=
                &format!("if ({0} !== {1}) $display(\"{0} in cycle {cycle}\");\n", port.path, literal(port));
        }
    }
    text + "$display(\"end\");\n$finish;\nend\nendmodule\n"
}

fn run_icarus(verilog: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("test.v"), verilog).unwrap();
    let run = |tool, arguments: &[&str]| {
        let output =
            Command::new(tool).args(arguments).current_dir(&folder).output().expect("Icarus is installed");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    run("iverilog", &["-g2001", "-o", "test", "test.v"]);
    run("vvp", &["test"]).lines().filter(|line| !line.contains("$finish")).collect()
}

#[test]
fn the_jit_does_what_the_rust_does() -> Result<(), Error> {
    (0..CIRCUITS.len()).try_for_each(|index| compare(index, &[Engine::RustHdl, Engine::Jit], 12).map(drop))
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn icarus_does_what_the_rust_and_the_jit_do() -> Result<(), Error> {
    for (index, circuit) in CIRCUITS.iter().enumerate() {
        let verilog = luxgate_netlist::to_verilog(&*circuit(), "circuit")?;
        let (ports, mut rows) = (ports_of(&*circuit()), compare(index, &[Engine::RustHdl, Engine::Jit], 60)?);
        assert_eq!(run_icarus(&(verilog.clone() + &verilog_test(&ports, &rows))), "end", "circuit {index}");
        if index == 0 {
            let last = ports.last().unwrap();
            rows[3][last.word] ^= 1;
            let report = run_icarus(&(verilog + &verilog_test(&ports, &rows)));
            assert_eq!(report, format!("{} in cycle 3end", last.path), "a wrong bit is noticed");
        }
    }
    Ok(())
}

#[test]
#[ignore = "needs Verilator"]
fn verilator_does_what_the_rust_and_the_jit_do() -> Result<(), Error> {
    // One with each macro, since each takes the C++ compiler many seconds.
    (0..2).try_for_each(|index| compare(index, Engine::ALL, 40).map(drop))
}
