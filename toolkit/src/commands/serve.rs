use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use clap::{ArgMatches, Args, FromArgMatches};
use luxgate_parts::uart::Uart;
use luxgate_sim::{Engine, Time};

use super::flags::{design_of, engine_parser};
use crate::catalog::Catalog;
use crate::io::cleanup;
use crate::io::serve::VirtualPort;
use crate::product::Entry;
use crate::serving::Serving;
use crate::settings::{Overrides, Settings};

/// Simulated time moves in steps of this length, each of which takes as long in real time if it can.
const STEP: Time = Time::ms(10);

#[derive(clap::Args)]
#[group(skip)]
struct Common {
    #[command(flatten)]
    settings: Settings,
    /// Where to put the serial port or the socket. Nothing may be there yet
    #[arg(long, value_name = "PATH")]
    port: PathBuf,
    /// Keep the latest picture in this file
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
    /// The engine
    #[arg(long, value_parser = engine_parser(), ignore_case = true, default_value = "jit")]
    engine: Engine,
}

pub fn flags(design: &Entry) -> clap::Command {
    let own =
        design.server.iter().fold(clap::Command::new(design.name()), |command, own| (own.flags)(command));
    Common::augment_args(own).after_help(format!("Example:\n  luxgate serve {} --port device", design.name()))
}

pub fn run(catalog: &Catalog, matches: &ArgMatches) -> Result<()> {
    let (design, matches) = design_of(catalog, matches)?;
    let Common { settings, port, png, engine } = Common::from_arg_matches(matches)?;
    let options = settings.read(design.name(), &catalog.names())?;
    let serving = Serving { design: design.name(), port, png, engine };
    cleanup::exit_with_success_on_signal();
    match (&design.server, design.serial) {
        (Some(own), _) => (own.run)(&options, matches, &serving),
        (None, Some(_)) if serving.png.is_some() => bail!("`{}` has no picture to save", design.name()),
        (None, Some(pins)) => serve_serial(design, &options, pins, &serving),
        (None, None) => bail!(
            "`{}` has no port that host software opens, so try `sim`, or give it one with `Product::serial` or `Product::server`",
            design.name()
        ),
    }
}

fn serve_serial(
    design: &Entry,
    options: &Overrides,
    (rx, tx, baud): (&str, &str, u32),
    serving: &Serving,
) -> Result<()> {
    let mut bench = design.build(options)?.bench(&serving.setup())?;
    let pins = (bench.input_at(rx)?, bench.probe_at(tx)?);
    let uart = bench.attach(Uart::new(baud), pins);
    let mut port = VirtualPort::create(&serving.port)?;
    serving.announce()?;
    // Only what the line carries in two steps is taken, so a fast writer waits as on a real port.
    let mut buffer = vec![0; (f64::from(baud) / 10.0 * 2.0 * STEP.as_seconds()).ceil() as usize];
    let mut due = Instant::now();
    loop {
        if bench[uart].sender.idle_from() <= bench.now() + STEP {
            let count = port.read(&mut buffer, Some(Duration::ZERO))?;
            bench[uart].send(&buffer[..count]);
        }
        bench.run_for(STEP)?;
        port.write(&bench[uart].take())?;
        due = (due + Duration::from_secs_f64(STEP.as_seconds())).max(Instant::now());
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
    }
}
