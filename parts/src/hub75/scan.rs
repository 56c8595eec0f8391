use luxgate_sim::Time;

/// What the latches held from one latch pulse to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The end of its latch pulse.
    pub time: Time,
    /// The address at which it was lit, or else latched.
    pub address: u8,
    /// The first 64 columns of each data line. Bit 0 was shifted first.
    pub lines: [u64; 6],
    /// For how long it was lit.
    pub lit: Time,
}

/// A scan's timing, as measured.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Scan {
    /// How often the addresses come round.
    pub refreshes_per_second: f64,
    /// The share of the time for which the panel is lit.
    pub duty: f64,
}

impl Scan {
    /// Measures between the first and the last time that the scan comes to one address. Where it never
    /// comes back, all `addresses` are taken to last alike. `None` if the address changes under twice.
    pub fn of(rows: &[Row], addresses: u8) -> Option<Self> {
        let arrivals: Vec<usize> =
            (1..rows.len()).filter(|&index| rows[index].address != rows[index - 1].address).collect();
        let [first, .., last] = arrivals[..] else { return None };
        let returns: Vec<_> =
            arrivals.iter().filter(|&&index| rows[index].address == rows[first].address).collect();
        let (last, refreshes) = match returns[..] {
            [_, .., &last] => (last, (returns.len() - 1) as f64),
            _ => (last, (arrivals.len() - 1) as f64 / f64::from(addresses)),
        };
        let span = (rows[last].time - rows[first].time).as_seconds();
        let lit = rows[first..last].iter().fold(Time::ZERO, |sum, row| sum + row.lit);
        Some(Self { refreshes_per_second: refreshes / span, duty: lit.as_seconds() / span })
    }
}
