//! A design on a board: every file that a tool needs, made before any tool runs.

use std::path::Path;

use luxgate_hdl::DesignClock;
use luxgate_netlist::internal::{Direction, Kind, Netlist, ports_of};
use rust_hdl::prelude::Block;

use crate::board::Board;
use crate::crossings::Crossings;
use crate::family::{self, Family, Summary, Workshop};
use crate::pads::{Pad, Wiring};
use crate::placed::Placed;
use crate::ports;
use crate::tools::Toolbox;
use crate::top::{CORE, Top};
use crate::{Result, drop_in, refuse};

/// A design, built with the options that it is to have on the board.
pub struct Subject<'a> {
    pub name: &'a str,
    pub circuit: &'a dyn Block,
    pub netlist: &'a Netlist,
    /// The first is the one that the board makes.
    pub clocks: &'a [DesignClock],
    /// The same design with other options, whose ports the board may also place.
    pub variants: Vec<&'a dyn Block>,
    /// The module that is plugged in.
    pub module: Option<&'a str>,
    /// Each is `PORT=BALL`.
    pub moves: &'a [String],
}

/// The name of a design's top module.
pub fn top_name(design: &str) -> String {
    format!("luxgate_{}", design.replace('-', "_"))
}

/// The rates near `hertz` that the board can make, nearest first.
pub fn clock_rates(board: &Board, hertz: u32) -> Result<Vec<u32>> {
    let Some(clock) = board.clock.as_ref().filter(|_| !board.is_drop_in()) else { return Ok(vec![hertz]) };
    let mut rates = family::of(board)?.rates(board, clock);
    rates.sort_by_key(|&rate| (rate.abs_diff(hertz), rate));
    rates.dedup();
    Ok(rates)
}

/// Refuses a board that its family cannot serve.
pub fn check_board(board: &Board) -> Result<()> {
    let family = family::of(board)?;
    if board.is_drop_in() { Ok(()) } else { family.check(board) }
}

pub struct Project {
    /// Each file's name and text.
    pub files: Vec<(String, String)>,
    pub(crate) placed: Placed,
    pub(crate) family: &'static dyn Family,
    /// The export's port for the clock that the board makes.
    pub(crate) clock_port: Option<String>,
}

impl Project {
    pub fn new(board: &Board, subject: &Subject) -> Result<Self> {
        let Subject { name: design, netlist, clocks, .. } = *subject;
        let source = netlist.verilog(&top_name(design))?;
        let instance = if board.is_drop_in() { drop_in::INSTANCE } else { CORE };
        let oscillator = board.clock.as_ref().map_or(0, |clock| clock.hertz as u32);
        let mut placed = Placed {
            board: board.clone(),
            design: design.into(),
            module: source.top.clone(),
            signals: Vec::new(),
            pads: Vec::new(),
            hertz: clocks.first().map_or(oscillator, |clock| clock.hertz),
            other_clocks: clocks
                .iter()
                .skip(1)
                .map(|clock| (clock.port.replace('.', "_"), clock.hertz))
                .collect(),
            crossings: Crossings::new(netlist, &source, clocks, instance)?,
            deepest_memory: netlist.flat.memories.iter().map(|memory| memory.depth).max().unwrap_or(0),
        };
        let family = family::of(board)?;
        let mut clock_port = None;
        let mut files = vec![(format!("{design}.v"), source.text)];
        match (&board.drop_in, &board.clock) {
            (Some(only), _) if only != design => refuse!("this board takes only {only}, as a sub-block"),
            (Some(_), _) if !subject.moves.is_empty() || subject.module.is_some() => {
                refuse!("{design} is a sub-block on this board, and has no pins to move")
            }
            (Some(_), _) | (None, None) => {
                files.extend(drop_in::constraints(design, clocks, &placed.crossings))
            }
            (None, Some(oscillator)) => {
                clock_port = place(&mut placed, subject, &source.ports)?;
                let top = Top {
                    design,
                    module: &source.top,
                    has_clock_pair: oscillator.negative_ball.is_some(),
                    clocking: &family.clocking(board, oscillator, placed.hertz)?,
                    clock: clock_port.as_deref(),
                    signals: &placed.signals,
                    pads: &placed.pads,
                };
                files.push(("top.v".into(), top.verilog()));
                files.extend(
                    family
                        .files(&placed, oscillator)?
                        .into_iter()
                        .map(|(name, text)| (name.to_owned(), text)),
                );
            }
        }
        Ok(Self { files, placed, family, clock_port })
    }

    pub fn pads(&self) -> &[Pad] {
        &self.placed.pads
    }

    /// The names of all that a build may leave, but for the logs.
    pub fn products(&self) -> Vec<String> {
        self.family.products(&self.placed)
    }

    /// Runs the open tools in `folder`, which must hold the files. `step` hears of each in turn.
    pub fn build(&self, tools: &Toolbox, folder: &Path, step: &dyn Fn(&str)) -> Result<Summary> {
        self.family.build(&self.placed, &Workshop { tools, folder, step })
    }
}

/// Gives every port its balls, and returns the Verilog's name for the clock that the board makes.
fn place(placed: &mut Placed, subject: &Subject, names: &[String]) -> Result<Option<String>> {
    let design = subject.name;
    let named = ports::named(subject.circuit, &subject.netlist.flat.ports, names);
    let clock_ports = || {
        named
            .iter()
            .filter(|named| named.port.ty.kind == Kind::Clock && named.port.direction == Direction::In)
    };
    if let Some(port) =
        clock_ports().find(|named| subject.clocks.iter().all(|clock| clock.port != named.port.path))
    {
        refuse!("the clock `{}` has no rate: add it to the design's clocks", port.port.path);
    }
    let main = subject.clocks.first().map_or("", |clock| clock.port);
    let wiring = Wiring::new(&placed.board, design, subject.module, subject.moves)?;
    let signals = ports::signals(&named, main, |name| wiring.places(name));
    let mut others = Vec::new();
    for variant in &subject.variants {
        let ports = ports_of(*variant);
        let names: Vec<_> =
            ports.iter().map(|port| port.path.replace(['.', '['], "_").replace(']', "")).collect();
        others.extend(ports::signals(&ports::named(*variant, &ports, &names), main, |name| {
            wiring.places(name)
        }));
    }
    placed.pads = wiring.place(&signals, &others)?;
    placed.signals = signals;
    Ok(clock_ports().find(|named| named.port.path == main).map(|named| named.name.clone()))
}
