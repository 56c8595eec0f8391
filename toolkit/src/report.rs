use image::RgbImage;
use luxgate_sim::Time;
use serde_json::{Map, Value};

use crate::io::files::Staged;

/// What a design's simulation found.
pub struct Report {
    /// For the terminal.
    pub(crate) drawing: String,
    pub(crate) simulated: Time,
    pub(crate) lines: Vec<[String; 2]>,
    pub(crate) json: Map<String, Value>,
    /// The pictures for `--gif`, each with its duration.
    pub frames: Vec<(RgbImage, Time)>,
    /// Which of them `--png` saves.
    pub still: usize,
    /// The design's own output files.
    pub files: Vec<Staged>,
}

impl Report {
    /// A report with this text for the terminal, of a run that simulated so long.
    pub fn new(drawing: String, simulated: Time) -> Self {
        Self {
            drawing,
            simulated,
            lines: Vec::new(),
            json: Map::new(),
            frames: Vec::new(),
            still: 0,
            files: Vec::new(),
        }
    }

    /// Adds a figure to both forms of the summary.
    pub fn add(&mut self, key: &str, value: Value, label: &str, text: String) {
        self.add_json(key, value);
        self.lines.push([label.into(), text]);
    }

    /// Adds one that only `--json` shows.
    pub fn add_json(&mut self, key: &str, value: Value) {
        self.json.insert(key.into(), value);
    }
}

/// A time that `bench` gives for only one design.
#[derive(Clone, Debug)]
pub struct Figure {
    /// Its name in the JSON.
    pub key: &'static str,
    /// What was timed.
    pub label: &'static str,
    /// How long that took.
    pub seconds: f64,
}

impl Figure {
    /// Times `work`.
    ///
    /// # Errors
    /// Those of `work`.
    pub fn timed(
        key: &'static str,
        label: &'static str,
        work: impl FnOnce() -> crate::Result,
    ) -> crate::Result<Self> {
        let start = std::time::Instant::now();
        work().map(|()| Self { key, label, seconds: start.elapsed().as_secs_f64() })
    }
}
