//! Chooses the signals of a waveform and samples them.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use luxgate_netlist::internal::{Flat, Kind, Net, Port, Type};
use luxgate_waves::writer::{Form, Variable, VcdWriter};
use wildmatch::WildMatch;

use crate::engine::World;
use crate::engine::jit::Jit;
use crate::{Error, Time, Trace};

pub(super) struct Tracer {
    pub from: Time,
    pub to: Time,
    path: PathBuf,
    /// The first error ends the writing, and is reported when the run ends.
    writer: io::Result<VcdWriter>,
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
            jit.set_probes(words)?;
        }
        let writer = VcdWriter::create(&trace.path, &trace.top, variables)
            .map_err(|e| cannot_write(&trace.path, e))?;
        if let Some((path, vcd)) = &trace.layout {
            let layout = writer.gtkwave_layout(vcd, &trace.top);
            std::fs::write(path, layout).map_err(|error| cannot_write(path, error))?;
        }
        let ports = ports.iter().map(Port::words).collect();
        Ok(Self {
            from: trace.from,
            to: trace.to,
            path: trace.path.clone(),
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
        let probes = jit.map_or(&[][..], |jit| jit.probe(&mut world.pins));
        let ports = self.ports.iter().map(|words| &world.pins[words.clone()]);
        let values = ports.chain(self.inner.iter().map(|words| &probes[words.clone()]));
        if let Err(error) = values.enumerate().try_for_each(|(index, words)| writer.sample(now, index, words))
        {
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
        match self.writer.and_then(|writer| writer.finish(end.min(self.to))) {
            // Its reader has seen enough.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result.map_err(|error| cannot_write(&self.path, error)),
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
