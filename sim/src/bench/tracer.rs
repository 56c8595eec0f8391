//! Chooses the signals of a waveform and samples them.

use std::io;
use std::ops::Range;
use std::path::Path;

use luxgate_netlist::internal::{Flat, Kind, Net, Port, Type};
use luxgate_waves::fst::FstWriter;
use luxgate_waves::writer::{Form, Variable, VcdWriter, gtkwave_layout};
use wildmatch::WildMatch;

use crate::engine::World;
use crate::engine::jit::Jit;
use crate::{Error, Time, Trace};

enum Writer {
    Vcd(VcdWriter),
    Fst(Box<FstWriter>),
}

pub(super) struct Tracer {
    pub from: Time,
    pub to: Time,
    trace: Trace,
    variables: Vec<Variable>,
    /// The first error ends the writing, and is reported when the run ends.
    writer: io::Result<Writer>,
    /// The words of each port among the pins, and then of each inner signal among the probes.
    ports: Vec<Range<usize>>,
    inner: Vec<Range<usize>>,
}

impl Tracer {
    pub fn new(trace: &Trace, ports: &[Port], mut inside: Option<(&Flat, &mut Jit)>) -> Result<Self, Error> {
        let mut variables: Vec<_> =
            ports.iter().map(|port| variable(&port.path, &port.ty, Form::Wires)).collect();
        let mut inner = Vec::new();
        if let Some((flat, jit)) = inside.as_mut().filter(|_| !trace.patterns.is_empty()) {
            let mut words = Vec::new();
            for (path, net) in choose(flat, &trace.patterns)? {
                variables.push(variable(&path, &net.ty, Form::Vector));
                inner.push(words.len()..words.len() + net.words.len());
                words.extend(&net.words);
            }
            jit.trace(words)?;
        }
        let writer = if trace.is_fst {
            variables.iter_mut().for_each(|variable| variable.form = Form::Vector);
            FstWriter::create(&trace.path, &trace.top, &variables).map(|writer| Writer::Fst(writer.into()))
        } else {
            VcdWriter::create(&trace.path, &trace.top, variables.clone()).map(Writer::Vcd)
        };
        let writer = writer.map_err(|error| cannot_write(&trace.path, error))?;
        let ports = ports.iter().map(Port::words).collect();
        Ok(Self {
            from: trace.from,
            to: trace.to,
            trace: trace.clone(),
            variables,
            writer: Ok(writer),
            ports,
            inner,
        })
    }

    pub fn sample(&mut self, world: &mut World, jit: Option<&mut Jit>) {
        let now = Time::ps(world.now);
        let Some(writer) = self.writer.as_mut().ok().filter(|_| (self.from..=self.to).contains(&now)) else {
            return;
        };
        let probes = jit.map_or(&[][..], |jit| jit.traced(&mut world.pins));
        let ports = self.ports.iter().map(|words| &world.pins[words.clone()]);
        let values = ports.chain(self.inner.iter().map(|words| &probes[words.clone()]));
        let sample = |(index, words)| match writer {
            Writer::Vcd(writer) => writer.sample(now, index, words),
            Writer::Fst(writer) => writer.sample(now, index, words),
        };
        if let Err(error) = values.enumerate().try_for_each(sample) {
            self.writer = Err(error);
        }
    }

    pub fn finish(self, end: Time) -> Result<(), Error> {
        if end < self.from {
            return Err(Error::Trace(format!(
                "the waveform starts at {}, but the run ended at {end}",
                self.from
            )));
        }
        let end = end.min(self.to);
        if let Some((path, file)) = &self.trace.layout {
            let layout = gtkwave_layout(&self.variables, file, &self.trace.top, (self.from, end));
            std::fs::write(path, layout).map_err(|error| cannot_write(path, error))?;
        }
        let finish = |writer| match writer {
            Writer::Vcd(writer) => writer.finish(end),
            Writer::Fst(writer) => writer.finish(end),
        };
        match self.writer.and_then(finish) {
            // Its reader has seen enough.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result.map_err(|error| cannot_write(&self.trace.path, error)),
        }
    }
}

fn cannot_write(path: &Path, error: io::Error) -> Error {
    Error::Trace(format!("cannot write {}: {error}", path.display()))
}

fn variable(path: &str, ty: &Type, form: Form) -> Variable {
    let form = match &ty.kind {
        Kind::Enum(states) => Form::States(states.variants.clone()),
        _ => form,
    };
    // Viewers would take an array's index for a bit's.
    let path = path.replace('[', "_").replace(']', "");
    // An interface's ports stay in the top scope, because sigrok drops scopes.
    let path = if matches!(form, Form::Wires) { path.replace('.', "_") } else { path };
    Variable { path: path.split('.').map(str::to_owned).collect(), width: ty.width, form }
}

/// The inner signals that match any of `patterns`, each with its path.
fn choose<'a>(flat: &'a Flat, patterns: &[String]) -> Result<Vec<(String, &'a Net)>, Error> {
    let signals = flat.inner_signals();
    let mut chosen = vec![false; signals.len()];
    for pattern in patterns {
        let globs = [pattern.clone(), format!("*.{pattern}"), format!("{pattern}.*")]
            .map(|glob| WildMatch::new(&glob));
        let matches = |path: &str| globs.iter().any(|glob| glob.matches(path));
        let mut found = flat.ports.iter().any(|port| matches(&port.path));
        for index in (0..signals.len()).filter(|&index| matches(&signals[index].0)) {
            (chosen[index], found) = (true, true);
        }
        if !found && pattern != "*" {
            let likeness = |path: &&String| strsim::sorensen_dice(pattern, path);
            let nearest =
                signals.iter().map(|(path, _)| path).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
            let hint =
                nearest.map_or(String::new(), |path| format!(": did you mean `{path}`? `*` traces them all"));
            return Err(Error::Trace(format!("no signal matches `{pattern}`{hint}")));
        }
    }
    Ok(signals.into_iter().zip(chosen).filter_map(|(signal, chosen)| chosen.then_some(signal)).collect())
}
