//! Streams an FST file, which is far smaller than VCD. States are written as their numbers.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use fst_writer::{
    FstBodyWriter, FstFileType, FstInfo, FstScopeType, FstSignalId, FstSignalType, FstVarDirection,
    FstVarType,
};

use crate::Time;
use crate::writer::Variable;

/// A block is packed and written when it has grown to this.
const BLOCK_BYTES: usize = 32 << 20;

pub struct FstWriter {
    out: FstBodyWriter<BufWriter<File>>,
    /// Each variable's name in the file, its width, and its last value.
    slots: Vec<(FstSignalId, usize, Vec<u64>)>,
    written: Option<Time>,
}

fn failed(error: impl std::fmt::Display) -> io::Error {
    io::Error::other(error.to_string())
}

impl FstWriter {
    pub fn create(path: &Path, top: &str, variables: &[Variable]) -> io::Result<Self> {
        let info = FstInfo {
            start_time: 0,
            timescale_exponent: -12,
            version: "Luxgate".into(),
            date: String::new(),
            file_type: FstFileType::Verilog,
        };
        let mut header = fst_writer::open_fst(path, &info).map_err(failed)?;
        let mut order = Vec::from_iter(variables.iter().enumerate());
        order.sort_by_key(|(_, variable)| variable.path.split_last().map(|(_, scopes)| scopes));
        let (mut open, mut slots): (&[String], _) = (&[], Vec::new());
        header.scope(top, "", FstScopeType::Module).map_err(failed)?;
        for (index, Variable { path, width, .. }) in order {
            let Some((name, scopes)) = path.split_last() else { continue };
            let shared = open.iter().zip(scopes).take_while(|(a, b)| a == b).count();
            (shared..open.len()).try_for_each(|_| header.up_scope()).map_err(failed)?;
            scopes[shared..]
                .iter()
                .try_for_each(|scope| header.scope(scope, "", FstScopeType::Module))
                .map_err(failed)?;
            open = scopes;
            let name = if *width > 1 { format!("{name} [{}:0]", width - 1) } else { name.clone() };
            let id = header.var(
                name,
                FstSignalType::bit_vec(*width as u32),
                FstVarType::Wire,
                FstVarDirection::Implicit,
                None,
            );
            slots.push((index, (id.map_err(failed)?, *width, Vec::new())));
        }
        (0..=open.len()).try_for_each(|_| header.up_scope()).map_err(failed)?;
        slots.sort_by_key(|(index, _)| *index);
        Ok(Self {
            out: header.finish().map_err(failed)?,
            slots: slots.into_iter().map(|(_, slot)| slot).collect(),
            written: None,
        })
    }

    /// Writes the value of variable `index` if it changed. `time` never goes back.
    pub fn sample(&mut self, time: Time, index: usize, words: &[u64]) -> io::Result<()> {
        if self.slots[index].2 == words {
            return Ok(());
        }
        self.advance(time)?;
        let (id, width, last) = &mut self.slots[index];
        words.clone_into(last);
        let bits = Vec::from_iter((0..*width).rev().map(|at| b'0' + (words[at / 64] >> (at % 64) & 1) as u8));
        self.out.signal_change(*id, &bits).map_err(failed)
    }

    fn advance(&mut self, time: Time) -> io::Result<()> {
        if self.written.replace(time) == Some(time) {
            return Ok(());
        } else if self.out.size() > BLOCK_BYTES {
            self.out.flush().map_err(failed)?;
        }
        self.out.time_change(time.as_ps()).map_err(failed)
    }

    /// Closes the file with the time at which the run ended.
    pub fn finish(mut self, end: Time) -> io::Result<()> {
        self.advance(end)?;
        self.out.finish().map_err(failed)?.flush()
    }
}
