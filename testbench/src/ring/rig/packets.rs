//! Frames as hosts put them on the line.

use luxgate_hdl::ring::{Config, Framing};

fn counted_header(letters: &[u8; 3], leds: usize) -> Vec<u8> {
    let [high, low] = ((leds - 1) as u16).to_be_bytes();
    [&letters[..], &[high, low, high ^ low ^ 0x55]].concat()
}

/// An AWA packet, whose `body` is the colours and any calibration.
pub fn awa(letters: &[u8; 3], leds: usize, body: &[u8]) -> Vec<u8> {
    let mut sums = [0usize; 3];
    for (index, &byte) in body.iter().enumerate() {
        sums[0] += usize::from(byte);
        sums[1] += sums[0];
        sums[2] += usize::from(byte ^ index as u8);
    }
    let [first, second, third] = sums.map(|sum| (sum % 255) as u8);
    [&counted_header(letters, leds), body, &[first, second, if third == b'A' { 0xAA } else { third }]]
        .concat()
}

/// A frame of colours as the host sends it with this framing.
pub fn packet(config: &Config, colours: &[u8]) -> Vec<u8> {
    let leds = colours.len() / config.bytes_per_led() as usize;
    match config.framing {
        Framing::Adalight | Framing::Auto => [&counted_header(b"Ada", leds), colours].concat(),
        Framing::Awa => awa(if config.bytes_per_led() == 4 { b"AWa" } else { b"Awa" }, leds, colours),
        Framing::Tpm2 => [&[0xC9, 0xDA], &(colours.len() as u16).to_be_bytes(), colours, &[0x36]].concat(),
        _ => colours.to_vec(),
    }
}

pub fn frame_bytes(config: &Config) -> usize {
    (config.leds * config.bytes_per_led()) as usize
}

/// The framing of the packet at the start of `bytes`, and the length that it announces.
pub fn header(config: &Config, bytes: &[u8]) -> Option<(Framing, usize)> {
    match *bytes {
        [0xC9, 0xDA, high, low, ..] => {
            let length = 5 + usize::from(u16::from_be_bytes([high, low]));
            (bytes.get(length - 1) == Some(&0x36)).then_some((Framing::Tpm2, length))
        }
        [b'A', second, third, high, low, check, ..] if high ^ low ^ check == 0x55 => {
            let leds = usize::from(u16::from_be_bytes([high, low])) + 1;
            match &[second, third] {
                b"da" => Some((Framing::Adalight, 6 + leds * config.bytes_per_led() as usize)),
                b"wa" => Some((Framing::Awa, 9 + 3 * leds)),
                b"wA" => Some((Framing::Awa, 13 + 3 * leds)),
                b"Wa" => Some((Framing::Awa, 9 + 4 * leds)),
                _ => None,
            }
        }
        _ => None,
    }
}

/// Cuts a recording of the line before each header.
pub fn split_packets<'a>(config: &Config, mut bytes: &'a [u8]) -> Vec<&'a [u8]> {
    let mut packets = Vec::new();
    while !bytes.is_empty() {
        let is_start = |&at: &usize| {
            at == bytes.len() || bytes.get(at..).is_some_and(|rest| header(config, rest).is_some())
        };
        let announced = header(config, bytes).map(|(_, length)| length);
        let end = announced.into_iter().chain(1..).find(is_start).unwrap_or(bytes.len());
        packets.push(&bytes[..end]);
        bytes = &bytes[end..];
    }
    packets
}

#[test]
fn awa_has_the_published_checks() {
    assert_eq!(hex::encode(awa(b"Awa", 2, &[0xFF, 0, 0, 1, 2, 3])), "417761000154ff0000010203060a11");
    assert!(awa(b"AwA", 1, &[0x10, 0x20, 0x30, 0xFF, 0xA0, 0xA0, 0xA0]).ends_with(&[0x42, 0xE5, 0x51]));
    assert!(awa(b"Awa", 1, &[0x3E, 0, 0]).ends_with(&[0x3E, 0xBA, 0xAA]));
    assert!(
        awa(b"Awa", 100, &Vec::from_iter((0..300).map(|at| (7 * at) as u8))).ends_with(&[0xF0, 0x2E, 0xE1])
    );
}
