//! Adds up the light of each LED.

use luxgate_sim::Time;

use super::variant::Variant;

/// Red, green and blue, each as 64 panel rows in which bit `c` is column `c`.
pub type Picture = [[u64; 64]; 3];

/// For how long each LED has been lit.
#[derive(Clone, Debug)]
pub struct Light {
    defective: bool,
    columns: usize,
    addresses: usize,
    /// Row by row.
    leds: Vec<[Time; 3]>,
    /// What each address last showed, and for how long. On a still picture of one plane rows never
    /// change, so this is added to `leds` only when one does.
    pending: Vec<(Vec<u8>, Time)>,
    corner: Option<Box<[[[Time; 64]; 64]; 3]>>,
}

impl Light {
    pub(super) fn new(variant: &Variant) -> Self {
        let (columns, addresses) = (variant.columns, usize::from(variant.addresses));
        Self {
            defective: variant.defective,
            columns,
            addresses,
            leds: vec![[Time::ZERO; 3]; 2 * addresses * columns],
            pending: vec![(Vec::new(), Time::ZERO); addresses],
            corner: None,
        }
    }

    /// Adds the light of a [`Row`](super::Row)'s first 64 columns.
    pub fn add(&mut self, address: u8, lines: [u64; 6], duration: Time) {
        let column = |at: usize| lines.iter().rev().fold(0, |bits, line| bits << 1 | (line >> at & 1) as u8);
        self.shine(
            usize::from(address) % self.addresses,
            &Vec::from_iter((0..self.columns.min(64)).map(column)),
            duration,
        );
    }

    /// `columns` has the six data lines of each column.
    pub(super) fn shine(&mut self, address: usize, columns: &[u8], duration: Time) {
        if self.pending[address].0 != columns {
            self.settle(address);
            columns.clone_into(&mut self.pending[address].0);
        }
        self.pending[address].1 += duration;
    }

    fn settle(&mut self, address: usize) {
        let (columns, duration) = &mut self.pending[address];
        let duration = std::mem::take(duration);
        if duration == Time::ZERO {
            return;
        }
        // A table, since a branch on a picture's bits is predicted badly.
        let gains: [[Time; 3]; 8] =
            std::array::from_fn(|lines| [0, 1, 2].map(|colour| duration * (lines as u64 >> colour & 1)));
        let mut shine = |rows_late: usize, first: usize, columns: &[u8]| {
            for half in 0..2 {
                let row = half * self.addresses + (address + rows_late) % self.addresses;
                for (led, lines) in self.leds[row * self.columns + first..].iter_mut().zip(columns) {
                    let gain = gains[usize::from(lines >> (3 * half) & 7)];
                    led.iter_mut().zip(gain).for_each(|(total, gain)| *total += gain);
                }
            }
        };
        if !self.defective {
            return shine(0, 0, columns);
        }
        // The last column is lost, and the one before it also shows at the start of the next row.
        let kept = &columns[..columns.len().min(self.columns - 1)];
        shine(1, 1, kept);
        shine(2, 0, kept.get(self.columns.saturating_sub(2)..).unwrap_or_default());
    }

    /// The numbers of columns and of rows.
    pub fn size(&self) -> (usize, usize) {
        (self.columns, 2 * self.addresses)
    }

    /// The red, green and blue of every LED, row by row.
    pub fn leds(&mut self) -> &[[Time; 3]] {
        (0..self.addresses).for_each(|address| self.settle(address));
        &self.leds
    }

    /// The totals of the first 64 rows and columns, by colour, panel row and column.
    pub fn totals(&mut self) -> &[[[Time; 64]; 64]; 3] {
        let (mut corner, columns) = (Box::new([[[Time::ZERO; 64]; 64]; 3]), self.columns);
        for (index, led) in self.leds().iter().enumerate().filter(|(index, _)| index % columns < 64) {
            (0..3).for_each(|colour| corner[colour][index / columns][index % columns] = led[colour]);
        }
        self.corner.insert(corner)
    }

    /// Those of them that have been lit at all.
    pub fn picture(&mut self) -> Picture {
        let columns = |row: &[Time; 64]| {
            row.iter().rev().fold(0, |bits, &time| bits << 1 | u64::from(time > Time::ZERO))
        };
        self.totals().each_ref().map(|colour| colour.each_ref().map(columns))
    }

    /// Starts again from darkness.
    pub fn clear(&mut self) {
        self.leds.fill([Time::ZERO; 3]);
        self.pending.iter_mut().for_each(|(_, duration)| *duration = Time::ZERO);
    }
}
