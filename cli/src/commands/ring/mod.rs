//! `luxgate ring`: host tools for a real ring or a virtual one.

pub mod animation;
mod log;
mod play;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
pub use log::record_as_json;
use luxgate_hdl::ring::{Config, Ring};
use serialport::SerialPort;

use crate::files::settings::Settings;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Send an animation
    #[command(after_help = "Example:\n  luxgate ring play roulette -f 20 ff4000 --port /dev/ttyUSB1")]
    Play(play::Args),
    /// Print the ring's telemetry, one line each second
    #[command(after_help = "Example:\n  luxgate ring log --port /dev/ttyUSB1")]
    Log(log::Args),
}

pub fn run(command: &Command) -> Result<()> {
    match command {
        Command::Play(args) => play::run(args),
        Command::Log(args) => log::run(args),
    }
}

/// The ring, and the options that it was built with.
#[derive(clap::Args)]
struct Link {
    /// A serial port, or the port of `luxgate serve ring` [default: standard output or input]
    #[arg(long, value_name = "PATH")]
    port: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

impl Link {
    fn config(&self) -> Result<Config> {
        self.settings.config::<Ring>()
    }

    fn open(&self, config: &Config) -> Result<Option<Box<dyn SerialPort>>> {
        /// As good as for ever, since a ring may be silent or slow for any time.
        const PATIENCE: Duration = Duration::from_secs(1_000_000);
        // Not exclusive, so that `play` and `log` can share the port.
        let open = |path: &PathBuf| {
            let port = serialport::new(path.to_string_lossy(), config.baud)
                .timeout(PATIENCE)
                .exclusive(false)
                .open();
            port.with_context(|| format!("cannot open {} as a serial port", path.display()))
        };
        self.port.as_ref().map(open).transpose()
    }
}
