use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::poll::{PollFd, PollFlags};
use nix::sys::termios::{self, FlushArg, SetArg};

use super::common::cannot_create;
use crate::io::cleanup::Temporary;

/// Output that nobody has read for this long is taken to have no reader.
const READER_PATIENCE: Duration = Duration::from_secs(1);

/// No client chooses this rate, so it shows that none has been set.
const UNSET_BAUD: u32 = 50;

/// A raw pseudo-terminal with a link to it, which host software opens as a serial port.
pub struct VirtualPort {
    device: File,
    /// Held open, so that the terminal and its settings outlive each client.
    host: OwnedFd,
    checked_baud: Option<u32>,
    _link: Temporary,
}

impl VirtualPort {
    /// Makes one, with its link at `path`.
    pub fn create(path: &Path) -> Result<Self> {
        let open = || {
            let pair = nix::pty::openpty(None, None)?;
            let mut settings = termios::tcgetattr(&pair.slave)?;
            termios::cfmakeraw(&mut settings);
            termios::cfsetspeed(&mut settings, termios::BaudRate::B50)?;
            termios::tcsetattr(&pair.slave, SetArg::TCSANOW, &settings)?;
            fcntl(&pair.master, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
            nix::unistd::ttyname(&pair.slave).map(|name| (pair, name))
        };
        let (pair, name) = open().context("cannot open a pseudo-terminal")?;
        let link = Temporary::create(|| std::os::unix::fs::symlink(name, path).map(|()| path.into()));
        Ok(Self {
            device: pair.master.into(),
            host: pair.slave,
            checked_baud: None,
            _link: link.map_err(|error| cannot_create(path, error))?,
        })
    }

    /// Waits for the host's bytes, without end if `patience` is `None`. Returns how many came.
    pub fn read(&mut self, buffer: &mut [u8], patience: Option<Duration>) -> Result<usize> {
        self.wait(PollFlags::POLLIN, patience)?;
        match self.device.read(buffer) {
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => Ok(0),
            result => result.context("cannot read the pseudo-terminal"),
        }
    }

    /// The rate that a client has set, if any. It has no effect here, but would on a board.
    pub fn baud(&self) -> Option<u32> {
        Some(rustix::termios::tcgetattr(&self.host).ok()?.output_speed()).filter(|&baud| baud != UNSET_BAUD)
    }

    /// Warns, once for each rate, if a client has set one that a board at `baud` would not understand.
    pub fn check_baud(&mut self, baud: u32) {
        let Some(set) = self.baud().filter(|&set| self.checked_baud.replace(set) != Some(set)) else {
            return;
        };
        if set.abs_diff(baud) > baud / 33 {
            let message = format!(
                "the port is set to {set} baud, but the design is built for {baud}: a board would receive rubbish, so change one of them"
            );
            crate::io::console::complain("warning", &message);
        }
    }

    /// Sends bytes to the host. If its buffer stays full, the old bytes are lost, as on a real port.
    pub fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            match self.device.write(bytes) {
                Ok(written) => bytes = &bytes[written..],
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                    if !self.wait(PollFlags::POLLOUT, Some(READER_PATIENCE))? {
                        termios::tcflush(&self.host, FlushArg::TCIFLUSH)?;
                    }
                }
                Err(error) => return Err(error).context("cannot write to the pseudo-terminal"),
            }
        }
        Ok(())
    }

    fn wait(&self, event: PollFlags, patience: Option<Duration>) -> Result<bool> {
        super::common::wait(&mut [PollFd::new(self.device.as_fd(), event)], patience)
            .context("cannot wait for the pseudo-terminal")
    }
}
