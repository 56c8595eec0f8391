//! `luxgate ring`: host tools for a real ring or a virtual one.

pub mod animation;
mod link;
mod log;
mod play;

use anyhow::Result;
pub use log::record_as_json;

/// Host tools for the LED ring
#[derive(clap::Subcommand)]
#[command(after_help = "Example:\n  luxgate ring play rainbow -f 20 --port /dev/ttyUSB1")]
pub enum Command {
    /// Send an animation
    #[command(after_help = "Example:\n  luxgate ring play roulette -f 20 ff4000 --port /dev/ttyUSB1")]
    Play(play::Args),
    /// Print the ring's telemetry, one line each second
    #[command(after_help = "Example:\n  luxgate ring log --port /dev/ttyUSB1")]
    Log(log::Args),
}

pub fn run(command: &Command, designs: &[&str]) -> Result<()> {
    match command {
        Command::Play(args) => play::run(args, designs),
        Command::Log(args) => log::run(args, designs),
    }
}
