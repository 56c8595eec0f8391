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
    /// The circuit's own Rust and its netlist give different results, so it is not exported.
    #[error("the export of `{path}` would differ from its Rust: {details}")]
    Differs {
        /// The block.
        path: String,
        /// The inputs, and both values.
        details: String,
    },
    /// One of the others, in a block that has Luxgate's `#[hdl_gen]`.
    #[error("{}", .origin.describe(.error))]
    At {
        /// The line.
        origin: Origin,
        /// What is wrong there.
        error: Box<Error>,
    },
    /// Two or more of the others, one to a line.
    #[error("{}", Vec::from_iter(.0.iter().map(Error::to_string)).join("\n"))]
    Several(Vec<Error>),
}

impl Error {
    /// Each single error, with its line if that is known.
    pub fn each(&self) -> Vec<(&Self, Option<Origin>)> {
        match self {
            Self::Several(errors) => errors.iter().flat_map(Self::each).collect(),
            Self::At { origin, error } => vec![(error, Some(*origin))],
            single => vec![(single, None)],
        }
    }

    pub(crate) fn at(self, origin: Option<Origin>) -> Self {
        match origin {
            Some(origin) => Self::At { origin, error: Box::new(self) },
            None => self,
        }
    }

    /// `Ok` if there are none.
    pub(crate) fn of_all(mut errors: Vec<Self>) -> Result<(), Self> {
        match errors.len() {
            0 => Ok(()),
            1 => Err(errors.remove(0)),
            _ => Err(Self::Several(errors)),
        }
    }
}

/// A line of a block that has Luxgate's `#[hdl_gen]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Origin {
    /// The source file, as the compiler was given it.
    pub file: &'static str,
    /// Counted from 1.
    pub line: u32,
    /// The block's type, with its module path.
    pub rust_type: &'static str,
}

impl Origin {
    /// `message` after the file and line, and before the type.
    pub fn describe(&self, message: impl std::fmt::Display) -> String {
        format!("{}:{}: {message} (in `{}`)", self.file, self.line, short_type(self.rust_type))
    }
}

/// A type's name without the module paths in it.
pub(crate) fn short_type(name: &str) -> String {
    let parts = name.split_inclusive(|c: char| !(c.is_alphanumeric() || "_:{}".contains(c)));
    parts.map(|part| part.rsplit("::").next().unwrap_or(part)).collect()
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
pub fn display_path(path: &str) -> String {
    if path.is_empty() { "top" } else { path }.to_owned()
}

pub(crate) const CONDITIONAL_TIE: &str = "an `InOut` signal is linked under a condition, but a wire cannot be \
    switched: link it always, and choose by the `write_enable` of its `TristateBuffer`";
