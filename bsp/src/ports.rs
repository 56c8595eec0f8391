//! From a circuit's ports to those of a top level.

use std::collections::BTreeMap;

use luxgate_netlist::internal::{Direction, Kind, Port};
use rust_hdl::core::constraint::Constraint;
use rust_hdl::prelude::{Atom, Block, Probe};

/// How a port of the top level meets the design's ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Buffer {
    Input,
    Output,
    /// An `InOut` port, which has its own buffer.
    Bus,
    /// `NAME_out` drives it while `NAME_oe` is high, and `NAME_in`, if there is one, reads it.
    Tristate {
        reads: bool,
        enables: usize,
    },
    /// `NAME_out` low pulls it low, and `NAME_in` reads it.
    OpenDrain,
}

/// A port of the top level, before it has a place.
pub(crate) struct Signal {
    pub name: String,
    pub width: usize,
    pub buffer: Buffer,
    /// The balls that rust-hdl's `add_location` gave its bits.
    pub locations: BTreeMap<usize, String>,
}

impl Signal {
    pub fn bit(&self, index: usize) -> String {
        if self.width == 1 { self.name.clone() } else { format!("{}[{index}]", self.name) }
    }

    pub fn bits(&self) -> impl Iterator<Item = String> {
        (0..self.width).map(|index| self.bit(index))
    }
}

/// A circuit's port, with its name in the Verilog.
pub(crate) struct Named<'a> {
    pub port: &'a Port,
    pub name: String,
    pub locations: BTreeMap<usize, String>,
}

/// Pairs each port with its name, and with the balls that `circuit` gives it.
pub(crate) fn named<'a>(circuit: &dyn Block, ports: &'a [Port], names: &[String]) -> Vec<Named<'a>> {
    struct Locations(Vec<BTreeMap<usize, String>>);
    impl Probe for Locations {
        fn visit_atom(&mut self, _: &str, atom: &dyn Atom) {
            let location = |pin: rust_hdl::core::constraint::PinConstraint| match pin.constraint {
                Constraint::Location(ball) => Some((pin.index, ball)),
                _ => None,
            };
            self.0.push(atom.constraints().into_iter().filter_map(location).collect());
        }
    }
    let mut found = Locations(Vec::new());
    circuit.accept("top", &mut found);
    let name = |(port, name): (&'a Port, &String)| Named {
        port,
        name: name.clone(),
        locations: found.0[port.ordinal].clone(),
    };
    ports.iter().zip(names).map(name).collect()
}

/// All ports but `main_clock`. `x_in`, `x_out` and `x_oe` become one pin only if `is_placed("x")`.
pub(crate) fn signals(ports: &[Named], main_clock: &str, is_placed: impl Fn(&str) -> bool) -> Vec<Signal> {
    let find =
        |base: &str, suffix: &str| ports.iter().find(|port| port.name.strip_suffix(suffix) == Some(base));
    let mut signals: Vec<Signal> = Vec::new();
    for Named { port, name, locations } in
        ports.iter().filter(|named| named.port.path != main_clock || named.port.ty.kind != Kind::Clock)
    {
        let base = ["_in", "_out", "_oe"].iter().find_map(|suffix| name.strip_suffix(suffix));
        let base = base.filter(|base| find(base, "").is_none() && is_placed(base)).unwrap_or_default();
        let (name, width, buffer) = match (find(base, "_out"), find(base, "_in").is_some(), find(base, "_oe"))
        {
            (Some(out), reads, Some(enable)) => {
                (base, out.port.ty.width, Buffer::Tristate { reads, enables: enable.port.ty.width })
            }
            (Some(out), true, None) => (base, out.port.ty.width, Buffer::OpenDrain),
            _ => {
                let buffer = match port.direction {
                    Direction::In => Buffer::Input,
                    Direction::Out => Buffer::Output,
                    Direction::InOut => Buffer::Bus,
                };
                (&name[..], port.ty.width, buffer)
            }
        };
        if signals.iter().all(|signal| signal.name != name) {
            signals.push(Signal { name: name.into(), width, buffer, locations: locations.clone() });
        }
    }
    signals
}
