//! Each kind of file that we write is opened by a program that we did not write.
//!
//! Verilog, VHDL, C, bitstreams and waveforms have such tests beside their commands' others.

use crate::support::{Folder, python, succeeds};

fn in_python(folder: &Folder, program: &str) -> String {
    succeeds(folder.tool(&python(), "-c").arg(program))
}

#[test]
#[ignore = "needs Python with Pillow"]
fn pictures_tables_and_json_open_in_python() {
    let folder = Folder::new();
    folder.run("sim ring --set leds=3 --png ring.png --gif ring.gif --vcd ring.vcd");
    folder.run("waves show ring.vcd --to 100us --svg ring.svg");
    folder.write("summary.json", folder.run("sim spectrometer --csv counts.csv --json"));
    folder.run("export ledstrip --out .");
    let program = "import csv, json, xml.dom.minidom
from PIL import Image
still, film = Image.open('ring.png'), Image.open('ring.gif')
still.load(), film.seek(film.n_frames - 1)
counts = [int(row['counts']) for row in csv.DictReader(open('counts.csv'))]
print(still.size == film.size, film.n_frames, counts == json.load(open('summary.json'))['counts'],
      json.load(open('ledstrip_registers.json'))['width'], xml.dom.minidom.parse('ring.svg').documentElement.tagName)";
    assert_eq!(in_python(&folder, program), "True 3 True 32 svg\n");
}

/// A Tcl that knows the vendors' commands by name alone, and prints what is asked of them.
const VENDOR_TCL: &str = "
foreach name {set_device add_file set_option run read_verilog synth_design opt_design place_design route_design
        report_timing_summary write_bitstream set_property create_clock set_max_delay set_false_path} {
    proc $name args [list puts $name]
}
foreach name {get_ports get_nets get_regs get_cells current_design get_timing_paths get_property} {
    proc $name args {return 0}
}
proc read_xdc file {source $file}
source [lindex $argv 0]";

#[test]
#[ignore = "needs Tcl"]
fn scripts_and_constraints_run_in_tcl() {
    let folder = Folder::new();
    folder.write("vendor.tcl", VENDOR_TCL);
    for (export, file, last) in [
        ("display --board tang-primer-25k", "gowin.tcl", "run"),
        ("display --board tang-primer-25k", "top.sdc", "set_false_path"),
        ("spectrometer --set link=ft1248 --board xem7010", "vivado.tcl", "write_bitstream"),
        ("ledstrip --board evr", "ledstrip.xdc", "set_property"),
    ] {
        folder.run(&format!("export {export} --out ."));
        assert_eq!(
            succeeds(&mut folder.tool("tclsh", &format!("vendor.tcl {file}"))).lines().last(),
            Some(last)
        );
    }
}

#[test]
#[ignore = "needs GTKWave and Xvfb"]
fn gtkwave_opens_the_layout() {
    let folder = Folder::new();
    folder.run("sim ring --set leds=1 --vcd run.vcd");
    folder.write("report.tcl", "puts \"shown [gtkwave::getDisplayedSignals]\"\ngtkwave::/File/Quit\n");
    let said = succeeds(&mut folder.tool("xvfb-run", "-a gtkwave -S report.tcl run.gtkw"));
    assert!(said.lines().any(|line| line.starts_with("shown") && line.contains("ring.led")), "{said}");
}

#[test]
#[ignore = "needs zsh and fish"]
fn shells_parse_their_completions() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish"] {
        folder.write("script", folder.run(&format!("completions {shell}")));
        assert_eq!(succeeds(&mut folder.tool(shell, "-n script")), "");
    }
}

#[test]
#[ignore = "needs sigrok-cli"]
fn sigrok_reads_the_first_byte_of_each_serial_line() {
    let folder = Folder::new();
    folder.write("frame.bin", [0x5A, 0, 0]);
    for (sim, first) in [("spectrometer --to 1ms", "0B"), ("ring frame.bin --set leds=1", "5A")] {
        folder.run(&format!("sim {sim} --vcd run.vcd"));
        let decode = "-I vcd:downsample=1000000 -i run.vcd -P uart:rx=rx:baudrate=115200 -A uart=rx-data";
        let said = succeeds(&mut folder.tool("sigrok-cli", decode));
        assert_eq!(said.lines().next(), Some(&format!("uart-1: {first}")[..]));
    }
}
