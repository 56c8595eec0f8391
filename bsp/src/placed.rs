//! A design that has its places on a board: all that a family needs to know of it.

use crate::board::{Board, Oscillator};
use crate::crossings::Crossings;
use crate::pads::Pad;
use crate::ports::Signal;

pub(crate) struct Placed {
    pub board: Board,
    pub design: String,
    /// The design's own top module.
    pub module: String,
    pub signals: Vec<Signal>,
    pub pads: Vec<Pad>,
    /// The rate of the design's first clock, which the board makes.
    pub hertz: u32,
    /// Its other clocks, which come in on pins, each with its rate.
    pub other_clocks: Vec<(String, u32)>,
    pub crossings: Crossings,
    /// The most words that one of its memories has.
    pub deepest_memory: usize,
}

impl Placed {
    pub fn has_pll(&self) -> bool {
        self.board.clock.iter().any(|clock| clock.hertz != f64::from(self.hertz))
    }

    pub fn megahertz(&self) -> f64 {
        f64::from(self.hertz) / 1e6
    }

    /// Every pad, with the clock's first.
    pub fn pins<'a>(&'a self, clock: &'a Oscillator) -> impl Iterator<Item = Pad> + 'a {
        let io_standard = clock.io_standard.as_ref().unwrap_or(&self.board.io_standard);
        let pad = |name: &str, ball: &String| Pad {
            name: name.into(),
            direction: "in",
            ball: ball.clone(),
            place: String::new(),
            pull: None,
            is_inverted: false,
            only_sinks: false,
            io_standard: io_standard.clone(),
            drive: None,
        };
        let negative = clock.negative_ball.iter().map(|ball| pad("board_clock_n", ball));
        Vec::from_iter([pad("board_clock", &clock.ball)].into_iter().chain(negative))
            .into_iter()
            .chain(self.pads.iter().cloned())
    }

    /// Each asynchronous pin, and the first stage of a synchroniser that takes it.
    pub fn synchronised_pins(&self) -> impl Iterator<Item = (String, &str)> {
        self.crossings.inputs.iter().filter_map(|(input, stage)| {
            let input = input.replace(['.', '['], "_").replace(']', "");
            let is_its_pin =
                |signal: &&Signal| input == signal.name || input == format!("{}_in", signal.name);
            let Signal { name, width, .. } = self.signals.iter().find(is_its_pin)?;
            Some((if *width == 1 { name.clone() } else { format!("{name}[*]") }, stage.as_str()))
        })
    }
}
