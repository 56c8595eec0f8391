//! The one place where users' files are read and written.

mod input;
mod output;
mod ownership;
pub mod picture;

pub(crate) use input::note_input;
pub use input::{check_format, read_bytes, read_export, read_text, read_toml};
pub use output::{Staged, refuse_other_format, write};
pub(crate) use output::{make_folder, write_folder};
pub(crate) use ownership::{Force, fingerprint};
