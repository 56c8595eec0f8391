use luxgate_sim::Time;

use super::rows::Addressing;

/// The chips that drive the columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Driver {
    /// Shift registers with no set-up, such as the ICN2037.
    #[default]
    Plain,
    /// Dark until its second register is written with the enable bit.
    Fm6126a,
    /// The same, with a third register.
    Fm6127,
    /// It forbids the FM6126A's writes, and a chain of them takes 18.9 MHz at most.
    Mbi5124,
}

impl Driver {
    /// The shortest light pulse in its data sheet. For plain chips it is that of the later ICN2037.
    pub fn least_light(self) -> Time {
        Time::ns(if self == Self::Mbi5124 { 50 } else { 40 })
    }
}

/// What kind of panel is connected. The default is a plain one of 64 x 64.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Variant {
    /// It shows the picture one row and one column late.
    pub defective: bool,
    /// The same as [`Driver::Fm6126a`], whatever `driver` is.
    pub fm6126a: bool,
    /// The dark time that it needs around a latch pulse or a change of row, or else it ghosts.
    pub blanking: Time,
    /// The length of each shift register, for the whole chain.
    pub columns: usize,
    /// How many rows each data line serves, from 1 to 32.
    pub addresses: u8,
    /// How they are chosen.
    pub addressing: Addressing,
    /// The chips that drive the columns.
    pub driver: Driver,
}

impl Default for Variant {
    fn default() -> Self {
        Self {
            defective: false,
            fm6126a: false,
            blanking: Time::ns(100),
            columns: 64,
            addresses: 32,
            addressing: Addressing::Binary,
            driver: Driver::Plain,
        }
    }
}
