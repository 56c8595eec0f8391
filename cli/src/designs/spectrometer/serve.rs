//! `luxgate serve spectrometer`.

use anyhow::{Result, ensure};
use luxgate_testbench::parts::optics::Light;
use luxgate_testbench::rigs::spectrometer::{Kit, Wired, frame_sizes};

use super::plot;
use crate::commands::serve::Args;
use crate::serve::VirtualPort;

/// No more than the bridge queues, so the terminal's buffer is the flow control that a UART lacks.
const BURST_BYTES: usize = 256;

/// Simulated time passes only while a command is under way.
pub fn run<B: Wired>(mut kit: Kit<B>, args: &Args) -> Result<()> {
    ensure!(kit.has_host(), "`{}` has no host link, so serve `spectrometer`", B::NAME);
    let pixels = frame_sizes(kit.config.sensor)[0];
    kit.array().light = Light::emission_lines(pixels);
    args.save(|| plot::picture(&vec![0; pixels]))?;
    let (mut port, mut burst) = (VirtualPort::create(&args.port)?, [0; BURST_BYTES]);
    args.announce()?;
    loop {
        let count = port.read(&mut burst, None)?;
        kit.send(&burst[..count]);
        while kit.run_while_busy()? {
            port.write(&std::mem::take(&mut kit.host().received))?;
        }
        if let Some(frame) = kit.take_latest_frame() {
            args.save(|| plot::picture(&frame))?;
        }
    }
}
