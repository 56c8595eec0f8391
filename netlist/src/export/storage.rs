//! Runs a register's or a memory's Rust beside what its Verilog says.

use rand::Rng;
use rustc_hash::FxHashMap;

use super::{Difference, shown};
use crate::access::{Handles, Slot, number};
use crate::error::join_path;
use crate::ir::{Module, SignalId};
use crate::scan::Scope;

const STEPS: usize = 256;

pub(super) fn check(
    module: &Module,
    scope: &Scope,
    handles: &mut Handles,
    rng: &mut impl Rng,
    share: usize,
) -> Result<(), Difference> {
    let Some(taps) = scope.ports.iter().map(|pin| handles.of(pin.atom)).collect::<Option<Vec<_>>>() else {
        return Ok(());
    };
    let words = |id: SignalId| module.signals[id].ty.width.div_ceil(64);
    let mut values: Vec<Vec<u64>> = (0..taps.len()).map(|id| vec![0; words(id)]).collect();
    let (output, start, clocks) = match (&module.register, &module.memory) {
        (Some(register), _) => (register.q, &register.start, vec![register.clock]),
        (_, Some(memory)) => {
            let clocks = memory.read_clock.into_iter().chain(memory.write.iter().map(|port| port.clock));
            (memory.read_data, &memory.fill, clocks.collect())
        }
        _ => return Ok(()),
    };
    // The circuit's first pass may have raised an inverted clock. That edge is left out.
    for &clock in &clocks {
        taps[clock].write(Slot::Next, &[0]);
        taps[clock].write(Slot::Present, &[0]);
    }
    let mut expected = start.clone();
    let mut written = FxHashMap::default();
    let listed: Vec<_> = module.memory.iter().flat_map(|memory| memory.contents.keys().copied()).collect();
    for step in 0..STEPS / share {
        // Either the data or the clocks change, so that what an edge samples is plain.
        let before = values.clone();
        for id in (0..taps.len()).filter(|id| *id != output && clocks.contains(id) == (step % 2 == 1)) {
            values[id].fill_with(|| rng.r#gen());
            let is_address = module.signals[id].name.ends_with("address");
            match rng.gen_range(0..4) {
                0 | 1 if is_address => values[id][0] %= 4,
                2 if is_address && !listed.is_empty() => {
                    values[id][0] = listed[rng.gen_range(0..listed.len())] as u64
                }
                _ => {}
            }
            taps[id].make_valid(&mut values[id]);
            taps[id].write(Slot::Next, &values[id]);
        }
        (0..3)
            .try_for_each(|_| handles.update(scope, true))
            .map_err(|message| (format!("its `update` panics: {message}"), None))?;

        let rose = |clock: SignalId| before[clock][0] < values[clock][0];
        if let Some(register) = module.register.as_ref().filter(|register| rose(register.clock)) {
            expected = number(&values[register.d]);
        }
        if let Some(memory) = &module.memory {
            let at = values[memory.read_address][0] as usize;
            if memory.read_clock.is_none_or(rose) {
                expected = written.get(&at).or(memory.contents.get(&at)).unwrap_or(&memory.fill).clone();
            }
            if let Some(port) =
                memory.write.as_ref().filter(|port| rose(port.clock) && values[port.enable][0] == 1)
            {
                written.insert(values[port.address][0] as usize, number(&values[port.data]));
            }
        }
        taps[output].read(Slot::Next, &mut values[output]);
        if number(&values[output]) != expected {
            let text = |id: SignalId| shown(&module.signals[id].ty, &values[id]);
            let name = |id: SignalId| join_path("", &module.signals[id].name);
            let inputs = Vec::from_iter(
                (0..taps.len()).filter(|&id| id != output).map(|id| format!("{} = {}", name(id), text(id))),
            );
            let details = format!(
                "after {step} steps, with {}, `{}` is {} in the Rust but {expected:#x} in its Verilog",
                inputs.join(", "),
                name(output),
                text(output)
            );
            return Err((details, None));
        }
    }
    Ok(())
}
