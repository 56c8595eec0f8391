use super::{Diagram, Lane, Run, fitted};

impl Diagram {
    /// One line for each lane under a time axis, with `margin` characters for the names.
    pub fn text(&self, margin: usize) -> String {
        let widest = self.marks(12).iter().map(|(_, time)| time.to_string().len()).max().unwrap_or(0);
        let mut axis = String::new();
        for (column, time) in self.marks(12.max(widest + 3)) {
            let label = format!("╷{time}");
            if column + label.chars().count() <= self.columns {
                axis = format!("{axis:column$}{label}");
            }
        }
        let line = |name: &str, picture: String| {
            let cut = name.chars().count().saturating_sub(margin - 1);
            let name: String = if cut == 0 {
                name.into()
            } else {
                ['…'].into_iter().chain(name.chars().skip(cut + 1)).collect()
            };
            format!("{name:margin$}{picture}").trim_end().to_owned()
        };
        let lanes = self.lanes.iter().map(|lane| {
            line(&lane.name, lane.spans(self.columns).map(|(run, end)| cells(lane, run, end)).collect())
        });
        [line("", axis)].into_iter().chain(lanes).collect::<Vec<_>>().join("\n")
    }
}

fn cells(lane: &Lane, run: &Run, end: usize) -> String {
    let length = end - run.column;
    match run.value.as_deref() {
        None => "▒".repeat(length),
        Some("0" | "l") if lane.is_one_bit => "▁".repeat(length),
        Some("1" | "h") if lane.is_one_bit => "▆".repeat(length),
        Some(level @ ("x" | "z" | "u" | "w" | "-")) if lane.is_one_bit => level.repeat(length),
        Some(value) => format!("│{:1$}", fitted(value, length - 1), length - 1),
    }
}
