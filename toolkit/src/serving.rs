use std::path::PathBuf;

use anyhow::Result;
use image::RgbImage;
use luxgate_sim::{Engine, Setup};

use crate::io::console::say;
use crate::io::{drawing, files};

/// What `serve` tells a design's [server](crate::Product::server).
#[non_exhaustive]
pub struct Serving {
    /// Where to put the serial port or the socket.
    pub port: PathBuf,
    pub(crate) design: &'static str,
    pub(crate) png: Option<PathBuf>,
    /// The engine that was asked for.
    pub engine: Engine,
}

impl Serving {
    /// The setup for its bench.
    pub fn setup(&self) -> Setup {
        Setup::on(self.engine)
    }

    /// Says that clients may now connect.
    ///
    /// # Errors
    /// Standard output cannot be written.
    pub fn announce(&self) -> Result<()> {
        say(format_args!("serving {} at {}; stop it with Ctrl-C", self.design, self.port.display()))
    }

    /// Replaces the `--png` file, if there is one.
    ///
    /// # Errors
    /// It cannot be written.
    pub fn save(&self, picture: impl FnOnce() -> RgbImage) -> Result<()> {
        self.png.as_ref().map_or(Ok(()), |path| files::write(path, drawing::png(&picture())?))
    }
}
