use std::path::PathBuf;

use anyhow::Result;
use image::RgbImage;
use luxgate_sim::{Engine, Setup};

use crate::console::say;
use crate::designs::{Entry, SharedFlags, WithDesign};
use crate::files::settings::Settings;
use crate::{cleanup, drawing, files};

#[derive(clap::Args, Clone)]
#[group(skip)]
pub struct Args {
    #[arg(skip)]
    design: &'static str,
    #[command(flatten)]
    pub settings: Settings,
    /// Where to put the serial port or the socket. Nothing may be there yet
    #[arg(long, value_name = "PATH")]
    pub port: PathBuf,
    /// Keep the latest picture in this file
    #[arg(long, value_name = "FILE")]
    pub png: Option<PathBuf>,
    /// The engine
    #[arg(long, value_parser = super::engine_parser(), ignore_case = true, default_value = "jit")]
    engine: Engine,
}

impl Args {
    pub fn setup(&self) -> Setup {
        Setup::on(self.engine)
    }

    /// Says that clients may now connect.
    pub fn announce(&self) -> Result<()> {
        say(format_args!("serving {} at {}; stop it with Ctrl-C", self.design, self.port.display()))
    }

    /// Replaces the `--png` file, if there is one.
    pub fn save(&self, picture: impl FnOnce() -> RgbImage) -> Result<()> {
        self.png.as_ref().map_or(Ok(()), |path| files::write(path, drawing::png(&picture())?))
    }
}

impl SharedFlags for Args {
    fn own_flags(design: &dyn Entry) -> clap::Command {
        design
            .serve_command()
            .after_help(format!("Example:\n  luxgate serve {} --port device", design.name()))
    }
}

pub fn run(WithDesign { design, common, matches }: &WithDesign<Args>) -> Result<()> {
    cleanup::exit_with_success_on_signal();
    design.run_server(matches, &Args { design: design.name(), ..common.clone() })
}
