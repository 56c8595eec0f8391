//! How long each crossing takes, to the cycle. A synchroniser that has lost a stage shows in nothing else.

use luxgate_hdl::ledstrip::Layout;
use luxgate_hdl::ledstrip::registers::{BUSY, CONTROL, RECEIVED_IDS, Register, SKIPPED_IDS, STATUS, TRIGGER};
use luxgate_sim::Setup;
use luxgate_toolkit::{Result, scenarios};

use super::quick;
use crate::ledstrip::rig::LedStripRig;

scenarios! {
    lockstep: [],
    jit: [an_id_crosses_in_fixed_cycles, a_count_crosses_in_fixed_cycles, a_trigger_is_selected_in_fixed_cycles],
}

/// From a mailbox taking a value to its arrival: two stages, and the copy.
const ONE_WAY: u32 = 3;
/// To its taking the next: the same again for the acknowledgement.
const ROUND_TRIP: u32 = 2 * ONE_WAY;

/// Both clocks tick together, and an ID is one byte.
fn rig(setup: &Setup) -> Result<LedStripRig> {
    let config = quick(|config| (config.layout, config.id_length) = (Layout::Of2021, 1));
    let mut rig = LedStripRig::with_clock_ratio(&config, 1.0, &setup.clone().without_late_synchronizers())?;
    rig.let_cross()?;
    Ok(rig)
}

/// Reads a register in every cycle.
fn cycles_until(rig: &mut LedStripRig, register: Register, is_done: impl Fn(u32) -> bool) -> Result<u32> {
    for cycles in 0..100 {
        if is_done(rig.read(register)?) {
            return Ok(cycles);
        }
    }
    Err(rig.bench.fail(format!("{} never changed", register.name)).into())
}

fn cycles_until_busy(rig: &mut LedStripRig) -> Result<u32> {
    cycles_until(rig, STATUS, |status| BUSY.get(status) == 1)
}

/// Sends so many IDs, one in every other cycle. It returns the cycles since the first.
fn send_closely(rig: &mut LedStripRig, count: u32) -> Result<u32> {
    let byte =
        rig.frame(1).into_iter().find(|pins| pins.valid && u32::from(pins.address) == rig.config.id_offset);
    let byte = byte.expect("a frame holds its ID");
    // The layout ignores a byte at the same address as the one before.
    let other = luxgate_parts::evr::Pins { address: 0, ..byte };
    rig.play([other, byte].repeat(count as usize))?;
    Ok(2 * (count - 1))
}

fn an_id_crosses_in_fixed_cycles(setup: &Setup) -> Result {
    let (mut one, mut three) = (rig(setup)?, rig(setup)?);
    let first = send_closely(&mut one, 1)? + cycles_until_busy(&mut one)?;
    // The second is overtaken while the first crosses, and is counted when the third has arrived.
    let next = send_closely(&mut three, 3)? + cycles_until(&mut three, SKIPPED_IDS, |count| count == 1)?;
    // The extractor, the trigger and the newest ID are a cycle each before the mailbox.
    assert_eq!([first, next], [3 + ONE_WAY, 3 + ROUND_TRIP + ONE_WAY + 1]);
    Ok(())
}

fn a_count_crosses_in_fixed_cycles(setup: &Setup) -> Result {
    for (ids, waiting) in [(1, 0), (2, ROUND_TRIP)] {
        let mut rig = rig(setup)?;
        let cycles =
            send_closely(&mut rig, ids)? + cycles_until(&mut rig, RECEIVED_IDS, |count| count == ids)?;
        // It is counted on the event clock before the mailbox, and added after it.
        assert_eq!(cycles, 2 + waiting + ONE_WAY + 1, "{ids} IDs");
    }
    Ok(())
}

fn a_trigger_is_selected_in_fixed_cycles(setup: &Setup) -> Result {
    // Trigger 0 is always high, and the others are low.
    for (selections, waiting) in [(&[0][..], 0), (&[2, 0], ROUND_TRIP - 1)] {
        let mut rig = rig(setup)?;
        let control = rig.read(CONTROL)?;
        rig.write(CONTROL, TRIGGER.set(control, 1))?;
        rig.let_cross()?;
        send_closely(&mut rig, 1)?;
        selections.iter().try_for_each(|&trigger| rig.write(CONTROL, TRIGGER.set(control, trigger)))?;
        // After the selection's crossing come the trigger, the newest ID, and that one's crossing.
        assert_eq!(cycles_until_busy(&mut rig)?, 1 + waiting + ONE_WAY + 3 + ONE_WAY, "{selections:?}");
    }
    Ok(())
}
