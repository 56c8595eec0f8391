//! Reads a circuit's hierarchy through rust-hdl's probe interface.

use num_bigint::{BigInt, BigUint};
use rust_hdl::prelude::{Atom, AtomKind, Block, Probe, Verilog, VerilogLiteral};

use crate::expr::ones;
use crate::ir::{Direction, Role, Signal};
use crate::types::Type;

/// One circuit, as rust-hdl describes it.
#[derive(Default)]
pub(crate) struct Scope {
    pub name: String,
    pub hdl: Verilog,
    pub ports: Vec<Signal>,
    pub locals: Vec<Signal>,
    pub constants: Vec<(String, Type, BigUint)>,
    pub children: Vec<Scope>,
    /// The interfaces that the probe is inside.
    prefix: Vec<String>,
}

struct Scanner {
    /// The open scopes, under one that only holds the result.
    open: Vec<Scope>,
    ports_only: bool,
}

pub(crate) fn scan(block: &dyn Block) -> Scope {
    run(block, false)
}

/// The top circuit's ports, which exist even where its logic has no netlist.
pub(crate) fn scan_ports(block: &dyn Block) -> Vec<Signal> {
    run(block, true).ports
}

fn run(block: &dyn Block, ports_only: bool) -> Scope {
    let mut scanner = Scanner { open: vec![Scope::default()], ports_only };
    block.accept("top", &mut scanner);
    let mut holder = scanner.open.swap_remove(0);
    // A bare signal, array or interface has no scope of its own.
    let is_circuit = matches!(&holder.children[..], [only] if only.name == "top");
    if is_circuit { holder.children.remove(0) } else { holder }
}

impl Scanner {
    fn current(&mut self) -> &mut Scope {
        self.open.last_mut().expect("the holder is never closed")
    }

    fn full_name(&mut self, name: &str) -> String {
        let parts = self.current().prefix.iter().map(String::as_str).chain([name]);
        parts.collect::<Vec<_>>().join("$").replace("r#", "")
    }
}

impl Probe for Scanner {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        let name = self.full_name(name);
        let hdl = if self.ports_only { Verilog::Empty } else { node.hdl() };
        self.open.push(Scope { name, hdl, ..Scope::default() });
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        let finished = self.open.pop();
        self.current().children.extend(finished);
    }

    fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
        self.current().prefix.push(name.to_owned());
    }

    fn visit_end_namespace(&mut self, _: &str, _: &dyn Block) {
        self.current().prefix.pop();
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let (name, ty) = (self.full_name(name), Type::of(&atom.descriptor()));
        let scope = self.current();
        match direction_of(atom) {
            Some(direction) => scope.ports.push(Signal { name, ty, role: Role::Port(direction) }),
            None if atom.kind() == AtomKind::Constant => {
                scope.constants.push((name, ty, value_of(atom)));
            }
            None => scope.locals.push(Signal { name, ty, role: Role::Local }),
        }
    }
}

/// The direction of an atom that is a port.
pub fn direction_of(atom: &dyn Atom) -> Option<Direction> {
    match atom.kind() {
        AtomKind::InputParameter => Some(Direction::In),
        AtomKind::OutputParameter | AtomKind::OutputPassthrough => Some(Direction::Out),
        AtomKind::InOutParameter => Some(Direction::InOut),
        _ => None,
    }
}

/// The bits that an atom holds.
pub fn value_of(atom: &dyn Atom) -> BigUint {
    let (_, value) = read_literal(&atom.verilog());
    value.magnitude() & ones(atom.bits())
}

/// A literal's width and value. Its fields are private, so this goes through its text.
pub(crate) fn read_literal(literal: &VerilogLiteral) -> (usize, BigInt) {
    parse_literal(&format!("{literal:x}")).expect("rust-hdl prints a literal as WIDTH'hVALUE")
}

pub(crate) fn parse_literal(text: &str) -> Option<(usize, BigInt)> {
    let (width, rest) = text.split_once('\'')?;
    let radix = match rest.as_bytes().first()? {
        b'h' => 16,
        b'b' => 2,
        _ => return None,
    };
    Some((width.parse().ok()?, BigInt::parse_bytes(&rest.as_bytes()[1..], radix)?))
}
