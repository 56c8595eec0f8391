//! What holds for every design, in every configuration that adds logic.

use std::process::Command;

use luxgate_sim::Setup;
use luxgate_testbench::properties::Monitor;

use super::DESIGNS;
use crate::files::settings::Settings;

#[test]
#[ignore = "needs Verilator and Icarus Verilog"]
fn every_export_is_clean_verilog_2001() {
    let folder = tempfile::tempdir().unwrap();
    for design in DESIGNS.iter() {
        for built in design.builds(&Settings::default()).unwrap() {
            std::fs::write(
                folder.path().join("top.v"),
                luxgate_netlist::to_verilog(&*built.circuit, "top").unwrap(),
            )
            .unwrap();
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
    for property in DESIGNS.iter().flat_map(|design| design.properties()) {
        let setup = Setup::default().with_seed(luxgate_testbench::scenarios::seed());
        assert!(
            Monitor::new(&property, &setup).unwrap().is_complete(),
            "{} lacks an assertion or a cover",
            property.name
        );
        assert_eq!(
            Monitor::explore(&property, &setup).unwrap().broken.map(|(name, _)| name),
            None,
            "in {}",
            property.name
        );
    }
}
