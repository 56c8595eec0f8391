//! Holds a bitstream against the routed netlist. Apicula cannot give back a netlist that would simulate.

use crate::family::interface::{Unpacked, Workshop};
use crate::tools::failure;
use crate::{Error, Result};

#[derive(serde::Deserialize)]
struct Comparison {
    switches: u64,
    tables: u64,
    start_values: u64,
    unchecked: u64,
    differences: Vec<String>,
}

pub(super) fn compare(workshop: &Workshop, device: &str, design: &str) -> Result<Unpacked> {
    workshop.write("compare.py", include_str!("compare.py"))?;
    let mut python = workshop.tools.python()?;
    python.current_dir(workshop.folder).args(["compare.py", device, &format!("{design}.fs"), "routed.json"]);
    let output = python.output().map_err(|error| Error::Refused(format!("cannot run Python: {error}")))?;
    let answer = String::from_utf8_lossy(&output.stdout);
    let Ok(Comparison { switches, tables, start_values, unchecked, differences }) =
        serde_json::from_str(answer.lines().last().unwrap_or_default())
    else {
        let log = String::from_utf8_lossy(&output.stderr);
        workshop.write("unpacking.log", &log)?;
        return Err(failure("Apicula", &log, "unpacking.log"));
    };
    match differences.first() {
        Some(first) => {
            Ok(Unpacked::Differs(format!("{} places are not as routed, first {first}", differences.len())))
        }
        None if switches == 0 => Err(Error::Failed("the routed netlist names no switch".into())),
        None => Ok(Unpacked::Same(format!(
            "{switches} switches, {tables} LUT tables and {start_values} start values are as routed; \
             {unchecked} clock and other switches, the adders' modes and the RAMs' are not checked"
        ))),
    }
}
