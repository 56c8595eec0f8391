//! Reads a bus without touching it, and measures its timing.

use std::fmt;

use luxgate_sim::Time;

use super::{Edge, Lines};
use crate::Rules;

/// A speed class, which sets the timing minimums.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Up to 100 kHz.
    Standard,
    /// Up to 400 kHz.
    Fast,
    /// Up to 1 MHz.
    FastPlus,
}

impl Mode {
    /// The slowest mode that allows this SCL rate, or else the fastest.
    pub fn for_rate(hertz: f64) -> Self {
        match hertz {
            ..=100e3 => Self::Standard,
            ..=400e3 => Self::Fast,
            _ => Self::FastPlus,
        }
    }

    /// The least that `interval` may last. The period is only measured, so it has none.
    #[inline]
    pub fn minimum(self, interval: Interval) -> Option<Time> {
        // UM10204, revision 6, table 10.
        let nanoseconds = match interval {
            Interval::Period => return None,
            Interval::Low | Interval::BusFree => [4700, 1300, 500],
            Interval::High | Interval::StartHold | Interval::StopSetUp => [4000, 600, 260],
            Interval::RepeatedStartSetUp => [4700, 600, 260],
            Interval::DataSetUp => [250, 100, 50],
        };
        Some(Time::ns(nanoseconds[self as usize]))
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["Standard-mode", "Fast-mode", "Fast-mode Plus"][*self as usize])
    }
}

/// A time that the monitor measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interval {
    /// From one rise of SCL to the next, with no START or STOP between them.
    Period,
    /// SCL low.
    Low,
    /// SCL high.
    High,
    /// From a START to the fall of SCL.
    StartHold,
    /// From the rise of SCL to a repeated START.
    RepeatedStartSetUp,
    /// From a change of SDA to the rise of SCL.
    DataSetUp,
    /// From the rise of SCL to a STOP.
    StopSetUp,
    /// From a STOP to the next START.
    BusFree,
}

impl Interval {
    /// Every interval.
    pub const ALL: &[Self] = &[
        Self::Period,
        Self::Low,
        Self::High,
        Self::StartHold,
        Self::RepeatedStartSetUp,
        Self::DataSetUp,
        Self::StopSetUp,
        Self::BusFree,
    ];

    /// Its name, which is also that of its rule.
    pub fn name(self) -> &'static str {
        match self {
            Self::Period => "SCL period",
            Self::Low => "SCL low",
            Self::High => "SCL high",
            Self::StartHold => "START hold",
            Self::RepeatedStartSetUp => "repeated-START set-up",
            Self::DataSetUp => "data set-up",
            Self::StopSetUp => "STOP set-up",
            Self::BusFree => "bus free",
        }
    }
}

/// Something that the monitor has read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A START on a free bus.
    Start,
    /// A START with no STOP since the last.
    RepeatedStart,
    /// A byte and its ninth bit.
    Byte {
        /// All eight bits. Bit 0 of an address is high for a read.
        value: u8,
        /// It is the first after a START.
        is_address: bool,
        /// The ninth bit was low.
        acknowledged: bool,
    },
    /// A byte that a START or a STOP cut short, as in a bus clear.
    Fragment {
        /// How many of its nine bits were complete.
        bits: u8,
    },
    /// A STOP.
    Stop,
}

/// `S`, `Sr`, `P`, a byte in hexadecimal, or `?` for a fragment.
impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Start => f.pad("S"),
            Self::RepeatedStart => f.pad("Sr"),
            Self::Byte { value, .. } => f.pad(&format!("{value:02X}")),
            Self::Fragment { .. } => f.pad("?"),
            Self::Stop => f.pad("P"),
        }
    }
}

/// One line for each transaction, such as `S 0A 82 Sr 0B 55 P`.
pub fn transcript(events: &[(Time, Event)]) -> Vec<String> {
    let words = |events: &[(Time, Event)]| Vec::from_iter(events.iter().map(|(_, event)| event.to_string()));
    events.split_inclusive(|(_, event)| *event == Event::Stop).map(|events| words(events).join(" ")).collect()
}

/// Decodes the traffic, and checks every timing minimum of its mode.
///
/// ```
/// use luxgate_sim::Time;
/// use luxgate_parts::i2c::{Event, Mode, Monitor};
///
/// let mut monitor = Monitor::new(Mode::for_rate(100e3));
/// monitor.observe(Time::ZERO, true, true);
/// monitor.observe(Time::us(10), true, false);
/// monitor.observe(Time::us(11), false, false);
/// assert_eq!(monitor.take(), [(Time::us(10), Event::Start)]);
/// assert_eq!(monitor.rules.violations()[0].rule, "START hold");
/// ```
#[derive(Clone, Debug)]
pub struct Monitor {
    /// The checks.
    pub rules: Rules,
    /// The mode whose minimums apply.
    pub mode: Mode,
    lines: Option<Lines>,
    events: Vec<(Time, Event)>,
    shortest: [Option<Time>; Interval::ALL.len()],
    clocks: u64,
    rose: Option<Time>,
    fell: Option<Time>,
    data_moved: Option<Time>,
    /// The last START or STOP, until SCL next rises.
    started: Option<Time>,
    stopped: Option<Time>,
    /// `None` outside a transaction.
    byte: Option<PartialByte>,
}

#[derive(Clone, Copy, Debug, Default)]
struct PartialByte {
    began: Time,
    bits: u8,
    value: u8,
    is_address: bool,
}

impl Monitor {
    /// A monitor that has seen nothing yet.
    pub fn new(mode: Mode) -> Self {
        Self {
            rules: Rules::default(),
            mode,
            lines: None,
            events: Vec::new(),
            shortest: Default::default(),
            clocks: 0,
            rose: None,
            fell: None,
            data_moved: None,
            started: None,
            stopped: None,
            byte: None,
        }
    }

    /// Takes the levels at `now`. Bytes before the first START are not decoded.
    #[inline]
    pub fn observe(&mut self, now: Time, scl: bool, sda: bool) {
        let lines = Lines { scl, sda };
        let Some(before) = self.lines.replace(lines) else { return };
        if sda != before.sda && !(scl && before.scl) {
            self.data_moved = Some(now);
        }
        match lines.since(before) {
            Some(Edge::Rise) => self.rise(now, sda),
            Some(Edge::Fall) => {
                self.measure(now, Interval::High, self.rose);
                self.measure(now, Interval::StartHold, self.started);
                self.fell = Some(now);
            }
            Some(Edge::Start) => self.start(now),
            Some(Edge::Stop) => {
                self.measure(now, Interval::StopSetUp, self.rose);
                self.end_byte();
                self.events.push((now, Event::Stop));
                (self.started, self.stopped) = (None, Some(now));
            }
            None => {}
        }
    }

    fn start(&mut self, now: Time) {
        if self.end_byte() {
            self.measure(now, Interval::RepeatedStartSetUp, self.rose);
            self.events.push((now, Event::RepeatedStart));
        } else {
            self.measure(now, Interval::BusFree, self.stopped);
            self.events.push((now, Event::Start));
        }
        self.byte = Some(PartialByte { is_address: true, ..PartialByte::default() });
        self.started = Some(now);
    }

    /// Returns true if a transaction was under way.
    fn end_byte(&mut self) -> bool {
        let Some(byte) = self.byte.take() else { return false };
        // One clock belongs to the START or STOP itself.
        if byte.bits > 1 {
            self.events.push((byte.began, Event::Fragment { bits: byte.bits - 1 }));
        }
        true
    }

    fn rise(&mut self, now: Time, sda: bool) {
        let data_moved = self.data_moved.take();
        self.measure(now, Interval::DataSetUp, data_moved);
        self.measure(now, Interval::Low, self.fell);
        if self.started.take().or(self.stopped.take()).is_none() {
            self.measure(now, Interval::Period, self.rose);
        }
        self.rose = Some(now);
        self.clocks += 1;
        let Some(byte) = &mut self.byte else { return };
        if byte.bits == 0 {
            byte.began = now;
        }
        if byte.bits < 8 {
            (byte.value, byte.bits) = (byte.value << 1 | u8::from(sda), byte.bits + 1);
        } else {
            let PartialByte { began, value, is_address, .. } = std::mem::take(byte);
            self.events.push((began, Event::Byte { value, is_address, acknowledged: !sda }));
        }
    }

    #[inline]
    fn measure(&mut self, now: Time, interval: Interval, since: Option<Time>) {
        let Some(measured) = since.map(|since| now - since) else { return };
        let shortest = &mut self.shortest[interval as usize];
        *shortest = Some(shortest.map_or(measured, |shortest| shortest.min(measured)));
        if let Some(least) = self.mode.minimum(interval) {
            self.rules.at_least(now, interval.name(), measured, least);
        }
    }

    /// The shortest that `interval` has been, if it has occurred.
    pub fn shortest(&self, interval: Interval) -> Option<Time> {
        self.shortest[interval as usize]
    }

    /// How often SCL has risen.
    pub fn clocks(&self) -> u64 {
        self.clocks
    }

    /// Removes and returns the events so far. A byte has the time of its first rise of SCL.
    pub fn take(&mut self) -> Vec<(Time, Event)> {
        std::mem::take(&mut self.events)
    }
}
