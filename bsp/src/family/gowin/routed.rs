//! nextpnr's routed netlist as Verilog. Yosys's models do not fit its cells, but those are simple.

use serde_json::Value;

use crate::{Result, refuse};

/// The tables of an ALU that only brings a carry out to logic, that starts a chain, and that adds.
const CARRY_TO_LOGIC: u64 = 0x0000;
const ONE_TO_CARRY: u64 = 0x000F;
const ADD_OR_SUBTRACT: u64 = 0x609A;

struct Cell<'a>(&'a Value);

fn net(bit: &Value) -> Option<String> {
    bit.as_u64().map(|number| format!("n{number}"))
}

impl Cell<'_> {
    fn pin(&self, name: &str) -> Option<String> {
        net(&self.0["connections"][name][0])
    }

    /// An open input is high.
    fn input(&self, name: &str) -> String {
        self.pin(name).unwrap_or("1'b1".into())
    }

    fn bus(&self, name: &str, width: usize) -> String {
        format!(
            "{{{}}}",
            Vec::from_iter((0..width).rev().map(|bit| self.input(&format!("{name}{bit}")))).join(", ")
        )
    }

    fn drives(&self, name: &str, value: &str) -> String {
        self.pin(name).map_or(String::new(), |net| format!("assign {net} = {value};\n"))
    }

    fn text(&self, name: &str) -> &str {
        self.0["parameters"][name].as_str().unwrap_or_default().trim()
    }

    /// A parameter's low 16 bits.
    fn number(&self, name: &str) -> Option<u64> {
        let bits = self.text(name);
        u64::from_str_radix(&bits[bits.len().saturating_sub(16)..], 2).ok()
    }

    fn look_up(&self, table: u64, inputs: usize) -> String {
        format!("1'(16'd{table} >> {})", self.bus("I", inputs))
    }

    fn alu(&self) -> Result<String> {
        let table = match (self.number("RAW_ALU_LUT"), self.text("ALU_MODE"), self.number("ALU_MODE")) {
            (Some(table), ..) => table,
            (_, "C2L", _) => CARRY_TO_LOGIC,
            (_, "ONE2C", _) => ONE_TO_CARRY,
            (.., Some(2)) => ADD_OR_SUBTRACT,
            (_, mode, _) => refuse!("there is no model of an ALU in mode {mode}"),
        };
        let carry = match self.text("CIN_NETTYPE") {
            "VCC" => "1'b1".into(),
            "GND" => "1'b0".into(),
            _ => self.input("CIN"),
        };
        let passes = self.look_up(table, 4);
        Ok(self.drives("SUM", &format!("{passes} ^ {carry}"))
            + &self.drives("COUT", &format!("{passes} ? {carry} : {}", self.look_up(table, 2))))
    }

    /// `kind` is what follows `DFF` in its type.
    fn flip_flop(&self, name: &str, kind: &str) -> Result<String> {
        let (edge, kind) = kind.strip_prefix('N').map_or(("posedge", kind), |rest| ("negedge", rest));
        let (start, reset) = match kind.trim_end_matches('E') {
            "" => (0, "1'b0".into()),
            "R" => (0, self.input("RESET")),
            "S" => (1, self.input("SET")),
            _ => refuse!("there is no model of a flip-flop with an asynchronous reset"),
        };
        // Only the clock's gate has a falling edge.
        let first = if edge == "negedge" { 1 } else { start };
        let [clock, enable, data] = ["CLK", "CE", "D"].map(|pin| self.input(pin));
        Ok(format!(
            "reg {name} = {first}; always @({edge} {clock}) if ({reset}) {name} <= {start}; else if ({enable}) {name} <= {data};\n{}",
            self.drives("Q", name)
        ))
    }

    fn ram(&self, name: &str) -> String {
        let [written, read] = ["BIT_WIDTH_0", "BIT_WIDTH_1"].map(|name| self.number(name).unwrap_or(36));
        let rows = (0..64).rev().map(|row| self.text(&format!("INIT_RAM_{row:02X}")).replace('x', "0"));
        let enable = |port: char, select: &str| {
            let block = self.bus(&format!("BLKSEL{port}"), 3);
            format!("{} & {block} == {}", self.input(&format!("CE{port}")), self.number(select).unwrap_or(0))
        };
        let mut text = format!(
            "wire [35:0] {name}_out;\nblock_ram #({written}, {read}, 18432'b{:0>1}) {name} ({}, {}, {}, {}, {}, {}, {}, {}, {name}_out);\n",
            String::from_iter(rows).trim_start_matches('0'),
            self.input("CLKA"),
            enable('A', "BLK_SEL_0"),
            self.input("CLKB"),
            enable('B', "BLK_SEL_1"),
            self.pin("RESETB").or(self.pin("RESET")).unwrap_or("1'b0".into()),
            self.bus("ADA", 14),
            self.bus("ADB", 14),
            self.bus("DI", 36),
        );
        // A narrow port reads through the upper half of the outputs.
        let first = if read < 32 { 18 } else { 0 };
        text.extend(
            (0..read).map(|bit| self.drives(&format!("DO{}", first + bit), &format!("{name}_out[{bit}]"))),
        );
        text
    }

    fn verilog(&self, name: &str) -> Result<String> {
        Ok(match self.0["type"].as_str().unwrap_or_default() {
            "LUT1" | "LUT2" | "LUT3" | "LUT4" => {
                let inputs = usize::from(self.0["type"].as_str().unwrap_or_default().as_bytes()[3] - b'0');
                self.drives("F", &self.look_up(self.number("INIT").unwrap_or(0), inputs))
            }
            "ALU" => self.alu()?,
            "SDP" | "SDPB" | "SDPX9B" => self.ram(name),
            "IBUF" | "OBUF" | "BUFG" => self.drives("O", &self.input("I")),
            "GOWIN_VCC" => self.drives("V", "1'b1"),
            "GOWIN_GND" => self.drives("G", "1'b0"),
            "PLLA" => self.drives("CLKOUT0", &self.input("CLKIN")) + &self.drives("LOCK", "1'b1"),
            "rPLL" => self.drives("CLKOUT", &self.input("CLKIN")) + &self.drives("LOCK", "1'b1"),
            "GSR" | "PINCFG" | "BANDGAP" | "BLOCKER_LUT" | "BLOCKER_FF" | "DUMMY_CELL" => String::new(),
            other => match other.strip_prefix("DFF") {
                Some(kind) => self.flip_flop(name, kind)?,
                None => refuse!("there is no model of the cell {other}"),
            },
        })
    }
}

/// The module `top`.
pub(super) fn verilog(netlist: &Value) -> Result<String> {
    let members = |value: &'_ Value| value.as_object().cloned().unwrap_or_default();
    let Some(module) = netlist["modules"].as_object().and_then(|modules| modules.values().next()) else {
        refuse!("routed.json has no module")
    };
    let bits = |value: &Value| Vec::from_iter(value["bits"].as_array().into_iter().flatten().filter_map(net));
    let nets = std::collections::BTreeSet::from_iter(members(&module["netnames"]).values().flat_map(bits));
    let mut body: String = nets.iter().map(|net| format!("wire {net};\n")).collect();
    let mut ports = Vec::new();
    for (name, port) in members(&module["ports"]) {
        let (nets, direction) = (bits(&port), port["direction"].as_str().unwrap_or_default());
        ports.push(format!("{direction} [{}:0] {name}", nets.len().max(1) - 1));
        for (bit, net) in nets.iter().enumerate() {
            body += &match direction {
                "input" => format!("assign {net} = {name}[{bit}];\n"),
                _ => format!("assign {name}[{bit}] = {net};\n"),
            };
        }
    }
    for (index, cell) in members(&module["cells"]).values().enumerate() {
        body += &Cell(cell).verilog(&format!("c{index}"))?;
    }
    Ok(format!("module top({});\n{body}endmodule\n", ports.join(", ")))
}
