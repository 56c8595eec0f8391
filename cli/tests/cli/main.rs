//! The `luxgate` command, as its users run it.

mod analysers;
mod boards;
mod captures;
mod display;
mod docs;
mod evr;
mod families;
mod four_state;
mod keeping_files;
mod ledstrip;
mod limits;
mod matrix;
mod models;
mod own_crate;
mod readers;
mod released;
mod released_paths;
mod ring;
mod spectrometer;
mod structure;
mod support;
mod usage;
mod verification;
mod waves;
