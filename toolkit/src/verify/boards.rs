//! Puts a design on a board.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use luxgate_bsp::{Board, Project, Subject, check_board, clock_rates};
use luxgate_netlist::internal::Netlist;

use crate::error::Result;
use crate::io::files::read_toml;
use crate::product::{Circuit, Entry};
use crate::settings::Overrides;

/// The option from which a design derives its timing.
const CLOCK_OPTION: &str = "clock_hz";
/// A clock that the board cannot make is replaced only by one that is nearer than this share.
const MAX_CLOCK_ERROR: f64 = 0.1;

/// A board, and how a design is to sit on it.
#[derive(Clone, Debug, Default)]
pub struct Target {
    /// A built-in board's name, or a board file.
    pub board: PathBuf,
    /// The design's options, which win over the board's.
    pub options: Overrides,
    /// The name of a module that is plugged in.
    pub module: Option<String>,
    /// Pins to move, each as `PORT=BALL`.
    pub pins: Vec<String>,
}

impl Target {
    /// That board, with nothing changed.
    pub fn on(board: impl Into<PathBuf>) -> Self {
        Self { board: board.into(), ..Self::default() }
    }
}

fn with_placements(mut board: Board, designs: &[&Entry]) -> Result<Board> {
    designs.iter().try_for_each(|design| board.place(design.name(), design.placements))?;
    Ok(board)
}

/// The built-in boards and those that `designs` bring, each with their pins.
pub(crate) fn known_boards(designs: &[&Entry]) -> Result<Vec<Board>> {
    let mut boards = Board::built_in();
    for text in designs.iter().filter_map(|design| design.drop_in_board) {
        boards.insert(1, Board::parse(text)?);
    }
    boards.into_iter().map(|board| with_placements(board, designs)).collect()
}

/// The board with this name, or in this file.
pub(crate) fn board(name: &Path, designs: &[&Entry]) -> Result<Board> {
    let known = known_boards(designs)?;
    if let Some(board) = known.iter().find(|board| name.as_os_str().eq_ignore_ascii_case(&board.name)) {
        return Ok(board.clone());
    } else if name.extension().is_none() && !name.exists() {
        let names: Vec<_> = known.iter().map(|board| board.name.as_str()).collect();
        bail!("there is no board {:?}: give {} or a .toml file", name.display(), names.join(", "));
    }
    let board = read_toml::<Board>(name)?.checked().and_then(|board| check_board(&board).map(|()| board));
    with_placements(board.with_context(|| format!("in {}", name.display()))?, designs)
}

/// A design on a board.
pub(crate) struct Placement {
    pub project: Project,
    pub netlist: Netlist,
    /// All the options that it has there.
    pub options: Overrides,
    /// What the user should know.
    pub note: Option<String>,
}

/// The options with the nearest clock that both the board and the design allow.
fn fit_clock(design: &Entry, board: &Board, options: Overrides) -> Result<(Overrides, Option<String>)> {
    let built = design.build(&options)?;
    let Some(wanted) = built.clocks.first().map(|clock| clock.hertz) else { return Ok((options, None)) };
    let rates = clock_rates(board, wanted)?;
    if rates.first() != Some(&wanted) && built.options.iter().any(|option| option.key == CLOCK_OPTION) {
        for rate in rates
            .into_iter()
            .take_while(|rate| f64::from(rate.abs_diff(wanted)) < MAX_CLOCK_ERROR * f64::from(wanted))
        {
            let changed = options.clone().with(CLOCK_OPTION, rate);
            if design.build(&changed).is_ok_and(|built| built.clocks[0].hertz == rate) {
                let [wanted, rate] = [wanted, rate].map(|hertz| f64::from(hertz) / 1e6);
                return Ok((
                    changed,
                    Some(format!(
                        "the board cannot make {wanted} MHz, so the clock is {rate} MHz, and all timing is derived from that"
                    )),
                ));
            }
        }
    }
    Ok((options, None))
}

pub(crate) fn place(design: &Entry, board: &Board, target: &Target) -> Result<Placement> {
    let options = Overrides::from_table(board.options(design.name()), "the board file").then(&target.options);
    let (options, note) = fit_clock(design, board, options)?;
    let standalone = design.standalone.as_ref().filter(|_| !board.is_drop_in());
    let circuit = |options: &Overrides| -> Result<Circuit> {
        standalone.map_or_else(|| Ok(design.build(options)?.circuit), |make| make(options))
    };
    let mut clocks = design.build(&options)?.clocks;
    let netlist = Netlist::checked(&mut *circuit(&options)?, None)?;
    if standalone.is_some() {
        let port =
            netlist.flat.ports.iter().find(|port| port.ty.kind == luxgate_netlist::internal::Kind::Clock);
        clocks.truncate(1);
        clocks[0].port = port.map_or("", |port| port.path.clone().leak());
    }
    let variants =
        design.configurations(&Overrides::default()).iter().map(circuit).collect::<Result<Vec<_>>>()?;
    let subject = Subject {
        name: design.name(),
        circuit: &*circuit(&options)?,
        netlist: &netlist,
        clocks: &clocks,
        variants: variants.iter().map(|variant| &**variant as _).collect(),
        module: target.module.as_deref(),
        moves: &target.pins,
    };
    let mut project = Project::new(board, &subject)?;
    if board.is_drop_in() {
        let shell = design.shell.as_ref().with_context(|| {
            format!("{} has no shell: give it one with `Product::drop_in`", design.name())
        })?;
        project.files.extend(shell(&options)?);
    }
    if let Some(companions) = design.companions.as_ref().filter(|_| standalone.is_none()) {
        project.files.extend(companions(&options)?);
    }
    Ok(Placement { project, netlist, options, note })
}
