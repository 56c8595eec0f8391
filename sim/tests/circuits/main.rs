//! The promise for anybody's circuit: it exports exactly, or it is refused.

mod assertions;
mod engines;
mod exactness;
mod findings;
mod inside;
mod processes;
mod register_files;
mod replay;
mod skipping;
