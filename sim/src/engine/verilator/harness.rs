//! Wraps a circuit so that its ports are the words of the pins, whatever their names and widths.

use luxgate_netlist::internal::{Direction, Flat, Kind, Port, Source, word_count};

/// A word of the pins, and how many of its bits are used.
type Pin = (usize, usize);

/// The words of a value of `width` bits, from `first` on.
fn words(first: usize, width: usize) -> impl DoubleEndedIterator<Item = Pin> {
    (0..width.div_ceil(64)).map(move |index| (first + index, (width - 64 * index).min(64)))
}

fn joined(first: usize, width: usize) -> String {
    format!(
        "{{{}}}",
        Vec::from_iter(words(first, width).rev().map(|(word, _)| format!("p{word}"))).join(", ")
    )
}

pub(super) struct Harness {
    inputs: Vec<Pin>,
    outputs: Vec<Pin>,
    clocks: Vec<Pin>,
    body: String,
    /// How many words its pins have.
    pub size: usize,
}

/// The further pins through which a harness reaches inside the circuit.
pub(super) struct Window {
    /// The first word of each net that the Verilog has a name for.
    pub nets: Vec<Option<usize>>,
    /// Chooses a register or a memory by its scope.
    pub scope: usize,
    pub address: usize,
    /// A rising edge writes `data` there.
    pub strobe: usize,
    pub data: usize,
    /// The chosen word of the chosen memory.
    pub word: usize,
}

impl Harness {
    /// `assertions` are the names of the wires that decide the verdict.
    pub fn new(source: &Source, ports: &[Port], assertions: &[String]) -> Self {
        let size = word_count(ports);
        let mut harness =
            Self { inputs: Vec::new(), outputs: Vec::new(), clocks: Vec::new(), body: String::new(), size };
        let mut connections = Vec::new();
        for ((port, name), enables) in ports.iter().zip(&source.ports).zip(&source.enables) {
            connections.push(format!(".{name}({})", harness.connect(port, enables)));
        }
        harness.body += &format!("  {} circuit({});\n", source.top, connections.join(", "));
        let failures = (1..).zip(assertions).map(|(number, holds)| format!("!circuit.{holds} ? {number} : "));
        harness.add_output(32, &(failures.collect::<String>() + "0"));
        harness
    }

    /// Returns what the circuit's port is connected to.
    fn connect(&mut self, port: &Port, enables: &[String]) -> String {
        let width = port.ty.width;
        if port.direction != Direction::Out {
            self.inputs.extend(words(port.drive_word, width));
        }
        if port.direction != Direction::In {
            self.outputs.extend(words(port.word, width));
        } else if port.ty.kind == Kind::Clock {
            self.clocks.push((port.word, 1));
        }
        let value = joined(port.word, width);
        if port.direction != Direction::InOut {
            return value;
        }
        // The outside drives the bus only while the circuit does not, as a pull-up would.
        let driven: String = enables.iter().map(|enable| format!(" | circuit.{enable}")).collect();
        let bus = format!("bus{}", port.word);
        self.body += &format!("  wire [{}:0] {bus};\n", width - 1);
        self.body +=
            &format!("  assign {bus} = (1'b0{driven}) ? {width}'bz : {};\n", joined(port.drive_word, width));
        self.body += &format!("  assign {value} = {bus};\n");
        bus
    }

    fn add_input(&mut self, width: usize) -> usize {
        let first = self.size;
        self.inputs.extend(words(first, width));
        self.size += width.div_ceil(64);
        first
    }

    fn add_output(&mut self, width: usize, value: &str) -> usize {
        let first = self.size;
        self.outputs.extend(words(first, width));
        self.size += width.div_ceil(64);
        self.body += &format!("  assign {} = {value};\n", joined(first, width));
        first
    }

    /// Brings out every inner signal, and adds a way into the registers and memories.
    pub fn add_window(&mut self, source: &Source, flat: &Flat) -> Window {
        let named = flat.nets.iter().zip(&source.nets);
        let nets = named
            .map(|(net, name)| Some(self.add_output(net.ty.width, &format!("circuit.{}", name.as_ref()?))))
            .collect();
        let widest = flat.nets.iter().map(|net| net.ty.width).max().unwrap_or(1);
        let [scope, address, strobe, data] = [32, 32, 1, widest].map(|width| self.add_input(width));
        let (mut reads, mut writes) = (String::new(), String::new());
        for (index, instance) in
            flat.scopes.iter().enumerate().filter(|(index, scope)| *index > 0 || !scope.is_register)
        {
            let mut cell =
                Vec::from_iter(["circuit".to_owned()].into_iter().chain(source.scopes[index].clone()))
                    .join(".");
            if flat.memories.iter().any(|memory| memory.scope == index) {
                cell += &format!(".words[p{address}]");
                reads += &format!("p{scope} == {index} ? {cell} : ");
            } else if !instance.is_register {
                continue;
            }
            writes += &format!("    if (p{scope} == {index}) {cell} <= {};\n", joined(data, widest));
        }
        self.body += &format!("  always @(posedge p{strobe}) begin\n{writes}  end\n");
        Window { nets, scope, address, strobe, data, word: self.add_output(widest, &(reads + "0")) }
    }

    pub fn verilog(&self) -> String {
        let declare = |kind| move |&(word, width): &Pin| format!("{kind} [{}:0] p{word}", width - 1);
        let ports =
            self.inputs.iter().map(declare("input")).chain(self.outputs.iter().map(declare("output")));
        format!("module harness({});\n{}endmodule\n", Vec::from_iter(ports).join(", "), self.body)
    }

    /// The macros that list its pins, for `harness.cpp` and `tuned.cpp`.
    pub fn macros(&self) -> String {
        let list = |pins: &[Pin]| pins.iter().map(|(word, _)| format!(" X({word})")).collect::<String>();
        format!(
            "#define WORDS {}\n#define INPUTS{}\n#define OUTPUTS{}\n#define CLOCKS{}\n",
            self.size,
            list(&self.inputs),
            list(&self.outputs),
            list(&self.clocks),
        )
    }
}
