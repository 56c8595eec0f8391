//! From a design's ports to the balls of a board.

use std::collections::BTreeMap;

use luxgate_netlist::internal::{Direction, Kind, Port};

use crate::board::{Board, checked_name};
use crate::{Result, refuse, suggestion};

/// How a port of the top level meets the design's ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Buffer {
    Input,
    Output,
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
}

/// One bit of a port of the top level, on a ball.
#[derive(Clone, Debug)]
pub struct Pad {
    /// Such as `row[2]`.
    pub name: String,
    pub direction: &'static str,
    pub ball: String,
    /// Such as `J3 pin 4`.
    pub place: String,
    /// Whether the FPGA pulls it up or down.
    pub pull: Option<bool>,
    /// Whether the ball has the opposite of the port's level.
    pub is_inverted: bool,
    /// An output that is never driven high.
    pub(crate) only_sinks: bool,
    pub(crate) io_standard: String,
}

/// All ports but the clocks, with those that make one buffer joined.
pub(crate) fn signals(ports: &[Port]) -> Vec<Signal> {
    let find =
        |base: &str, suffix: &str| ports.iter().find(|port| port.path.strip_suffix(suffix) == Some(base));
    let mut signals: Vec<Signal> = Vec::new();
    for port in ports.iter().filter(|port| port.ty.kind != Kind::Clock) {
        let base = ["_in", "_out", "_oe"]
            .iter()
            .find_map(|suffix| port.path.strip_suffix(suffix))
            .unwrap_or_default();
        let (name, width, buffer) = match (find(base, "_out"), find(base, "_in").is_some(), find(base, "_oe"))
        {
            (Some(out), reads, Some(enable)) => {
                (base, out.ty.width, Buffer::Tristate { reads, enables: enable.ty.width })
            }
            (Some(out), true, None) => (base, out.ty.width, Buffer::OpenDrain),
            _ => (
                &port.path[..],
                port.ty.width,
                if port.direction == Direction::In { Buffer::Input } else { Buffer::Output },
            ),
        };
        if signals.iter().all(|signal| signal.name != name) {
            signals.push(Signal { name: name.into(), width, buffer });
        }
    }
    signals
}

impl Signal {
    pub fn bit(&self, index: usize) -> String {
        if self.width == 1 { self.name.clone() } else { format!("{}[{index}]", self.name) }
    }

    fn bits(&self) -> impl Iterator<Item = String> {
        (0..self.width).map(|index| self.bit(index))
    }
}

/// Places every bit of `signals`. `others` are those that the design has with other options, which
/// the board may also place. Each of `moves` is `PORT=BALL`.
pub(crate) fn place(
    board: &Board,
    design: &str,
    signals: &[Signal],
    others: &[Signal],
    moves: &[String],
) -> Result<Vec<Pad>> {
    let map = board.pins.get(design).cloned().unwrap_or_default();
    let known = || signals.iter().chain(others).map(|signal| signal.name.as_str());
    for name in map.ports.keys().chain(&map.pull_up).chain(&map.pull_down).chain(&map.active_low) {
        if known().all(|known| known != name.trim()) {
            refuse!(
                "the board places {name:?}, which is no port of {design}: {}",
                suggestion(name, known().chain(["pull_up", "pull_down", "active_low"]))
            );
        }
    }
    if let Some(name) = map.pull_up.iter().find(|name| map.pull_down.contains(name)) {
        refuse!("the board pulls `{name}` both up and down");
    }
    let mut balls: BTreeMap<String, String> = BTreeMap::new();
    for signal in signals {
        let listed = map.ports.get(&signal.name).map_or(&[][..], |balls| balls.list());
        let widest = signals
            .iter()
            .chain(others)
            .filter(|other| other.name == signal.name)
            .map(|other| other.width)
            .max();
        if Some(listed.len()) > widest {
            refuse!(
                "the board gives `{}` {} balls, but it has {} bits",
                signal.name,
                listed.len(),
                signal.width
            );
        }
        balls.extend(signal.bits().zip(listed.iter().cloned()));
    }
    for text in moves {
        let Some((port, ball)) = text.split_once('=') else { refuse!("--pin takes PORT=BALL, not {text:?}") };
        let (port, bits) =
            (port.trim().to_lowercase(), Vec::from_iter(signals.iter().flat_map(Signal::bits)));
        if !bits.contains(&port) {
            refuse!("{design} has no pin {port:?}: {}", suggestion(&port, bits.iter().map(String::as_str)));
        }
        balls.insert(port, ball.into());
    }

    let mut pads: Vec<Pad> = Vec::new();
    for (signal, name) in signals.iter().flat_map(|signal| signal.bits().map(move |name| (signal, name))) {
        let Some(ball) = balls.get(&name) else {
            refuse!(
                "`{name}` has no ball: add it under [pins.{design}] in the board file, or give --pin {name}=BALL"
            )
        };
        let ball = checked_name(&format!("the ball of `{name}`"), ball, "")?;
        if board.clock.iter().any(|clock| clock.ball == ball || clock.negative_ball.as_ref() == Some(&ball)) {
            refuse!("`{name}` is on {ball}, which is the board's clock");
        } else if let Some(other) = pads.iter().find(|pad| pad.ball == ball) {
            refuse!("`{name}` and `{}` are both on {ball}: move one with --pin", other.name);
        }
        let Some((connector, place)) = board.locate(&ball) else {
            refuse!("`{name}` is on {ball}, which is on none of the board's connectors")
        };
        let is_in = |list: &[String]| list.iter().any(|listed| listed.trim() == signal.name);
        let pull = [(&map.pull_up, true), (&map.pull_down, false)]
            .into_iter()
            .find_map(|(list, up)| is_in(list).then_some(up));
        let direction = match signal.buffer {
            Buffer::Input => "in",
            Buffer::Output => "out",
            Buffer::Tristate { .. } => "tri-state",
            Buffer::OpenDrain => "open drain",
        };
        let io_standard = connector.io_standard.as_ref().unwrap_or(&board.io_standard).clone();
        let is_inverted = connector.active_low || is_in(&map.active_low);
        let only_sinks = connector.open_drain && signal.buffer == Buffer::Output;
        pads.push(Pad { name, direction, ball, place, pull, is_inverted, only_sinks, io_standard });
    }
    Ok(pads)
}
