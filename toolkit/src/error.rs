use luxgate_sim::Error as SimError;

/// What scenarios, rigs and commands return. Any error converts into it with `?`.
pub type Result<T = (), E = anyhow::Error> = std::result::Result<T, E>;

/// A command ran, and what it checked is wrong, so it exits with 1. A failure of a bench does too. Every
/// other error is bad usage or input, and exits with 2.
#[derive(Debug)]
pub struct CheckFailed(pub String);

impl std::fmt::Display for CheckFailed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for CheckFailed {}

pub(crate) fn is_failed_check(error: &anyhow::Error) -> bool {
    let differs = |error: &luxgate_netlist::Error| {
        error.each().iter().any(|(error, _)| matches!(error, luxgate_netlist::Error::Differs { .. }))
    };
    error.is::<CheckFailed>()
        || matches!(error.downcast_ref(), Some(luxgate_bsp::Error::Failed(_)))
        || matches!(error.downcast_ref(), Some(SimError::Failed(_)))
        || error.downcast_ref().is_some_and(differs)
}
