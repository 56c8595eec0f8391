//! Reads a circuit's hierarchy through rust-hdl's probe interface.

use num_bigint::{BigInt, BigUint, Sign};
use rust_hdl::prelude::{Atom, AtomKind, Block, Probe, Verilog, VerilogLiteral};

use crate::body::{Body, describe};
use crate::erase::{erase_atom, erase_block};
use crate::expr::ones;
use crate::ir::{Direction, Role, Signal};
use crate::types::Type;

/// What a block says that it does.
pub(crate) enum Description {
    /// From our `#[hdl_gen]`.
    Typed(Box<Body>),
    RustHdl(Verilog),
    /// Its `hdl` panicked, with this message.
    Panic(String),
}

/// One circuit, as rust-hdl describes it. The pointers hold only while the circuit is not moved.
pub(crate) struct Scope {
    pub name: String,
    pub block: Option<*const dyn Block>,
    pub description: Description,
    pub ports: Vec<Pin>,
    pub locals: Vec<Pin>,
    pub constants: Vec<(String, Type, BigUint)>,
    pub children: Vec<Scope>,
    /// The interfaces that the probe is inside.
    prefix: Vec<String>,
}

/// A `Signal` of the circuit.
#[derive(Clone)]
pub(crate) struct Pin {
    pub signal: Signal,
    pub atom: *const dyn Atom,
    /// How many signals and constants rust-hdl visits before it.
    pub ordinal: usize,
    /// Somebody has promised rust-hdl to drive it.
    pub is_connected: bool,
    /// Its present value, for an output of a block that brings its own Verilog.
    pub value: BigUint,
}

struct Scanner {
    /// The open scopes, under one that only holds the result.
    open: Vec<Scope>,
    signals_only: bool,
    atoms: usize,
}

pub(crate) fn scan(block: &dyn Block) -> Scope {
    run(block, false)
}

/// The top circuit's ports, which exist even where its logic has no netlist.
pub(crate) fn scan_ports(block: &dyn Block) -> Vec<Pin> {
    run(block, true).ports
}

/// A signal that a body can name.
pub(crate) struct Member {
    pub name: String,
    pub address: usize,
    pub direction: Option<Direction>,
    pub width: usize,
}

/// The signals of a block or an interface, and the ports of the blocks in it.
pub(crate) fn members_of(block: &dyn Block) -> Vec<Member> {
    let member = |(name, pin): (String, &Pin)| {
        let direction = if let Role::Port(direction) = pin.signal.role { Some(direction) } else { None };
        Member { name, address: pin.atom.addr(), direction, width: pin.signal.ty.width }
    };
    run(block, true).members().map(member).collect()
}

fn run(block: &dyn Block, signals_only: bool) -> Scope {
    let mut scanner = Scanner { open: vec![Scope::new(String::new(), None)], signals_only, atoms: 0 };
    block.accept("top", &mut scanner);
    let mut holder = scanner.open.swap_remove(0);
    // A bare signal, array or interface has no scope of its own.
    let is_circuit = matches!(&holder.children[..], [only] if only.name == "top");
    if is_circuit { holder.children.remove(0) } else { holder }
}

impl Scope {
    fn new(name: String, block: Option<*const dyn Block>) -> Self {
        let (ports, locals, constants, children, prefix) = Default::default();
        let description = Description::RustHdl(Verilog::Empty);
        Self { name, block, description, ports, locals, constants, children, prefix }
    }

    /// Its own signals and its sub-blocks' ports, by their names in its module.
    pub fn members(&self) -> impl Iterator<Item = (String, &Pin)> {
        let own = self.ports.iter().chain(&self.locals).map(|pin| (pin.signal.name.clone(), pin));
        let pins = self.children.iter().flat_map(|child| {
            child.ports.iter().map(|pin| (format!("{}${}", child.name, pin.signal.name), pin))
        });
        own.chain(pins)
    }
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
        let mut scope = Scope::new(self.full_name(name), Some(erase_block(node)));
        if !self.signals_only {
            scope.description = match crate::quiet::catch(|| describe(node)) {
                Ok(Ok(body)) => Description::Typed(Box::new(body)),
                Ok(Err(verilog)) => Description::RustHdl(verilog),
                Err(message) => Description::Panic(message),
            };
        }
        self.open.push(scope);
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
        let ordinal = self.atoms;
        self.atoms += 1;
        // Under the holder, the block and its sub-blocks, nothing can be named.
        if self.signals_only && self.open.len() > 3 {
            return;
        }
        let (name, ty, direction) = (self.full_name(name), Type::of(&atom.descriptor()), direction_of(atom));
        let scope = self.current();
        if atom.kind() == AtomKind::Constant {
            return scope.constants.push((name, ty, value_of(atom)));
        }
        let is_leaf = matches!(scope.description, Description::RustHdl(Verilog::Custom(_)));
        let pin = Pin {
            signal: Signal { name, ty, role: direction.map_or(Role::Local, Role::Port) },
            atom: erase_atom(atom),
            ordinal,
            is_connected: atom.connected(),
            value: if is_leaf && direction == Some(Direction::Out) { value_of(atom) } else { BigUint::ZERO },
        };
        if direction.is_some() { scope.ports.push(pin) } else { scope.locals.push(pin) }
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
    bits_of(&atom.verilog(), atom.bits())
}

/// A literal in `width` bits, a negative one in two's complement.
pub(crate) fn bits_of(literal: &VerilogLiteral, width: usize) -> BigUint {
    let (sign, magnitude) = read_literal(literal).1.into_parts();
    let bits = magnitude & ones(width);
    if sign == Sign::Minus { (ones(width) - bits + 1u8) & ones(width) } else { bits }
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
