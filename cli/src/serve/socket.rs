use std::io::{ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use nix::poll::{PollFd, PollFlags};

use super::{cannot_create, wait};
use crate::cleanup::Temporary;

/// A client that has left so many bytes of replies unread gets no more.
const MOST_UNREAD: usize = 1 << 20;

/// A listening Unix socket and its clients, oldest first.
pub struct Socket {
    listener: UnixListener,
    clients: Vec<Client>,
    _file: Temporary,
}

pub struct Client {
    stream: UnixStream,
    /// What it has sent and has not been dealt with.
    pub input: Vec<u8>,
    /// It will send no more, or no more is wanted.
    pub is_done: bool,
    output: Vec<u8>,
}

impl Socket {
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
    /// All that a client sent before another connected is dealt with first.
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
        let mut events: Vec<_> =
            events.chain([PollFd::new(self.listener.as_fd(), PollFlags::POLLIN)]).collect();
        let has_news = wait(&mut events, patience).context("cannot wait for clients")?;
        while let Ok((stream, _)) = self.listener.accept() {
            stream.set_nonblocking(true)?;
            self.clients.push(Client { stream, input: Vec::new(), is_done: false, output: Vec::new() });
        }
        for client in &mut self.clients {
            if !client.is_done {
                let read = client.stream.read_to_end(&mut client.input);
                client.is_done = !read.is_err_and(|error| error.kind() == ErrorKind::WouldBlock);
                attend(client)?;
            }
            match client.stream.write(&client.output) {
                Ok(written) => drop(client.output.drain(..written)),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                Err(_) => client.output.clear(),
            }
        }
        self.clients.retain(|client| !client.is_done || !client.output.is_empty());
        Ok(has_news)
    }
}

impl Client {
    pub fn reply(&mut self, bytes: &[u8]) {
        if self.output.len() < MOST_UNREAD {
            self.output.extend(bytes);
        }
    }
}
