//! A design's options as text: from `--config` and `--set`, from a board, or from a test.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use luxgate_hdl::Options;
use toml::Value;

use crate::io::console;
use crate::io::files::{check_format, read_toml};

/// The version of the config file's format. A file that names none has this one.
const FORMAT: u32 = 1;

/// Values for some of a design's options. Of two for one option, the later wins.
#[derive(Clone, Debug, Default)]
pub struct Overrides(Vec<Override>);

#[derive(Clone, Debug)]
struct Override {
    key: String,
    value: String,
    /// For an error: where it was written.
    source: Option<String>,
}

impl Overrides {
    /// From text such as `leds=60 baud=1M`. A word with no `=` gets an empty value.
    pub fn parse(text: &str) -> Self {
        let pairs = text.split_whitespace().map(|word| word.split_once('=').unwrap_or((word, "")));
        pairs.fold(Self::default(), |overrides, (key, value)| overrides.with(key, value))
    }

    /// The same, and then this.
    pub fn with(mut self, key: &str, value: impl ToString) -> Self {
        self.0.push(Override { key: key.into(), value: value.to_string(), source: None });
        self
    }

    /// Whether it leaves every option at its default.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The default options, changed by these.
    ///
    /// # Errors
    /// There is no such option, or it does not take its value.
    pub fn apply<O: Options>(&self) -> Result<O> {
        let mut options = O::default();
        for Override { key, value, source } in &self.0 {
            match source {
                Some(source) => options.set(key, value).with_context(|| format!("in {source}"))?,
                None => options.set(key, value)?,
            }
        }
        Ok(options)
    }

    pub(crate) fn from_table<'a>(
        options: impl IntoIterator<Item = (&'a String, &'a Value)>,
        source: &str,
    ) -> Self {
        let entry = |(key, value): (&String, &Value)| Override {
            key: key.clone(),
            value: value.as_str().map_or_else(|| value.to_string(), str::to_owned),
            source: Some(source.into()),
        };
        Self(options.into_iter().map(entry).collect())
    }

    pub(crate) fn then(mut self, later: &Self) -> Self {
        self.0.extend(later.0.iter().cloned());
        self
    }
}

/// The flags `--set` and `--config`, for a design's own [tools](crate::Product::tools).
#[derive(clap::Args, Clone, Default)]
#[command(about = None, long_about = None)]
pub struct Settings {
    /// Set an option; `luxgate list DESIGN` shows them. Wins over --config
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Read options from a TOML file
    #[arg(long, value_name = "FILE.toml")]
    config: Option<PathBuf>,
}

impl Settings {
    pub(crate) fn are_empty(&self) -> bool {
        self.set.is_empty() && self.config.is_none()
    }

    /// What they say for `design`. The file may also have a table for each of `designs`.
    ///
    /// # Errors
    /// The file cannot be read, or a `--set` has no `=`.
    pub fn read(&self, design: &str, designs: &[&str]) -> Result<Overrides> {
        let mut overrides = self
            .config
            .as_ref()
            .map_or(Ok(Overrides::default()), |path| options_in(path, design, designs))?;
        for setting in &self.set {
            let (key, value) =
                setting.split_once('=').with_context(|| format!("--set takes KEY=VALUE, not {setting:?}"))?;
            overrides = overrides.with(key, value);
        }
        Ok(overrides)
    }
}

/// The options at the top of the file, and then those in the table that is named for `design`.
fn options_in(path: &Path, design: &str, designs: &[&str]) -> Result<Overrides> {
    let table: toml::Table = read_toml(path)?;
    let (mut options, mut own) = (Vec::new(), Vec::new());
    for (key, value) in table {
        match value {
            Value::Table(table) if key == design => own.extend(table),
            Value::Table(_) if designs.contains(&key.as_str()) => {}
            Value::Table(_) => bail!(
                "in {}: [{key}] is no design; put the options at the top, or under [{design}]",
                path.display()
            ),
            _ if key == "format" => check_format(path, &value, FORMAT)?,
            _ => options.push((key, value)),
        }
    }
    if options.is_empty() && own.is_empty() {
        console::complain("warning", &format!("{} holds no options for {design}", path.display()));
    }
    Ok(Overrides::from_table(
        options.iter().chain(&own).map(|(key, value)| (key, value)),
        &path.display().to_string(),
    ))
}
