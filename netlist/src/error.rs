/// Why a circuit has no netlist. Paths are the Rust field names, joined by dots.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Nothing assigns an output, a sub-block's input, or a local signal that is read.
    #[error("`{path}` is never driven: assign its `.next` in `update`")]
    Undriven {
        /// The signal.
        path: String,
    },
    /// A signal keeps its old value on some path through `update`.
    #[error("`{path}` is a latch: it is not assigned on every path, so give it a default first")]
    Latch {
        /// The signal.
        path: String,
    },
    /// Signals depend on each other with no register between them.
    #[error("combinational loop: {}; break it with a register", .paths.join(" <- "))]
    Loop {
        /// The signals on the loop, each computed from the next.
        paths: Vec<String>,
    },
    /// rust-hdl's syntax tree does not say what the Rust meant, or it is not hardware.
    #[error("in `{path}`: {reason}")]
    Unsupported {
        /// The circuit.
        path: String,
        /// What is wrong and how to rewrite it.
        reason: String,
    },
    /// The name asked for cannot name a Verilog module.
    #[error("{0:?} cannot name a Verilog module: use letters, digits and `_`, and no keyword")]
    InvalidName(String),
}

/// The path of `name` inside the instance at `parent`, which is empty for the top.
pub(crate) fn join_path(parent: &str, name: &str) -> String {
    let mut path = parent.to_owned();
    for part in name.split('$') {
        if part.starts_with(|c: char| c.is_ascii_digit()) {
            path.extend(["[", part, "]"]);
        } else {
            path.extend([if path.is_empty() { "" } else { "." }, part]);
        }
    }
    path
}

/// An instance path as messages show it.
pub fn shown_path(path: &str) -> String {
    if path.is_empty() { "top" } else { path }.to_owned()
}
