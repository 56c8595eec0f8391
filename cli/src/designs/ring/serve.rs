//! `luxgate serve ring`.

use std::time::{Duration, Instant};

use anyhow::Result;
use luxgate_hdl::ring::Config;
use luxgate_sim::Time;

use super::preview::Leds;
use super::sim::LedArgs;
use crate::commands::serve::Args;
use crate::console::LiveView;
use crate::serve::VirtualPort;

/// Simulated time moves in steps of this length, each of which takes as long in real time if it can.
const STEP: Time = Time::ms(10);
/// The picture is drawn and saved at most once in so many steps.
const STEPS_PER_PICTURE: u64 = 4;

pub fn run(config: &Config, own: &LedArgs, args: &Args) -> Result<()> {
    let (mut rig, mut leds) =
        (own.rig(config, &args.setup())?, Leds::dark(config.leds as usize, config.rgbw));
    let mut port = VirtualPort::create(&args.port)?;
    args.save(|| leds.picture())?;
    args.announce()?;
    let (mut view, mut shown, mut drawn) = (LiveView::default(), 0, None);
    // Only what the line carries in two steps is taken, so a fast writer waits as on a real port.
    let mut buffer = vec![0; (f64::from(config.baud) / 10.0 * 2.0 * STEP.as_seconds()).ceil() as usize];
    let mut due = Instant::now();
    for step in 0.. {
        if rig.sender.idle_from() <= rig.bench.now() + STEP {
            let count = port.read(&mut buffer, Some(Duration::ZERO))?;
            rig.sender.send(rig.bench.now(), &buffer[..count]);
        }
        rig.run_for(STEP)?;
        port.write(&rig.heard())?;
        for frame in rig.shown() {
            leds.take(&frame);
            shown += 1;
        }
        if step % STEPS_PER_PICTURE == 0 && drawn.replace(shown) != Some(shown) {
            args.save(|| leds.picture())?;
            view.show(&format!("{}\n{shown} frames shown", leds.in_terminal()))?;
        }
        // Time that was lost is not made up, since the ring would see that as a gap in the bytes.
        due = (due + Duration::from_secs_f64(STEP.as_seconds())).max(Instant::now());
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
    }
    Ok(())
}
