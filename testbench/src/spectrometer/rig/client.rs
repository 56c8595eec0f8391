//! Commands, as a host program sends them.

use luxgate_hdl::spectrometer::Command;
use luxgate_sim::{Bench, Time};

use super::{Kit, Wired, reply_length};
use luxgate_toolkit::Result;

/// The settings of auto-exposure.
#[derive(Clone, Copy, Debug, serde::Deserialize)]
pub struct Search {
    pub max_tries: u8,
    pub start_pixel: u16,
    pub stop_pixel: u16,
    pub target: u16,
    pub target_tolerance: u16,
    pub max_exposure: u16,
}

impl Search {
    /// The power-up settings, over this window.
    pub fn over(start_pixel: u16, stop_pixel: u16) -> Self {
        Self {
            max_tries: 12,
            start_pixel,
            stop_pixel,
            target: 46_420,
            target_tolerance: 3_277,
            max_exposure: 10_000,
        }
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let words =
            [self.start_pixel, self.stop_pixel, self.target, self.target_tolerance, self.max_exposure];
        [self.max_tries].into_iter().chain(words.into_iter().flat_map(u16::to_be_bytes)).collect()
    }
}

impl<B: Wired> Kit<B> {
    /// Sends one request, and returns its whole reply as the host sees it.
    pub fn ask(&mut self, request: &[u8]) -> Result<Vec<u8>> {
        if self.master.is_some() {
            return self.relay(request);
        }
        self.send(request);
        self.reply_to(Command::from_code(request[0]))
    }

    /// Queues bytes from the host, and lets no time pass.
    pub fn send(&mut self, bytes: &[u8]) {
        let now = self.bench.now();
        self.host().send(now, bytes);
    }

    /// Waits for the next reply at the host.
    pub fn reply_to(&mut self, command: Command) -> Result<Vec<u8>> {
        let is_whole = |received: &[u8]| received.len() >= reply_length(command, received);
        let host = self.host;
        let has_come = |bench: &Bench<B>| host.is_some_and(|host| is_whole(&bench[host].received));
        self.wait(&format!("the reply to {command:?}"), self.patience, has_come)?;
        let received = &mut self.host().received;
        Ok(received.drain(..reply_length(command, received)).collect())
    }

    /// Runs a relayed command that must succeed, and returns what follows its statuses.
    pub fn run(&mut self, command: Command, arguments: &[u8]) -> Result<Vec<u8>> {
        match &self.ask(&[&[command.code()], arguments].concat())?[..] {
            [0, 0, fields @ ..] => Ok(fields.into()),
            reply => Err(self.bench.fail(format!("{command:?} was answered with {reply:02X?}")).into()),
        }
    }

    /// Runs a command whose reply is one 16-bit field.
    pub fn read(&mut self, command: Command) -> Result<u16> {
        Ok(words(&self.run(command, &[])?)[0])
    }

    pub fn set_exposure(&mut self, counts: u16) -> Result {
        self.run(Command::SetExposure, &counts.to_be_bytes()).map(drop)
    }

    pub fn capture(&mut self) -> Result<Vec<u16>> {
        Ok(words(&self.run(Command::CaptureFrame, &[])?[2..]))
    }

    /// Whether it succeeded, and after how many frames.
    pub fn auto_expose(&mut self) -> Result<(bool, u8)> {
        self.run(Command::AutoExposure, &[]).map(|fields| (fields[0] == 1, fields[1]))
    }

    /// Runs for about a millisecond, and returns whether any command was under way in it.
    ///
    /// It goes by the pins alone: the link, the `light` output and the busy lamp.
    pub fn run_while_busy(&mut self) -> Result<bool> {
        let is_busy = |kit: &mut Self| {
            let is_working = kit.head.is_some_and(|head| kit.bench.get(kit.bench[head].leds[0]) == 0);
            let (now, light) = (kit.bench.now(), kit.host().light);
            is_working || kit.bench.get(light) || !kit.host().is_quiet(now) || !kit.host().received.is_empty()
        };
        let was_busy = is_busy(self);
        self.run_for(Time::ms(1))?;
        Ok(was_busy || is_busy(self))
    }
}

fn words(bytes: &[u8]) -> Vec<u16> {
    bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect()
}
