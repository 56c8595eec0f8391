//! Wraps a circuit so that its ports are the words of the pins, whatever their names and widths.

use luxgate_netlist::internal::{Direction, Kind, Port, Source, word_count};

/// Each word of a port from `first` on, and its width.
fn words(port: &Port, first: usize) -> impl DoubleEndedIterator<Item = (usize, usize)> {
    (0..port.ty.width.div_ceil(64)).map(move |index| (first + index, (port.ty.width - 64 * index).min(64)))
}

fn inputs(ports: &[Port]) -> impl Iterator<Item = (usize, usize)> {
    ports.iter().filter(|port| port.direction != Direction::Out).flat_map(|port| words(port, port.drive_word))
}

fn outputs(ports: &[Port]) -> impl Iterator<Item = (usize, usize)> {
    let verdict = (word_count(ports), 32);
    ports
        .iter()
        .filter(|port| port.direction != Direction::In)
        .flat_map(|port| words(port, port.word))
        .chain([verdict])
}

pub(super) fn verilog(source: &Source, ports: &[Port], assertions: &[String]) -> String {
    let declare = |kind| move |(word, width): (usize, usize)| format!("{kind} [{}:0] p{word}", width - 1);
    let declarations: Vec<_> =
        inputs(ports).map(declare("input")).chain(outputs(ports).map(declare("output"))).collect();
    let mut text = format!("module harness({});\n", declarations.join(", "));
    let mut connections = Vec::new();
    for ((port, name), enables) in ports.iter().zip(&source.ports).zip(&source.enables) {
        let joined = |first| {
            words(port, first).rev().map(|(word, _)| format!("p{word}")).collect::<Vec<_>>().join(", ")
        };
        let (value, width) = (joined(port.word), port.ty.width);
        if port.direction == Direction::InOut {
            // The outside drives the bus only while the circuit does not, as a pull-up would.
            let driven: String = enables.iter().map(|enable| format!(" | circuit.{enable}")).collect();
            let (bus, drive) = (format!("bus{}", port.word), joined(port.drive_word));
            text += &format!("  wire [{}:0] {bus};\n", width - 1);
            text += &format!("  assign {bus} = (1'b0{driven}) ? {width}'bz : {{{drive}}};\n");
            text += &format!("  assign {{{value}}} = {bus};\n");
            connections.push(format!(".{name}({bus})"));
        } else {
            connections.push(format!(".{name}({{{value}}})"));
        }
    }
    let failures: String =
        (1..).zip(assertions).map(|(number, holds)| format!("!circuit.{holds} ? {number} : ")).collect();
    text += &format!("  assign p{} = {failures}0;\n", word_count(ports));
    text + &format!("  {} circuit({});\nendmodule\n", source.top, connections.join(", "))
}

pub(super) fn cpp(ports: &[Port]) -> String {
    fn list(words: impl Iterator<Item = (usize, usize)>) -> String {
        words.map(|(word, _)| format!(" X({word})")).collect()
    }
    let clocks = ports.iter().filter(|port| port.direction == Direction::In && port.ty.kind == Kind::Clock);
    format!(
        "#define WORDS {}\n#define INPUTS{}\n#define OUTPUTS{}\n#define CLOCKS{}\n{}",
        word_count(ports) + 1,
        list(inputs(ports)),
        list(outputs(ports)),
        list(clocks.map(|port| (port.word, 1))),
        include_str!("harness.cpp"),
    )
}
