//! The `luxgate` command, as its users run it.

mod boards;
mod captures;
mod display;
mod docs;
mod evr;
mod four_state;
mod keeping_files;
mod ledstrip;
mod limits;
mod models;
mod readers;
mod ring;
mod spectrometer;
mod support;
mod usage;
mod verification;
mod waves;
