//! Light files: one row for each pixel, or any spectrum.

mod columns;
mod map;
mod table;

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use luxgate_parts::optics::Light;
use luxgate_toolkit::io::files;
pub use map::Map;
use table::Table;

/// The counts a millisecond of a spectrum's brightest pixel, which the first exposure does not saturate.
const USUAL_PEAK: f64 = 40_000.0;

#[derive(clap::Args, Default)]
pub struct LightArgs {
    /// A table of wavelength and value, or one row for each pixel in counts a millisecond; a few emission
    /// lines if there is none
    #[arg(value_name = "LIGHT.csv")]
    light: Option<PathBuf>,
    /// The column of light, by its heading or its number from 1
    #[arg(long, value_name = "NAME", requires = "light")]
    column: Option<String>,
    /// The kit's table of pixel and wavelength [default: 300 to 1000 nm, evenly]
    #[arg(long, value_name = "MAP")]
    wavelengths: Option<PathBuf>,
    /// Scale the brightest pixel to so many counts a millisecond [default: 40000 for a spectrum]
    #[arg(long, visible_alias = "level", value_name = "COUNTS", requires = "light", value_parser = positive, allow_negative_numbers = true)]
    peak: Option<f64>,
}

pub fn positive(text: &str) -> Result<f64> {
    let number = text.trim().parse::<f64>().ok();
    number.filter(|number| number.is_finite() && *number > 0.0).context("give a number above 0, such as 2.5")
}

/// What falls on the sensor.
pub struct Scene {
    pub light: Light,
    /// The pixels of the frame that suits it.
    pub pixels: usize,
    /// If wavelengths are known.
    pub map: Option<Map>,
    /// How the file was read.
    pub source: Option<String>,
}

impl LightArgs {
    /// `counts` are the sensor's sizes of frame, and `pixels` is the one that has been asked for.
    pub fn scene(&self, counts: &[usize], pixels: Option<usize>) -> Result<Scene> {
        let read_map = |path: &PathBuf| {
            Map::parse(&files::read_export(path)?, counts)
                .with_context(|| format!("cannot use {} as a map of wavelengths", path.display()))
        };
        let mut map = self.wavelengths.as_ref().map(read_map).transpose()?;
        let Some(path) = &self.light else {
            let pixels = pixels.unwrap_or(counts[0]);
            return Ok(Scene { light: Light::emission_lines(pixels), pixels, map, source: None });
        };
        let (rates, source) = self
            .rates(&files::read_export(path)?, counts, pixels.unwrap_or(counts[0]), &mut map)
            .with_context(|| format!("cannot use {} as light", path.display()))?;
        Ok(Scene {
            pixels: pixels.unwrap_or(rates.len()),
            light: Light::new(rates),
            map,
            source: Some(source),
        })
    }

    /// The rate at each pixel, and how it was found. A spectrum with no map is given the nominal one.
    fn rates(
        &self,
        text: &str,
        counts: &[usize],
        pixels: usize,
        map: &mut Option<Map>,
    ) -> Result<(Vec<f64>, String)> {
        let table = Table::parse(text)?;
        let columns = columns::choose(&table, self.column.as_deref())?;
        let mut rates = table.numbers(columns.light)?;
        let mut source = table.describe(columns.light);
        let mut peak = self.peak;
        let is_by_pixel = counts.contains(&table.len());
        match columns.wavelength {
            Some(column) if !is_by_pixel || map.is_some() || peak.is_some() => {
                let spectrum = spectrum(&table, column, &rates)?;
                let (from, to) = (spectrum[0].0, spectrum[spectrum.len() - 1].0);
                source += &format!(", from {from} to {to} nm");
                if map.is_none() {
                    source += &format!(", on a nominal {} to {} nm", map::NOMINAL[0], map::NOMINAL[1]);
                }
                rates = map.get_or_insert_with(Map::nominal).average(&spectrum, pixels);
                ensure!(rates.iter().any(|&rate| rate > 0.0), "no light falls on the sensor from {source}");
                peak = peak.or(Some(USUAL_PEAK));
            }
            _ if !is_by_pixel => {
                let needed = Vec::from_iter(counts.iter().map(usize::to_string)).join(" or ");
                bail!(
                    "it has {} rows of numbers, but this sensor needs {needed}, one for each pixel, or else a column of wavelengths{}",
                    table.len(),
                    table.heading_note()
                );
            }
            wavelength => {
                source += ", one row for each pixel";
                if let Some(column) = columns.pixel {
                    rates = in_pixel_order(&table, &table.numbers(column)?, &rates)?;
                } else if wavelength
                    .is_some_and(|column| table.numbers(column).is_ok_and(|nm| nm.first() > nm.last()))
                {
                    rates.reverse();
                }
            }
        }
        let highest = rates.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        ensure!(highest.is_finite(), "its values are too large to add up");
        // What is below zero is noise around darkness.
        Ok((
            rates.into_iter().map(|rate| peak.map_or(rate, |peak| rate / highest * peak).max(0.0)).collect(),
            source,
        ))
    }
}

/// Each wavelength in nanometres, once and rising, with its value.
fn spectrum(table: &Table, column: usize, values: &[f64]) -> Result<Vec<(f64, f64)>> {
    let heading = table.full_heading(column).to_lowercase();
    ensure!(
        !heading.contains("number") && !heading.contains("cm"),
        "its {} holds wavenumbers: export it with wavelengths",
        table.describe(column)
    );
    let wavelengths = table.numbers(column)?;
    let scale = match wavelengths.iter().copied().fold(0.0, f64::max) {
        _ if heading.contains("angstr") || heading.contains('å') => 0.1,
        ..1e-3 => 1e9,
        ..50.0 => 1e3,
        _ => 1.0,
    };
    let mut points: Vec<_> =
        wavelengths.into_iter().map(|wavelength| wavelength * scale).zip(values.iter().copied()).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mean =
        |same: &[(f64, f64)]| (same[0].0, same.iter().map(|point| point.1).sum::<f64>() / same.len() as f64);
    let points: Vec<_> = points.chunk_by(|a, b| a.0 == b.0).map(mean).collect();
    ensure!(points.len() > 1, "a spectrum needs two wavelengths or more");
    Ok(points)
}

/// Pixel numbers may start at 0 or 1, and come in any order.
fn in_pixel_order(table: &Table, pixels: &[f64], rates: &[f64]) -> Result<Vec<f64>> {
    let (first, mut ordered) = (if pixels.contains(&0.0) { 0.0 } else { 1.0 }, vec![None; rates.len()]);
    for (row, (pixel, &rate)) in pixels.iter().zip(rates).enumerate() {
        match ordered.get_mut((pixel - first) as usize).filter(|_| pixel.fract() == 0.0) {
            Some(place @ None) => *place = Some(rate),
            Some(_) => bail!("line {}: pixel {pixel} has come before", table.line(row)),
            None => bail!("line {}: there is no pixel {pixel} among {}", table.line(row), rates.len()),
        }
    }
    Ok(ordered.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str, counts: &[usize]) -> Result<Vec<f64>> {
        Ok(LightArgs::default().rates(text, counts, counts[0], &mut None)?.0)
    }

    #[test]
    fn a_spectrum_is_averaged_onto_the_pixels_and_scaled() {
        // Seven pixels of 100 nm, under a triangle from 400 to 700 nm with its tip at 500.
        for text in [
            "400,0\n500,6\n700,0",
            "Datum: 1.2.2020\nPixel;2048\n>>>Anfang<<<\nWellenlänge;Wert\n[nm];[µW]\n700,0;0\n500,0;0,6\n400,0;0\n>>>Ende<<<\n1\n2",
            "Power\tWavelength (um)\n-1e-9\t0.39999\n0\t0.4\n3e3\t0.5\n0\t0.7",
        ] {
            let rates = Vec::from_iter(parse(text, &[7]).unwrap().into_iter().map(f64::round));
            assert_eq!(rates, [0.0, 26667.0, 40000.0, 13333.0, 0.0, 0.0, 0.0], "{text}");
        }
    }

    #[test]
    fn a_map_puts_a_line_on_its_pixel() {
        let mut map = Map::parse("# Pixel\tnm\n3\t500\n4\t510\n5\t520", &[8]).ok();
        let args = LightArgs { column: Some("B".into()), peak: Some(9.0), ..LightArgs::default() };
        let (rates, source) = args.rates("nm,a,b\n509,1,0\n510,1,1\n511,1,0", &[8], 8, &mut map).unwrap();
        assert_eq!(rates, [0.0, 0.0, 0.0, 9.0, 0.0, 0.0, 0.0, 0.0]);
        assert!(source.starts_with("column 3, \"b\""), "{source}");
    }

    #[test]
    fn every_way_of_saving_gives_the_same_light() {
        for text in [
            "0.5\n0.25\n1234.5",
            "light\n0,5\n0,25\n1234,5\n",
            "0,0.5\n1,0.25\n2,1234.5",
            "1 0.5\n2   0.25\n3 1.2345e3",
            "Lamp test,\nExposure,10\n,\nPixel,Light\n1,.5\n\n2,0.25\n3,\"1,234.50\"\n,\nTotal,1235.25\n",
            "sep=;\npixel;light\n1;0,5\n2;0,25\n3;1.234,5",
            "# made by hand\n\"Counts\"\t\"Pixel\"\n\"1 234,5\"\t\"3\"\n\"0,5\"\t\"1\"\n\"0,25\"\t\"2\"",
            ",pixel,nm,intensity,note\n,1,400,0.5,a\n,2,401,0.25,\n,3,402,1234.5,b",
            "wavelength,power\n400,0.5\n401,0.25\n402,1234.5",
            "pixel,dark level,light\n1,3,0.5\n2,3,0.25\n3,3,1234.5",
            "X value,Y value\n400,0.5\n401,0.25\n402,1234.5",
            "Power,Light wavelength\n1234.5,402\n0.25,401\n0.5,400",
        ] {
            assert_eq!(
                parse(text, &[3]).map_err(|error| error.to_string()),
                Ok(vec![0.5, 0.25, 1234.5]),
                "{text}"
            );
        }
    }

    #[test]
    fn what_cannot_be_read_is_named() {
        for (text, cause) in [
            ("light\n", "no row of numbers"),
            ("1\n2", "it has 2 rows of numbers, but this sensor needs 3"),
            ("nan\n2\n3", "line 1, \"nan\", was taken for a heading"),
            ("pixel,light\n1,\n2,\n3,", "no column of light values"),
            ("1\nnan\n3", "line 2: \"nan\" is not a number"),
            ("nm,light\n400,x\n401,5\n402,5\n403,5", "line 2: \"x\" is not a number"),
            ("pixel,light\n1,5\n2,\n3,5", "line 3: \"\" is not a number"),
            ("pixel,light\n1,5\n1,5\n3,5", "line 3: pixel 1 has come before"),
            ("pixel,light\n1,5\n2,5\n9,5", "line 4: there is no pixel 9"),
            ("1;1,234\n2;5\n3;6", "line 1: \"1,234\" may have decimals or thousands"),
            ("1,5,6\n2,5,6\n3,5,6", "head the one to use with `light`"),
        ] {
            let message = parse(text, &[3]).unwrap_err().to_string();
            assert!(message.contains(cause), "{text:?} gave: {message}");
        }
    }
}
