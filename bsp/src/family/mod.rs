//! What differs from one family of FPGAs to the next. Each is one module, and one line in [`of`].

mod ecp5;
mod gowin;
mod ice40;
mod interface;
mod pll;
mod xilinx;

pub use gowin::gate_level;
pub(crate) use gowin::refuse_known_damage;
pub use interface::{Clock, Summary};
pub(crate) use interface::{Evidence, Family, Library, Unpacked, Workshop};

use crate::board::Board;
use crate::{Result, refuse};

pub(crate) fn of(board: &Board) -> Result<&'static dyn Family> {
    let families: [(&str, &'static dyn Family); 7] = [
        ("gw5a", &gowin::GW5A),
        ("xc7", &xilinx::Xilinx("xc7")),
        ("xc6v", &xilinx::Xilinx("xc6v")),
        ("gw1n", &gowin::GW1N),
        ("gw2a", &gowin::GW2A),
        ("ice40", &ice40::Ice40),
        ("ecp5", &ecp5::Ecp5),
    ];
    match families.iter().find(|(name, _)| *name == board.family.trim()) {
        Some(&(_, family)) => Ok(family),
        None => refuse!(
            "there is no family {:?}: there are {}",
            board.family,
            families.map(|(name, _)| name).join(", ")
        ),
    }
}
