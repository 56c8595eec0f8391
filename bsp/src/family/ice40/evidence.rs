//! IceStorm turns an iCE40's configuration bits back into Verilog, so they can be simulated.

use regex::{Captures, Regex};

use crate::family::interface::{Evidence, Library, Unpacked, Workshop};
use crate::placed::Placed;
use crate::tools::Tool;
use crate::{Error, Result};

const CELLS: &str = "+/ice40/cells_sim.v";

pub(super) struct IceStorm;

/// Both kinds of PLL, as wires.
fn plls() -> String {
    let module = |(kind, input)| {
        format!(
            "module SB_PLL40_{kind} #(parameter FEEDBACK_PATH = 0, DELAY_ADJUSTMENT_MODE_FEEDBACK = 0,
    DELAY_ADJUSTMENT_MODE_RELATIVE = 0, PLLOUT_SELECT = 0, SHIFTREG_DIV_MODE = 0, FDA_FEEDBACK = 0,
    FDA_RELATIVE = 0, DIVR = 0, DIVF = 0, DIVQ = 0, FILTER_RANGE = 0, ENABLE_ICEGATE = 0, TEST_MODE = 0
) (
    input {input}, EXTFEEDBACK, BYPASS, RESETB, LATCHINPUTVALUE, SDI, SCLK, input [7:0] DYNAMICDELAY,
    output PLLOUTCORE, PLLOUTGLOBAL, LOCK, SDO
);
    assign PLLOUTCORE = {input}, PLLOUTGLOBAL = {input}, LOCK = 1, SDO = 0;
endmodule
"
        )
    };
    [("PAD", "PACKAGEPIN"), ("CORE", "REFERENCECLK")].map(module).concat()
}

impl Evidence for IceStorm {
    fn library(&self) -> Library {
        let contents: String = (0..16).map(|row| format!(", INIT_{row:X} = 0")).collect();
        let ram = format!(
            "(* blackbox *) module cut_ram(input [55:0] in, output [15:0] out); endmodule
module SB_RAM40_4K #(parameter WRITE_MODE = 0, READ_MODE = 0{contents}) (
    input RCLK, RCLKE, RE, WCLK, WCLKE, WE, input [10:0] RADDR, WADDR, input [15:0] MASK, WDATA, output [15:0] RDATA
);
    cut_ram cut ({{RCLKE & RE, RADDR, WCLKE & WE ? {{1'b1, WADDR, MASK, WDATA}} : 44'd0}}, RDATA);
endmodule
"
        );
        Library {
            cells: CELLS,
            macros: "SB_RAM40_4K SB_PLL40_*",
            map_memories: "memory_libmap -lib +/ice40/brams.txt\ntechmap -map +/ice40/brams_map.v".into(),
            stand_ins: plls() + &ram,
        }
    }

    /// The RAM is Yosys's own model.
    fn models(&self, workshop: &Workshop) -> Result<String> {
        workshop.yosys("cells", &format!("write_file cells.v {CELLS}"))?;
        let cells = workshop.read("cells.v")?;
        let ram = cells.split("endmodule").find_map(|text| Some(&text[text.find("module SB_RAM40_4K (")?..]));
        let ram = ram.ok_or_else(|| Error::Failed("this Yosys has no model of SB_RAM40_4K".into()))?;
        let no_defaults = ["0", "1", "V(v)"].map(|end| format!("`define ICE40_DEFAULT_ASSIGNMENT_{end}\n"));
        Ok(format!("{}{}{ram}endmodule\n", plls(), no_defaults.concat()))
    }

    fn routed(&self, placed: &Placed, workshop: &Workshop) -> Result<String> {
        self.verilog_of("top.asc", placed, workshop)
    }

    fn unpacked(&self, placed: &Placed, workshop: &Workshop) -> Result<Unpacked> {
        workshop.run(Tool::Icepack, &format!("-u {}.bin unpacked.asc", placed.design), "unpacking.log")?;
        self.verilog_of("unpacked.asc", placed, workshop).map(Unpacked::Verilog)
    }
}

impl IceStorm {
    fn verilog_of(&self, configuration: &str, placed: &Placed, workshop: &Workshop) -> Result<String> {
        let package =
            placed.board.part.rsplit('-').next().unwrap_or_default().trim_end_matches('I').to_lowercase();
        workshop.write("pins.pcf", &workshop.read("top.pcf")?.replace("-pullup yes ", ""))?;
        let arguments = format!("-s -c -n top -d {package} -p pins.pcf {configuration}");
        let text = workshop.run(Tool::IceboxVlog, &arguments, "icebox.out")?;
        // Only the clock's gate has a falling edge.
        let gate = Regex::new(r"always @\(negedge [^;]*? (\w+) <=").expect("it is tested");
        let start = Regex::new(r"reg (\w+) = 0;").expect("it is tested");
        let gates: Vec<_> = gate.captures_iter(&text).map(|found| found[1].to_owned()).collect();
        let opened = start.replace_all(&text, |found: &Captures| {
            format!("reg {} = {};", &found[1], u8::from(gates.iter().any(|gate| *gate == found[1])))
        });
        // It declares each port again as a wire, which is legal only with the older kind of header.
        let header = Regex::new(r"module top \((.*)\);").expect("it is tested");
        let legal = header.replace(&opened, |found: &Captures| {
            let names = Vec::from_iter(found[1].split(", ").filter_map(|port| port.split(' ').next_back()));
            format!("module top ({});\n{};", names.join(", "), found[1].replace(", ", ";\n"))
        });
        Ok(legal.into_owned() + &self.models(workshop)?)
    }
}
