//! Writes one Verilog module.

use std::collections::BTreeMap;

use num_traits::Zero;

use super::expression::{Printer, literal, range, select};
use super::plan::{Form, Plan};
use super::statement::Block;
use crate::expr::{Expr, ones};
use crate::ir::{Direction, Foreign, Memory, Module, Role, SignalId};

/// A module's text, and the names that its parent needs.
#[derive(Default)]
pub(super) struct Written {
    pub name: String,
    pub text: String,
    pub ports: Vec<String>,
    /// For each port, the hierarchical names of the enables of the buffers that drive it.
    pub enables: Vec<Vec<String>>,
}

struct Writer<'a> {
    module: &'a Module,
    plan: Plan,
    printer: Printer,
    /// The paragraphs of the module's body.
    body: Vec<String>,
    enables: Vec<Vec<String>>,
}

/// `written` holds every module before this one.
pub(super) fn write(name: &str, modules: &[Module], written: &[Written]) -> Written {
    let module = &modules[written.len()];
    let (plan, enables) = (Plan::new(module, modules), vec![Vec::new(); module.signals.len()]);
    let mut writer = Writer { module, plan, printer: Printer::default(), body: Vec::new(), enables };
    writer.name_signals(name);
    let ports = writer.printer.names[..module.ports().count()].to_vec();
    if let Some(Foreign::BlackBox { name, .. }) = &module.foreign {
        return Written { name: name.clone(), text: String::new(), ports, enables: writer.enables };
    }
    writer.logic();
    writer.registers();
    module.memory.iter().for_each(|memory| writer.memory(memory));
    writer.tristate();
    writer.instances(modules, written);
    writer.foreign_or_unused();
    let text = writer.text(name);
    Written { name: name.to_owned(), text, ports, enables: writer.enables }
}

/// Lines at the depth of a module's items.
fn paragraph(lines: impl IntoIterator<Item = String>) -> String {
    lines.into_iter().map(|line| format!("    {line}\n")).collect()
}

impl Writer<'_> {
    fn read(&mut self, id: SignalId) -> String {
        self.printer.read(id, self.module.signals[id].ty.width)
    }

    fn name_signals(&mut self, module_name: &str) {
        let Printer { namespace, names, .. } = &mut self.printer;
        namespace.keep(module_name);
        for (signal, form) in self.module.signals.iter().zip(&self.plan.forms) {
            names.push(match form {
                _ if self.module.foreign.is_some() => namespace.keep(&signal.name),
                Form::Alias(_) if !matches!(signal.role, Role::Port(_)) => String::new(),
                _ => namespace.claim(&signal.name),
            });
        }
        for id in self.module.ports().count()..names.len() {
            names[id] = names[self.plan.source(id)].clone();
        }
    }

    fn logic(&mut self) {
        let (module, printer) = (self.module, &mut self.printer);
        let mut assigns = Vec::new();
        let mut blocks = Vec::new();
        for (id, form) in self.plan.forms.iter().enumerate() {
            match form {
                Form::Assign(value) => {
                    let value = printer.print(value);
                    assigns.push(format!("assign {} = {value};", printer.names[id]));
                }
                Form::OwnBlock => blocks.push(self.plan.logic[&id].clone()),
                _ => {}
            }
        }
        let is_next_state = |id: SignalId| (self.plan.forms[id] == Form::NextState).then_some(());
        blocks.extend(module.split(&module.statements, &is_next_state).into_values());
        self.body.push(paragraph(assigns));
        for statements in blocks {
            self.body.push(Block { module, printer, text: String::new() }.always(&statements));
        }
    }

    fn registers(&mut self) {
        let mut by_clock: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for register in self.plan.registers.clone() {
            let (clock, d) = (self.read(register.clock), self.read(register.d));
            let update = format!("    {} <= {d};", self.printer.names[register.q]);
            by_clock.entry(clock).or_default().push(update);
        }
        for (clock, updates) in by_clock {
            let opening = format!("always @(posedge {clock}) begin");
            self.body.push(paragraph([opening].into_iter().chain(updates).chain(["end".into()])));
        }
    }

    fn memory(&mut self, memory: &Memory) {
        let width_of = |id: SignalId| self.module.signals[id].ty.width;
        let (width, depth) = (width_of(memory.read_data), 1usize << width_of(memory.read_address));
        let (words, index) = (self.printer.namespace.claim("words"), self.printer.namespace.claim("index"));
        let start = [
            format!("reg {}{words} [0:{}];", range(width), depth - 1),
            format!("integer {index};"),
            "initial begin".into(),
            format!(
                "    for ({index} = 0; {index} < {depth}; {index} = {index} + 1) {words}[{index}] = {width}'d0;"
            ),
        ];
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

    fn tristate(&mut self) {
        let Some(tristate) = &self.module.tristate else { return };
        let (bus, enable) = (self.read(tristate.bus), self.read(tristate.enable));
        let (data, width) = (self.printer.print(&tristate.data), tristate.data.width);
        self.body.push(paragraph([format!("assign {bus} = {enable} ? {data} : {width}'bz;")]));
        self.enables[tristate.bus].push(enable);
    }

    fn instances(&mut self, modules: &[Module], written: &[Written]) {
        for instance in &self.module.instances {
            let (module, child) = (&modules[instance.module], &written[instance.module]);
            if module.register.is_some() {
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
        }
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
        let signals = self.module.signals.iter().enumerate().filter(|(id, signal)| {
            signal.role != Role::Port(Direction::Out)
                && !matches!(self.plan.forms[*id], Form::Alias(_) | Form::Absent)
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
            Form::OwnBlock | Form::NextState => ("reg ", None),
            Form::Stored(start) => ("reg ", start.as_ref().and_then(Expr::value)),
            Form::Alias(_) | Form::Absent => return None,
        };
        let width = self.module.signals[id].ty.width;
        let start = start.map(|start| format!(" = {}", literal(width, start))).unwrap_or_default();
        Some(format!("{kind} {}{}{start}", range(width), self.printer.names[id]))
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
        let signals = (ports.len()..self.module.signals.len()).filter_map(|id| self.declaration(id));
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
