//! A design's options, from `--config` and `--set`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use luxgate_bsp::Board;
use luxgate_hdl::{Design, Options};
use toml::Value;

use super::{check_format, read_toml};
use crate::console;
use crate::designs::DESIGNS;

/// The version of the config file's format. A file that names none has this one.
const FORMAT: u32 = 1;

#[derive(clap::Args, Clone, Default)]
pub struct Settings {
    /// Set an option; `luxgate list DESIGN` shows them. Wins over --config
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Read options from a TOML file
    #[arg(long, value_name = "FILE.toml")]
    config: Option<PathBuf>,
    /// A board's options, which the others override.
    #[arg(skip)]
    from_board: Vec<(String, String)>,
}

impl Settings {
    pub fn on(&self, board: &Board, design: &str) -> Self {
        Self {
            from_board: board.options(design).map(|(key, value)| (key.clone(), as_text(value))).collect(),
            ..self.clone()
        }
    }

    pub fn are_empty(&self) -> bool {
        self.set.is_empty() && self.config.is_none()
    }

    /// The options of `D`, which is known to accept them.
    pub fn config<D: Design>(&self) -> Result<D::Config> {
        let mut config = D::Config::default();
        for (key, value) in &self.from_board {
            config.set(key, value).context("in the board file")?;
        }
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
    let table: toml::Table = read_toml(path)?;
    let (mut options, mut own) = (Vec::new(), Vec::new());
    for (key, value) in table {
        match value {
            Value::Table(table) if key == design => own.extend(table),
            Value::Table(_) if DESIGNS.iter().any(|other| other.name() == key) => {}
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
    Ok(options.into_iter().chain(own).map(|(key, value)| (key, as_text(&value))).collect())
}

fn as_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
