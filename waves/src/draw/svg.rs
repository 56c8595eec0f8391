use super::{Diagram, Lane, Run, fitted};

/// In pixels. A column is one wide.
const LANE: usize = 26;
const TRACE: usize = 16;
const CHARACTER: f64 = 7.3;

const STYLE: &str = "text{font-family:monospace;font-size:12px;fill:#222}path{fill:none;stroke:#0a6640;stroke-width:1.2}\
                     .grid{stroke:#ddd;stroke-width:1}.busy{fill:#9cc7b2}.unknown{fill:#f2c4c0}";

fn escaped(text: &str) -> String {
    let legal = text.replace(['\u{fffe}', '\u{ffff}'], " ");
    legal.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

impl Diagram {
    pub fn svg(&self) -> String {
        let longest = self.lanes.iter().map(|lane| lane.name.chars().count()).max().unwrap_or(0);
        let left = (longest as f64 * CHARACTER) as usize + 20;
        let (width, height) = (left + self.columns + 10, LANE * (self.lanes.len() + 1) + 6);
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
             <style>{STYLE}</style>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"
        );
        for (column, time) in self.marks(100) {
            let (x, label) = (
                left + column,
                fitted(&time.to_string(), ((self.columns - column) as f64 / CHARACTER) as usize),
            );
            svg += &format!(
                "<path class=\"grid\" d=\"M{x} 6V{height}\"/><text x=\"{}\" y=\"16\">{label}</text>\n",
                x + 3
            );
        }
        for (lane, top) in self.lanes.iter().zip((LANE + 4..).step_by(LANE)) {
            svg += &format!("<text x=\"8\" y=\"{}\">{}</text>\n", top + TRACE - 4, escaped(&lane.name));
            svg += &draw_lane(lane, self.columns, left, top);
        }
        svg + "</svg>\n"
    }
}

fn draw_lane(lane: &Lane, columns: usize, left: usize, top: usize) -> String {
    let (mut shapes, mut line) = (String::new(), String::new());
    let (middle, bottom, mut is_joined) = (top + TRACE / 2, top + TRACE, false);
    for (Run { column, value, .. }, end) in lane.spans(columns) {
        let (start, end) = (left + column, left + end);
        let area = |class| {
            format!(
                "<rect class=\"{class}\" x=\"{start}\" y=\"{top}\" width=\"{}\" height=\"{TRACE}\"/>",
                end - start
            )
        };
        let level = match value.as_deref().filter(|_| lane.is_one_bit) {
            Some("0" | "l") => Some(bottom),
            Some("1" | "h") => Some(top),
            Some("z") => Some(middle),
            _ => None,
        };
        match (level, value) {
            (Some(y), _) if is_joined => line += &format!("V{y}H{end}"),
            (Some(y), _) => line += &format!("M{start} {y}H{end}"),
            (None, None) => shapes += &area("busy"),
            (None, Some(value)) if value.is_empty() => {
                line += &format!("M{start} {top}V{bottom}M{start} {middle}H{end}")
            }
            (None, Some(value)) => {
                if value.chars().all(|c| "xXu".contains(c)) {
                    shapes += &area("unknown");
                }
                let slope = 2.min((end - start) / 2);
                let (from, to) = (start + slope, end - slope);
                line += &format!("M{start} {middle}L{from} {top}H{to}L{end} {middle}L{to} {bottom}H{from}Z");
                let label = fitted(value, ((to - from).saturating_sub(2) as f64 / CHARACTER) as usize);
                if !label.is_empty() {
                    shapes +=
                        &format!("<text x=\"{}\" y=\"{}\">{}</text>", from + 2, bottom - 4, escaped(&label));
                }
            }
        }
        is_joined = level.is_some();
    }
    format!("{shapes}<path d=\"{line}\"/>\n")
}
