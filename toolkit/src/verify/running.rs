//! Runs a design's scenarios and its workload.

use luxgate_netlist::internal::{Direction, Kind, catch, last_panic_file, low_bits};
use luxgate_sim::{Boxed, Error as SimError, Setup, Time};
use rand::Rng;

use crate::error::Result;
use crate::product::{AnyBench, Entry};
use crate::rig::{Work, Workload};
use crate::scenario::Scenario;
use crate::settings::Overrides;

pub(crate) fn toolbox() -> luxgate_bsp::Toolbox {
    luxgate_bsp::Toolbox::new(&luxgate_sim::cache_folder())
}

pub(super) enum Ending {
    Passed,
    /// The scenario noticed something.
    Failed(String),
    /// Luxgate itself could not run it.
    Crashed(String),
}

pub(super) fn run_scenario(scenario: &Scenario, setup: &Setup) -> Ending {
    match catch(|| (scenario.run)(setup)) {
        Ok(Ok(())) => Ending::Passed,
        Ok(Err(error)) => match error.downcast_ref() {
            None | Some(SimError::Failed(_)) => Ending::Failed(format!("{error:#}")),
            Some(_) => Ending::Crashed(format!("{error:#}")),
        },
        Err(message) => {
            let file = last_panic_file();
            let is_ours =
                ["netlist/src/", "sim/src/engine/", "cranelift"].iter().any(|folder| file.contains(folder));
            if is_ours { Ending::Crashed(message) } else { Ending::Failed(message) }
        }
    }
}

pub(super) fn scenarios_of(design: &Entry) -> Result<&[Scenario]> {
    anyhow::ensure!(
        !design.scenarios.is_empty(),
        "{} has no scenarios: add some with `Product::scenarios`",
        design.name()
    );
    Ok(&design.scenarios)
}

/// The design's own workload, or else one of random inputs.
pub(super) fn workload(design: &Entry, options: &Overrides, setup: &Setup) -> Result<Box<dyn Workload>> {
    if let Some(own) = &design.workload {
        return own(options, setup);
    }
    let built = design.build(options)?;
    let Some(clock) = built.clocks.first() else {
        anyhow::bail!("{} has no clock: name one with `Product::clock`", design.name())
    };
    let period = Time::period_of(clock.hertz.into());
    let mut bench = built.bench(setup)?;
    for port in bench
        .layout()
        .to_vec()
        .iter()
        .filter(|port| port.direction != Direction::Out && port.ty.kind != Kind::Clock)
    {
        bench.set_at(&port.path, &[])?;
    }
    let spare = std::cell::Cell::new(Some(design.build(options)?.circuit));
    let spare = Box::new(move || {
        spare.take().map(Boxed).ok_or_else(|| anyhow::anyhow!("the spare circuit was used"))
    });
    Ok(Box::new(Work { rig: (bench, period), bench: |(bench, _)| bench, run: random_inputs, spare }))
}

/// Two million cycles, in which every input but an enum or a struct changes every 64.
fn random_inputs((bench, period): &mut (AnyBench, Time)) -> Result {
    let is_number = |kind: &Kind| matches!(kind, Kind::Unsigned | Kind::Signed);
    let inputs =
        bench.layout().iter().filter(|port| port.direction != Direction::Out && is_number(&port.ty.kind));
    let words = inputs.flat_map(|port| {
        (0..port.words().len()).map(|index| (port.drive_word + index, low_bits(port.ty.width - 64 * index)))
    });
    let (words, mut rng): (Vec<_>, _) = (words.collect(), Setup::default().rng());
    for _ in 0..2_000_000 / 64 {
        words.iter().for_each(|&(word, mask)| bench.set_pin(word, rng.r#gen::<u64>() & mask));
        bench.run_for(*period * 64)?;
    }
    Ok(())
}
