//! A miter as Verilog, for Yosys to turn into gates.
//!
//! A word that is read from a memory is a free input, except that two reads of one address agree. With
//! several clocks each edge is a free input too, so every order of edges is covered. Both make the proof
//! stronger than it need be, and never weaker.

use std::collections::BTreeSet;
use std::fmt::Write;

use luxgate_netlist::internal::{Binary, Graph, Op, Word};

use super::miter::Miter;

fn name(word: Word) -> String {
    format!("w{}", word.0)
}

/// No wider than it can be, since Yosys is slow to find that out.
fn range(graph: &Graph, word: Word) -> String {
    format!("[{}:0]", (graph.mask(word) | 1).ilog2())
}

/// All that the differences depend on, through any number of cycles.
fn influence(Miter { graph, registers, differences, .. }: &Miter) -> BTreeSet<Word> {
    let (mut words, mut open) =
        (BTreeSet::new(), Vec::from_iter(differences.iter().flat_map(|&(a, b)| [a, b])));
    while let Some(word) = open.pop() {
        if words.insert(word) {
            open.extend(graph.op(word).operands());
            if let Op::Register(index) = graph.op(word) {
                open.push(registers[index].next);
            }
        }
    }
    words
}

fn binary(binary: Binary, a: &str, b: &str) -> String {
    let symbol = match binary {
        Binary::And => "&",
        Binary::Or => "|",
        Binary::Xor => "^",
        Binary::Add => "+",
        Binary::Sub => "-",
        Binary::Mul => "*",
        Binary::Div => return format!("{a} / ({b} ? {b} : 1'b1)"),
        Binary::Rem => return format!("{a} % ({b} ? {b} : 1'b1)"),
        Binary::Shl => return format!("{a} << ({b} & 6'd63)"),
        Binary::Shr => return format!("{a} >> ({b} & 6'd63)"),
        Binary::Eq => "==",
        Binary::Lt => "<",
    };
    format!("{a} {symbol} {b}")
}

pub(super) fn module(miter: &Miter) -> String {
    let Miter { graph, registers, differences, .. } = miter;
    let has_one_clock =
        BTreeSet::from_iter(registers.iter().filter_map(|register| register.clock)).len() == 1;
    let (mut inputs, mut body, mut updates) = (BTreeSet::new(), String::new(), String::new());
    let mut loads: Vec<(usize, Word, Word)> = Vec::new();
    for word in influence(miter) {
        let (own, range) = (name(word), range(graph, word));
        let mut free = || {
            inputs.insert(format!("{range} free_{own}"));
            format!("free_{own}")
        };
        let value = match graph.op(word) {
            // A literal, so that Yosys makes wires of the shifts by it.
            Op::Constant(value) => {
                writeln!(body, "localparam {range} {own} = 64'd{value};").ok();
                continue;
            }
            Op::Input(_) => free(),
            Op::Load(memory, address) => {
                let earlier = loads.iter().filter(|&&(other, ..)| other == memory);
                let agreed = |&(_, other, read): &(usize, Word, Word)| {
                    format!("{} == {} ? {} : ", name(address), name(other), name(read))
                };
                let value = String::from_iter(earlier.map(agreed)) + &free();
                loads.push((memory, address, word));
                value
            }
            Op::Register(index) => {
                let register = &registers[index];
                writeln!(body, "reg {range} {own} = 64'd{};", register.start).ok();
                let tick = match register.clock {
                    None => "1'b0".into(),
                    Some(_) if has_one_clock => "1'b1".into(),
                    Some(edge) => format!("tick_{}_{}", edge.pin, u8::from(edge.rising)),
                };
                inputs.extend(tick.starts_with("tick").then(|| tick.clone()));
                writeln!(
                    updates,
                    "always @(posedge step) {own} <= {tick} ? {} : {own};",
                    name(register.next)
                )
                .ok();
                continue;
            }
            Op::Mux(select, then, otherwise) => {
                format!("{} ? {} : {}", name(select), name(then), name(otherwise))
            }
            Op::Parity(a) => format!("^{}", name(a)),
            Op::Binary(operator, a, b) => binary(operator, &name(a), &name(b)),
        };
        writeln!(body, "wire {range} {own} = {value};").ok();
    }
    let inputs = String::from_iter(inputs.iter().map(|input| format!(", input {input}")));
    let differ =
        String::from_iter(differences.iter().map(|&(a, b)| format!(" | ({} != {})", name(a), name(b))));
    // The output is a register, since ABC's sequential commands refuse a circuit that has none.
    writeln!(updates, "always @(posedge step) differ <= 1'b0{differ};").ok();
    format!("module miter(input step{inputs}, output reg differ = 1'b0);\n{body}{updates}endmodule\n")
}
