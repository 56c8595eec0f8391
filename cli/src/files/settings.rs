//! A design's options, from `--config` and `--set`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use luxgate_hdl::{Design, Options};
use toml::Value;

use super::read_text;
use crate::designs::DESIGNS;

/// The version of the config file's format. A file that names none has this one.
const FORMAT: i64 = 1;

#[derive(clap::Args, Clone, Default)]
pub struct Settings {
    /// Set an option; `luxgate list DESIGN` shows them. Wins over --config
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Read options from a TOML file
    #[arg(long, value_name = "FILE.toml")]
    config: Option<PathBuf>,
}

impl Settings {
    pub fn are_empty(&self) -> bool {
        self.set.is_empty() && self.config.is_none()
    }

    /// The options of `D`, which is known to accept them.
    pub fn config<D: Design>(&self) -> Result<D::Config> {
        let mut config = D::Config::default();
        if let Some(path) = &self.config {
            for (key, value) in options_in(path, D::NAME)? {
                config.set(&key, &value).with_context(|| format!("in {}", path.display()))?;
            }
        }
        for setting in &self.set {
            let (key, value) =
                setting.split_once('=').with_context(|| format!("--set takes KEY=VALUE, not {setting:?}"))?;
            config.set(key, value)?;
        }
        D::new(&config)?;
        Ok(config)
    }
}

/// The options at the top of the file, and then those in the table that is named for `design`.
fn options_in(path: &Path, design: &str) -> Result<Vec<(String, String)>> {
    // No key or value depends on its case, and TOML itself would refuse `True`.
    let text = read_text(path)?.to_lowercase();
    let table: toml::Table = text.parse().map_err(|error| toml_error(path, &text, &error))?;
    let (mut options, mut own) = (Vec::new(), Vec::new());
    for (key, value) in table {
        match value {
            Value::Table(table) if key == design => own.extend(table),
            Value::Table(_) if DESIGNS.iter().any(|other| other.name() == key) => {}
            Value::Table(_) => bail!(
                "in {}: [{key}] is no design; put the options at the top, or under [{design}]",
                path.display()
            ),
            Value::Integer(FORMAT) if key == "format" => {}
            _ if key == "format" => {
                bail!("{} has format {value}, but this version reads format {FORMAT}", path.display())
            }
            _ => options.push((key, value)),
        }
    }
    let as_text = |(key, value): (String, Value)| {
        (key, value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    };
    Ok(options.into_iter().chain(own).map(as_text).collect())
}

pub fn toml_error(path: &Path, text: &str, error: &toml::de::Error) -> anyhow::Error {
    let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
    anyhow::anyhow!(
        "{} is not valid TOML, at line {}: {}",
        path.display(),
        before.matches('\n').count() + 1,
        error.message()
    )
}
