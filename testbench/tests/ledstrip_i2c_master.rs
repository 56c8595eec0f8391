//! The I2C master alone, used as its documentation says and in ways that the LED bar never does.

use luxgate_hdl::ledstrip::I2cMaster;
use luxgate_parts::i2c::{Device, Lines, Mode, Monitor, transcript};
use luxgate_parts::pca9955b::Chip;
use luxgate_sim::{Bench, Engine, Setup, Time};
use luxgate_toolkit::Result;

/// The byte on the bus, and whether it was refused.
type Outcome = (u64, bool);

/// Each command is its data and its flags, and comes after `pause` idle cycles. It gives the traffic,
/// and each command's outcome.
fn run(setup: &Setup, pause: u32, commands: &[(u8, &str)]) -> Result<(Vec<String>, Vec<Outcome>)> {
    let mut bench = Bench::new(I2cMaster::new(20_000_000, 2, 1)?, setup)?;
    let clock = bench.clock(|d| &mut d.clock, Time::ns(50));
    let flags = [
        ("start", bench.input(|d| &mut d.start)),
        ("read", bench.input(|d| &mut d.read)),
        ("last", bench.input(|d| &mut d.last)),
        ("stop", bench.input(|d| &mut d.stop)),
    ];
    let (divider, data) = (bench.input(|d| &mut d.divider), bench.input(|d| &mut d.data));
    let (valid, done) = (bench.input(|d| &mut d.valid), bench.output(|d| &mut d.done));
    let (received, refused) = (bench.output(|d| &mut d.received), bench.output(|d| &mut d.not_acknowledged));
    let (scl_in, scl_out) = (bench.input(|d| &mut d.scl_in), bench.output(|d| &mut d.scl_out));
    let (sda_in, sda_out) = (bench.input(|d| &mut d.sda_in), bench.output(|d| &mut d.sda_out));
    let (mut chip, mut monitor, mut results) = (Chip::new(5), Monitor::new(Mode::Fast), Vec::new());
    bench.set(divider, 13);
    for &(byte, words) in commands {
        bench.set(data, byte.into());
        flags.iter().for_each(|&(name, port)| bench.set(port, words.contains(name)));
        for cycle in 0..2000 {
            let lines = Lines { scl: bench.get(scl_out), sda: bench.get(sda_out) } & chip.drive();
            chip.observe(bench.now(), lines);
            monitor.observe(bench.now(), lines.scl, lines.sda);
            bench.set(scl_in, lines.scl);
            bench.set(sda_in, lines.sda);
            bench.set(valid, cycle == pause);
            bench.tick(clock, 1)?;
            if bench.get(done) {
                results.push((bench.get(received), bench.get(refused)));
                break;
            }
        }
    }
    assert_eq!(monitor.rules.violations(), []);
    Ok((transcript(&monitor.take()), results))
}

fn commands_make_transactions(setup: &Setup) -> Result {
    let commands =
        [(0x0A, "start"), (0x02, ""), (0x0B, "start"), (0, "read last stop"), (0x0C, ""), (0x0A, "stop")];
    for pause in [0, 200] {
        let (traffic, results) = run(setup, pause, &commands)?;
        assert_eq!(traffic, ["S 0A 02 Sr 0B AA P", "S 0C P", "S 0A P"]);
        assert_eq!(results[3..], [(0xAA, false), (0x0C, true), (0x0A, false)]);
    }
    Ok(())
}

#[test]
fn commands_may_come_at_any_pace() -> Result {
    commands_make_transactions(&Setup::lockstep([Engine::Jit, Engine::RustHdl]))
}

#[test]
#[ignore = "needs Verilator"]
fn the_verilog_does_the_same() -> Result {
    commands_make_transactions(&Setup::lockstep([Engine::Jit, Engine::Verilator]))
}

#[test]
fn a_filter_that_cannot_be_built_is_refused() {
    let refusal = I2cMaster::new(20_000_000, 1, 0).err().map(|error| error.to_string());
    assert_eq!(refusal.as_deref(), Some("option `sync_stages` cannot be \"1\": it takes 2 to 8"));
}
