//! `luxgate serve spectrometer`.

use crate::spectrometer::rig::{Kit, Wired, frame_sizes};
use anyhow::{Result, ensure};
use luxgate_sim::{Engine, Time};
use luxgate_toolkit::io::console;

use super::light::{LightArgs, Scene};
use super::plot;
use super::sim::{SensorArgs, slow_link_note};
use luxgate_toolkit::Serving;
use luxgate_toolkit::io::serve::VirtualPort;

/// No more than the bridge queues, so the terminal's buffer is the flow control that a UART lacks.
const BURST_BYTES: usize = 256;
/// Enough for the jit to have begun skipping.
const WARM_UP_CYCLES: u64 = 1_000_000;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    light: LightArgs,
    #[command(flatten)]
    sensor: SensorArgs,
}

/// Simulated time passes only while a command is under way.
pub fn run<B: Wired>(kit: Kit<B>, own: &Args, args: &Serving) -> Result<()> {
    let mut kit = own.sensor.fit(kit)?;
    ensure!(kit.has_host(), "`{}` has no host link, so serve `spectrometer`", B::NAME);
    let Scene { light, pixels, map, source } = own.light.scene(frame_sizes(kit.config.sensor), None)?;
    kit.array().light = light;
    source.inspect(|source| console::complain("note", &format!("the light is {source}")));
    let mut noted = None;
    args.save(|| plot::picture(&vec![0; pixels], map.as_ref()))?;
    if args.engine == Engine::Jit {
        // The jit compiles as it goes, for which a client with a time-out of 0.1 s cannot wait.
        kit.run_for(Time::period_of(kit.config.clock_hz.into()) * WARM_UP_CYCLES)?;
    }
    let (mut port, mut burst) = (VirtualPort::create(&args.port)?, [0; BURST_BYTES]);
    args.announce()?;
    loop {
        let count = port.read(&mut burst, None)?;
        if kit.config.link == luxgate_hdl::spectrometer::Link::Uart {
            port.check_baud(kit.config.baud);
        }
        kit.send(&burst[..count]);
        while kit.run_while_busy()? {
            port.write(&std::mem::take(&mut kit.host().received))?;
        }
        if let Some(frame) = kit.take_latest_frame() {
            args.save(|| plot::picture(&frame, map.as_ref()))?;
            if noted.replace(frame.len()) != Some(frame.len()) {
                slow_link_note(&kit.config, frame.len()).inspect(|note| console::complain("note", note));
            }
        }
    }
}
