/// How the LEDs of an "outdoor" panel, which lights four or eight rows at once, hang on its shift
/// registers. The numbers are those of rpi-rgb-led-matrix's `multiplexing`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Multiplexing(u32);

impl Multiplexing {
    /// The map with this number, if it is known. 0 is a plain panel.
    pub fn numbered(number: u32) -> Option<Self> {
        (number <= 22 && ![9, 15, 16, 19].contains(&number)).then_some(Self(number))
    }

    /// How many times as long as the panel is wide its shift registers are.
    pub fn stretch(self) -> usize {
        match self.0 {
            0 => 1,
            7 | 18 => 4,
            _ => 2,
        }
    }

    /// The column and the row at the connector of the LED at `(x, y)`, on a panel of this size.
    pub fn place(self, (x, y): (usize, usize), (width, height): (usize, usize)) -> (usize, usize) {
        let band = if matches!(self.0, 4 | 5 | 8 | 11..=14) { 4 } else { (height / 4).max(1) };
        let is_odd_band = y / band % 2 == 1;
        let row = band * (y / (2 * band)) + y % band;
        let half_scan_row = 2 * (y / 8) + y % 2;
        let backwards =
            |is_reversed: bool, tile: usize| if is_reversed { tile - 1 - x % tile } else { x % tile };
        // Most maps cut each pair of bands into tiles, and shift a tile of one and then one of the other.
        let (tile, odd_is_first, [even_reversed, odd_reversed]) = match self.0 {
            0 => return (x, y),
            5 => return (if is_odd_band { x + 8 * (x / 8) + 4 } else { x + 8 * ((x + 4) / 8) }, row),
            7 => {
                let within = if y % 4 < 2 { 7 - x % 8 } else { 8 + x % 8 };
                return (16 * (x / 8) + within + if y % 8 < 4 { 64 } else { 0 }, half_scan_row);
            }
            18 => return (32 * (x / 8) + 8 * (3 - y % 8 / 2) + backwards(y % 4 < 2, 8), half_scan_row),
            1 => (width, true, [false, false]),
            2 => (width / 2, true, [false, false]),
            3 => (width / 4, false, [true, false]),
            4 => (8, false, [false, false]),
            6 => (width / 2, false, [false, false]),
            8 => (8, true, [false, false]),
            10 => (4, true, [false, false]),
            11 => (8, true, [true, false]),
            12 => (8, true, [true, true]),
            13 | 22 => (8, false, [true, false]),
            14 => (8, false, [false, true]),
            17 => (width, false, [false, false]),
            20 => (1, true, [false, false]),
            _ => (width / 4, true, [false, false]),
        };
        let tile = tile.max(1);
        let within = backwards(if is_odd_band { odd_reversed } else { even_reversed }, tile);
        (2 * tile * (x / tile) + within + if is_odd_band == odd_is_first { 0 } else { tile }, row)
    }

    /// Whether it gives each LED of a panel of this size a place of its own.
    pub fn fits(self, size @ (width, height): (usize, usize)) -> bool {
        let (columns, rows) = (width * self.stretch(), height / self.stretch());
        let mut is_taken = vec![false; columns * rows];
        rows % 2 == 0
            && (0..width * height).all(|index| {
                let (column, row) = self.place((index % width, index / width), size);
                column < columns
                    && row < rows
                    && !std::mem::replace(&mut is_taken[row * columns + column], true)
            })
    }
}

#[test]
fn the_maps_give_the_published_places() {
    let published = [
        (1, (64, 64), [64, 73, 9]),
        (2, (64, 64), [32, 41, 9]),
        (3, (64, 64), [15, 6, 25]),
        (17, (64, 64), [0, 9, 73]),
        (20, (64, 64), [1, 19, 18]),
        (21, (64, 64), [16, 25, 9]),
        (4, (32, 16), [0, 17, 25]),
        (8, (32, 16), [8, 25, 17]),
        (11, (32, 16), [15, 30, 17]),
        (12, (32, 16), [15, 30, 22]),
        (13, (32, 16), [7, 22, 25]),
        (14, (32, 16), [0, 17, 30]),
        (6, (64, 32), [0, 9, 41]),
        (10, (40, 20), [4, 21, 17]),
        (22, (80, 40), [7, 22, 25]),
    ];
    for (number, size, columns) in published {
        assert_eq!(
            [(0, 0), (9, 0), (9, size.1 / 4)].map(|led| Multiplexing(number).place(led, size).0),
            columns,
            "{number}"
        );
        assert!(Multiplexing(number).fits(size));
    }
    assert!([5, 7, 18].into_iter().all(|number| Multiplexing(number).fits((32, 16))));
    assert!(!Multiplexing(7).fits((64, 64)));
}
