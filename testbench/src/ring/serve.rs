//! `luxgate serve ring`.

use std::time::{Duration, Instant};

use anyhow::Result;
use luxgate_hdl::ring::Config;
use luxgate_sim::Time;

use super::sim::LedArgs;
use luxgate_toolkit::Serving;
use luxgate_toolkit::io::console::LiveView;
use luxgate_toolkit::io::leds::Leds;
use luxgate_toolkit::io::serve::VirtualPort;

/// Simulated time moves in steps of this length, each of which takes as long in real time if it can.
const STEP: Time = Time::ms(10);
/// After so many steps in which nothing came or was drawn, it sleeps, for at most so many more.
const IDLE_STEPS: u32 = 20;
/// The picture is drawn and saved at most once in so many steps.
const STEPS_PER_PICTURE: u64 = 4;

pub fn run(config: &Config, own: &LedArgs, args: &Serving) -> Result<()> {
    let (mut rig, mut leds) =
        (own.rig(config, &args.setup())?, Leds::dark(config.leds as usize, config.rgbw));
    let mut port = VirtualPort::create(&args.port)?;
    args.save(|| leds.picture())?;
    args.announce()?;
    let (mut view, mut shown, mut drawn) = (LiveView::default(), 0, None);
    // Only what the line carries in two steps is taken, so a fast writer waits as on a real port.
    let mut buffer = vec![0; (f64::from(config.baud) / 10.0 * 2.0 * STEP.as_seconds()).ceil() as usize];
    let mut due = Instant::now();
    let mut quiet_steps = 0;
    for step in 0.. {
        quiet_steps += 1;
        if rig.uart().sender.idle_from() <= rig.bench.now() + STEP {
            let is_idle = quiet_steps > IDLE_STEPS;
            let sleep = Duration::from_secs_f64(STEP.as_seconds()) * IDLE_STEPS * u32::from(is_idle);
            let count = port.read(&mut buffer, Some(sleep))?;
            if is_idle {
                quiet_steps = IDLE_STEPS;
                rig.run_for(Time::from_seconds(due.elapsed().min(sleep).as_secs_f64()))?;
                due = Instant::now();
            }
            if count > 0 {
                quiet_steps = 0;
                port.check_baud(config.baud);
            }
            rig.uart().send(&buffer[..count]);
        }
        rig.run_for(STEP)?;
        port.write(&rig.received())?;
        for frame in rig.shown() {
            leds.take(&frame);
            shown += 1;
            quiet_steps = 0;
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
