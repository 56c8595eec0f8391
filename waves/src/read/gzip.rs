//! A gzip stream, with limits. Its unpacked size is not known beforehand.

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;

use super::MAX_UNPACKED_BYTES;

/// Waveforms pack to a hundredth at best, and only a stream of one byte over and over to a thousandth.
const MAX_RATIO: u64 = 500;
/// Up to this size any ratio is taken.
const SMALL_BYTES: u64 = 64 << 20;

struct Counted<R> {
    input: R,
    count: Rc<Cell<u64>>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer).inspect(|&count| self.count.set(self.count.get() + count as u64))
    }
}

struct Limited<R> {
    unpacked: Counted<R>,
    packed: Rc<Cell<u64>>,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unpacked.count.get() > (self.packed.get() * MAX_RATIO).clamp(SMALL_BYTES, MAX_UNPACKED_BYTES)
        {
            let gibibytes = MAX_UNPACKED_BYTES >> 30;
            return Err(io::Error::other(format!(
                "it unpacks to over {gibibytes} GiB or {MAX_RATIO} times its size, which is the limit"
            )));
        }
        self.unpacked.read(buffer)
    }
}

pub(super) fn unpack(input: Box<dyn Read>) -> Box<dyn Read> {
    let packed = Rc::new(Cell::new(0));
    let input = flate2::read::MultiGzDecoder::new(Counted { input, count: packed.clone() });
    Box::new(Limited { unpacked: Counted { input, count: Rc::default() }, packed })
}
