use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use luxgate_hdl::Design;
use luxgate_hdl::ring::{Config, Ring};
use luxgate_toolkit::Settings;
use serialport::SerialPort;

// The ring, and the options that it was built with.
#[derive(clap::Args)]
pub struct Link {
    /// A serial port, or the port of `luxgate serve ring` [default: standard output or input]
    #[arg(long, value_name = "PATH")]
    pub port: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

impl Link {
    pub fn config(&self, designs: &[&str]) -> Result<Config> {
        let config = self.settings.read(Ring::NAME, designs)?.apply()?;
        Ring::new(&config)?;
        Ok(config)
    }

    pub fn open(&self, config: &Config) -> Result<Option<Box<dyn SerialPort>>> {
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
