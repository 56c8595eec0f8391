//! A design on a board: every file that a tool needs, made before any tool runs.

use std::path::Path;

use luxgate_hdl::{DesignClock, OptionInfo};
use luxgate_netlist::internal::{Kind, Netlist, ports_of};
use rust_hdl::prelude::Block;

use crate::board::Board;
use crate::crossings::Crossings;
use crate::family::Summary;
use crate::pads::{self, Pad, Signal};
use crate::tools::Toolbox;
use crate::top::{CORE, Top};
use crate::{Result, evr, refuse};

/// A design, built with the options that it is to have on the board.
pub struct Subject<'a> {
    pub name: &'a str,
    pub circuit: &'a dyn Block,
    pub clocks: &'a [DesignClock],
    pub options: &'a [OptionInfo],
    /// The same design with other options, whose ports the board may also place.
    pub variants: Vec<&'a dyn Block>,
}

/// The name of a design's top module.
pub fn top_name(design: &str) -> String {
    format!("luxgate_{}", design.replace('-', "_"))
}

pub struct Project {
    pub board: Board,
    pub design: String,
    /// Each file's name and text.
    pub files: Vec<(String, String)>,
    pub pads: Vec<Pad>,
    /// The rate of the design's first clock.
    pub(crate) hertz: u32,
    pub(crate) crossings: Crossings,
    /// The most words that one of its memories has.
    pub(crate) deepest_memory: usize,
    signals: Vec<Signal>,
}

impl Project {
    /// Each of `moves` is `PORT=BALL`.
    pub fn new(board: &Board, subject: &Subject, moves: &[String]) -> Result<Self> {
        let design = subject.name;
        let netlist = Netlist::new(subject.circuit)?;
        let source = netlist.verilog(&top_name(design))?;
        let instance = if board.is_drop_in() { evr::INSTANCE } else { CORE };
        let mut project = Self {
            board: board.clone(),
            design: design.into(),
            crossings: Crossings::new(&netlist, &source, subject.clocks, instance)?,
            deepest_memory: netlist.flat.memories.iter().map(|memory| memory.depth).max().unwrap_or(0),
            files: vec![(format!("{design}.v"), source.text)],
            signals: Vec::new(),
            pads: Vec::new(),
            hertz: subject.clocks[0].hertz,
        };
        match &board.drop_in {
            Some(only) if only != design => refuse!("this board takes only {only}, as a sub-block"),
            Some(_) if !moves.is_empty() => {
                refuse!("{design} is a sub-block on this board, and has no pins to move")
            }
            Some(_) => project.files.extend(evr::files(subject, &project.crossings)?),
            None => {
                let ports = ports_of(subject.circuit);
                let signals = pads::signals(&ports);
                let others: Vec<_> =
                    subject.variants.iter().flat_map(|variant| pads::signals(&ports_of(*variant))).collect();
                project.pads = pads::place(board, design, &signals, &others, moves)?;
                let clocks =
                    ports.iter().filter(|port| port.ty.kind == Kind::Clock).map(|port| port.path.as_str());
                let top = Top {
                    design,
                    module: &source.top,
                    has_clock_pair: board.clock.iter().any(|clock| clock.negative_ball.is_some()),
                    clocking: &board.family.clocking(board, project.hertz)?,
                    clocks: clocks.collect(),
                    signals: &signals,
                    pads: &project.pads,
                };
                project.files.push(("top.v".into(), top.verilog()));
                project.signals = signals;
                project.files.extend(board.family.files(&project));
            }
        }
        Ok(project)
    }

    /// The names of the logs and the bitstream that a build may make.
    pub fn products(&self) -> Vec<String> {
        self.board.family.products(self)
    }

    /// Runs the open tools in `folder`, which must hold the files. `step` hears of each in turn.
    pub fn build(&self, tools: &Toolbox, folder: &Path, step: &dyn Fn(&str)) -> Result<Summary> {
        self.board.family.build(self, tools, folder, step)
    }

    /// Each asynchronous pin, and the first stage of a synchroniser that takes it.
    pub(crate) fn synchronised_pins(&self) -> impl Iterator<Item = (String, &str)> {
        self.crossings.inputs.iter().filter_map(|(input, stage)| {
            let is_its_pin =
                |signal: &&Signal| *input == signal.name || *input == format!("{}_in", signal.name);
            let Signal { name, width, .. } = self.signals.iter().find(is_its_pin)?;
            Some((if *width == 1 { name.clone() } else { format!("{name}[*]") }, stage.as_str()))
        })
    }
}
