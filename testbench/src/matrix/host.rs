//! The host's side of the matrix's protocol, and where each pixel is on the panels.

use image::RgbImage;
use luxgate_hdl::matrix::Config;
use luxgate_parts::hub75::Multiplexing;

const BEGIN: u8 = 1;
const MORE: u8 = 2;
const BRIGHTNESS: u8 = 3;
const STATUS: u8 = 4;
/// The most that Linux's spidev takes in one transfer.
const TRANSFER_BYTES: usize = 4096;

/// The whole picture's width and height.
pub fn size(config: &Config) -> (u32, u32) {
    (config.cols * config.chain, config.rows * config.parallel)
}

pub fn multiplexing(config: &Config) -> Multiplexing {
    Multiplexing::numbered(config.multiplexing).unwrap_or_default()
}

/// The chain of a pixel, and its place among that chain's LEDs as the connector orders them.
pub fn place(config: &Config, x: u32, y: u32) -> (usize, usize) {
    let [x, y, cols, rows, chain] = [x, y, config.cols, config.rows, config.chain].map(|n| n as usize);
    let map = multiplexing(config);
    let (column, row) = map.place((x % cols, y % rows), (cols, rows));
    (y / rows, (row * chain + x / cols) * cols * map.stretch() + column)
}

/// The transfers that carry a picture of that size.
pub fn transfers(config: &Config, picture: &RgbImage) -> Vec<Vec<u8>> {
    let mut pixels = vec![[0; 3]; picture.pixels().len()];
    let per_chain = pixels.len() / config.parallel as usize;
    for (x, y, pixel) in picture.enumerate_pixels() {
        let (chain, index) = place(config, x, y);
        pixels[chain * per_chain + index] = pixel.0;
    }
    let mut bytes = pixels.into_flattened();
    bytes.extend(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&bytes).to_le_bytes());
    let commands = [BEGIN].into_iter().chain(std::iter::repeat(MORE));
    commands
        .zip(bytes.chunks(TRANSFER_BYTES - 1))
        .map(|(command, part)| [&[command], part].concat())
        .collect()
}

pub fn brightness(level: u8) -> [u8; 3] {
    [BRIGHTNESS, level, !level]
}

/// The reply to a request for the status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status {
    /// The mark, the protocol's version and the geometry.
    pub fixed: [u8; 10],
    pub is_waiting: bool,
    pub brightness: u8,
    pub dropped: u16,
    pub refreshes: u32,
}

impl Status {
    pub const REQUEST: [u8; 19] = {
        let mut bytes = [0; 19];
        bytes[0] = STATUS;
        bytes
    };

    pub fn read(reply: [u8; 19]) -> Self {
        let [_, fixed @ .., flags, brightness, d0, d1, r0, r1, r2, r3] = reply;
        let (dropped, refreshes) = (u16::from_le_bytes([d0, d1]), u32::from_le_bytes([r0, r1, r2, r3]));
        Self { fixed, is_waiting: flags & 1 == 1, brightness, dropped, refreshes }
    }
}
