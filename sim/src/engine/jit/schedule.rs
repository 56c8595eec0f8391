//! Which clock edges come next, and for how long they come alone.

use luxgate_netlist::internal::{Edge, Flat, Kind, Word};

use crate::engine::{Clock, World};

/// The most clock edges that a circuit may use, since a set of them is one word.
pub(super) const MAX_EDGES: usize = 63;
/// Stands for every edge that no state waits for.
const IDLE: u64 = 1 << MAX_EDGES;

/// The edges in `due` come at `time`, and then at each `period` with no others up to `last`.
pub(super) struct Burst {
    pub time: u64,
    pub period: u64,
    pub last: u64,
    pub due: u64,
}

/// One edge of one running clock.
struct Lane {
    next: u64,
    period: u64,
    bit: u64,
    clock: usize,
    pin: usize,
    level: usize,
    /// For how many of its next edges its counters are known to keep their steps.
    steady_cycles: u64,
}

pub(super) struct Schedule {
    /// For each pin, the bit of its falling and of its rising edge; zero where it can be skipped.
    bits: Vec<[u64; 2]>,
    lanes: Vec<Lane>,
    /// Some falling edge counts, so the clocks' levels are kept right during a run.
    keeps_levels: bool,
    /// Some logic reads a clock as data.
    pub reads_clock: bool,
}

impl Schedule {
    /// Falling edges are skipped unless state waits for them or logic reads the clock's level.
    pub fn new(flat: &Flat, edges: &[Edge], pins: usize) -> Self {
        let mut schedule =
            Self { bits: vec![[0, IDLE]; pins], lanes: Vec::new(), keeps_levels: false, reads_clock: false };
        let writes = flat.memories.iter().filter_map(|memory| memory.write);
        let roots = (flat.observed().map(|(_, word)| word))
            .chain(flat.derived_clocks.iter().copied())
            .chain(flat.registers.iter().map(|register| register.next))
            .chain(writes.flat_map(|write| [write.enable, write.address, write.data]));
        schedule.also_reads(flat, roots);
        for (bit, edge) in edges.iter().enumerate().filter(|(_, edge)| edge.derived().is_none()) {
            schedule.bits[edge.pin][usize::from(edge.rising)] = 1 << bit;
        }
        schedule
    }

    /// Keeps the falling edges of each clock whose level `words` depend on. Returns whether there is one.
    pub fn also_reads(&mut self, flat: &Flat, words: impl IntoIterator<Item = Word>) -> bool {
        let read = flat.inputs_of(words);
        for port in flat.ports.iter().filter(|port| port.ty.kind == Kind::Clock && read.contains(&port.word))
        {
            self.reads_clock = true;
            if self.bits[port.word][0] == 0 {
                self.bits[port.word][0] = IDLE;
            }
        }
        self.reads_clock
    }

    /// The bit of this clock's rising edge, if its falling edge can be skipped.
    #[inline]
    pub fn only_rising(&self, pin: usize) -> Option<u64> {
        let [falling, rising] = self.bits[pin];
        (falling == 0).then_some(rising)
    }

    #[inline]
    pub fn load(&mut self, clocks: &[Clock]) {
        self.lanes.clear();
        for (clock, &Clock { pin, period, next, .. }) in clocks.iter().enumerate() {
            for (level, bit) in self.bits[pin].into_iter().enumerate().filter(|&(_, bit)| bit != 0) {
                self.lanes.push(Lane { next: next[level], period, bit, clock, pin, level, steady_cycles: 0 });
            }
        }
        self.keeps_levels = self.lanes.len() > clocks.len();
    }

    /// The next burst that starts by `until`.
    #[inline]
    pub fn next(&self, until: u64, pins: &mut [u64]) -> Option<Burst> {
        let time = self.lanes.iter().map(|lane| lane.next).min().filter(|&time| time <= until)?;
        let mut burst = Burst { time, period: 0, last: until, due: 0 };
        // With two clocks, which lane is due cannot be predicted, so this loop has no branch. The first
        // lane that is due gives the period, and every other one ends the burst before its next edge.
        for lane in &self.lanes {
            let is_due = lane.next == time;
            let is_first = is_due & (burst.due == 0);
            burst.period |= lane.period * u64::from(is_first);
            burst.last = burst.last.min(lane.next.saturating_sub(1) | (u64::MAX * u64::from(is_first)));
            burst.due |= lane.bit * u64::from(is_due);
        }
        if self.keeps_levels {
            self.lanes
                .iter()
                .filter(|lane| lane.next == time)
                .for_each(|lane| pins[lane.pin] = lane.level as u64);
        }
        Some(burst)
    }

    /// The burst that began at `time` has run its cycle at `reached`.
    #[inline]
    pub fn pass(&mut self, time: u64, reached: u64) {
        for lane in &mut self.lanes {
            lane.next = if lane.next == time { reached + lane.period } else { lane.next };
        }
    }

    pub fn has_several_lanes(&self) -> bool {
        self.lanes.len() > 1
    }

    /// Before [`pass`](Self::pass): the lanes that ran at `time` will keep their steps for `cycles`. If
    /// they have `disturbed` the state, nothing is known of the others any more.
    pub fn note_steady(&mut self, time: u64, cycles: u64, disturbed: bool) {
        for lane in &mut self.lanes {
            if lane.next == time {
                lane.steady_cycles = cycles;
            } else if disturbed {
                lane.steady_cycles = 0;
            }
        }
    }

    /// Moves every lane to the first edge that one of them cannot skip, or past `until`. `advance` gets
    /// each lane's bit and its number of skipped edges.
    pub fn jump(&mut self, until: u64, mut advance: impl FnMut(u64, u64)) {
        let first_unknown =
            |lane: &Lane| lane.next.saturating_add(lane.steady_cycles.saturating_mul(lane.period));
        let end = self.lanes.iter().map(first_unknown).fold(until + 1, u64::min);
        for lane in self.lanes.iter_mut().filter(|lane| lane.next < end) {
            let edges = (end - lane.next).div_ceil(lane.period);
            lane.next += edges * lane.period;
            lane.steady_cycles -= edges;
            advance(lane.bit, edges);
        }
    }

    /// Brings the world's clocks up to its time, the edges that were skipped included.
    #[inline]
    pub fn store(&self, world: &mut World) {
        self.lanes.iter().for_each(|lane| world.clocks[lane.clock].next[lane.level] = lane.next);
        for clock in &mut world.clocks {
            world.pins[clock.pin] = clock.catch_up(world.now);
        }
    }
}
