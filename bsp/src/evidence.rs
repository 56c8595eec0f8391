//! Holds each step of a finished build against the export.
//!
//! The proof of synthesis puts the export and the netlist into one circuit, a miter, whose output is high
//! when they differ, and has ABC show that it never is. In both, the PLL becomes a wire, and each block RAM
//! is cut out: its inputs are compared, and its outputs are free. So a RAM's own mapping is not proved; the
//! simulations of the later steps cover it.

use std::fmt;
use std::path::Path;

use luxgate_netlist::internal::Netlist;
use serde::Serialize;
use serde_json::Value;

use crate::family::{Evidence, Library, Unpacked, Workshop};
use crate::formal::run_abc;
use crate::ports::Buffer;
use crate::project::Project;
use crate::tools::Toolbox;
use crate::{Result, refuse};

const PROOF_SECONDS: u32 = 30;
const LINKS: [&str; 3] = ["synthesised netlist", "routed netlist", "bitstream"];

/// One step from the export to the bitstream.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Link {
    /// What the step makes.
    pub name: &'static str,
    /// What is known of it.
    #[serde(flatten)]
    pub outcome: Outcome,
}

/// How a [`Link`] was checked, with the details in words.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "result", content = "detail", rename_all = "snake_case")]
pub enum Outcome {
    /// It equals the export for all time.
    Proved(String),
    /// It ran beside the export with no difference.
    Simulated(String),
    /// Its content is that of the step before.
    Compared(String),
    /// It is wrong.
    Differs(String),
    /// Nothing is known.
    NotChecked(String),
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Proved(detail) => write!(f, "proved: {detail}"),
            Self::Simulated(detail) => write!(f, "simulated: {detail}"),
            Self::Compared(detail) => write!(f, "compared: {detail}"),
            Self::Differs(detail) => write!(f, "DIFFERS: {detail}"),
            Self::NotChecked(detail) => write!(f, "not checked: {detail}"),
        }
    }
}

impl Project {
    /// Checks the build in `folder`. `simulate` runs a module `circuit` beside the export.
    pub fn verify(
        &self,
        netlist: &Netlist,
        tools: &Toolbox,
        folder: &Path,
        step: &dyn Fn(&str),
        simulate: &dyn Fn(String) -> Outcome,
    ) -> Vec<Link> {
        let workshop = Workshop { tools, folder, step };
        let beside = |top: String| Ok(simulate(self.as_export(netlist)? + &top));
        let check = |link: usize| -> Result<Outcome> {
            let Some(evidence) = self.family.evidence() else {
                refuse!("there is no way yet for the family {}", self.placed.board.family)
            };
            if self
                .placed
                .signals
                .iter()
                .any(|signal| !matches!(signal.buffer, Buffer::Input | Buffer::Output))
            {
                refuse!("the design has tri-state or open-drain pins");
            }
            step(&format!("checking the {}", LINKS[link]));
            match link {
                0 => self.check_synthesis(evidence, &workshop, &beside),
                1 => beside(evidence.routed(&self.placed, &workshop)?),
                _ => match evidence.unpacked(&self.placed, &workshop)? {
                    Unpacked::Verilog(top) => beside(top),
                    Unpacked::Same(detail) => Ok(Outcome::Compared(detail)),
                    Unpacked::Differs(detail) => Ok(Outcome::Differs(detail)),
                },
            }
        };
        let outcome = |link| check(link).unwrap_or_else(|error| Outcome::NotChecked(error.to_string()));
        LINKS.into_iter().enumerate().map(|(link, name)| Link { name, outcome: outcome(link) }).collect()
    }

    fn check_synthesis(
        &self,
        evidence: &dyn Evidence,
        workshop: &Workshop,
        beside: &dyn Fn(String) -> Result<Outcome>,
    ) -> Result<Outcome> {
        let library = evidence.library();
        let why_not = match self.prove(&library, workshop) {
            Ok(Some(true)) => return Ok(Outcome::Proved("it equals the export for all time".into())),
            Ok(Some(false)) => {
                return Ok(Outcome::Differs("some inputs make it differ at a pin or at a RAM's port".into()));
            }
            Ok(None) => format!("the solver gave no answer in {PROOF_SECONDS} s"),
            Err(error) => format!("there is no proof, since {error}"),
        };
        workshop.write("gates.json", &with_open_gate(workshop.json("synthesised.json")?).to_string())?;
        let script = format!(
            "{}\nblackbox {}\nhierarchy -top top\nproc\nflatten -wb\ndelete t:$spec*\n\
             rename -hide w:* c:*\nsplitnets\nopt_clean -purge\nwrite_verilog -noattr gates.v",
            read_netlist("gates.json", &library),
            library.macros
        );
        workshop.yosys("gates", &script)?;
        Ok(match beside(workshop.read("gates.v")? + &evidence.models(workshop)?)? {
            Outcome::Simulated(detail) => Outcome::Simulated(format!("{detail}; {why_not}")),
            Outcome::NotChecked(detail) => Outcome::NotChecked(format!("{detail}; {why_not}")),
            other => other,
        })
    }

    /// `None` if the time runs out.
    fn prove(&self, library: &Library, workshop: &Workshop) -> Result<Option<bool>> {
        if !self.placed.other_clocks.is_empty() {
            refuse!("the design has several clocks");
        }
        workshop.write("stand-ins.v", &library.stand_ins)?;
        let cut = |name: &str| {
            format!(
                "read_verilog -overwrite stand-ins.v\nhierarchy -top top\nproc\nflatten -wb\ndelete t:$spec*\ntechmap\nopt_expr\nopt_clean\n\
                 expose -evert t:cut_ram\nsetundef -zero -undriven\nrename top {name}\ndesign -stash {name}"
            )
        };
        let script = format!(
            "read_verilog stand-ins.v {design}.v top.v\nhierarchy -top top\nproc\nflatten\nopt -nodffe -nosdff\n\
             memory -nomap -no-rw-check\n{map}\nmemory_map\n{gold}\n{netlist}\n{gate}\n\
             design -copy-from gold gold\ndesign -copy-from gate gate\nmiter -equiv -flatten gold gate miter\n\
             hierarchy -top miter\ndelete t:$scopeinfo\ntechmap\ndffunmap\naigmap\nsetundef -zero -init\nopt_clean\n\
             write_aiger -zinit miter.aig",
            design = self.placed.design,
            map = library.map_memories,
            gold = cut("gold"),
            netlist = read_netlist("synthesised.json", library),
            gate = cut("gate"),
        );
        workshop.yosys("equivalence", &script)?;
        let commands =
            format!("read_aiger miter.aig; strash; scleanup; scorr; dc2; scorr; dprove -T {PROOF_SECONDS}");
        let (verdict, _) = run_abc(workshop.tools, workshop.folder, &commands, PROOF_SECONDS)?;
        Ok([("snl_UNSAT", true), ("snl_SAT", false)]
            .into_iter()
            .find_map(|(word, is)| verdict.starts_with(word).then_some(is)))
    }

    /// A module `circuit` with the export's ports, around the module `top`.
    fn as_export(&self, netlist: &Netlist) -> Result<String> {
        // The clock's gate is taken to be open from the start, and is known by its falling edge.
        if !netlist.flat.derived_clocks.is_empty() || netlist.flat.edges().iter().any(|edge| !edge.rising) {
            refuse!("the design has registers on a falling edge, or on a clock made from logic");
        }
        let mut ports = Vec::from_iter(self.clock_port.iter().map(|clock| format!("input {clock}")));
        let mut connections =
            Vec::from_iter(self.clock_port.iter().map(|clock| format!(".board_clock({clock})")));
        let mut body = String::new();
        let mut pads = &self.placed.pads[..];
        for signal in &self.placed.signals {
            let (name, width) = (&signal.name, signal.width);
            let own;
            (own, pads) = pads.split_at(width);
            let inverted: String =
                own.iter().rev().map(|pad| if pad.is_inverted { '1' } else { '0' }).collect();
            let (direction, to, from) = match signal.buffer {
                Buffer::Input => ("input", format!("{name}$pad"), name.clone()),
                _ => ("output", name.clone(), format!("{name}$pad")),
            };
            ports.push(format!("{direction} [{}:0] {name}", width - 1));
            connections.push(format!(".{name}({name}$pad)"));
            body +=
                &format!("wire [{}:0] {name}$pad; assign {to} = {from} ^ {width}'b{inverted};\n", width - 1);
        }
        Ok(format!(
            "module circuit({});\n{body}top board({});\nendmodule\n",
            ports.join(", "),
            connections.join(", ")
        ))
    }
}

/// The commands that read the synthesised netlist, with Yosys's models in place of its empty cells.
fn read_netlist(file: &str, library: &Library) -> String {
    format!(
        "read_json {file}\ndesign -stash all\ndesign -copy-from all top\nread_verilog -DBLACKBOX {}",
        library.cells
    )
}

/// The netlist with ones in place of the flip-flops of the clock's gate, which alone have a falling edge.
fn with_open_gate(mut netlist: Value) -> Value {
    let Some(cells) = netlist["modules"]["top"]["cells"].as_object_mut() else { return netlist };
    let is_gate = |cell: &Value| cell["type"].as_str().is_some_and(|kind| kind.contains("DFFN"));
    let outputs = Vec::from_iter(
        cells.values().filter(|cell| is_gate(cell)).map(|cell| cell["connections"]["Q"][0].clone()),
    );
    cells.retain(|_, cell| !is_gate(cell));
    let ports = cells
        .values_mut()
        .filter_map(|cell| cell["connections"].as_object_mut())
        .flat_map(|ports| ports.values_mut());
    for bit in ports.filter_map(Value::as_array_mut).flatten().filter(|bit| outputs.contains(bit)) {
        *bit = "1".into();
    }
    netlist
}
