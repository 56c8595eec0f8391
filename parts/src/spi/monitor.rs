use luxgate_sim::Time;

use crate::Rules;

/// The levels on the bus. Tie a data line that is not there to one level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    /// The clock.
    pub sck: bool,
    /// From the master.
    pub mosi: bool,
    /// From the slave.
    pub miso: bool,
    /// Low while selected. On a bus with no chip select, leave it low.
    pub cs_n: bool,
}

/// How words are sent, and the timing that they must keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// From 0 to 3. Modes 0 and 3 sample on the rising edge, and 1 and 2 on the falling.
    pub mode: u8,
    /// From 1 to 64.
    pub word_bits: u32,
    /// The least significant bit comes first.
    pub lsb_first: bool,
    /// How long data must be steady before the edge that samples it.
    pub set_up: Time,
    /// And after that edge.
    pub hold: Time,
    /// The shortest time between two clock edges.
    pub pulse_width: Time,
}

/// Mode 0, bytes, the most significant bit first, and limits that most slaves are content with.
impl Default for Format {
    fn default() -> Self {
        let (set_up, hold, pulse_width) = (Time::ns(5), Time::ns(5), Time::ns(10));
        Self { mode: 0, word_bits: 8, lsb_first: false, set_up, hold, pulse_width }
    }
}

/// One word in each direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Word {
    /// When its first bit was sampled.
    pub start: Time,
    /// When its last bit was.
    pub end: Time,
    /// What the master sent.
    pub mosi: u64,
    /// What the slave sent.
    pub miso: u64,
}

/// Reads the words on a bus and checks their timing. It drives nothing.
#[derive(Clone, Debug)]
pub struct Monitor {
    /// The checks.
    pub rules: Rules,
    format: Format,
    pins: Option<Pins>,
    /// When MOSI and MISO last changed.
    changed: [Option<Time>; 2],
    /// The last clock edge and the last sampling edge of this selection.
    clocked: Option<Time>,
    sampled: Option<Time>,
    word: Word,
    bits: u32,
    words: Vec<Word>,
}

impl Monitor {
    /// # Panics
    /// If the mode or the word's width is out of range.
    pub fn new(format: Format) -> Self {
        assert!(format.mode <= 3, "SPI has the modes 0 to 3");
        assert!((1..=64).contains(&format.word_bits), "a word has 1 to 64 bits");
        Self {
            rules: Rules::default(),
            format,
            pins: None,
            changed: [None; 2],
            clocked: None,
            sampled: None,
            word: Word::default(),
            bits: 0,
            words: Vec::new(),
        }
    }

    /// Takes the levels at `now`. Data that changes together with the clock counts as the earlier.
    #[inline]
    pub fn observe(&mut self, now: Time, pins: Pins) {
        let Some(before) = self.pins.replace(pins).filter(|before| *before != pins) else { return };
        let lines = [(before.mosi != pins.mosi, "MOSI hold"), (before.miso != pins.miso, "MISO hold")];
        for (changed, (has_changed, rule)) in self.changed.iter_mut().zip(lines) {
            if has_changed {
                *changed = Some(now);
                self.rules.at_least_since(now, rule, self.sampled, self.format.hold);
            }
        }
        if before.sck != pins.sck && !(before.cs_n && pins.cs_n) {
            let last = self.clocked.replace(now);
            self.rules.at_least_since(now, "clock pulse width", last, self.format.pulse_width);
            if pins.sck == matches!(self.format.mode, 0 | 3) {
                self.sample(now, pins);
            }
        }
        if pins.cs_n && !before.cs_n {
            if self.bits > 0 {
                let (found, whole) = (self.bits, self.format.word_bits);
                let limit = format_args!("after a whole word of {whole}");
                self.rules.broken(now, "end of selection", format_args!("after {found} bits"), limit);
            }
            (self.bits, self.clocked) = (0, None);
        }
    }

    fn sample(&mut self, now: Time, pins: Pins) {
        for (changed, rule) in self.changed.into_iter().zip(["MOSI set-up", "MISO set-up"]) {
            self.rules.at_least_since(now, rule, changed, self.format.set_up);
        }
        if self.bits == 0 {
            self.word = Word { start: now, ..Word::default() };
        }
        let place = if self.format.lsb_first { self.bits } else { self.format.word_bits - 1 - self.bits };
        self.word.mosi |= u64::from(pins.mosi) << place;
        self.word.miso |= u64::from(pins.miso) << place;
        (self.sampled, self.bits) = (Some(now), (self.bits + 1) % self.format.word_bits);
        if self.bits == 0 {
            self.words.push(Word { end: now, ..self.word });
        }
    }

    /// How many bits of the next word have been sampled.
    pub fn bits_so_far(&self) -> u32 {
        self.bits
    }

    /// Removes and returns the whole words so far.
    pub fn take(&mut self) -> Vec<Word> {
        std::mem::take(&mut self.words)
    }
}
