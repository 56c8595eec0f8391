/// The light along a sensor, as strips of equal width.
///
/// A strip's rate is the ADC counts that it adds in each millisecond of exposure, at a gain of 1
/// with every row on. A pixel gets its share of each strip that it overlaps.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Light(Vec<f64>);

/// Each line's place from 0 to 1, and its height.
const LINES: [(f64, f64); 6] = [
    (0.14, 9_000.0),
    (0.23, 24_000.0),
    (0.47, 42_000.0),
    (0.545, 13_000.0),
    (0.565, 15_000.0),
    (0.82, 5_000.0),
];
const LINE_WIDTH: f64 = 0.006;

impl Light {
    /// One strip for each rate. With none, it is dark, as is the default.
    pub fn new(rates: impl IntoIterator<Item = f64>) -> Self {
        Self(rates.into_iter().collect())
    }

    /// A few emission lines, of which the highest adds about 42,000 counts a millisecond.
    pub fn emission_lines(strips: usize) -> Self {
        let rate = |place: f64| {
            LINES
                .iter()
                .map(|(centre, height)| height * (-((place - centre) / LINE_WIDTH).powi(2)).exp())
                .sum()
        };
        Self::new((0..strips).map(|strip| rate((strip as f64 + 0.5) / strips as f64)))
    }

    /// The rate on the pixel at `index`, from 0, of a sensor that has `pixels` of them.
    pub fn rate(&self, index: usize, pixels: usize) -> f64 {
        // In units of which a pixel has as many as there are strips, and a strip as there are pixels.
        let (from, to) = (index * self.0.len(), (index + 1) * self.0.len());
        let share =
            |strip: usize| (to.min((strip + 1) * pixels) - from.max(strip * pixels)) as f64 / pixels as f64;
        (from / pixels..to.div_ceil(pixels)).map(|strip| self.0[strip] * share(strip)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::Light;

    #[test]
    fn a_pixel_gets_its_share_of_each_strip() {
        let rates =
            |pixels| Vec::from_iter((0..pixels).map(|index| Light::new([2.0, 8.0]).rate(index, pixels)));
        assert_eq!(rates(1), [10.0]);
        assert_eq!(rates(2), [2.0, 8.0]);
        assert_eq!(rates(4), [1.0, 1.0, 4.0, 4.0]);
        assert_eq!(Light::default().rate(3, 4), 0.0);
    }
}
