use std::io::{ErrorKind, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::ring::rig::packet;
use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;

use super::animation::{Animation, Colour};
use super::link::Link;

#[derive(clap::Args)]
pub struct Args {
    #[arg(ignore_case = true)]
    animation: Name,
    /// RRGGBB in hex, or RRGGBBWW; for single, roulette and crescendo
    #[arg(value_parser = colour)]
    colour: Option<Colour>,
    /// Steps a second; for all but single
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    fps: Option<u8>,
    /// The level of the rainbow's lit channels
    #[arg(short, long, value_name = "B", default_value_t = 64)]
    brightness: u8,
    /// Stop after so many frames [default: never]
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    /// The seed of the random colours
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    link: Link,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Name {
    /// One frame of one colour
    Single,
    /// Random colours
    Random,
    /// One LED that goes round
    Roulette,
    /// Six bands that go round
    Rainbow,
    /// An arc that goes round, grows and shrinks
    Crescendo,
}

fn colour(text: &str) -> Result<Colour> {
    match hex::decode(text.trim().trim_start_matches('#')).as_deref() {
        Ok(&[red, green, blue]) => Ok([red, green, blue, 0]),
        Ok(&[red, green, blue, white]) => Ok([red, green, blue, white]),
        _ => bail!("a colour is six hex digits, such as ff4000"),
    }
}

pub fn run(args: &Args, designs: &[&str]) -> Result<()> {
    let colour = || args.colour.context("this animation needs a colour, such as ff4000");
    let animation = match args.animation {
        Name::Single => Animation::Single(colour()?),
        Name::Roulette => Animation::Roulette(colour()?),
        Name::Crescendo => Animation::Crescendo(colour()?),
        _ if args.colour.is_some() => bail!("this animation has its own colours"),
        Name::Random => Animation::Random(args.seed),
        Name::Rainbow => Animation::Rainbow(args.brightness),
    };
    let (fps, count) = match args.animation {
        Name::Single => (1, 1),
        _ => {
            (args.fps.context("this animation needs -f, its steps a second")?, args.count.unwrap_or(u64::MAX))
        }
    };
    let config = args.link.config(designs)?;
    ensure!(
        config.bytes_per_led() == 4 || args.colour.is_none_or(|colour| colour[3] == 0),
        "white needs --set rgbw=true"
    );
    let mut out: Box<dyn Write> = match args.link.open(&config)? {
        Some(port) => Box::new(port),
        None if std::io::stdout().is_terminal() => {
            bail!("frames are bytes, not text: give --port, or redirect the output")
        }
        None => Box::new(std::io::stdout()),
    };
    let (interval, mut due) = (Duration::from_millis(1000 / u64::from(fps)), Instant::now());
    for step in 0..count {
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
        match out.write_all(&packet(&config, &animation.frame(&config, step))).and_then(|()| out.flush()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe && args.link.port.is_none() => break,
            result => result.context("cannot send to the ring")?,
        }
        due = (due + interval).max(Instant::now());
    }
    Ok(())
}
