//! The sensor side's commands in plain software, written from the protocol alone. It stands in for
//! that half behind the bridge, and tells the scenarios what to expect of the gateware.

use luxgate_hdl::spectrometer::Sensor;
use luxgate_sim::Time;

use luxgate_parts::optics::PixelArray;

const DARK: u64 = 4500;

pub struct Firmware {
    pub array: PixelArray,
    /// The exposure of each frame so far, in ticks. Clear it at will.
    pub frames: Vec<u64>,
    /// The last frame.
    pub frame: Vec<u16>,
    /// It knows no command above `0F`, like the kit's own.
    pub is_original: bool,
    is_lis: bool,
    tick: Time,
    led: u8,
    sensor_config: [u8; 3],
    exposure: u64,
    scale: u64,
    search: [u8; 11],
}

fn word(bytes: &[u8], at: usize) -> u64 {
    u16::from_be_bytes([bytes[at], bytes[at + 1]]).into()
}

impl Firmware {
    pub fn new(sensor: Sensor, tick: Time) -> Self {
        let is_lis = sensor == Sensor::Lis770i;
        let [start, high, low] = if is_lis { [7, 0x01, 0x88] } else { [1, 0x02, 0x00] };
        Self {
            array: PixelArray::default(),
            frames: Vec::new(),
            frame: Vec::new(),
            is_original: false,
            is_lis,
            tick,
            led: 1,
            sensor_config: [1, 0x01, 0x1F],
            exposure: 50,
            scale: 1,
            search: [12, 0, start, high, low, 0xB5, 0x54, 0x0C, 0xCD, 0x27, 0x10],
        }
    }

    /// The bytes that follow `code`, if it is a command.
    pub fn argument_bytes(&self, code: u8) -> Option<usize> {
        match code {
            0x07 | 0x08 if !self.is_lis => None,
            0x20.. if self.is_original => None,
            0x00 | 0x07 | 0x09 | 0x0B | 0x0C | 0x0D | 0x0F | 0x22 => Some(0),
            0x03 | 0x20 | 0x21 => Some(1),
            0x04 | 0x0A => Some(2),
            0x08 => Some(3),
            0x0E => Some(11),
            _ => None,
        }
    }

    /// The reply to a whole request, from its status on.
    pub fn answer(&mut self, request: &[u8]) -> Vec<u8> {
        let (first, last) = self.window();
        let fields = match *request {
            [code, ..] if self.argument_bytes(code).is_none() => return vec![1],
            [0x00] => return Vec::new(),
            [0x03, led @ 0..=1] => vec![led * self.led],
            [0x03, _] => return vec![1, 0xFF],
            [0x07] => self.sensor_config.into(),
            [0x09] => (self.exposure as u16).to_be_bytes().into(),
            [0x0B] => {
                self.capture();
                [last as u16].iter().chain(&self.frame).flat_map(|word| word.to_be_bytes()).collect()
            }
            [0x0C] => self.auto_expose().into(),
            [0x0D] => self.search.into(),
            [0x0F] if self.is_lis => vec![0x35, 0x1E, 0xA9],
            [0x0F] => vec![0x91, 0xD3, 0x18],
            [0x22] => vec![0, 0],
            _ => return vec![u8::from(!self.set(request, first, last))],
        };
        [vec![0], fields].concat()
    }

    fn set(&mut self, request: &[u8], first: u64, last: u64) -> bool {
        match *request {
            [0x04, 0, 0..=2] => {}
            [0x04, 1, state @ 0..=2] => self.led = state,
            [0x08, binning @ 0..=1, gain @ (0x01 | 0x25 | 0x04 | 0x05), rows @ 0..=0x1F] => {
                self.sensor_config = [binning, gain, rows];
            }
            [0x0A, ..] => self.exposure = word(request, 1),
            [0x0E, 1..=255, ..]
                if [first, word(request, 2), word(request, 4), last].is_sorted()
                    && word(request, 6) >= DARK =>
            {
                self.search.copy_from_slice(&request[1..]);
            }
            [0x20, 0..=1] if self.is_lis => {}
            [0x21, scale @ (1 | 10)] => self.scale = scale.into(),
            _ => return false,
        }
        true
    }

    /// The first and the last pixel that a window may hold.
    fn window(&self) -> (u64, u64) {
        match (self.is_lis, self.sensor_config[0]) {
            (false, _) => (1, 512),
            (true, 0) => (14, 784),
            (true, _) => (7, 392),
        }
    }

    fn capture(&mut self) {
        let ((first, last), [_, gain, rows]) = (self.window(), self.sensor_config);
        let (mut blind, mut sensitivity) = (0, 1.0);
        if self.is_lis {
            let gain = if gain == 0x25 { 2.5 } else { gain.into() };
            (blind, sensitivity) = (first as usize, gain * f64::from(rows.count_ones()) / 5.0);
        } else {
            self.exposure = self.exposure.max(9);
        }
        let (ticks, pixels) = ((self.exposure * self.scale).max(1), last as usize);
        self.frames.push(ticks);
        let level = |index| {
            let sensitivity = if index < blind { 0.0 } else { sensitivity };
            (self.array.level(index, pixels, sensitivity, self.tick * ticks) + 1e-6) as u16
        };
        self.frame = (0..pixels).map(level).collect();
    }

    fn auto_expose(&mut self) -> [u8; 2] {
        let [start, stop, target, tolerance, longest] = [1, 3, 5, 7, 9].map(|at| word(&self.search, at));
        let band = target.saturating_sub(tolerance).max(DARK)..=target + tolerance;
        self.led = 2 * self.led.min(1);
        for tries in 1..=self.search[0] {
            self.capture();
            let window = self.frame.iter().take(stop as usize).skip(start as usize - 1);
            let peak = window.max().map_or(0, |&peak| u64::from(peak));
            self.exposure = match peak {
                _ if band.contains(&peak) => {
                    self.led = self.led.min(1);
                    return [1, tries];
                }
                _ if peak > *band.end() => (self.exposure / 2).max(if self.is_lis { 5 } else { 9 }),
                _ if self.exposure >= longest => return [0, tries],
                ..DARK => (10 * self.exposure.max(1)).min(longest),
                _ => (target * self.exposure.max(1) / peak).min(longest),
            };
        }
        [0, self.search[0]]
    }
}
