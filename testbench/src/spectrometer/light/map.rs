//! Which wavelength falls on which pixel.

use anyhow::{Context, Result, ensure};

use super::table::Table;

/// The wavelengths at the two ends of the sensor, in nanometres, where no map is given.
pub const NOMINAL: [f64; 2] = [300.0, 1000.0];

/// Points of a place along the sensor, from 0 to 1, and the wavelength there.
pub struct Map(Vec<(f64, f64)>);

/// The value at `at` of the straight line through the nearest two of `points`, which are in order.
fn interpolate(points: &[(f64, f64)], at: f64) -> f64 {
    let next = points.partition_point(|point| point.0 < at).clamp(1, points.len() - 1);
    let [(x0, y0), (x1, y1)] = [points[next - 1], points[next]];
    y0 + (y1 - y0) * (at - x0) / (x1 - x0)
}

impl Map {
    pub fn nominal() -> Self {
        Self(vec![(0.0, NOMINAL[0]), (1.0, NOMINAL[1])])
    }

    /// A table of pixel number and wavelength, for a frame of the first of `counts` that has all its pixels.
    pub fn parse(text: &str, counts: &[usize]) -> Result<Self> {
        let table = Table::parse(text)?;
        ensure!(
            table.columns.len() >= 2 && table.len() >= 2,
            "it needs two rows or more, each of a pixel and its wavelength"
        );
        let is_swapped = table.heading(table.columns[1]).to_lowercase().contains("pixel");
        let [pixels, wavelengths] =
            [is_swapped, !is_swapped].map(|second| table.numbers(table.columns[usize::from(second)]));
        let mut points: Vec<_> = pixels?.into_iter().zip(wavelengths?).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (first, last) = (points[0].0, points[points.len() - 1].0);
        let is_ordered = |falls: bool| {
            points.is_sorted_by(|a, b| a.0 < b.0 && if falls { a.1 >= b.1 } else { a.1 <= b.1 })
        };
        ensure!(
            first >= 0.0 && (is_ordered(false) || is_ordered(true)),
            "each pixel must come once, and the wavelengths must only rise or only fall"
        );
        let count = counts
            .iter()
            .find(|&&count| last <= count as f64)
            .with_context(|| format!("this sensor has no pixel {last}"))?;
        let centre = if first == 0.0 { 0.5 } else { -0.5 };
        Ok(Self(points.into_iter().map(|(pixel, nm)| ((pixel + centre) / *count as f64, nm)).collect()))
    }

    /// The shortest and longest wavelength on the pixel at `index`, from 0, if the map reaches it.
    pub fn span(&self, index: usize, pixels: usize) -> Option<(f64, f64)> {
        let [from, to] = [index, index + 1].map(|edge| edge as f64 / pixels as f64);
        let [a, b] = [from, to].map(|edge| interpolate(&self.0, edge));
        (to >= self.0[0].0 && from <= self.0[self.0.len() - 1].0).then(|| (a.min(b), a.max(b)))
    }

    /// The mean of a spectrum over each pixel. It is straight between its points, and dark beyond them.
    pub fn average(&self, spectrum: &[(f64, f64)], pixels: usize) -> Vec<f64> {
        let mean = |(from, to): (f64, f64)| {
            let (start, end) = (from.max(spectrum[0].0), to.min(spectrum[spectrum.len() - 1].0));
            if start > end {
                return 0.0;
            } else if from == to {
                return interpolate(spectrum, from);
            }
            let inner = spectrum[spectrum.partition_point(|point| point.0 <= start)..]
                .iter()
                .take_while(|point| point.0 < end);
            let edge = |at| [(at, interpolate(spectrum, at))];
            let points: Vec<_> = edge(start).into_iter().chain(inner.copied()).chain(edge(end)).collect();
            points.windows(2).map(|pair| (pair[1].0 - pair[0].0) * (pair[0].1 + pair[1].1) / 2.0).sum::<f64>()
                / (to - from)
        };
        (0..pixels).map(|index| self.span(index, pixels).map_or(0.0, mean)).collect()
    }
}
