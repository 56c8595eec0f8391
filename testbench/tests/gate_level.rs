//! The cells that Yosys makes for the GW5A, run by Verilator in the designs' own rigs. The jit runs
//! the unsynthesised circuit beside them, so every output is compared in every cycle.

use luxgate_bsp::{Toolbox, gate_level};
use luxgate_hdl::{Design, display, ledstrip};
use luxgate_sim::{Engine, Setup};
use luxgate_testbench::display::rig::{Control, DisplayRig, test_card};
use luxgate_testbench::ledstrip::rig::{Counters, LedStripRig};
use luxgate_toolkit::Result;
use luxgate_toolkit::Rig;
use regex::Regex;

fn synthesised<D: Design>() -> String {
    let verilog = luxgate_netlist::to_verilog(&D::new(&D::Config::default()).unwrap(), "circuit").unwrap();
    let (tools, folder) = (Toolbox::new(&luxgate_sim::cache_folder()), tempfile::tempdir().unwrap());
    let gates = gate_level(&tools, folder.path(), &verilog).unwrap();
    // The model takes only the widths. These RAMs start empty, and are not pipelined.
    let other_parameters =
        Regex::new(r"(?m)^\s*\.(INIT_RAM_..|BLK_SEL_.|READ_MODE|RESET_MODE)\(.*\n").unwrap();
    let gates = Regex::new(r",(\s*\))")
        .unwrap()
        .replace_all(&other_parameters.replace_all(&gates, ""), "$1")
        .into_owned();
    gates + include_str!("block_ram.v")
}

fn beside_the_jit(gates: String) -> Setup {
    Setup::lockstep([Engine::Verilator, Engine::Jit]).with_verilog(gates)
}

fn show_the_test_card(gates: String) -> Result {
    let mut rig = DisplayRig::new(&display::Config::default(), &beside_the_jit(gates).without_waveforms())?;
    rig.show(&test_card(), Control::still(15))?;
    assert_eq!(rig.look()?.pictures[0].picture(), rig.expected.picture(false));

    rig.send(true, &Control::strobing(200, [160, 100]).to_bytes())?;
    let mut strobe = rig.look()?;
    assert_eq!(
        [0, 1].map(|phase| strobe.pictures[phase].picture()),
        [false, true].map(|phase| rig.expected.picture(phase))
    );
    assert!((strobe.flips_per_second.unwrap() - 500.0).abs() < 0.5);
    Ok(())
}

#[test]
#[ignore = "needs Yosys and Verilator"]
fn the_synthesised_display_shows_the_test_card_and_strobes() -> Result {
    let gates = synthesised::<display::Display>();
    assert!(gates.contains("SDPX9B #(") && gates.contains("LUT4 #("));
    // With a RAM that loses a bit, the same test must fail.
    assert!(show_the_test_card(gates.replace("<= DI[9*lane+:9]", "<= DI[9*lane+:9] & 9'h1FD")).is_err());
    show_the_test_card(gates)
}

#[test]
#[ignore = "needs Yosys and Verilator"]
fn the_synthesised_bar_shows_its_ids() -> Result {
    let mut rig =
        LedStripRig::new(&ledstrip::Config::default(), &beside_the_jit(synthesised::<ledstrip::LedStrip>()))?;
    for _ in 0..2 {
        let id = rig.send_any()?;
        rig.finish_updates()?;
        assert_eq!((rig.bar().leds(), rig.counters()?), (rig.coding()?.pattern(id), Counters::default()));
    }
    Ok(())
}
