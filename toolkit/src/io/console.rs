//! Results go to standard output, and everything else to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// A file is going to standard output, so from now on results go to standard error.
pub(crate) fn leave_standard_output() {
    IS_TAKEN.store(true, Relaxed);
}

/// Prints `text` and a newline. A closed pipe is no error, so the exit status stays the command's.
pub fn say(text: impl Display) -> Result<()> {
    let mut out: Box<dyn Write> =
        if IS_TAKEN.load(Relaxed) { Box::new(std::io::stderr()) } else { Box::new(std::io::stdout()) };
    allow_closed_pipe(writeln!(out, "{text}")).context("cannot write to standard output")
}

/// A reader that has closed its pipe has seen enough, which is no error.
pub(crate) fn allow_closed_pipe(result: std::io::Result<()>) -> std::io::Result<()> {
    result.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

/// Prints JSON in the same way.
pub fn say_json(value: &serde_json::Value) -> Result<()> {
    say(format_args!("{value:#}"))
}

/// One line on standard error, such as a warning.
pub fn complain(kind: &str, message: &str) {
    writeln!(std::io::stderr(), "{kind}: {}", printable(message)).ok();
}

/// Users' text, without the characters that a terminal would act on.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Whether output goes to a terminal, and `NO_COLOR` is not set.
pub fn has_colour() -> bool {
    std::io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// The terminal's columns: `COLUMNS`, or its own width, or 100 where there is none.
pub fn width() -> usize {
    let chosen = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let measured = || terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| width.0.into());
    chosen.or_else(measured).unwrap_or(100).clamp(40, 1000)
}

/// Rows of cells in aligned columns.
pub fn table<R: AsRef<[String]>>(rows: impl IntoIterator<Item = R>) -> String {
    let rows: Vec<R> = rows.into_iter().collect();
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.as_ref().get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &R| {
        let cells: String =
            row.as_ref().iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        cells.trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A bar for `steps`, or else a spinner. It shows only on a terminal, and goes when it is dropped.
pub(crate) fn progress(message: &str, steps: Option<usize>) -> ProgressBar {
    let template =
        if steps.is_some() { "{msg} {wide_bar} {pos}/{len} {elapsed}" } else { "{spinner} {msg} {elapsed}" };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner());
    let bar =
        ProgressBar::new(steps.unwrap_or(0) as u64).with_style(style).with_finish(ProgressFinish::AndClear);
    bar.set_message(message.to_owned());
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

pub(crate) fn while_spinning<T>(message: &str, work: impl FnOnce() -> T) -> T {
    let _spinner = progress(message, None);
    work()
}

/// A picture that is drawn again in place. Where output is not a terminal, it prints nothing.
#[derive(Default)]
pub struct LiveView {
    lines: usize,
}

impl LiveView {
    /// Whether it shows anything.
    pub fn is_visible(&self) -> bool {
        std::io::stdout().is_terminal()
    }

    /// Replaces the last picture by `text`.
    pub fn show(&mut self, text: &str) -> Result<()> {
        if !self.is_visible() {
            return Ok(());
        }
        let back = match std::mem::replace(&mut self.lines, text.lines().count()) {
            0 => String::new(),
            lines => format!("\x1b[{lines}F"),
        };
        say(format_args!("{back}{}\x1b[K", text.replace('\n', "\x1b[K\n")))
    }
}
