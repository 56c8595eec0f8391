//! Streams a VCD file, holding only each variable's last value.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use vcd::{IdCode, ReferenceIndex, TimescaleUnit, Value, VarType};

use crate::Time;

/// The first line of our GTKWave save files, which GTKWave drops when it saves its own.
pub const LAYOUT_MARK: &str = "[*] Written by Luxgate";

/// A signal to be written.
#[derive(Clone)]
pub struct Variable {
    /// The scopes under the top one, then the name.
    pub path: Vec<String>,
    pub width: usize,
    pub form: Form,
}

#[derive(Clone)]
pub enum Form {
    /// One variable for each bit, the only form that sigrok reads.
    Wires,
    Vector,
    /// The name of each value.
    States(Vec<String>),
}

struct Slot {
    variable: Variable,
    /// The code of the variable, or of each bit from the least significant up.
    codes: Vec<IdCode>,
    /// Empty until the first value.
    last: Vec<u64>,
}

pub struct VcdWriter {
    out: vcd::Writer<BufWriter<File>>,
    slots: Vec<Slot>,
    written: Option<Time>,
}

impl VcdWriter {
    pub fn create(path: &Path, top: &str, variables: Vec<Variable>) -> io::Result<Self> {
        let mut out = vcd::Writer::new(BufWriter::with_capacity(1 << 16, File::create(path)?));
        out.version("Luxgate")?;
        out.timescale(1, TimescaleUnit::PS)?;
        out.add_module(top)?;
        let slot = |variable| Slot { variable, codes: Vec::new(), last: Vec::new() };
        let mut slots: Vec<_> = variables.into_iter().map(slot).collect();
        declare(&mut out, slots.iter_mut().collect(), 0)?;
        out.upscope()?;
        out.enddefinitions()?;
        Ok(Self { out, slots, written: None })
    }

    /// Writes the value of variable `index` if it changed. `time` never goes back.
    pub fn sample(&mut self, time: Time, index: usize, words: &[u64]) -> io::Result<()> {
        if self.slots[index].last == words {
            return Ok(());
        }
        self.advance(time)?;
        let Slot { variable, codes, last } = &mut self.slots[index];
        let bit = |words: &[u64], at: usize| words.get(at / 64).map(|word| word >> (at % 64) & 1 == 1);
        let value = |at| Value::from(bit(words, at) == Some(true));
        match &variable.form {
            Form::States(names) => {
                let name = names.get(words[0] as usize).map_or("invalid", String::as_str);
                self.out.change_string(codes[0], name)?;
            }
            Form::Vector if variable.width > 1 => {
                self.out.change_vector(codes[0], (0..variable.width).rev().map(value))?;
            }
            _ => {
                for at in (0..variable.width).filter(|&at| bit(last, at) != bit(words, at)) {
                    self.out.change_scalar(codes[at], value(at))?;
                }
            }
        }
        words.clone_into(last);
        Ok(())
    }

    fn advance(&mut self, time: Time) -> io::Result<()> {
        if self.written.replace(time) == Some(time) { Ok(()) } else { self.out.timestamp(time.as_ps()) }
    }

    /// Closes the file with the time at which the run ended.
    pub fn finish(mut self, end: Time) -> io::Result<()> {
        self.advance(end)?;
        self.out.flush()
    }
}

/// Declares the variables of one scope, then each scope inside it.
fn declare(out: &mut vcd::Writer<BufWriter<File>>, slots: Vec<&mut Slot>, depth: usize) -> io::Result<()> {
    let (here, mut inner): (Vec<_>, Vec<_>) =
        slots.into_iter().partition(|s| s.variable.path.len() == depth + 1);
    for Slot { variable: Variable { path, width, form }, codes, .. } in here {
        let (name, top_bit) = (&path[depth], *width as i32 - 1);
        match form {
            Form::States(_) => codes.push(out.add_var(VarType::String, 1, name, None)?),
            _ if *width == 1 => codes.push(out.add_wire(1, name)?),
            Form::Vector => {
                let range = Some(ReferenceIndex::Range(top_bit, 0));
                codes.push(out.add_var(VarType::Wire, *width as u32, name, range)?);
            }
            Form::Wires => {
                for bit in (0..=top_bit).rev() {
                    codes.insert(0, out.add_wire(1, &format!("{name}[{bit}]"))?);
                }
            }
        }
    }
    while let Some(first) = inner.first() {
        let name = first.variable.path[depth].clone();
        let members;
        (members, inner) = inner.into_iter().partition(|slot| slot.variable.path[depth] == name);
        out.add_module(&name)?;
        declare(out, members, depth + 1)?;
        out.upscope()?;
    }
    Ok(())
}

/// A GTKWave save file for the waveform in `file`, with one group for each scope, which shows all of `span`.
pub fn gtkwave_layout(variables: &[Variable], file: &Path, top: &str, (from, to): (Time, Time)) -> String {
    const GROUP_START: &str = "@800200";
    const GROUP_END: &str = "@1000200";
    /// At a zoom of `-z`, so many pixels are 2^z units of time. Four such frames fit the window.
    const FRAME_PIXELS: u32 = 200;
    let file: PathBuf = file.file_name().unwrap_or_default().into();
    let file = file.to_string_lossy().replace(|c: char| c == '"' || c.is_control(), "_");
    let zoom = (to.saturating_sub(from).as_ps().max(4) as f64 / 4.0).log2();
    let mut text = format!(
        "{LAYOUT_MARK}\n[dumpfile] \"{file}\"\n[timestart] {}\n[size] {} 700\n*-{zoom:.6}{}\n[sst_expanded] 0\n",
        from.as_ps(),
        4 * FRAME_PIXELS + 300,
        " -1".repeat(27)
    );
    let scope_of = |variable: &Variable| variable.path[..variable.path.len() - 1].join(".");
    let mut variables = Vec::from_iter(variables);
    variables.sort_by_key(|variable| scope_of(variable));
    for group in variables.chunk_by(|a, b| scope_of(a) == scope_of(b)) {
        let title = Some(scope_of(group[0])).filter(|scope| !scope.is_empty());
        let title = title.as_deref().unwrap_or(top);
        text += &format!("{GROUP_START}\n-{title}\n");
        for variable in group {
            let name = format!("{top}.{}", variable.path.join("."));
            text += &match variable.form {
                Form::States(_) => format!("@20\n{name}\n"),
                _ if variable.width == 1 => format!("@28\n{name}\n"),
                _ => format!("@22\n{name}[{}:0]\n", variable.width - 1),
            };
        }
        text += &format!("{GROUP_END}\n-{title}\n");
    }
    text
}
