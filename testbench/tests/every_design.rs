//! What holds for every design, in every configuration that adds logic.

use std::process::Command;

use luxgate_testbench::catalog;
use luxgate_toolkit::{Overrides, verify};

#[test]
#[ignore = "needs Verilator and Icarus Verilog"]
fn every_export_is_clean_verilog_2001() {
    let folder = tempfile::tempdir().unwrap();
    for design in catalog().designs() {
        for options in design.configurations(&Overrides::default()) {
            std::fs::write(folder.path().join("top.v"), verify::export(design, &options).unwrap()).unwrap();
            for (tool, flags) in [("verilator", ["--lint-only", "-Wall"]), ("iverilog", ["-g2001", "-Wall"])]
            {
                let output =
                    Command::new(tool).args(flags).arg("top.v").current_dir(&folder).output().unwrap();
                let complaints = String::from_utf8_lossy(&output.stderr);
                assert!(
                    output.status.success() && complaints.is_empty(),
                    "{tool} on {}:\n{complaints}",
                    design.name()
                );
            }
        }
    }
}

#[test]
fn every_property_holds_in_random_simulation() {
    for property in catalog().designs().iter().flat_map(|design| design.property_list()) {
        assert_eq!(verify::explore(property, luxgate_toolkit::seed()).unwrap(), None, "in {}", property.name);
    }
}
