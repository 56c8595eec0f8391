//! Adds up the light of each LED.

use luxgate_sim::Time;

/// Red, green and blue, each as 64 panel rows in which bit `c` is column `c`.
pub type Picture = [[u64; 64]; 3];

/// For how long each LED has been lit.
#[derive(Clone, Debug)]
pub struct Light {
    defective: bool,
    totals: Box<[[[Time; 64]; 64]; 3]>,
    /// What each address last showed, and for how long. Rows seldom change, so this is added to
    /// the totals only when one does.
    pending: [([u64; 6], Time); 32],
}

impl Light {
    pub(super) fn new(defective: bool) -> Self {
        Self { defective, totals: Box::new([[[Time::ZERO; 64]; 64]; 3]), pending: [([0; 6], Time::ZERO); 32] }
    }

    pub(crate) fn add(&mut self, address: u8, lines: [u64; 6], duration: Time) {
        let address = usize::from(address % 32);
        if self.pending[address].0 != lines {
            self.settle(address);
            self.pending[address].0 = lines;
        }
        self.pending[address].1 += duration;
    }

    fn settle(&mut self, address: usize) {
        let (lines, duration) = (self.pending[address].0, std::mem::take(&mut self.pending[address].1));
        for (line, columns) in lines.into_iter().enumerate().filter(|_| duration > Time::ZERO) {
            let mut shine = |rows_late: usize, mut columns: u64| {
                let row = &mut self.totals[line % 3][line / 3 * 32 + (address + rows_late) % 32];
                while columns != 0 {
                    row[columns.trailing_zeros() as usize] += duration;
                    columns &= columns - 1;
                }
            };
            if self.defective {
                shine(1, columns << 1);
                shine(2, columns >> 62 & 1);
            } else {
                shine(0, columns);
            }
        }
    }

    /// The totals, by colour, panel row and column.
    pub fn totals(&mut self) -> &[[[Time; 64]; 64]; 3] {
        (0..32).for_each(|address| self.settle(address));
        &self.totals
    }

    /// The LEDs that have been lit at all.
    pub fn picture(&mut self) -> Picture {
        let columns = |row: &[Time; 64]| {
            row.iter().rev().fold(0, |bits, &time| bits << 1 | u64::from(time > Time::ZERO))
        };
        self.totals().each_ref().map(|colour| colour.each_ref().map(columns))
    }

    /// Starts again from darkness.
    pub fn clear(&mut self) {
        *self = Self::new(self.defective);
    }
}
