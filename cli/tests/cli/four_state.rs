//! The exports in a simulator that knows X, in both of its language modes.

use crate::support::{Folder, python, repository, succeeds};

/// Holds every input at `level` from before time 0, runs the clocks, and reports each X.
fn idle_test(verilog: &str, level: u8) -> String {
    let header = verilog.split_once("\nmodule ").unwrap().1.split_once(");").unwrap().0;
    let (module, ports) = header.split_once(" (\n").unwrap();
    let mut text = String::from("module test;\nreg tick = 0;\nalways #10 tick = !tick;\n");
    let mut connections = Vec::new();
    for line in ports.lines() {
        let name = line.split(" = ").next().unwrap().trim_end_matches(',').rsplit(' ').next().unwrap();
        if line.contains("output") {
            text += &format!(
                "always @(negedge tick) if ($time > 0 && ^dut.{name} === 1'bx) $display(\"{name}\");\n"
            );
        } else if name == "clock" || name.ends_with("_clk") {
            connections.push(format!(".{name}(tick)"));
        } else {
            let range = line.split_whitespace().find(|word| word.starts_with('[')).unwrap_or("");
            text += &format!("reg {range} {name} = -{level};\n");
            connections.push(format!(".{name}({name})"));
        }
    }
    text + &format!(
        "{module} dut ({});\ninitial begin #20000 $display(\"done\"); $finish; end\nendmodule\n",
        connections.join(", ")
    )
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn no_output_of_any_export_is_x_as_verilog_or_as_systemverilog() {
    let folder = Folder::new();
    for design in folder.designs() {
        folder.run(&format!("export {design} --out ."));
        let verilog = folder.read(&format!("{design}.v"));
        assert!(!verilog.contains("always @*"));
        for (mode, level) in [("-g2005", 0), ("-g2012", 0), ("-g2012", 1)] {
            folder.write("test.v", idle_test(&verilog, level));
            succeeds(&mut folder.tool("iverilog", &format!("{mode} -o test test.v {design}.v")));
            assert_eq!(succeeds(&mut folder.tool("vvp", "-n test")), "done\n", "{design} with {mode}");
        }
    }
}

#[test]
#[ignore = "needs cocotb and Icarus Verilog"]
fn cocotb_drives_the_exported_ring() {
    let folder = Folder::new();
    folder.run("export ring --set leds=2 --set baud=3M --out .");
    let said = succeeds(folder.tool(&python(), "-B").arg(repository("cli/tests/cocotb/ring_test.py")));
    assert!(said.contains("TESTS=1 PASS=1 FAIL=0"), "{said}");
}
