use std::process::Command;

use luxgate_netlist::internal::{Direction, Kind, Netlist, low_bits};
use luxgate_sim::{Bench, Engine, Error, Setup, Time};
use rand::Rng;
use rust_hdl::prelude::Block;

pub type Result = std::result::Result<(), Error>;

/// Makes each function a test against the `rust-hdl` engine, and another on all engines.
macro_rules! differential {
    ($($name:ident),+ $(,)?) => {$(
        mod $name {
            use luxgate_sim::{Engine, Setup};

            #[test]
            fn on_the_jit() -> crate::support::Result {
                super::$name(&Setup::lockstep([Engine::RustHdl, Engine::Jit]))
            }

            #[test]
            #[ignore = "needs Verilator and Icarus Verilog"]
            fn in_verilog() -> crate::support::Result {
                super::$name(&Setup::lockstep([Engine::RustHdl, Engine::Jit, Engine::Verilator]))
            }
        }
    )+};
}
pub(crate) use differential;

/// A bench on which the named clocks run at unrelated rates and the named inputs can be driven.
macro_rules! bench {
    ($circuit:expr, $setup:expr; $($clock:ident),*; $($($input:tt).+),*) => {{
        let mut bench = luxgate_sim::Bench::new($circuit, $setup)?;
        #[allow(unused_mut, unused_variables)]
        let mut periods = [10_000, 7_300].into_iter().map(luxgate_sim::Time::ps);
        $( bench.clock(|d| &mut d.$clock, periods.next().unwrap()); )*
        $( bench.input(|d| &mut d.$($input).+); )*
        bench
    }};
}
pub(crate) use bench;

/// Drives every input at random for `cycles` of 10 ns. `adjust` may change each value by its port's
/// name. Fails unless every output changes, other than those that are `quiet`.
pub fn shake<B>(
    mut bench: Bench<B>,
    cycles: usize,
    quiet: &[&str],
    adjust: impl Fn(&str, u64) -> u64,
) -> Result {
    let (ports, mut rng) = (bench.layout().to_vec(), Setup::default().rng());
    let mut still: Vec<_> =
        ports.iter().filter(|port| port.direction != Direction::In && port.ty.kind != Kind::Clock).collect();
    let start: Vec<_> =
        ports.iter().flat_map(|port| port.drive_word..port.words().end).map(|word| bench.pin(word)).collect();
    let mut odds = vec![0.5; ports.len()];
    for cycle in 0..cycles {
        if cycle % 100 == 0 {
            odds.fill_with(|| [0.02, 0.3, 1.0][rng.gen_range(0..3)]);
        }
        for (port, &odds) in ports
            .iter()
            .zip(&odds)
            .filter(|(port, _)| port.direction != Direction::Out && port.ty.kind != Kind::Clock)
        {
            for index in 0..port.words().len() {
                if rng.gen_bool(odds) {
                    bench.set_pin(
                        port.drive_word + index,
                        adjust(&port.path, rng.r#gen()) & low_bits(port.ty.width - 64 * index),
                    );
                }
            }
        }
        bench.run_for(Time::ns(10))?;
        still.retain(|port| port.words().all(|word| bench.pin(word) == start[word]));
    }
    assert_eq!(
        Vec::from_iter(still.iter().map(|port| port.path.as_str())),
        quiet,
        "these outputs never changed"
    );
    bench.finish()
}

/// Gives a circuit with no clock each row of `inputs`, one number to a port, and returns the rows of
/// outputs. Where the setup has Verilator, Icarus Verilog must give the same.
pub fn evaluate<B: Block>(
    mut bench: Bench<B>,
    circuit: &dyn Block,
    setup: &Setup,
    inputs: &[Vec<u64>],
) -> std::result::Result<Vec<Vec<u64>>, Error> {
    let (ins, outs): (Vec<_>, Vec<_>) =
        bench.layout().iter().cloned().partition(|port| port.direction == Direction::In);
    let mut outputs: Vec<Vec<u64>> = Vec::new();
    for row in inputs {
        ins.iter().zip(row).for_each(|(port, &value)| bench.set_pin(port.word, value));
        outputs.push(outs.iter().map(|port| bench.pin(port.word)).collect());
    }
    bench.finish()?;
    if setup.engines().contains(&Engine::Verilator) {
        let expected: Vec<String> =
            outputs.iter().map(|row| row.iter().map(|value| format!("{value} ")).collect()).collect();
        assert_eq!(Vec::from_iter(icarus(circuit, inputs).lines()), expected);
    }
    Ok(outputs)
}

fn icarus(circuit: &dyn Block, inputs: &[Vec<u64>]) -> String {
    let netlist = Netlist::new(circuit).unwrap();
    let (source, ports) = (netlist.verilog("circuit").unwrap(), &netlist.flat.ports);
    let numbers = |direction| (0..ports.len()).filter(move |&index| ports[index].direction == direction);
    let mut text = source.text + "module test;\n";
    for (index, port) in ports.iter().enumerate() {
        text += &format!(
            "{} [{}:0] p{index};\n",
            if port.direction == Direction::In { "reg" } else { "wire" },
            port.ty.width - 1
        );
    }
    let connections: Vec<_> =
        source.ports.iter().enumerate().map(|(index, name)| format!(".{name}(p{index})")).collect();
    text += &format!("circuit circuit ({});\ninitial begin\n#1;\n", connections.join(", "));
    for row in inputs {
        text.extend(
            numbers(Direction::In).zip(row).map(|(index, value)| format!("p{index} = 64'd{value}; ")),
        );
        text += "#1;";
        text.extend(numbers(Direction::Out).map(|index| format!(" $write(\"%0d \", p{index});")));
        text += " $display;\n";
    }
    run_icarus(&(text + "end\nendmodule\n"))
}

/// What a Verilog-2001 test prints.
pub fn run_icarus(verilog: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("test.v"), verilog).unwrap();
    let run = |tool, arguments: &[&str]| {
        let output = Command::new(tool)
            .args(arguments)
            .current_dir(&folder)
            .output()
            .expect("Icarus Verilog is installed");
        assert!(output.status.success(), "{}\n{verilog}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    run("iverilog", &["-g2001", "-o", "test", "test.v"]);
    run("vvp", &["test"])
}
