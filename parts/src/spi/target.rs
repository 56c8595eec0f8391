use std::collections::VecDeque;

use luxgate_sim::{Error, Input, Output, Part, Time, Wires};
use rust_hdl::prelude::Bit;

use super::monitor::{Format, Monitor, Pins};

/// A slave in any mode, which checks its master's timing. Its pins are the circuit's
/// `(sck, mosi, miso, cs_n)`.
#[derive(Clone, Debug)]
pub struct Target {
    /// The words to answer with, first to last. When there are none, it sends ones.
    pub replies: VecDeque<u64>,
    /// The master's words, with one list for each selection.
    pub selections: Vec<Vec<u64>>,
    format: Format,
    monitor: Monitor,
    was_deselected: bool,
    /// The word that is being sent, once it has been taken from `replies`.
    sending: Option<u64>,
}

impl Target {
    /// # Panics
    /// If the mode or the word's width is out of range.
    pub fn new(format: Format) -> Self {
        Self {
            replies: VecDeque::new(),
            selections: Vec::new(),
            format,
            monitor: Monitor::new(format),
            was_deselected: true,
            sending: None,
        }
    }
}

impl Part for Target {
    type Pins = (Output<Bit>, Output<Bit>, Input<Bit>, Output<Bit>);

    fn connect(&mut self, &(sck, mosi, _, cs_n): &Self::Pins, wires: &mut Wires) {
        [sck, mosi, cs_n].into_iter().for_each(|pin| wires.watch(pin));
    }

    fn serve(&mut self, &(sck, mosi, miso, cs_n): &Self::Pins, wires: &mut Wires) -> Result<Time, Error> {
        // Its own line is left out, since only the master is being judged.
        let pins = Pins { sck: wires.get(sck), mosi: wires.get(mosi), miso: false, cs_n: wires.get(cs_n) };
        if std::mem::replace(&mut self.was_deselected, pins.cs_n) && !pins.cs_n {
            self.selections.push(Vec::new());
        }
        self.monitor.observe(wires.now(), pins);
        let sent = self.monitor.bits_so_far();
        if sent > 0 && self.sending.is_none() {
            self.sending = Some(self.replies.pop_front().unwrap_or(u64::MAX));
        }
        for word in self.monitor.take() {
            self.selections.last_mut().into_iter().for_each(|selection| selection.push(word.mosi));
            self.sending.take().or_else(|| self.replies.pop_front());
        }
        // Data changes while the clock has the level that comes before a sampling edge.
        if pins.cs_n || pins.sck != matches!(self.format.mode, 0 | 3) {
            let word = self.sending.or(self.replies.front().copied()).unwrap_or(u64::MAX);
            let place = if self.format.lsb_first { sent } else { self.format.word_bits - 1 - sent };
            wires.set(miso, pins.cs_n || word >> place & 1 == 1);
        }
        self.monitor.rules.check(wires, "SPI target").map(|()| Time::NEVER)
    }
}
