//! The baseline that the jit is measured against: Verilator's model in a program of its own.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use luxgate_netlist::internal::Netlist;
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use super::build;
use super::harness::Harness;
use crate::engine::Clock;
use crate::{Error, Time};

/// A program that plays one stimulus.
#[doc(hidden)]
pub struct Tuned {
    program: PathBuf,
    events: NamedTempFile,
}

fn play(program: &Path, events: &NamedTempFile) -> Result<String, Error> {
    build::run(Command::new(program).arg(events.path()))
}

impl Tuned {
    /// Each event is a time, a word of the pins and its value. The outputs go into the checksum at
    /// each multiple of `interval` after `from`, and at `end`.
    pub(crate) fn new(
        netlist: &Netlist,
        clocks: &[Clock],
        events: impl Iterator<Item = [u64; 3]>,
        [from, end, interval]: [Time; 3],
    ) -> Result<Self, Error> {
        let first = clocks.first().ok_or_else(|| Error::Engine("the circuit has no running clock".into()))?;
        let source = netlist.verilog("circuit")?;
        let harness = Harness::new(&source, &netlist.flat.ports, &[]);
        let entry = |Clock { pin, period, next, .. }: &Clock| {
            format!("{{{pin}, {period}, {{{}, {}}}}},", next[0], next[1])
        };
        let mut main = harness.macros();
        main += &format!(
            "#define FIRST_CLOCK p{}\n#define CLOCK_TABLE {}\n",
            first.pin,
            String::from_iter(clocks.iter().map(entry))
        );
        for (name, time) in [("FROM", from), ("END", end), ("INTERVAL", interval)] {
            main += &format!("#define {name} {}ull\n", time.as_ps());
        }
        main += include_str!("tuned.cpp");

        let bytes: Vec<u8> = events.flatten().flat_map(u64::to_ne_bytes).collect();
        let events = NamedTempFile::new().and_then(|mut file| file.write_all(&bytes).map(|()| file));
        let events = events.map_err(|error| Error::Engine(format!("cannot write the stimulus: {error}")))?;
        let sources = [&source.text[..], &harness.verilog(), &main];
        let program = build::tuned_program(sources, &hex::encode(Sha256::digest(&bytes)), |program| {
            play(program, &events)
        })?;
        Ok(Self { program, events })
    }

    /// The seconds that it takes, and its checksum.
    pub fn run(&self) -> Result<(f64, u64), Error> {
        let output = play(&self.program, &self.events)?;
        let figures =
            output.split_once(' ').and_then(|(seconds, sum)| seconds.parse().ok().zip(sum.parse().ok()));
        figures.ok_or_else(|| Error::Engine(format!("the tuned model printed {output:?}")))
    }
}
