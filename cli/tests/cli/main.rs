//! The `luxgate` command, as its users run it.

mod boards;
mod captures;
mod display;
mod docs;
mod evr;
mod ledstrip;
mod ring;
mod spectrometer;
mod support;
mod usage;
mod verification;
mod waves;
