//! What differs from one family of FPGAs to the next.

mod gowin;
mod pll;
mod xilinx;

use std::collections::BTreeMap;
use std::path::Path;

pub use gowin::gate_level;
pub(crate) use gowin::refuse_known_damage;
use serde::{Deserialize, Serialize};

use crate::board::Board;
use crate::project::Project;
use crate::tools::Toolbox;
use crate::{Error, Result, read, refuse};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) enum Family {
    Gw5a,
    Xc7,
    Xc6v,
}

impl TryFrom<String> for Family {
    type Error = String;

    fn try_from(name: String) -> std::result::Result<Self, String> {
        let found =
            [Self::Gw5a, Self::Xc7, Self::Xc6v].into_iter().find(|family| family.name() == name.trim());
        found.ok_or_else(|| format!("there is no family {name:?}: there are gw5a, xc7 and xc6v"))
    }
}

/// What a build found: the content of `report.json`.
#[derive(Debug, Serialize)]
pub struct Summary {
    pub design: String,
    pub board: String,
    /// The file's name, where the open tools can make one.
    pub bitstream: Option<String>,
    /// The synthesised cells by kind: `lut`, `flip_flop`, `carry` and `block_ram`.
    pub totals: BTreeMap<&'static str, u64>,
    /// The same by the vendor's names.
    pub cells: BTreeMap<String, u64>,
    pub clocks: BTreeMap<String, Clock>,
}

#[derive(Debug, Serialize)]
pub struct Clock {
    pub constraint_mhz: f64,
    pub fmax_mhz: f64,
}

impl Family {
    /// Also Yosys's name for it.
    fn name(self) -> &'static str {
        match self {
            Self::Gw5a => "gw5a",
            Self::Xc7 => "xc7",
            Self::Xc6v => "xc6v",
        }
    }

    /// Refuses a board with pins that the family cannot serve.
    pub fn check(self, board: &Board) -> Result<()> {
        match self {
            Self::Gw5a => gowin::check(board),
            Self::Xc7 => Ok(()),
            Self::Xc6v => refuse!("the family xc6v takes a design only as a sub-block, with `drop_in`"),
        }
    }

    /// The Verilog that makes the design's clock from the board's.
    pub fn clocking(self, board: &Board, hertz: u32) -> Result<String> {
        let Some(clock) = &board.clock else { refuse!("the board has no clock") };
        if self == Self::Gw5a { gowin::clocking(clock, hertz) } else { xilinx::clocking(clock, hertz) }
    }

    /// The constraints, and the script for the vendor's tool.
    pub fn files(self, project: &Project) -> Vec<(String, String)> {
        let Some(clock) = &project.board.clock else { return Vec::new() };
        let files =
            if self == Self::Gw5a { gowin::files(project, clock) } else { xilinx::files(project, clock) };
        files.into_iter().map(|(name, text)| (name.to_owned(), text)).collect()
    }

    fn places(self, project: &Project) -> bool {
        self == Self::Gw5a && !project.board.is_drop_in()
    }

    pub fn products(self, project: &Project) -> Vec<String> {
        let placed = ["place-and-route.log".into(), "packing.log".into(), format!("{}.fs", project.design)];
        ["synthesis.log".into()]
            .into_iter()
            .chain(placed.into_iter().filter(|_| self.places(project)))
            .collect()
    }

    pub fn build(
        self,
        project: &Project,
        tools: &Toolbox,
        folder: &Path,
        step: &dyn Fn(&str),
    ) -> Result<Summary> {
        if self.places(project) {
            gowin::build(project, tools, folder, step)
        } else {
            xilinx::synthesise(project, tools, folder, step)
        }
    }
}

fn read_json(path: &Path) -> Result<serde_json::Value> {
    serde_json::from_str(&read(path)?)
        .map_err(|error| Error::Failed(format!("{} is not JSON: {error}", path.display())))
}

/// The cells in Yosys's `cells.json`. `kinds` gives each total the prefixes of its cells' names.
fn summary(project: &Project, folder: &Path, kinds: [(&'static str, &[&str]); 4]) -> Result<Summary> {
    let report = read_json(&folder.join("cells.json"))?;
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
        design: project.design.clone(),
        board: project.board.name.clone(),
        bitstream: None,
        totals: kinds.into_iter().map(|(kind, prefixes)| (kind, total(prefixes))).collect(),
        cells,
        clocks: BTreeMap::new(),
    })
}
