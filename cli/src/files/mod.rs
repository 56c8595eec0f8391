//! The one place where users' files are read and written.

pub mod board;
mod input;
mod output;
mod ownership;
pub mod picture;
pub mod settings;

pub use input::{check_format, note_input, read_bytes, read_text, read_toml};
pub use output::{Staged, write, write_folder};
pub use ownership::Force;
