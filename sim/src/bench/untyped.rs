//! Ports by number, for circuits whose types the caller does not know. The `rust-hdl` engine cannot
//! reach such inputs.

use luxgate_netlist::internal::Port;

use super::Bench;
use crate::Error;

#[doc(hidden)]
impl<B> Bench<B> {
    pub fn layout(&self) -> &[Port] {
        &self.ports
    }

    pub fn pin(&self, word: usize) -> u64 {
        self.runner.world.pins[word]
    }

    /// `value` must fit the word.
    pub fn set_pin(&mut self, word: usize, value: u64) {
        self.set_word(word, value);
    }

    /// Sets several clocks in one instant. A failure's waveform does not show it.
    pub fn set_clock_pins(&mut self, levels: impl IntoIterator<Item = (usize, bool)>) -> Result<(), Error> {
        let edges: Vec<_> =
            levels.into_iter().filter(|&(word, level)| self.pin(word) != u64::from(level)).collect();
        self.runner.set_clocks(&edges).map_err(|fault| self.fail(fault))
    }
}
