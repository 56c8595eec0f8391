use std::os::unix::net::UnixListener;
use std::path::Path;

use anyhow::Result;

use super::cannot_create;
use crate::cleanup::Temporary;

/// A listening Unix socket.
pub struct Socket {
    pub listener: UnixListener,
    _file: Temporary,
}

impl Socket {
    pub fn create(path: &Path) -> Result<Self> {
        let mut bound = None;
        let bind = || UnixListener::bind(path).map(|listener| bound = Some(listener)).map(|()| path.into());
        let file = Temporary::create(bind).map_err(|error| cannot_create(path, error))?;
        Ok(Self { listener: bound.expect("it was bound"), _file: file })
    }
}
