//! The host's side of the display: what it sends, and what it may then expect on the panel.

use bitvec::prelude::*;
use luxgate_hdl::display::Config;
use luxgate_sim::Time;

use luxgate_parts::hub75::Picture;

pub const STROBE_TICK: Time = Time::ns(125);

/// One transfer, as SPI scripts and the recorded vectors give it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Burst {
    pub alt: bool,
    pub bytes: Vec<u8>,
}

/// Three planes as the host library holds them, indexed `[plane][x][y]`.
#[derive(Clone, PartialEq, Eq)]
pub struct Planes(pub Box<[[[bool; 64]; 64]; 3]>);

impl Planes {
    pub fn from_fn(mut is_set: impl FnMut(usize, usize, usize) -> bool) -> Self {
        use std::array::from_fn;
        Self(Box::new(from_fn(|plane| from_fn(|x| from_fn(|y| is_set(plane, x, y))))))
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.as_flattened().as_flattened().iter().collect::<BitVec<u8, Msb0>>().into_vec()
    }
}

/// A red outline, green diagonals and a blue cross, all inside a dark border.
pub fn test_card() -> Planes {
    Planes::from_fn(|plane, x, y| {
        let figures = [
            [x, y].iter().any(|at| [1, 62].contains(at)),
            x == y || x + y == 63,
            x.div_ceil(2) == 16 || y.div_ceil(2) == 16,
        ];
        figures[plane] && (1..=62).contains(&x) && (1..=62).contains(&y)
    })
}

/// A white F, which reads the right way only on a panel that is neither turned nor mirrored, with a red
/// corner at the top left and a green one at the top right.
pub fn letter_card() -> Planes {
    Planes::from_fn(|plane, x, y| {
        let within =
            |xs: std::ops::Range<usize>, ys: std::ops::Range<usize>| xs.contains(&x) && ys.contains(&y);
        let is_letter = within(20..26, 14..52) || within(20..46, 14..20) || within(20..40, 29..35);
        is_letter || [within(2..8, 2..8), within(56..62, 2..8), false][plane]
    })
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Control {
    pub brightness: u8,
    pub dividers: [u16; 2],
    /// The masker is on only when this is 0xFF.
    pub mask: u8,
}

impl Control {
    pub fn still(brightness: u8) -> Self {
        Self { brightness, ..Self::default() }
    }

    pub fn strobing(brightness: u8, dividers: [u16; 2]) -> Self {
        Self { brightness, dividers, mask: 0xFF }
    }

    pub fn to_bytes(self) -> [u8; 8] {
        let [[a, b], [c, d]] = self.dividers.map(u16::to_be_bytes);
        [self.brightness, a, b, c, d, 0, 0, self.mask]
    }

    /// The time between flips of the picture, if it flips.
    pub fn flip_period(self) -> Option<Time> {
        let ticks = u64::from(self.dividers[0]) * u64::from(self.dividers[1]);
        (self.mask == 0xFF && ticks > 0).then(|| STROBE_TICK * ticks)
    }
}

/// The dividers whose rate is nearest to `flips` a second, and of those the ones with the least D1.
/// `None` if the rate is outside what any dividers give.
pub fn dividers_for(flips: f64) -> Option<[u16; 2]> {
    const TICKS_PER_SECOND: f64 = 8e6;
    let most = f64::from(u16::MAX);
    if !(TICKS_PER_SECOND / (most * most)..=TICKS_PER_SECOND).contains(&flips) {
        return None;
    }
    let candidates = (1..=u16::MAX).flat_map(|d1| {
        let below = (TICKS_PER_SECOND / flips / f64::from(d1)).floor();
        [below, below + 1.0].map(|d2| [d1, d2.clamp(1.0, most) as u16])
    });
    let error = |[d1, d2]: &[u16; 2]| (TICKS_PER_SECOND / (f64::from(*d1) * f64::from(*d2)) - flips).abs();
    candidates.min_by(|a, b| error(a).total_cmp(&error(b)))
}

/// The protocol as its description gives it, with bit queues in place of the circuit's registers.
pub struct Expected {
    pub planes: Planes,
    pub control: Control,
    config: Config,
    /// The partial word of the image, and of the control register.
    partial: [BitVec<u8, Msb0>; 2],
    pointer: usize,
}

impl Expected {
    pub fn new(config: &Config) -> Self {
        let (planes, control) = (Planes::from_fn(|_, _, _| false), Control::default());
        Self { planes, control, config: config.clone(), partial: Default::default(), pointer: 0 }
    }

    pub(crate) fn receive(&mut self, selected: bool, alt: bool, bits: &BitSlice<u8, Msb0>) {
        if bits.is_empty() || self.config.use_ce && !selected {
            return;
        }
        self.partial[usize::from(!alt)].clear();
        let mut stream = std::mem::take(&mut self.partial[usize::from(alt)]);
        stream.extend_from_bitslice(bits);
        let words = stream.chunks_exact(64);
        self.partial[usize::from(alt)].extend_from_bitslice(words.remainder());
        for word in words {
            if alt {
                let dividers = [word[8..24].load_be(), word[24..40].load_be()];
                self.control =
                    Control { brightness: word[..8].load_be(), dividers, mask: word[56..].load_be() };
            } else {
                self.planes.0[self.pointer / 64][self.pointer % 64] = std::array::from_fn(|y| word[y]);
                self.pointer = (self.pointer + 1) % 192;
            }
        }
        if alt {
            self.pointer = 0;
        }
    }

    /// The picture after the masker.
    pub fn picture(&self, phase: bool) -> Picture {
        let mut picture = [[0; 64]; 3];
        for (x, y) in (0..64).flat_map(|x| (0..64).map(move |y| (x, y))) {
            let colours = match self.planes.0.each_ref().map(|plane| plane[x][y]) {
                planes if self.control.mask != 0xFF => planes,
                [_, true, _] => [false; 3],
                [true, _, _] => [true, false, false],
                [_, _, switching] => [switching != phase, false, false],
            };
            for (plane, is_lit) in picture.iter_mut().zip(colours) {
                plane[x] |= u64::from(is_lit) << (63 - y);
            }
        }
        picture
    }

    /// What the six data lines carry for each address.
    pub fn lines(&self, phase: bool) -> [[u64; 6]; 32] {
        let picture = self.picture(phase);
        let order: Vec<_> =
            self.config.channel_order.name().chars().filter_map(|colour| "rgb".find(colour)).collect();
        std::array::from_fn(|address| {
            std::array::from_fn(|line| {
                let (plane, half) = (&picture[order[line % 3]], line / 3 * 32);
                match half + (address + 1) % 32 {
                    _ if !self.config.corrector => plane[half + address],
                    0 | 63 => 0,
                    next => plane[next] << 1 >> 2,
                }
            })
        })
    }
}
