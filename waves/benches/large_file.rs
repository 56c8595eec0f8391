//! Writes 1 GB of VCD and queries it, with the memory that each takes on Linux, beside `vcd2fst`.

use std::error::Error;
use std::process::{Command, Stdio};
use std::time::Instant;

use luxgate_waves::read::Waveform;
use luxgate_waves::stats::measure;
use luxgate_waves::writer::{Form, Variable, VcdWriter};
use luxgate_waves::{Moment, Time};
use rand::{Rng, SeedableRng};

const SIZE: u64 = 1_000_000_000;
const SIGNALS: usize = 200;

fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown").trim().into()
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("large.vcd");
    let width = |index: usize| [1, 1, 1, 8, 32][index % 5];
    let variable =
        |index| Variable { path: vec![format!("s{index}")], width: width(index), form: Form::Vector };
    let mut writer = VcdWriter::create(&path, "top", (0..SIGNALS).map(variable).collect())?;
    let (mut rng, mut now, start) = (rand_chacha::ChaCha8Rng::seed_from_u64(0), Time::ZERO, Instant::now());
    for quarter in 1..=4 {
        while path.metadata()?.len() < SIZE * quarter / 4 {
            for _ in 0..100_000 {
                now += Time::ns(u64::from(rng.gen_ratio(1, 10)));
                let index = rng.gen_range(0..SIGNALS);
                writer.sample(now, index, &[rng.r#gen::<u64>() >> (64 - width(index))])?;
            }
        }
        println!(
            "written {} MB in {:.1?}, peak memory {}",
            SIZE * quarter / 4_000_000,
            start.elapsed(),
            peak_memory()
        );
    }
    writer.finish(now)?;

    let (start, file) = (Instant::now(), Waveform::open(&path)?);
    let signals = file.select(&["s0", "s3", "s199"].map(String::from))?;
    let stats = measure(&mut file.cursor(&signals)?, &signals, Moment(0), Moment::END)?;
    let changes: u64 = stats.iter().map(|stats| stats.changes).sum();
    println!(
        "stats of 3 signals ({changes} changes) in {:.1?}, peak memory {}",
        start.elapsed(),
        peak_memory()
    );

    let start = Instant::now();
    let status =
        Command::new("vcd2fst").arg(&path).arg(path.with_extension("fst")).stdout(Stdio::null()).status()?;
    println!("vcd2fst in {:.1?} ({status})", start.elapsed());
    Ok(())
}
