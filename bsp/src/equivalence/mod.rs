//! Proves that two netlists with the same ports and memories can never differ at an output.
//!
//! Both go into one circuit, a miter, whose only output is high when they differ. The memories are left
//! out: both read the same free value from one, and it counts as a difference if they give it different
//! addresses or write it differently. Each clock edge is a free input too, so every order of edges is
//! covered. Both make the proof stronger than it need be, and never weaker.

use std::fmt::Write;
use std::path::Path;

use luxgate_netlist::internal::{Binary, Edge, Flat, Op, Word};

use crate::formal::run_abc;
use crate::tools::{Tool, Toolbox};
use crate::{Result, write};

fn tick(edge: Edge) -> String {
    format!("tick_{}_{}", edge.pin, u8::from(edge.rising))
}

/// Writes one side as Verilog, adds its free inputs, and returns all that must be equal on the other.
fn side(text: &mut String, inputs: &mut Vec<String>, flat: &Flat, prefix: char) -> Vec<String> {
    let name = |word: Word| format!("{prefix}{}", word.0);
    let mut free = |name: String| {
        inputs.push(name.clone());
        name
    };
    let mut compared: Vec<_> = flat.outputs().map(|(_, word)| name(word)).collect();
    let mut addresses = vec![Vec::new(); flat.memories.len()];
    for word in (0..flat.graph.size() as u32).map(Word) {
        let value = match flat.graph.op(word) {
            Op::Constant(value) => format!("64'd{value}"),
            Op::Input(pin) => free(format!("pin_{pin}")),
            Op::Register(index) => format!("{prefix}r{index}"),
            Op::Load(memory, address) => {
                addresses[memory].push(name(address));
                free(format!("word_{memory}"))
            }
            Op::Mux(select, then, otherwise) => {
                format!("{}[0] ? {} : {}", name(select), name(then), name(otherwise))
            }
            Op::Parity(a) => format!("^{}", name(a)),
            Op::Binary(binary, a, b) => {
                let (a, b) = (name(a), name(b));
                match binary {
                    Binary::And => format!("{a} & {b}"),
                    Binary::Or => format!("{a} | {b}"),
                    Binary::Xor => format!("{a} ^ {b}"),
                    Binary::Add => format!("{a} + {b}"),
                    Binary::Sub => format!("{a} - {b}"),
                    Binary::Mul => format!("{a} * {b}"),
                    Binary::Div => format!("{a} / ({b} ? {b} : 64'd1)"),
                    Binary::Rem => format!("{a} % ({b} ? {b} : 64'd1)"),
                    Binary::Shl => format!("{a} << {b}[5:0]"),
                    Binary::Shr => format!("{a} >> {b}[5:0]"),
                    Binary::Eq => format!("{a} == {b}"),
                    Binary::Lt => format!("{a} < {b}"),
                }
            }
        };
        // No wider than it can be, since Yosys is slow to find that out.
        let mask = flat.graph.mask(word);
        let top = 63 - (mask | 1).leading_zeros();
        writeln!(text, "wire [{top}:0] {0}n = {value}; wire [63:0] {0} = {0}n & 64'd{mask};", name(word))
            .ok();
    }
    for (index, register) in flat.registers.iter().enumerate() {
        let top = 63 - (flat.graph.mask(register.value) | 1).leading_zeros();
        writeln!(text, "reg [{top}:0] {prefix}r{index} = 64'd{};", register.start).ok();
        if let Some(edge) = register.clock {
            let enable = if flat.edges().len() == 1 { "1'b1".into() } else { free(tick(edge)) };
            writeln!(
                text,
                "always @(posedge step) if ({enable}) {prefix}r{index} <= {};",
                name(register.next)
            )
            .ok();
        }
    }
    for (memory, addresses) in flat.memories.iter().zip(addresses) {
        compared.extend(addresses);
        if let Some(port) = memory.write {
            compared.push(format!(
                "({0} ? {{1'b1, {1}, {2}}} : 129'd0)",
                name(port.enable),
                name(port.address),
                name(port.data)
            ));
        }
    }
    compared
}

/// True if it is proved within `seconds`.
pub fn are_equivalent(
    tools: &Toolbox,
    folder: &Path,
    [first, second]: [&Flat; 2],
    seconds: u32,
) -> Result<bool> {
    if [first, second].iter().any(|flat| !flat.unsupported.is_empty() || !flat.derived_clocks.is_empty()) {
        return Ok(false);
    }
    let (mut body, mut inputs) = (String::new(), Vec::new());
    let ours = side(&mut body, &mut inputs, first, 'a');
    let theirs = side(&mut body, &mut inputs, second, 'b');
    if ours.len() != theirs.len() {
        return Ok(false);
    }
    inputs.sort();
    inputs.dedup();
    let inputs: String = inputs
        .iter()
        .map(|name| format!(", input [{}:0] {name}", if name.starts_with("tick") { 0 } else { 63 }))
        .collect();
    let differences: String = ours.iter().zip(&theirs).map(|(a, b)| format!(" | ({a} != {b})")).collect();
    write(
        &folder.join("miter.v"),
        &format!(
            "module miter(input step{inputs}, output differ);\n{body}assign differ = 1'b0{differences};\nendmodule\n"
        ),
    )?;
    let script = "read_verilog miter.v; proc; opt_expr -fine; wreduce; opt_clean; techmap; opt_expr; opt_clean; dffunmap; aigmap; write_aiger -zinit miter.aig";
    tools.run(Tool::Yosys, folder, &["-q", "-p", script], "miter.log")?;
    let (verdict, _) = run_abc(
        tools,
        folder,
        &format!("read_aiger miter.aig; strash; scleanup; scorr; dc2; scorr; dprove -T {seconds}"),
        seconds,
    )?;
    Ok(verdict.starts_with("snl_UNSAT"))
}
