//! nextpnr 0.11.1 miscompiles a carry chain whose carry-in comes from logic, with no warning.

use std::collections::BTreeSet;

use serde_json::Value;

/// Whether an `ALU` cell in Yosys's JSON netlist takes its carry from neither a constant nor an `ALU`.
pub(super) fn has_carry_from_logic(netlist: &Value) -> bool {
    let cells = || netlist["modules"]["top"]["cells"].as_object().into_iter().flatten();
    let safe_port = |cell: &Value| match cell["type"].as_str()? {
        "ALU" => Some("COUT"),
        "GND" => Some("G"),
        "VCC" => Some("V"),
        _ => None,
    };
    let safe: BTreeSet<u64> =
        cells().filter_map(|(_, cell)| cell["connections"][safe_port(cell)?][0].as_u64()).collect();
    // A constant is a string, and a net a number.
    let is_from_logic =
        |cell: &Value| cell["connections"]["CIN"][0].as_u64().is_some_and(|net| !safe.contains(&net));
    cells().any(|(_, cell)| cell["type"] == "ALU" && is_from_logic(cell))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_a_carry_from_logic_is_found() {
        let verdict = |carry: Value| {
            has_carry_from_logic(&json!({ "modules": { "top": { "cells": {
                "ground": { "type": "GND", "connections": { "G": [2] } },
                "first": { "type": "ALU", "connections": { "CIN": [2], "COUT": [3], "SUM": [4] } },
                "gate": { "type": "LUT4", "connections": { "F": [5] } },
                "sum": { "type": "ALU", "connections": { "CIN": [carry], "COUT": [6] } },
            } } } }))
        };
        assert!([json!("1"), json!(2), json!(3)].into_iter().all(|carry| !verdict(carry)));
        for net in [4, 5] {
            assert!(verdict(json!(net)));
        }
    }
}
