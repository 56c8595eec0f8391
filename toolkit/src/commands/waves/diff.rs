use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use luxgate_waves::diff::{first_difference, pair_up};
use serde_json::json;

use super::query::shown;
use super::{Signals, Window, open, warn};
use crate::error::CheckFailed;
use crate::io::console::{self, printable, say, say_json, table};

#[derive(clap::Args)]
pub struct Args {
    /// A VCD, FST, GHW, .sr or CSV file, or - for standard input, in which any SIGNAL is looked for
    first: PathBuf,
    /// The file to hold against it
    second: PathBuf,
    #[command(flatten)]
    signals: Signals,
    #[command(flatten)]
    window: Window,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let ((from, to), first, second) =
        (args.window.bounds()?, open(&args.first, &[])?, open(&args.second, &[])?);
    let [first_name, second_name] = [&args.first, &args.second].map(|path| path.display().to_string());
    let chosen = args.signals.or_all(&first)?;
    let pairs = pair_up(&first.signals, &second.signals, &chosen);
    let count = pairs[0].len();
    ensure!(count > 0, "{first_name} and {second_name} have none of these signals in common");
    let others = if args.signals.patterns.is_empty() { &second.signals[..] } else { &[] };
    let unpaired = [(&chosen[..], &pairs[0]), (others, &pairs[1])].map(|(signals, paired)| {
        let paired: HashSet<_> = paired.iter().map(|signal| &signal.name).collect();
        Vec::from_iter(signals.iter().map(|signal| signal.name.clone()).filter(|name| !paired.contains(name)))
    });
    for (file, names) in
        [&first_name, &second_name].into_iter().zip(&unpaired).filter(|(_, names)| !names.is_empty())
    {
        let more = if names.len() > 3 { format!(" and {} more", names.len() - 3) } else { String::new() };
        console::complain(
            "warning",
            &format!("only {file} has {}{more}", names[..names.len().min(3)].join(", ")),
        );
    }

    let mut cursors = [first.cursor(&pairs[0])?, second.cursor(&pairs[1])?];
    let difference = first_difference(&mut cursors, from, to)?;
    cursors.iter().for_each(warn);
    let (time, differing) = difference.unzip();
    let differing = differing.iter().flatten().map(|&pair| {
        (&pairs[0][pair].name, [0, 1].map(|side| (&pairs[side][pair], &cursors[side].values[pair])))
    });
    if args.json {
        let differences = differing.map(|(name, sides)| {
            let [first, second] = sides.map(|(signal, value)| value.full(signal.width));
            json!({ "name": name, "first": first, "second": second })
        });
        let (seconds, differences) = (time.map(|time| time.as_seconds()), Vec::from_iter(differences));
        say_json(
            &json!({ "equal": time.is_none(), "compared": count, "unpaired": unpaired, "time_seconds": seconds, "differences": differences }),
        )?;
    } else if let Some(time) = time {
        let rows = differing.map(|(name, [first, second])| {
            [printable(name), shown(first.0, first.1), shown(second.0, second.1)]
        });
        say(table([[format!("at {time}"), first_name, second_name]].into_iter().chain(rows)))?;
    } else {
        say(format_args!("no difference in {count} signals"))?;
    }
    time.map_or(Ok(()), |time| Err(CheckFailed(format!("the files differ at {time}")).into()))
}
