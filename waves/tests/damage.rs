//! Each of our readers, on seeded damage to a sound file: it may refuse, but must neither panic nor let time
//! go back. `LUXGATE_ROUNDS` makes it a longer search.

use std::io::Write;

use luxgate_waves::Moment;
use luxgate_waves::read::{Result, Waveform};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const VCD: &str = "$comment at 24 MHz $end $timescale 0.1fs $end $timezero -5 $end $scope module t $end $var wire 4 ! a [3:0] $end \
                   $var real 1 % r $end $var string 1 & s $end $upscope $end $enddefinitions $end\n#0 b0b1x ! r1.5 % sa\\040 &\n#70 $dumpoff bx ! $end #900\n";
const SALEAE: &str = "Time [s],a,b\n-0.5,0,1\n1e-3,1,1\n0.25,1,0\n";
const ILA: &str = "Sample in Buffer,Sample in Window,t/a[7:0],b\nRadix - UNSIGNED,UNSIGNED,SIGNED,HEX\n0,0,-3,1\n1,1,100,0\n";
const SIGROK: &str = "[device 1]\ncapturefile=logic-1\nsamplerate=24 MHz\nprobe1=a\nprobe10=b\nunitsize=2\n";
const WORDS: [&str; 12] =
    ["-", "0", "e38", "99999999999999999999", "9223372036854775807", ",", "\n", " ", "$end", "[", "\"", "é"];

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn sigrok(description: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in [("metadata", description), ("logic-1-2", &[2, 1, 0]), ("logic-1-1", &[0, 0, 1])] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn damaged(bytes: &[u8], rng: &mut impl Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.gen_range(0..4) {
        let at = rng.gen_range(0..=bytes.len());
        let end = (at + rng.gen_range(0..4)).min(bytes.len());
        let new = if rng.r#gen() {
            WORDS.choose(rng).unwrap().as_bytes().to_vec()
        } else {
            vec![rng.r#gen(); end - at]
        };
        bytes.splice(at..end, new);
    }
    bytes
}

fn changes(path: &std::path::Path) -> Result<usize> {
    let file = Waveform::open(path)?;
    let signals = file.signals.clone();
    let (mut cursor, mut times) = (file.cursor(&signals)?, Vec::new());
    while let Some(time) = cursor.step(Moment::END)? {
        times.push(time);
    }
    assert!(times.is_sorted());
    Ok(times.len())
}

#[test]
fn no_damage_makes_a_reader_panic() {
    let number = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let (file, mut rng) =
        (tempfile::NamedTempFile::new().unwrap(), ChaCha8Rng::seed_from_u64(number("LUXGATE_SEED", 0)));
    type Pack = fn(&[u8]) -> Vec<u8>;
    let formats: [(&str, Pack, usize); 5] = [
        (VCD, <[u8]>::to_vec, 2),
        (VCD, gzip, 2),
        (SALEAE, <[u8]>::to_vec, 3),
        (ILA, <[u8]>::to_vec, 2),
        (SIGROK, sigrok, 3),
    ];
    for (text, pack, count) in formats {
        std::fs::write(&file, pack(text.as_bytes())).unwrap();
        assert_eq!(changes(file.path()).unwrap(), count, "{text}");
        let mut refused = 0;
        for _ in 0..number("LUXGATE_ROUNDS", 1000) {
            let packed = pack(&damaged(text.as_bytes(), &mut rng));
            std::fs::write(&file, if rng.gen_bool(0.3) { damaged(&packed, &mut rng) } else { packed })
                .unwrap();
            refused += usize::from(changes(file.path()).is_err());
        }
        assert!(refused > 0);
    }
}
