//! Yosys for Gowin, with the ways round what nextpnr gets wrong.

use std::path::Path;

use super::carry;
use crate::family::interface::Workshop;
use crate::tools::{Tool, Toolbox};
use crate::top::CORE_CLOCK;
use crate::{Error, Result};

/// The commands that turn memories into block RAM. `ram.txt` must have been written.
pub(super) fn map_memories(family: &str) -> String {
    format!(
        "memory_libmap -lib ram.txt\ntechmap -map +/gowin/brams_map{}.v",
        if family == "gw5a" { "_gw5a" } else { "" }
    )
}

/// Runs Yosys on `sources`, and then the commands in `last`.
fn synthesise(workshop: &Workshop, family: &str, sources: &str, flags: &str, last: &str) -> Result<()> {
    // nextpnr does not time the second port of true dual-port RAM, which Yosys would pick for most
    // widths. So Yosys is shown only the simple dual-port part of its own library.
    workshop.tools.run(
        Tool::Yosys,
        workshop.folder,
        &["-q", "-p", "write_file ram.txt +/gowin/brams.txt"],
        "synthesis.log",
    )?;
    let library = workshop.read("ram.txt")?;
    let Some(start) = library.find("ram block $__GOWIN_SDP_") else {
        return Err(Error::Failed("this Yosys describes Gowin's RAM in a new way: run `luxgate doctor --install`, and take it off PATH".into()));
    };
    workshop.write("ram.txt", &library[start..])?;
    // The GW5A has no LUT RAM in nextpnr, and no mode that reads the old word during a write.
    let synth = format!("synth_gowin -family {family} -nolutram -nowidelut -no-rw-check {flags}");
    let script = format!(
        "read_verilog {sources}\n{synth} -run :map_ram\n{}\n{synth} -run map_ffram:\ntee -q -o cells.json stat -json\n{last}",
        map_memories(family)
    );
    workshop.yosys("synthesis", &script).map(drop)
}

/// nextpnr gives smaller LUTs no delay and drops every path through one, so each becomes a LUT4.
fn whole_luts() -> String {
    let module = |inputs: usize| {
        let names: Vec<_> = (0..inputs).map(|index| format!("I{index}")).collect();
        let connections: String = names.iter().map(|name| format!(", .{name}({name})")).collect();
        format!(
            "module LUT{inputs} (output F, input {});\n    parameter [{}:0] INIT = 0;\n    \
             LUT4 #(.INIT({{{}{{INIT}}}})) _TECHMAP_REPLACE_ (.F(F){connections});\nendmodule\n",
            names.join(", "),
            (1 << inputs) - 1,
            16 >> inputs,
        )
    };
    (1..4).map(module).collect()
}

/// Leaves `synthesised.json`, fit for nextpnr.
pub(super) fn for_nextpnr(workshop: &Workshop, family: &str, design: &str) -> Result<()> {
    workshop.write("whole-luts.v", &whole_luts())?;
    // nextpnr knows a net by one of its names, so the clock must keep only the constrained one.
    let last = format!(
        "techmap -map whole-luts.v\nrename -hide w:{CORE_CLOCK} %a w:{CORE_CLOCK} %d\nopt_clean -purge\nwrite_json synthesised.json"
    );
    let sources = format!("{design}.v top.v");
    synthesise(workshop, family, &sources, "-top top", &last)?;
    if carry::has_carry_from_logic(&workshop.json("synthesised.json")?) {
        // Adders of plain LUTs are slower, but right.
        synthesise(workshop, family, &sources, "-top top -noalu", &last)?;
    }
    Ok(())
}

/// The GW5A's cells that a build makes of the module `circuit`, as Verilog, with Yosys's models of
/// them. It has none for block RAM.
pub fn gate_level(tools: &Toolbox, folder: &Path, verilog: &str) -> Result<String> {
    let workshop = Workshop { tools, folder, step: &|_| {} };
    workshop.write("circuit.v", verilog)?;
    let last = "rename -hide w:* c:*\nsplitnets\nopt_clean -purge\nwrite_verilog -noattr gates.v\nwrite_file cells.v +/gowin/cells_sim.v";
    synthesise(&workshop, "gw5a", "circuit.v", "-top circuit -noiopads -setundef", last)?;
    Ok(workshop.read("gates.v")? + &workshop.read("cells.v")?)
}
