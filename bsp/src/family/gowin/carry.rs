//! nextpnr 0.11.1 miscompiles a carry chain whose carry-in comes from logic, with no warning.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::{Error, Result};

/// Every `ALU` cell in Yosys's JSON netlist must take its carry from a constant or another `ALU`.
pub(super) fn refuse_miscompiled_chains(netlist: &Value) -> Result<()> {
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
    match cells().find(|(_, cell)| cell["type"] == "ALU" && is_from_logic(cell)) {
        None => Ok(()),
        Some((name, _)) => Err(Error::Failed(format!(
            "the carry chain at `{name}` takes its carry-in from logic, which nextpnr miscompiles: write \
             `a + b + carry` one bit wider, with `carry` as the lowest bit of both `a` and `b`, or put \
             a register between the two additions"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_a_carry_from_logic_is_refused() {
        let verdict = |carry: Value| {
            refuse_miscompiled_chains(&json!({ "modules": { "top": { "cells": {
                "ground": { "type": "GND", "connections": { "G": [2] } },
                "first": { "type": "ALU", "connections": { "CIN": [2], "COUT": [3], "SUM": [4] } },
                "gate": { "type": "LUT4", "connections": { "F": [5] } },
                "sum": { "type": "ALU", "connections": { "CIN": [carry], "COUT": [6] } },
            } } } }))
        };
        assert!([json!("1"), json!(2), json!(3)].into_iter().all(|carry| verdict(carry).is_ok()));
        for net in [4, 5] {
            assert!(verdict(json!(net)).unwrap_err().to_string().starts_with("the carry chain at `sum`"));
        }
    }
}
