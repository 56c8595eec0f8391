//! From the ports of a top level to the balls of a board.

use std::collections::BTreeMap;

use crate::board::{Balls, Board, Module, PinMap};
use crate::ports::{Buffer, Signal};
use crate::{Result, refuse, suggestion};

/// One bit of a port of the top level, on a ball.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pad {
    /// Such as `row[2]`.
    pub name: String,
    /// `in`, `out`, `tri-state` or `open drain`.
    pub direction: &'static str,
    /// Its name on the FPGA's package.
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
    /// In milliamperes.
    pub(crate) drive: Option<u8>,
}

/// Where a design's ports are to go, from every source.
pub(crate) struct Wiring<'a> {
    board: &'a Board,
    design: &'a str,
    map: PinMap,
    module: Option<(&'a str, &'a Module)>,
    /// Each port or bit in lower case, and its ball.
    moves: Vec<(String, &'a str)>,
}

fn lookup<'a, T>(table: &'a BTreeMap<String, T>, name: &str) -> Option<&'a T> {
    table.iter().find(|(key, _)| key.trim().eq_ignore_ascii_case(name)).map(|(_, value)| value)
}

impl<'a> Wiring<'a> {
    /// Each of `moves` is `PORT=BALL`.
    pub fn new(
        board: &'a Board,
        design: &'a str,
        module: Option<&'a str>,
        moves: &'a [String],
    ) -> Result<Self> {
        let mut map = board.pins.get(design).cloned().unwrap_or_default();
        let module = match module.map(|name| (name, lookup(&board.modules, name))) {
            Some((_, None)) if board.modules.is_empty() => refuse!("this board has no modules"),
            Some((name, None)) => refuse!(
                "this board has no module {name:?}: {}",
                suggestion(name, board.modules.keys().map(String::as_str))
            ),
            Some((name, Some(module))) => {
                map.ports.extend(lookup(&map.with, name).cloned().unwrap_or_default());
                Some((name, module))
            }
            None => None,
        };
        let split = |text: &'a String| match text.split_once('=') {
            Some((port, ball)) => Ok((port.trim().to_lowercase(), ball)),
            None => refuse!("--pin takes PORT=BALL, not {text:?}"),
        };
        Ok(Self { board, design, map, module, moves: moves.iter().map(split).collect::<Result<_>>()? })
    }

    /// Whether anything gives a ball to the port with this name.
    pub fn places(&self, name: &str) -> bool {
        let is_moved = |(port, _): &(String, &str)| {
            port.split('[').next().is_some_and(|port| port.eq_ignore_ascii_case(name))
        };
        self.listed(name).is_some() || self.moves.iter().any(is_moved)
    }

    fn on_module(&self, name: &str) -> Option<&Balls> {
        lookup(&self.module?.1.pins, name)
    }

    fn listed(&self, name: &str) -> Option<&Balls> {
        self.on_module(name).or_else(|| lookup(&self.map.ports, name))
    }

    fn refuse_unknown_names(&self, signals: &[Signal], others: &[Signal]) -> Result<()> {
        let Self { design, map, .. } = self;
        let known = || signals.iter().chain(others).map(|signal| signal.name.as_str());
        let lists = [&map.pull_up, &map.pull_down, &map.active_low, &map.active_high];
        for name in map.ports.keys().chain(map.drive.keys()).chain(lists.into_iter().flatten()) {
            if !known().any(|known| known.eq_ignore_ascii_case(name.trim())) {
                let hint = suggestion(name, known().chain(["pull_up", "pull_down", "active_low"]));
                refuse!("the board places {name:?}, which is no port of {design}: {hint}");
            }
        }
        if let Some(name) = map.pull_up.iter().find(|name| map.pull_down.contains(name)) {
            refuse!("the board pulls `{name}` both up and down");
        }
        let bits: Vec<_> = signals.iter().flat_map(Signal::bits).map(|bit| bit.to_lowercase()).collect();
        if let Some((port, _)) = self.moves.iter().find(|(port, _)| !bits.contains(port)) {
            refuse!("{design} has no pin {port:?}: {}", suggestion(port, bits.iter().map(String::as_str)));
        }
        if let Some((name, _)) =
            self.module.filter(|_| signals.iter().all(|signal| self.on_module(&signal.name).is_none()))
        {
            refuse!("{design} has none of the ports of the module {name}");
        }
        Ok(())
    }

    /// Places every bit of `signals`. `others` are those that the design has with other options, which
    /// the board may also place.
    pub fn place(&self, signals: &[Signal], others: &[Signal]) -> Result<Vec<Pad>> {
        self.refuse_unknown_names(signals, others)?;
        let mut pads: Vec<Pad> = Vec::new();
        for signal in signals {
            let listed = self.listed(&signal.name).map_or(&[][..], Balls::list);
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
            for index in 0..signal.width {
                let pad = self.pad(signal, index, listed.get(index))?;
                if let Some(other) = pads.iter().find(|other| other.ball == pad.ball) {
                    refuse!(
                        "`{}` and `{}` are both on {}: move one with --pin",
                        pad.name,
                        other.name,
                        pad.ball
                    );
                }
                pads.push(pad);
            }
        }
        Ok(pads)
    }

    fn pad(&self, signal: &Signal, index: usize, listed: Option<&String>) -> Result<Pad> {
        let Self { board, design, map, .. } = self;
        let name = signal.bit(index);
        let moved =
            self.moves.iter().rfind(|(port, _)| port.eq_ignore_ascii_case(&name)).map(|&(_, ball)| ball);
        let chosen = moved.or(listed.map(String::as_str));
        let Some(ball) = chosen.or(signal.locations.get(&index).map(String::as_str)) else {
            refuse!(
                "`{name}` has no ball: add it under [pins.{design}] in the board file, or give --pin {name}=BALL"
            )
        };
        let (ball, socket) = board.resolve(&format!("the ball of `{name}`"), ball)?;
        if board.clock.iter().any(|clock| clock.ball == ball || clock.negative_ball.as_ref() == Some(&ball)) {
            refuse!("`{name}` is on {ball}, which is the board's clock");
        } else if socket.is_none() && chosen.is_some() {
            refuse!("`{name}` is on {ball}, which is on none of the board's connectors");
        }
        let is_on_module = moved.is_none() && self.on_module(&signal.name).is_some();
        if let (Some(socket), Some((module, Module { covers, .. }))) =
            (&socket, self.module.filter(|_| !is_on_module))
            && covers.iter().any(|covered| covered.eq_ignore_ascii_case(&socket.name))
        {
            refuse!("`{name}` is on {}, which the module {module} covers: move it with --pin", socket.name);
        }
        // rust-hdl's own constraints know nothing of a connector's polarity, so they are taken as they are.
        let connector = socket.as_ref().map(|socket| socket.connector);
        if connector.is_some_and(|connector| connector.output_only) && signal.buffer != Buffer::Output {
            refuse!("`{name}` is on {ball}, which can only be an output: the board has a buffer there");
        }
        let is_in =
            |list: &[String]| list.iter().any(|listed| listed.trim().eq_ignore_ascii_case(&signal.name));
        let is_low_there = chosen.is_some() && connector.is_some_and(|connector| connector.active_low);
        let is_inverted = is_low_there && !is_in(&map.active_high) || is_in(&map.active_low);
        if is_inverted && signal.buffer == Buffer::Bus {
            refuse!("`{name}` is an `InOut` port, which cannot be inverted: list it under `active_high`");
        }
        let module_drive = self.module.filter(|_| is_on_module).and_then(|(_, module)| module.drive);
        Ok(Pad {
            direction: match signal.buffer {
                Buffer::Input => "in",
                Buffer::Output => "out",
                Buffer::Tristate { .. } | Buffer::Bus => "tri-state",
                Buffer::OpenDrain => "open drain",
            },
            place: socket
                .as_ref()
                .map_or(String::new(), |socket| format!("{} pin {}", socket.name, socket.number)),
            pull: [(&map.pull_up, true), (&map.pull_down, false)]
                .into_iter()
                .find_map(|(list, up)| is_in(list).then_some(up)),
            only_sinks: connector.is_some_and(|connector| connector.open_drain)
                && signal.buffer == Buffer::Output,
            io_standard: connector
                .and_then(|connector| connector.io_standard.clone())
                .unwrap_or_else(|| board.io_standard.clone()),
            drive: (lookup(&map.drive, &signal.name)
                .copied()
                .or(module_drive)
                .or(connector.and_then(|connector| connector.drive)))
            .filter(|_| signal.buffer != Buffer::Input),
            name,
            ball,
            is_inverted,
        })
    }
}
