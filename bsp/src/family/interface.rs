//! What every family does, and the steps that their flows share.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use crate::board::{Board, Oscillator};
use crate::placed::Placed;
use crate::tools::{Tool, Toolbox};
use crate::top::CORE_CLOCK;
use crate::{Error, Result, read, read_json, write};

pub(crate) trait Family: Sync {
    /// Refuses a board that the family cannot serve.
    fn check(&self, board: &Board) -> Result<()>;

    /// Every rate, to the nearest hertz, that it can make from the board's clock.
    fn rates(&self, board: &Board, clock: &Oscillator) -> Vec<u32>;

    /// The Verilog that makes the design's clock from the board's.
    fn clocking(&self, board: &Board, clock: &Oscillator, hertz: u32) -> Result<String>;

    /// The constraints, and any script for the vendor's tool.
    fn files(&self, placed: &Placed, clock: &Oscillator) -> Result<Vec<(&'static str, String)>>;

    /// The scripts, netlists and bitstream that a build leaves.
    fn products(&self, placed: &Placed) -> Vec<String>;

    fn build(&self, placed: &Placed, workshop: &Workshop) -> Result<Summary>;

    /// How a finished build can be checked, if it can.
    fn evidence(&self) -> Option<&dyn Evidence> {
        None
    }
}

/// What a family adds to the checks of a finished build.
pub(crate) trait Evidence {
    fn library(&self) -> Library;

    /// Verilog models of its block RAMs, and of its PLLs as wires.
    fn models(&self, workshop: &Workshop) -> Result<String>;

    /// The routed netlist as the module `top`, with the clock's gate open.
    fn routed(&self, placed: &Placed, workshop: &Workshop) -> Result<String>;

    fn unpacked(&self, placed: &Placed, workshop: &Workshop) -> Result<Unpacked>;
}

/// What the proof of synthesis needs.
pub(crate) struct Library {
    /// Yosys's models of the cells.
    pub cells: &'static str,
    /// A pattern for the RAMs and PLLs among them.
    pub macros: &'static str,
    /// The commands that turn memories into block RAM as synthesis does.
    pub map_memories: String,
    /// Each PLL as a wire, and each RAM around an empty module `cut_ram`.
    pub stand_ins: String,
}

/// What a bitstream holds.
pub(crate) enum Unpacked {
    /// The module `top`, as for [`Evidence::routed`].
    Verilog(String),
    /// What the routed netlist says; with what was compared.
    Same(String),
    Differs(String),
}

/// What a build found: the content of `report.json`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The design's name.
    pub design: String,
    /// The board's name.
    pub board: String,
    /// The file's name, where the open tools can make one.
    pub bitstream: Option<String>,
    /// The cells by kind: `lut`, `flip_flop` and `carry` as synthesised, and `block_ram` as placed.
    pub totals: BTreeMap<&'static str, u64>,
    /// The synthesised cells by the vendor's names.
    pub cells: BTreeMap<String, u64>,
    /// Each clock that was timed.
    pub clocks: BTreeMap<String, Clock>,
}

/// One clock's timing.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Clock {
    /// The rate that it runs at.
    pub constraint_mhz: f64,
    /// The most that it could, by nextpnr's estimate.
    pub fmax_mhz: f64,
}

/// Where a build works.
pub(crate) struct Workshop<'a> {
    pub tools: &'a Toolbox,
    pub folder: &'a Path,
    /// Hears of each step as it begins.
    pub step: &'a dyn Fn(&str),
}

/// The PLL's output, before the gate that holds it off until it is stable.
pub(super) const PLL_CLOCK: &str = "pll_clock";
/// What every flow through nextpnr leaves.
pub(super) const NETLISTS: [&str; 4] = ["synthesis.ys", "synthesised.json", "routed.json", "timing.json"];

/// The Verilog around a PLL that drives [`PLL_CLOCK`] and `locked`.
pub(super) fn gated(pll: &str) -> String {
    format!(
        r#"    (* keep *) wire {PLL_CLOCK};
    wire locked;
{pll}
    // The design has no reset, so it gets no edge until the PLL has locked. The gate opens and
    // closes while the clock is low, so it cannot cut a pulse short.
    (* syn_preserve = 1, syn_srlstyle = "registers", keep *) reg [1:0] runs = 2'b00;
    always @(negedge {PLL_CLOCK}) runs <= {{runs[0], locked}};
    assign {CORE_CLOCK} = {PLL_CLOCK} & runs[1];
"#
    )
}

pub(super) fn ungated() -> String {
    format!("    assign {CORE_CLOCK} = board_clock;\n")
}

impl Workshop<'_> {
    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        write(&self.folder.join(name), text)
    }

    pub fn read(&self, name: &str) -> Result<String> {
        read(&self.folder.join(name))
    }

    pub fn json(&self, name: &str) -> Result<Value> {
        read_json(&self.folder.join(name))
    }

    /// Runs a tool with arguments that hold no spaces.
    pub fn run(&self, tool: Tool, arguments: &str, log: &str) -> Result<String> {
        self.tools.run(tool, self.folder, &Vec::from_iter(arguments.split_whitespace()), log)
    }

    /// Writes a script as `NAME.ys`, and runs it.
    pub fn yosys(&self, name: &str, script: &str) -> Result<String> {
        self.write(&format!("{name}.ys"), &format!("# Generated by Luxgate.\n{script}\n"))?;
        self.run(Tool::Yosys, &format!("{name}.ys"), &format!("{name}.log"))
    }

    /// Runs nextpnr. If the design does not fit, the error gives the figures.
    pub fn place_and_route(&self, tool: Tool, arguments: &str) -> Result<()> {
        const LOG: &str = "place-and-route.log";
        (self.step)("place and route");
        let common = "--json synthesised.json --write routed.json --report timing.json --timing-allow-fail";
        self.run(tool, &format!("{common} {arguments}"), LOG).map(drop).map_err(|error| {
            let log = self.read(LOG).unwrap_or_default();
            let overfull = log.lines().find_map(|line| {
                let (kind, figures) = line.strip_prefix("Info:")?.split_once(':')?;
                let (used, rest) = figures.split_once('/')?;
                let (used, most): (u64, u64) =
                    (used.trim().parse().ok()?, rest.split_whitespace().next()?.parse().ok()?);
                (used > most).then(|| {
                    format!(
                        "the design does not fit: it needs {used} {}, and the chip has {most}",
                        kind.trim()
                    )
                })
            });
            overfull.map_or(error, Error::Failed)
        })
    }

    /// The cells in Yosys's `cells.json`. `kinds` gives each total the prefixes of its cells' names.
    pub fn summary(&self, placed: &Placed, kinds: [(&'static str, &[&str]); 4]) -> Result<Summary> {
        let report = self.json("cells.json")?;
        let listed = report["design"]["num_cells_by_type"].as_object().into_iter().flatten();
        let cells = listed
            .filter(|(name, _)| !name.starts_with('$'))
            .filter_map(|(name, count)| Some((name.clone(), count.as_u64()?)));
        let cells: BTreeMap<_, _> = cells.collect();
        let total = |prefixes: &[&str]| {
            cells
                .iter()
                .filter(|(name, _)| prefixes.iter().any(|prefix| name.starts_with(prefix)))
                .map(|(_, count)| count)
                .sum()
        };
        Ok(Summary {
            design: placed.design.clone(),
            board: placed.board.name.clone(),
            bitstream: None,
            totals: kinds.into_iter().map(|(kind, prefixes)| (kind, total(prefixes))).collect(),
            cells,
            clocks: BTreeMap::new(),
        })
    }

    /// The same after nextpnr, whose name for a block RAM is `ram`. Fails if timing is not met.
    pub fn routed_summary(
        &self,
        placed: &Placed,
        kinds: [(&'static str, &[&str]); 4],
        ram: &str,
    ) -> Result<Summary> {
        let (mut summary, report) = (self.summary(placed, kinds)?, self.json("timing.json")?);
        summary.totals.extend(report["utilization"][ram]["used"].as_u64().map(|used| ("block_ram", used)));
        summary.clocks = timing(&report, placed.hertz, &placed.other_clocks)?;
        Ok(summary)
    }
}

/// Each clock from nextpnr's report, which holds a clock with no constraint to 12 MHz.
fn timing(report: &Value, hertz: u32, others: &[(String, u32)]) -> Result<BTreeMap<String, Clock>> {
    let mut clocks = BTreeMap::new();
    for (net, figures) in report["fmax"].as_object().into_iter().flatten() {
        let other = others
            .iter()
            .filter(|(name, _)| {
                net.split('$').any(|part| part == name || part.starts_with(&format!("{name}_")))
            })
            .max();
        let (name, hertz) = other.map_or((CORE_CLOCK, hertz), |(name, hertz)| (name, *hertz));
        let wanted = f64::from(hertz) / 1e6;
        let [constraint, achieved] =
            ["constraint", "achieved"].map(|key| figures[key].as_f64().unwrap_or_default());
        if (constraint / wanted - 1.0).abs() > 0.002 {
            return Err(Error::Failed(format!(
                "the clock `{net}` has no constraint: it was timed at {constraint} MHz, not {wanted}"
            )));
        } else if achieved < wanted {
            return Err(Error::Failed(format!(
                "timing is not met: `{net}` reaches {achieved:.1} MHz, but must run at {wanted}"
            )));
        }
        let clock =
            clocks.entry(name.to_owned()).or_insert(Clock { constraint_mhz: wanted, fmax_mhz: achieved });
        clock.fmax_mhz = clock.fmax_mhz.min(achieved);
    }
    Ok(clocks)
}

#[test]
fn a_missed_or_missing_constraint_fails() {
    let verdict = |net: &str, constraint: f64, achieved: f64| {
        let report =
            serde_json::json!({ "fmax": { net: { "constraint": constraint, "achieved": achieved } } });
        timing(&report, 40_000_000, &[("slow".into(), 1_000_000)])
            .map(|clocks| clocks.into_keys().collect::<String>())
            .map_err(|error| error.to_string())
    };
    assert_eq!(verdict("c", 40.0, 90.0).unwrap(), CORE_CLOCK);
    assert_eq!(verdict("slow$glb", 1.0, 9.0).unwrap(), "slow");
    assert!(verdict("c", 40.0, 39.0).unwrap_err().contains("timing is not met"));
    assert!(verdict("c", 12.0, 90.0).unwrap_err().contains("has no constraint"));
}
