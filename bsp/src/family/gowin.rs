//! Gowin's GW5A, through Yosys, nextpnr and Apicula.

use std::path::Path;

use super::pll::{Pll, Setting};
use super::{Clock, Summary, read_json, summary};
use crate::board::{Board, Oscillator};
use crate::project::{CORE_CLOCK, Project};
use crate::tools::{Tool, Toolbox};
use crate::{Error, Result, read, refuse, write};

/// Apicula's name for the only GW5A that it knows well.
const DEVICE: &str = "GW5A-25A";
/// The configuration functions that a ball may have. The first two concern nextpnr too.
const FUNCTIONS: [&str; 6] = ["sspi", "i2c", "cpu", "ready", "done", "mspi"];

const PLL: Pll = Pll {
    input_dividers: 1..=64,
    multipliers: 2..=128,
    output_dividers: 1..=128,
    detector: 19e6..=81.25e6,
    oscillator: 800e6..=1600e6,
};

pub(super) fn check(board: &Board) -> Result<()> {
    if !board.part.starts_with("GW5A-LV25") {
        refuse!(
            "the part {} is no GW5A-LV25, the only one of its family that the open tools serve",
            board.part
        );
    } else if board.clock.iter().any(|clock| clock.negative_ball.is_some()) {
        refuse!("a differential clock is not supported on the GW5A");
    } else if let Some(function) =
        board.dual_purpose.keys().find(|function| !FUNCTIONS.contains(&function.as_str()))
    {
        refuse!("{function:?} is no configuration function: there are {}", FUNCTIONS.join(", "));
    }
    Ok(())
}

pub(super) fn clocking(clock: &Oscillator, hertz: u32) -> Result<String> {
    if clock.hertz == f64::from(hertz) {
        return Ok(format!("    assign {CORE_CLOCK} = board_clock;\n"));
    }
    let Setting { input_divider, multiplier, output_divider } = PLL.solve(clock.hertz, hertz)?;
    let (input, output) = (clock.hertz / 1e6, f64::from(hertz) / 1e6);
    // Apicula needs a value for every output's divider, used or not.
    let unused: String =
        (1..7).map(|index| format!(",\n        .ODIV{index}_SEL(8), .CLKOUT{index}_EN(\"FALSE\")")).collect();
    Ok(format!(
        r#"    // {input} MHz / {input_divider} x {multiplier} / {output_divider} = {output} MHz
    PLLA #(
        .FCLKIN("{input}"), .IDIV_SEL({input_divider}), .FBDIV_SEL(1), .MDIV_SEL({multiplier}),
        .CLKFB_SEL("INTERNAL"), .SSC_EN("FALSE"),
        .ODIV0_SEL({output_divider}), .CLKOUT0_EN("TRUE"){unused}
    ) pll (
        .CLKIN(board_clock), .CLKOUT0({CORE_CLOCK}), .CLKFB(1'b0), .LOCK(),
        .RESET(1'b0), .RESET_I(1'b0), .RESET_O(1'b0), .PLLPWD(1'b0),
        .PSSEL(3'b0), .PSDIR(1'b0), .PSPULSE(1'b0),
        .SSCPOL(1'b0), .SSCON(1'b0), .SSCMDSEL(7'b0), .SSCMDSEL_FRAC(3'b0),
        .MDCLK(1'b0), .MDOPC(2'b0), .MDAINC(1'b0), .MDWDI(8'b0)
    );
"#
    ))
}

/// The configuration functions that the balls in use must give up.
fn freed_functions(project: &Project) -> Vec<&'static str> {
    let balls: Vec<_> = project
        .pads
        .iter()
        .map(|pad| &pad.ball)
        .chain(project.board.clock.iter().map(|clock| &clock.ball))
        .collect();
    let is_used = |function: &&str| {
        project.board.dual_purpose.get(*function).into_iter().flatten().any(|ball| balls.contains(&ball))
    };
    FUNCTIONS.into_iter().filter(is_used).collect()
}

pub(super) fn files(project: &Project, clock: &Oscillator) -> Vec<(&'static str, String)> {
    let Project { board, design, .. } = project;
    let pin = |name: &str, ball: &str, standard: &str, pull: Option<bool>| {
        let pull = pull.map_or("NONE", |up| if up { "UP" } else { "DOWN" });
        format!("IO_LOC \"{name}\" {ball};\nIO_PORT \"{name}\" IO_TYPE={standard} PULL_MODE={pull};\n")
    };
    let mut pins =
        pin("board_clock", &clock.ball, clock.io_standard.as_ref().unwrap_or(&board.io_standard), None);
    pins.extend(project.pads.iter().map(|pad| pin(&pad.name, &pad.ball, &pad.io_standard, pad.pull)));
    // nextpnr derives no PLL output from its input, so the design's clock is constrained itself.
    let timing = format!(
        "create_clock -name {CORE_CLOCK} -period {:.3} [get_nets {{{CORE_CLOCK}}}]\n",
        1e9 / f64::from(project.hertz)
    );
    let freed: String = freed_functions(project)
        .iter()
        .map(|function| format!("set_option -use_{function}_as_gpio 1\n"))
        .collect();
    let script = format!(
        "# For Gowin's own tools, in this folder: gw_sh gowin.tcl\n\
         set_device -name {DEVICE} {part}\n\
         add_file {design}.v\nadd_file top.v\nadd_file top.cst\nadd_file top.sdc\n\
         set_option -top_module top\nset_option -output_base_name {design}\n{freed}run all\n",
        part = board.part,
    );
    vec![("top.cst", pins), ("top.sdc", timing), ("gowin.tcl", script)]
}

/// Runs Yosys on `sources`, and then the commands in `last`.
fn synthesise(tools: &Toolbox, folder: &Path, sources: &str, flags: &str, last: &str) -> Result<()> {
    // nextpnr does not time the second port of true dual-port RAM, which Yosys would pick for most
    // widths. So Yosys is shown only the simple dual-port part of its own library.
    tools.run(Tool::Yosys, folder, &["-q", "-p", "write_file ram.txt +/gowin/brams.txt"], "synthesis.log")?;
    let library = read(&folder.join("ram.txt"))?;
    let Some(start) = library.find("ram block $__GOWIN_SDP_") else {
        return Err(Error::Failed("this Yosys describes Gowin's RAM in a new way: run `luxgate doctor --install`, and take it off PATH".into()));
    };
    write(&folder.join("ram.txt"), &library[start..])?;
    // The GW5A has no LUT RAM in nextpnr. The designs are tested never to read a word being written.
    let synth = format!("synth_gowin -family gw5a -nolutram -nowidelut -no-rw-check {flags}");
    let script = format!(
        "read_verilog {sources}\n{synth} -run :map_ram\nmemory_libmap -lib ram.txt\n\
         techmap -map +/gowin/brams_map_gw5a.v\n{synth} -run map_ffram:\n\
         tee -q -o cells.json stat -json\n{last}\n"
    );
    write(&folder.join("synthesis.ys"), &script)?;
    tools.run(Tool::Yosys, folder, &["synthesis.ys"], "synthesis.log").map(drop)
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

pub(super) fn build(
    project: &Project,
    tools: &Toolbox,
    folder: &Path,
    step: &dyn Fn(&str),
) -> Result<Summary> {
    [Tool::Yosys, Tool::Nextpnr, Tool::GowinPack]
        .into_iter()
        .try_for_each(|tool| tools.find(tool).map(drop))?;
    let (design, freed) = (&project.design, freed_functions(project));

    step("synthesis");
    write(&folder.join("whole-luts.v"), &whole_luts())?;
    // nextpnr knows a net by one of its names, so the clock must keep only the constrained one.
    let last = &format!(
        "techmap -map whole-luts.v\nrename -hide w:{CORE_CLOCK} %a w:{CORE_CLOCK} %d\nopt_clean -purge\nwrite_json synthesised.json"
    );
    synthesise(tools, folder, &format!("{design}.v top.v"), "-top top", last)?;

    step("place and route");
    let mut arguments = format!(
        "--json synthesised.json --write routed.json --report timing.json --sdc top.sdc --timing-allow-fail \
         --device {} --vopt cst=top.cst",
        project.board.part
    );
    arguments.extend(
        freed
            .iter()
            .filter(|function| FUNCTIONS[..2].contains(function))
            .map(|function| format!(" --vopt {function}_as_gpio")),
    );
    tools.run(Tool::Nextpnr, folder, &Vec::from_iter(arguments.split(' ')), "place-and-route.log")?;
    let kinds = [
        ("lut", &["LUT"][..]),
        ("flip_flop", &["DFF"]),
        ("carry", &["ALU"]),
        ("block_ram", &["SDP", "DP", "SP", "pROM"]),
    ];
    let mut summary = summary(project, folder, kinds)?;
    summary
        .clocks
        .insert(CORE_CLOCK.into(), timing(&read_json(&folder.join("timing.json"))?, project.hertz)?);

    step("packing");
    let mut arguments = format!("-d {DEVICE} -c -o {design}.fs routed.json");
    arguments.extend(freed.iter().map(|function| format!(" --{function}_as_gpio")));
    tools.run(Tool::GowinPack, folder, &Vec::from_iter(arguments.split(' ')), "packing.log")?;
    summary.bitstream = Some(format!("{design}.fs"));
    Ok(summary)
}

/// The design's one clock from nextpnr's report, which holds a clock with no constraint to 12 MHz.
fn timing(report: &serde_json::Value, hertz: u32) -> Result<Clock> {
    let wanted = f64::from(hertz) / 1e6;
    let mut slowest: Option<f64> = None;
    for (net, figures) in report["fmax"].as_object().into_iter().flatten() {
        let [constraint, achieved] =
            ["constraint", "achieved"].map(|key| figures[key].as_f64().unwrap_or_default());
        if (constraint / wanted - 1.0).abs() > 0.002 {
            return Err(Error::Failed(format!(
                "the clock `{net}` has no constraint: it was timed at {constraint} MHz, not {wanted}"
            )));
        } else if achieved < wanted {
            return Err(Error::Failed(format!(
                "timing is not met: `{net}` reaches {achieved:.1} MHz, but must run at {wanted}"
            )));
        }
        slowest = Some(slowest.map_or(achieved, |other| other.min(achieved)));
    }
    let fmax_mhz = slowest.ok_or_else(|| Error::Failed("nextpnr timed no clock".into()))?;
    Ok(Clock { constraint_mhz: wanted, fmax_mhz })
}

/// The Gowin cells that a build makes of the module `circuit`, as Verilog, with Yosys's models of
/// them. It has none for block RAM.
pub fn gate_level(tools: &Toolbox, folder: &Path, verilog: &str) -> Result<String> {
    write(&folder.join("circuit.v"), verilog)?;
    let last = "rename -hide w:* c:*\nsplitnets\nopt_clean -purge\nwrite_verilog -noattr gates.v\nwrite_file cells.v +/gowin/cells_sim.v";
    synthesise(tools, folder, "circuit.v", "-top circuit -noiopads -setundef", last)?;
    Ok(read(&folder.join("gates.v"))? + &read(&folder.join("cells.v"))?)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn the_pll_makes_exact_clocks_or_names_the_nearest() {
        assert_eq!(
            PLL.solve(50e6, 40_000_000).unwrap(),
            Setting { input_divider: 1, multiplier: 20, output_divider: 25 }
        );
        assert!(PLL.solve(50e6, 40_000_100).unwrap_err().to_string().ends_with("the nearest is 40 MHz"));
        assert!(PLL.solve(50e6, 1_000_000).unwrap_err().to_string().ends_with("the nearest is 6.25 MHz"));
    }

    #[test]
    fn a_missed_or_missing_constraint_fails() {
        let verdict = |fmax| {
            timing(&json!({ "fmax": fmax }), 40_000_000)
                .map(|clock| clock.fmax_mhz)
                .map_err(|error| error.to_string())
        };
        assert_eq!(verdict(json!({ "c": { "constraint": 40.0, "achieved": 90.0 } })), Ok(90.0));
        assert!(
            verdict(json!({ "c": { "constraint": 40.0, "achieved": 39.0 } }))
                .unwrap_err()
                .contains("timing is not met")
        );
        assert!(
            verdict(json!({ "c": { "constraint": 12.0, "achieved": 90.0 } }))
                .unwrap_err()
                .contains("has no constraint")
        );
        assert!(verdict(json!({})).unwrap_err().contains("timed no clock"));
    }
}
