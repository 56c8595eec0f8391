use std::collections::VecDeque;
use std::io::{ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use nix::poll::{PollFd, PollFlags};

use super::common::{cannot_create, wait};
use crate::io::cleanup::Temporary;
use crate::io::console;

/// A client that has left so many bytes of replies unread gets no more.
const MAX_UNREAD: usize = 1 << 20;
/// No more is taken from a client until some has been dealt with. It is far more than one request.
const MAX_INPUT: usize = 1 << 20;
/// Further clients wait in the listener's queue.
const MAX_CLIENTS: usize = 256;
/// After so long on one client that is still sending, the others get their turn.
const TURN: Duration = Duration::from_millis(200);

/// A listening Unix socket and its clients, oldest first.
pub struct Socket {
    /// Dropped first, while the listener still keeps the file's inode from being used again.
    _file: Temporary,
    listener: UnixListener,
    clients: Vec<Client>,
}

/// One connection to a [`Socket`].
pub struct Client {
    stream: UnixStream,
    /// What it has sent and has not been dealt with.
    pub input: VecDeque<u8>,
    /// It will send no more, or no more is wanted.
    pub is_done: bool,
    /// Its last turn ended before its input did.
    has_backlog: bool,
    turn_start: Instant,
    output: Vec<u8>,
}

impl Socket {
    /// Listens at `path`.
    pub fn create(path: &Path) -> Result<Self> {
        let mut bound = None;
        let bind = || UnixListener::bind(path).map(|listener| bound = Some(listener)).map(|()| path.into());
        let file = Temporary::create(bind).map_err(|error| cannot_create(path, error))?;
        let listener: UnixListener = bound.expect("it was bound");
        listener.set_nonblocking(true)?;
        Ok(Self { listener, clients: Vec::new(), _file: file })
    }

    /// Waits for clients, and lets `attend` deal with each one's input. Returns false if nothing
    /// happened within `patience`.
    ///
    /// All that a client sent before it hung up is dealt with before any younger client's input.
    /// Clients that are still connected take turns.
    pub fn serve(
        &mut self,
        patience: Option<Duration>,
        mut attend: impl FnMut(&mut Client) -> Result<()>,
    ) -> Result<bool> {
        let events = self.clients.iter().map(|client| {
            let mut wanted = PollFlags::empty();
            wanted.set(PollFlags::POLLIN, !client.is_done);
            wanted.set(PollFlags::POLLOUT, !client.output.is_empty());
            PollFd::new(client.stream.as_fd(), wanted)
        });
        let has_room = self.clients.len() < MAX_CLIENTS;
        let newcomers = has_room.then(|| PollFd::new(self.listener.as_fd(), PollFlags::POLLIN));
        let has_backlog = self.clients.iter().any(|client| client.has_backlog);
        let patience = if has_backlog { Some(Duration::ZERO) } else { patience };
        let has_news = wait(&mut Vec::from_iter(events.chain(newcomers)), patience)
            .context("cannot wait for clients")?;
        while self.clients.len() < MAX_CLIENTS
            && let Ok((stream, _)) = self.listener.accept()
        {
            self.clients.push(Client::new(stream)?);
        }
        for client in &mut self.clients {
            if !client.is_done {
                client.begin_turn();
                attend(client)?;
            }
            match client.stream.write(&client.output) {
                Ok(written) => drop(client.output.drain(..written)),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                Err(_) => client.output.clear(),
            }
        }
        self.clients.retain(|client| !client.is_done || !client.output.is_empty());
        Ok(has_news || has_backlog)
    }
}

impl Client {
    fn new(stream: UnixStream) -> std::io::Result<Self> {
        stream.set_nonblocking(true)?;
        let (input, output) = Default::default();
        Ok(Self { stream, input, is_done: false, has_backlog: false, turn_start: Instant::now(), output })
    }

    fn begin_turn(&mut self) {
        let room = MAX_INPUT - self.input.len();
        self.is_done = match std::io::copy(&mut (&self.stream).take(room as u64), &mut self.input) {
            Ok(count) => count < room as u64,
            Err(error) => error.kind() != ErrorKind::WouldBlock,
        };
        self.has_backlog = false;
        self.turn_start = Instant::now();
    }

    /// Whether its further requests must wait for its next turn.
    fn is_out_of_time(&mut self) -> bool {
        self.has_backlog = !self.is_done && self.turn_start.elapsed() > TURN;
        self.has_backlog
    }

    /// Takes its next request: a kind up to `last_kind`, two bytes of length with the high one first, and
    /// so many bytes. `None` if it must wait. Of a request that a hang-up has cut short, it gives what came.
    pub fn next_request(&mut self, last_kind: u8) -> Option<(u8, Vec<u8>)> {
        const HEADER_BYTES: usize = 3;
        if self.input.len() < HEADER_BYTES || self.is_out_of_time() {
            return None;
        }
        let [kind, high, low] = [0, 1, 2].map(|index| self.input[index]);
        let end = HEADER_BYTES + usize::from(u16::from_be_bytes([high, low]));
        if kind > last_kind {
            console::complain("warning", &format!("dropped a client that sent the unknown request {kind}"));
            self.is_done = true;
            return None;
        }
        let has_all = self.input.len() >= end || self.is_done;
        has_all.then(|| (kind, self.input.drain(..end.min(self.input.len())).skip(HEADER_BYTES).collect()))
    }

    /// Queues bytes for it.
    pub fn reply(&mut self, bytes: &[u8]) {
        if self.output.len() < MAX_UNREAD {
            self.output.extend(bytes);
        }
    }
}
