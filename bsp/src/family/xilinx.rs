//! Xilinx parts. Open tools only synthesise for them; Vivado or ISE does the rest.

use std::path::Path;

use super::pll::{Pll, Setting};
use super::{Summary, summary};
use crate::board::Oscillator;
use crate::project::{CORE_CLOCK, Project, top_name};
use crate::tools::{Tool, Toolbox};
use crate::{Result, write};

/// The MMCM of the 7 series at its slowest speed grade, with whole dividers.
const MMCM: Pll = Pll {
    input_dividers: 1..=106,
    multipliers: 2..=64,
    output_dividers: 1..=128,
    detector: 10e6..=450e6,
    oscillator: 600e6..=1200e6,
};

pub(super) fn clocking(clock: &Oscillator, hertz: u32) -> Result<String> {
    let Setting { input_divider, multiplier, output_divider } = MMCM.solve(clock.hertz, hertz)?;
    let (input, output, period) = (clock.hertz / 1e6, f64::from(hertz) / 1e6, 1e9 / clock.hertz);
    let buffer = match clock.negative_ball {
        Some(_) => "IBUFDS clock_input (.I(board_clock), .IB(board_clock_n), .O(reference));",
        None => "IBUF clock_input (.I(board_clock), .O(reference));",
    };
    Ok(format!(
        "    // {input} MHz / {input_divider} x {multiplier} / {output_divider} = {output} MHz, held off until it is stable.
    wire reference, feedback, generated, locked;
    {buffer}
    MMCME2_BASE #(
        .CLKIN1_PERIOD({period:.3}), .DIVCLK_DIVIDE({input_divider}),
        .CLKFBOUT_MULT_F({multiplier}.0), .CLKOUT0_DIVIDE_F({output_divider}.0)
    ) mmcm (
        .CLKIN1(reference), .CLKFBIN(feedback), .CLKFBOUT(feedback), .CLKOUT0(generated),
        .LOCKED(locked), .RST(1'b0), .PWRDWN(1'b0)
    );
    BUFGCE clock_buffer (.I(generated), .CE(locked), .O({CORE_CLOCK}));
"
    ))
}

pub(super) fn files(project: &Project, clock: &Oscillator) -> Vec<(&'static str, String)> {
    let Project { board, design, .. } = project;
    let pin = |name: &str, ball: &str, standard: &str, pull: Option<bool>| {
        let pull = pull.map_or("", |up| if up { " PULLUP true" } else { " PULLDOWN true" });
        format!(
            "set_property -dict {{PACKAGE_PIN {ball} IOSTANDARD {standard}{pull}}} [get_ports {{{name}}}]\n"
        )
    };
    let standard = clock.io_standard.as_ref().unwrap_or(&board.io_standard);
    let mut constraints =
        "set_property CFGBVS VCCO [current_design]\nset_property CONFIG_VOLTAGE 3.3 [current_design]\n\n"
            .to_owned();
    constraints += &pin("board_clock", &clock.ball, standard, None);
    constraints.extend(clock.negative_ball.iter().map(|ball| pin("board_clock_n", ball, standard, None)));
    constraints += &format!(
        "create_clock -name board_clock -period {:.3} [get_ports {{board_clock}}]\n\n",
        1e9 / clock.hertz
    );
    constraints.extend(project.pads.iter().map(|pad| pin(&pad.name, &pad.ball, &pad.io_standard, pad.pull)));
    let script = format!(
        "# For Vivado, in this folder: vivado -mode batch -source vivado.tcl\n\
         read_verilog {{{design}.v top.v}}\nread_xdc top.xdc\n\
         synth_design -top top -part {part}\nopt_design\nplace_design\nroute_design\n\
         report_timing_summary -file timing.rpt\n\
         if {{[get_property SLACK [get_timing_paths]] < 0}} {{ error \"timing is not met: see timing.rpt\" }}\n\
         write_bitstream -force {design}.bit\n",
        part = board.part.to_lowercase(),
    );
    vec![("top.xdc", constraints), ("vivado.tcl", script)]
}

pub(super) fn synthesise(
    project: &Project,
    tools: &Toolbox,
    folder: &Path,
    step: &dyn Fn(&str),
) -> Result<Summary> {
    let Project { board, design, .. } = project;
    let (sources, top) =
        if board.is_drop_in() { ("", top_name(design) + " -noiopad") } else { (" top.v", "top".into()) };
    let script = format!(
        "read_verilog {design}.v{sources}\nsynth_xilinx -family {} -flatten -top {top}\ntee -q -o cells.json stat -json -tech xilinx\n",
        board.family.name()
    );
    step("synthesis");
    write(&folder.join("synthesis.ys"), &script)?;
    tools.run(Tool::Yosys, folder, &["synthesis.ys"], "synthesis.log")?;
    summary(
        project,
        folder,
        [("lut", &["LUT"]), ("flip_flop", &["FD"]), ("carry", &["CARRY"]), ("block_ram", &["RAMB"])],
    )
}
