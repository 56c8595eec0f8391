//! Which column of a table is which.

use anyhow::{Result, bail};

use super::table::Table;

/// Words by which a heading names the light, what is not the light, pixel numbers and wavelengths.
const LIGHT: [&str; 6] = ["light", "intensit", "count", "value", "signal", "level"];
const NOT_LIGHT: [&str; 4] = ["dark", "reference", "background", "noise"];
const PIXEL: [&str; 2] = ["pixel", "index"];
const WAVELENGTH: [&str; 9] =
    ["wave", "lambda", "λ", "wellenl", "longueur", "longitud", "lunghezza", "волн", "波"];
/// An unnamed column that only rises or falls is of wavelengths if it stays in this range.
const NANOMETRES: std::ops::Range<f64> = 100.0..100_000.0;

pub struct Columns {
    pub pixel: Option<usize>,
    pub wavelength: Option<usize>,
    pub light: usize,
}

/// `asked` is a heading, or a column's number from 1.
pub fn choose(table: &Table, asked: Option<&str>) -> Result<Columns> {
    let heading = |column: usize| table.heading(column).to_lowercase();
    let has_word = |column: usize, words: &[&str]| words.iter().any(|word| heading(column).contains(word));
    let list =
        |columns: &[usize]| Vec::from_iter(columns.iter().map(|&column| table.describe(column))).join("; ");
    let values = |column: usize| table.numbers(column).unwrap_or_default();
    let mut rest = table.columns.clone();
    let mut take = |test: &dyn Fn(usize, usize) -> bool| {
        rest.iter().position(|&column| test(column, rest.len())).map(|index| rest.remove(index))
    };

    let wanted = asked.map_or("light".into(), |asked| asked.trim().to_lowercase());
    let light = take(&|column, _| heading(column) == wanted)
        .or_else(|| take(&|column, _| wanted.parse() == Ok(column + 1)));
    if let (Some(asked), None) = (asked, light) {
        bail!("it has no column {asked:?}: there are {}", list(&table.columns));
    }
    // One column must be left for the light.
    let spare = usize::from(light.is_none());
    let counts_up = |column| {
        let values = values(column);
        values.first().is_some_and(|&first| first == 0.0 || first == 1.0)
            && values.is_sorted_by(|a, b| a + 1.0 == *b)
    };
    let is_axis = |column| {
        let values = values(column);
        let is_ordered = values.is_sorted() || values.is_sorted_by(|a, b| a >= b);
        is_ordered && values.first() != values.last() && values.iter().all(|value| NANOMETRES.contains(value))
    };
    let is_named_wavelength =
        |column| has_word(column, &WAVELENGTH) || ["nm", "w", "wl"].contains(&heading(column).as_str());
    let wavelength = take(&|column, _| is_named_wavelength(column));
    let pixel = take(&|column, left| {
        has_word(column, &PIXEL) && !has_word(column, &LIGHT) && (left > spare || counts_up(column))
    })
    .or_else(|| take(&|column, left| left > spare && counts_up(column)));
    let wavelength = wavelength.or_else(|| take(&|column, left| left > spare && is_axis(column)));

    let named: Vec<_> = rest
        .iter()
        .copied()
        .filter(|&column| has_word(column, &LIGHT) && !has_word(column, &NOT_LIGHT))
        .collect();
    let light = match (light, &rest[..], &named[..]) {
        (Some(light), ..) | (_, &[light], _) | (.., &[light]) => light,
        (_, [], _) => bail!("it has no column of light values"),
        // Some other axis, and the values.
        (_, &[axis, light], _)
            if pixel.or(wavelength).is_none() && !heading(axis).is_empty() && values(axis).is_sorted() =>
        {
            light
        }
        _ => bail!(
            "the light could be {}: choose one with --column, or head the one to use with `light`",
            list(&rest)
        ),
    };
    Ok(Columns { pixel, wavelength, light })
}
