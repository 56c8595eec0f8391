//! A design on a board: every file that a tool needs, made before any tool runs.

use std::path::Path;

use luxgate_hdl::{DesignClock, OptionInfo};
use luxgate_netlist::internal::{Kind, ports_of};
use rust_hdl::prelude::Block;

use crate::board::Board;
use crate::family::Summary;
use crate::pads::{self, Buffer, Pad, Signal};
use crate::tools::Toolbox;
use crate::{Result, evr, refuse};

/// The net of the top level that clocks the design.
pub(crate) const CORE_CLOCK: &str = "core_clock";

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
}

impl Project {
    /// Each of `moves` is `PORT=BALL`.
    pub fn new(board: &Board, subject: &Subject, moves: &[String]) -> Result<Self> {
        let design = subject.name;
        let verilog = luxgate_netlist::to_verilog(subject.circuit, &top_name(design))?;
        let files = vec![(format!("{design}.v"), verilog)];
        let mut project = Self {
            board: board.clone(),
            design: design.into(),
            files,
            pads: Vec::new(),
            hertz: subject.clocks[0].hertz,
        };
        match &board.drop_in {
            Some(only) if only != design => refuse!("this board takes only {only}, as a sub-block"),
            Some(_) if !moves.is_empty() => {
                refuse!("{design} is a sub-block on this board, and has no pins to move")
            }
            Some(_) => project.files.extend(evr::files(subject)?),
            None => {
                let ports = ports_of(subject.circuit);
                let signals = pads::signals(&ports);
                let others: Vec<_> =
                    subject.variants.iter().flat_map(|variant| pads::signals(&ports_of(*variant))).collect();
                project.pads = pads::place(board, design, &signals, &others, moves)?;
                let clocks =
                    ports.iter().filter(|port| port.ty.kind == Kind::Clock).map(|port| port.path.as_str());
                let top = project.top_level(&signals, clocks)?;
                project.files.push(("top.v".into(), top));
                project.files.extend(board.family.files(&project));
            }
        }
        Ok(project)
    }

    /// Runs the open tools in `folder`, which must hold the files. `step` hears of each in turn.
    pub fn build(&self, tools: &Toolbox, folder: &Path, step: &dyn Fn(&str)) -> Result<Summary> {
        self.board.family.build(self, tools, folder, step)
    }

    fn top_level<'a>(&self, signals: &[Signal], clocks: impl Iterator<Item = &'a str>) -> Result<String> {
        let is_pair = self.board.clock.iter().any(|clock| clock.negative_ball.is_some());
        let mut ports = vec!["input  wire board_clock".to_owned()];
        ports.extend(is_pair.then(|| "input  wire board_clock_n".to_owned()));
        let mut connections: Vec<_> = clocks.map(|clock| format!(".{clock}({CORE_CLOCK})")).collect();
        let mut buffers = String::new();
        for signal @ Signal { name, width, buffer } in signals {
            let range = |width: usize| if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) };
            let (reads, enables) = match *buffer {
                Buffer::Input | Buffer::Output => {
                    let direction = if *buffer == Buffer::Input { "input " } else { "output" };
                    ports.push(format!("{direction} wire {}{name}", range(*width)));
                    connections.push(format!(".{name}({name})"));
                    continue;
                }
                Buffer::Tristate { reads, enables } => (reads, enables),
                Buffer::OpenDrain => (true, 0),
            };
            ports.push(format!("inout  wire {}{name}", range(*width)));
            connections.extend(reads.then(|| format!(".{name}_in({name})")));
            for (suffix, width) in
                [("out", *width), ("oe", enables)].into_iter().filter(|&(_, width)| width > 0)
            {
                buffers += &format!("    wire {}{name}_{suffix};\n", range(width));
                connections.push(format!(".{name}_{suffix}({name}_{suffix})"));
            }
            for pad in (0..*width).map(|index| signal.bit(index)) {
                let part = |suffix: &str| pad.replacen(name, &format!("{name}_{suffix}"), 1);
                buffers += &match enables {
                    0 => format!("    assign {pad} = {} ? 1'bz : 1'b0;\n", part("out")),
                    1 => format!("    assign {pad} = {name}_oe ? {} : 1'bz;\n", part("out")),
                    _ => format!("    assign {pad} = {} ? {} : 1'bz;\n", part("oe"), part("out")),
                };
            }
            buffers += "\n";
        }
        Ok(format!(
            "// The top level of {design}: generated by Luxgate from a board file.\n\n\
             module top (\n    {ports}\n);\n    (* keep *) wire {CORE_CLOCK};\n\n{clocking}\n{buffers}    \
             {core} core (\n        {connections}\n    );\nendmodule\n",
            design = self.design,
            ports = ports.join(",\n    "),
            clocking = self.board.family.clocking(&self.board, self.hertz)?,
            core = top_name(&self.design),
            connections = connections.join(",\n        "),
        ))
    }
}
