//! Writes one Verilog module.

use std::collections::BTreeMap;

use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::PortNames;
use super::expression::{Printer, literal, range, select};
use super::plan::{Form, Plan};
use super::statement::Block;
use crate::expr::{Expr, ones};
use crate::ir::{Assertion, Direction, Foreign, Memory, Module, Role, SignalId, Statement, walk};

/// Keeps a synchroniser's flip-flops apart from a shift-register LUT, and close together. Vivado
/// and ISE read the first two, Gowin's tools the next two, and Yosys the last.
const SYNCHRONIZER_ATTRIBUTES: &str =
    r#"(* ASYNC_REG = "TRUE", SHREG_EXTRACT = "NO", syn_preserve = 1, syn_srlstyle = "registers", keep *)"#;

/// Gowin's synthesis refuses a loop of over 2000 turns.
const MAX_TURNS: usize = 1024;

/// A module's text, and the names that its parent needs.
#[derive(Default)]
pub(super) struct Written {
    pub name: String,
    pub text: String,
    pub ports: Vec<String>,
    /// For each port, the hierarchical names of the enables of the buffers that drive it.
    pub enables: Vec<Vec<String>>,
    /// The name of each instance, or of its `reg` if it is a flip-flop.
    pub instances: Vec<String>,
    pub signals: Vec<String>,
}

struct Writer<'a> {
    module: &'a Module,
    plan: Plan,
    printer: Printer,
    /// The paragraphs of the module's body.
    body: Vec<String>,
    enables: Vec<Vec<String>>,
    /// The outputs of the flip-flops that are stages of a synchroniser.
    stages: Vec<SignalId>,
}

/// `written` holds every module before this one. `stages` are the instances that synchronise.
pub(super) fn write(
    name: &str,
    modules: &[Module],
    written: &[Written],
    stages: &[usize],
    port_names: PortNames,
) -> Written {
    let module = &modules[written.len()];
    let (plan, enables) = (Plan::new(module, modules), vec![Vec::new(); module.signals.len()]);
    let stages = stages.iter().map(|&index| &module.instances[index]);
    let stages =
        stages.filter_map(|stage| Some(stage.first_pin + modules[stage.module].register.as_ref()?.q));
    let mut writer = Writer {
        module,
        plan,
        printer: Printer::default(),
        body: Vec::new(),
        enables,
        stages: stages.collect(),
    };
    writer.name_signals(name, port_names);
    let ports = writer.printer.names[..module.ports().count()].to_vec();
    if let Some(Foreign::BlackBox { name, .. }) = &module.foreign {
        return Written { name: name.clone(), ports, enables: writer.enables, ..Written::default() };
    }
    writer.logic();
    writer.registers();
    module.memory.iter().for_each(|memory| writer.memory(memory));
    writer.tristate();
    writer.assertions();
    let instances = writer.instances(modules, written);
    writer.foreign_or_unused();
    let text = writer.text(name);
    Written {
        name: name.to_owned(),
        text,
        ports,
        enables: writer.enables,
        instances,
        signals: writer.printer.names,
    }
}

/// Lines at the depth of a module's items.
fn paragraph(lines: impl IntoIterator<Item = String>) -> String {
    lines.into_iter().map(|line| format!("    {line}\n")).collect()
}

impl Writer<'_> {
    fn read(&mut self, id: SignalId) -> String {
        self.printer.read(id, self.module.signals[id].ty.width)
    }

    fn name_signals(&mut self, module_name: &str, port_names: PortNames) {
        let Printer { namespace, names, .. } = &mut self.printer;
        namespace.keep(module_name);
        for (signal, form) in self.plan.signals.iter().zip(&self.plan.forms) {
            names.push(match form {
                _ if self.module.foreign.is_some() => namespace.keep(&signal.name),
                _ if port_names == PortNames::RustHdl
                    && matches!(signal.role, Role::Port(_))
                    && signal.name.is_ascii() =>
                {
                    namespace.keep(&signal.name)
                }
                Form::Alias(_) if !matches!(signal.role, Role::Port(_)) => String::new(),
                Form::NextState => String::new(),
                _ => namespace.claim(&signal.name),
            });
        }
        for id in self.module.ports().count()..names.len() {
            names[id] = names[self.plan.source(id)].clone();
        }
    }

    fn logic(&mut self) {
        let mut assigns = Vec::new();
        for (id, form) in self.plan.forms.iter().enumerate() {
            let Form::Assign(value) = form else { continue };
            let choices = self.printer.choices(value);
            let gap = if choices.len() > 2 { "\n        " } else { " " };
            assigns.push(format!("assign {} ={gap}{};", self.printer.names[id], choices.join(gap)));
        }
        self.body.push(paragraph(assigns));
    }

    fn registers(&mut self) {
        let mut by_clock: BTreeMap<String, FxHashMap<SignalId, SignalId>> = BTreeMap::new();
        for register in self.plan.registers.clone() {
            by_clock.entry(self.read(register.clock)).or_default().insert(register.d, register.q);
        }
        let (module, plan) = (self.module, &self.plan);
        for (clock, outputs) in &by_clock {
            let is_inline = |d: SignalId| outputs.contains_key(&d) && plan.forms[d] == Form::NextState;
            let mut statements: Vec<_> = module
                .split(&module.statements, &|d| is_inline(d).then_some(()))
                .into_values()
                .flatten()
                .collect();
            // A register holds its value unless told otherwise, so `dff_setup!`'s default goes.
            let mut is_assigned = vec![false; module.signals.len()];
            statements.retain(|statement| {
                let holds = statement
                    .target()
                    .is_some_and(|d| !is_assigned[d] && statement.expr().as_signal() == Some(outputs[&d]));
                walk(std::slice::from_ref(statement), &mut |inner| {
                    inner.target().into_iter().for_each(|d| is_assigned[d] = true);
                });
                !holds
            });
            let wired = plan.registers.iter().map(|register| register.d);
            statements.extend(
                wired
                    .filter(|&d| outputs.contains_key(&d) && !is_inline(d))
                    .map(|d| Statement::assign(0, d, module.read(d))),
            );
            let block = Block { module, printer: &mut self.printer, outputs, text: String::new() };
            self.body.push(block.always(clock, &statements));
        }
    }

    /// The declarations of loop counters, and the lines that set every word to `fill`.
    fn clearing(&mut self, words: &str, fill: &str, depth: usize) -> (Vec<String>, Vec<String>) {
        let (mut counters, mut lines, mut terms) = (Vec::new(), Vec::new(), Vec::new());
        let mut span = depth;
        while span > 1 {
            let turns = span.min(MAX_TURNS);
            span /= turns;
            let index = self.printer.namespace.claim("index");
            let indent = "    ".repeat(lines.len() + 1);
            counters.push(format!("integer {index};"));
            lines.push(format!("{indent}for ({index} = 0; {index} < {turns}; {index} = {index} + 1)"));
            terms.push(if span > 1 { format!("{index} * {span}") } else { index });
        }
        let indent = "    ".repeat(lines.len() + 1);
        lines.push(format!("{indent}{words}[{}] = {fill};", terms.join(" + ")));
        (counters, lines)
    }

    fn memory(&mut self, memory: &Memory) {
        let width_of = |id: SignalId| self.module.signals[id].ty.width;
        let (width, depth) = (width_of(memory.read_data), 1usize << width_of(memory.read_address));
        let words = self.printer.namespace.claim("words");
        let (counters, clearing) = self.clearing(&words, &literal(width, &memory.fill), depth);
        let declaration = format!("reg {}{words} [0:{}];", range(width), depth - 1);
        let start = [vec![declaration], counters, vec!["initial begin".into()], clearing].concat();
        let contents = memory.contents.iter();
        let contents = contents.map(|(at, word)| format!("    {words}[{at}] = {};", literal(width, word)));
        self.body.push(paragraph(start.into_iter().chain(contents).chain(["end".into()])));

        let mut ports = Vec::new();
        if let Some(port) = &memory.write {
            let [clock, enable, address, data] =
                [port.clock, port.enable, port.address, port.data].map(|id| self.read(id));
            ports.push(format!("always @(posedge {clock}) if ({enable}) {words}[{address}] <= {data};"));
        }
        let (data, address) = (self.printer.names[memory.read_data].clone(), self.read(memory.read_address));
        ports.push(match memory.read_clock.map(|clock| self.read(clock)) {
            Some(clock) => format!("always @(posedge {clock}) {data} <= {words}[{address}];"),
            None => format!("assign {data} = {words}[{address}];"),
        });
        self.body.push(paragraph(ports));
    }

    /// Only a prover sees these. A simulator would also check the states between two settled ones.
    fn assertions(&mut self) {
        let check = |assertion: &Assertion| {
            let holds = &self.printer.names[assertion.signal];
            format!(
                "always_comb assert ({holds}); // {}",
                assertion.text.replace(|c: char| c.is_control() || c == '\\', " ")
            )
        };
        if !self.module.assertions.is_empty() {
            self.body.push(format!(
                "`ifdef FORMAL\n{}`endif\n",
                paragraph(self.module.assertions.iter().map(check))
            ));
        }
    }

    fn tristate(&mut self) {
        let Some(tristate) = &self.module.tristate else { return };
        let (bus, enable) = (self.read(tristate.bus), self.read(tristate.enable));
        let (data, width) = (self.printer.print(&tristate.data), tristate.data.width);
        self.body.push(paragraph([format!("assign {bus} = {enable} ? {data} : {width}'bz;")]));
        self.enables[tristate.bus].push(enable);
    }

    fn instances(&mut self, modules: &[Module], written: &[Written]) -> Vec<String> {
        let mut names = Vec::new();
        for instance in &self.module.instances {
            let (module, child) = (&modules[instance.module], &written[instance.module]);
            if let Some(register) = &module.register {
                names.push(self.printer.names[instance.first_pin + register.q].clone());
                continue;
            }
            let name = self.printer.namespace.claim(&format!("u_{}", instance.name));
            let mut connections = Vec::new();
            for (index, (_, direction)) in module.ports().enumerate() {
                let pin = instance.first_pin + index;
                let net = match direction {
                    Direction::Out => self.printer.names[pin].clone(),
                    _ => self.read(pin),
                };
                connections.push(format!("        .{}({net})", child.ports[index]));
                let enables = child.enables[index].iter().map(|enable| format!("{name}.{enable}"));
                self.enables[self.plan.source(pin)].extend(enables);
            }
            self.body.push(format!("    {} {name} (\n{}\n    );\n", child.name, connections.join(",\n")));
            names.push(name);
        }
        names
    }

    fn foreign_or_unused(&mut self) {
        match &self.module.foreign {
            Some(Foreign::Custom { code, constants }) => {
                let constants = constants.iter().map(|(name, value)| self.localparam(name, value));
                self.body.extend([paragraph(constants), format!("{}\n", code.trim_end())]);
            }
            Some(Foreign::Wrapper { code, .. }) => self.body.push(format!("{}\n", code.trim_end())),
            _ => {
                let unread = self.unread_bits();
                if !unread.is_empty() {
                    // Linters know by this name that the bits are left unread on purpose.
                    let name = self.printer.namespace.claim("unused");
                    self.body.push(paragraph([format!("wire {name} = &{{1'b0, {}}};", unread.join(", "))]));
                }
            }
        }
    }

    fn localparam(&self, name: &str, value: &Expr) -> String {
        let text = value.value().map(|bits| literal(value.width, bits)).unwrap_or_default();
        format!("localparam [{}:0] {name} = {text};", value.width - 1)
    }

    fn unread_bits(&self) -> Vec<String> {
        let signals = self.plan.signals.iter().enumerate().filter(|(id, signal)| {
            signal.role != Role::Port(Direction::Out)
                && !matches!(self.plan.forms[*id], Form::Alias(_) | Form::Absent | Form::NextState)
        });
        let signals = signals.map(|(id, signal)| (&self.printer.names[id], signal.ty.width));
        let temporaries = self.printer.temporaries.iter().map(|(name, width, _)| (name, *width));
        let mut runs = Vec::new();
        for (name, width) in signals.chain(temporaries) {
            let mut unread = ones(width) ^ self.printer.used.get(name).cloned().unwrap_or_default();
            while !unread.is_zero() {
                let offset = unread.trailing_zeros().unwrap_or(0) as usize;
                let length = (&unread >> offset).trailing_ones() as usize;
                runs.push(select(name, width, offset, length));
                unread ^= ones(length) << offset;
            }
        }
        runs
    }

    fn declaration(&self, id: SignalId) -> Option<String> {
        let (kind, start) = match &self.plan.forms[id] {
            Form::Wire | Form::Assign(_) => ("wire", None),
            Form::Stored(start) => ("reg ", start.as_ref().and_then(Expr::value)),
            Form::Alias(_) | Form::Absent | Form::NextState => return None,
        };
        let width = self.plan.signals[id].ty.width;
        let start = start.map(|start| format!(" = {}", literal(width, start))).unwrap_or_default();
        let declaration = format!("{kind} {}{}{start}", range(width), self.printer.names[id]);
        let is_stage = self.stages.contains(&id);
        Some(if is_stage { format!("{SYNCHRONIZER_ATTRIBUTES}\n    {declaration}") } else { declaration })
    }

    fn text(&self, name: &str) -> String {
        let ports = self.module.ports().enumerate().map(|(id, (_, direction))| {
            let direction = match direction {
                Direction::In => "input ",
                Direction::Out => "output",
                Direction::InOut => "inout ",
            };
            format!("    {direction} {}", self.declaration(id).unwrap_or_default())
        });
        let ports: Vec<_> = ports.collect();
        let mut constants = self.printer.constants.clone();
        constants
            .sort_by_key(|(value, name)| (name.split('_').next().map(str::to_owned), value.value().cloned()));
        let signals = (ports.len()..self.plan.signals.len()).filter_map(|id| self.declaration(id));
        let temporaries = self.printer.temporaries.iter();
        let declarations = [
            paragraph(constants.iter().map(|(value, name)| self.localparam(name, value))),
            paragraph(signals.map(|declaration| declaration + ";")),
            paragraph(
                temporaries.map(|(name, width, text)| format!("wire {}{name} = {text};", range(*width))),
            ),
        ];
        let paragraphs = declarations.iter().chain(&self.body).filter(|text| !text.is_empty());
        let body = paragraphs.map(String::as_str).collect::<Vec<_>>().join("\n");
        format!("module {name} (\n{}\n);\n{body}endmodule\n", ports.join(",\n"))
    }
}
