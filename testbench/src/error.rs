use std::fmt;

/// Why a rig could not be built, or why its run failed.
#[derive(thiserror::Error)]
pub enum Error {
    /// The design refused its options.
    #[error(transparent)]
    Config(#[from] luxgate_hdl::ConfigError),
    /// The bench could not start, or a check failed.
    #[error(transparent)]
    Sim(#[from] luxgate_sim::Error),
}

/// What a rig's methods and a scenario return.
pub type Result<T = ()> = std::result::Result<T, Error>;

/// The message, since this is what a test that returns an error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
