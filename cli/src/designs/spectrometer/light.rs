//! The light file: one row for each pixel, however a spreadsheet has saved it.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::files;

/// A comma is tried last, because with any of the others it is part of a number.
const DELIMITERS: [u8; 5] = *b"\t;|, ";
/// Words by which a header names the column of light, and that of pixel numbers.
const LIGHT_NAMES: [&str; 6] = ["light", "intensit", "count", "value", "signal", "level"];
const PIXEL_NAMES: [&str; 2] = ["pixel", "index"];

const MAX_ROWS: usize = 10_000;
const MAX_CELLS: usize = 2_000_000;

struct Row {
    line: u64,
    cells: Vec<String>,
}

/// The rate at each pixel. The file must have one of the numbers of rows in `counts`.
pub fn read(path: &Path, counts: &[usize]) -> Result<Vec<f64>> {
    parse(&files::read_text(path)?, counts).with_context(|| format!("cannot use {} as light", path.display()))
}

fn parse(text: &str, counts: &[usize]) -> Result<Vec<f64>> {
    let mut rows = split(text, delimiter_of(text))?;
    // Titles, notes such as `Exposure,10`, and totals have fewer numbers than most rows.
    let numbers_in = |row: &Row| row.cells.iter().filter(|cell| is_numeric(cell)).count();
    let mut tally: Vec<usize> = rows.iter().map(numbers_in).filter(|&numbers| numbers > 0).collect();
    tally.sort_unstable();
    let usual = *tally.get(tally.len() / 2).context("it has no row of numbers")?;
    let mut data = rows.split_off(rows.iter().take_while(|row| numbers_in(row) < usual).count());
    let has_label =
        |row: &Row| row.cells.iter().find(|cell| !cell.is_empty()).is_some_and(|cell| !is_numeric(cell));
    while data.pop_if(|row| numbers_in(row) < usual && has_label(row)).is_some() {}

    let (pixel_column, light_column) = columns(rows.last(), &data)?;
    let mut rates = numbers(&data, light_column)?;
    if !counts.contains(&rates.len()) {
        let (found, needed) = (rates.len(), Vec::from_iter(counts.iter().map(usize::to_string)).join(" or "));
        let heading = rows.last().map_or(String::new(), |row| {
            format!("; line {}, {:?}, was taken for a heading", row.line, shown(&row.cells.join(" ")))
        });
        bail!("it has {found} rows of numbers, but this sensor needs {needed}, one for each pixel{heading}");
    }
    if let Some(column) = pixel_column {
        rates = in_pixel_order(&data, &numbers(&data, column)?, &rates)?;
    }
    Ok(rates)
}

/// The first delimiter that most lines hold outside quotes.
fn delimiter_of(text: &str) -> u8 {
    let bare = |line: &str| line.trim_matches(' ').split('"').step_by(2).collect::<String>();
    let lines: Vec<String> =
        text.lines().filter(|line| !line.trim().is_empty()).take(2 * MAX_ROWS).map(bare).collect();
    let is_common =
        |test: &dyn Fn(&str) -> bool| 2 * lines.iter().filter(|line| test(line)).count() > lines.len();
    let found =
        DELIMITERS.into_iter().find(|&delimiter| is_common(&|line| line.contains(char::from(delimiter))));
    // A lone column of decimal commas has no pixel numbers, each different, before them.
    let mut firsts: Vec<_> = lines.iter().filter_map(|line| Some(line.split_once(',')?.0)).collect();
    let with_commas = firsts.len();
    firsts.sort_unstable();
    firsts.dedup();
    let has_heading = lines.iter().any(|line| line.contains(',') && line.contains(char::is_alphabetic));
    let is_decimal =
        is_common(&|line| line.split(',').count() == 2 && line.replace(',', "").parse::<u64>().is_ok());
    match found {
        Some(b',') if is_decimal && !has_heading && firsts.len() < with_commas => b'\t',
        found => found.unwrap_or(b'\t'),
    }
}

/// The rows that are neither blank nor comments.
fn split(text: &str, delimiter: u8) -> Result<Vec<Row>> {
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).delimiter(delimiter);
    let mut rows = Vec::new();
    let mut cells = 0;
    let has_content =
        |text: &str| text.contains(char::is_alphanumeric) && !text.trim_start().starts_with('#');
    for (line, text) in (1..).zip(text.lines()).filter(|(_, text)| has_content(text)) {
        cells += text.bytes().filter(|&byte| byte == delimiter).count();
        ensure!(cells <= MAX_CELLS, "it has over {MAX_CELLS} cells, which is the limit");
        let Some(record) = reader.from_reader(text.trim_matches(' ').as_bytes()).into_records().next() else {
            continue;
        };
        let record = record?;
        let cells = record.iter().map(|cell| cell.trim().trim_matches(['"', '\'']).trim().to_owned());
        let cells = cells.filter(|cell| delimiter != b' ' || !cell.is_empty()).collect();
        rows.push(Row { line, cells });
        ensure!(rows.len() <= MAX_ROWS, "it has over {MAX_ROWS} rows, but it needs one for each pixel");
    }
    Ok(rows)
}

fn shown(cell: &str) -> String {
    cell.chars().take(40).collect()
}

fn is_numeric(cell: &str) -> bool {
    number(cell, '.').or(number(cell, ',')).is_some()
}

/// A number whose decimal mark is `mark`, and whose thousands may be set off by anything else.
fn number(cell: &str, mark: char) -> Option<f64> {
    if cell.len() > 400 {
        return None;
    }
    let (whole, fraction) = cell.split_once(mark).unwrap_or((cell, ""));
    let groups: Vec<&str> = whole.split(['.', ',', ' ', '\'', '’']).collect();
    let leads = |group: &str| (1..=3).contains(&group.len()) && !group.starts_with('0');
    let is_grouped =
        leads(groups[0].trim_start_matches(['+', '-'])) && groups[1..].iter().all(|group| group.len() == 3);
    let plain = if fraction.is_empty() { groups.concat() } else { format!("{}.{fraction}", groups.concat()) };
    plain.parse().ok().filter(|value: &f64| value.is_finite() && (groups.len() == 1 || is_grouped))
}

/// The column of pixel numbers, if there is one, and that of the light.
fn columns(header: Option<&Row>, data: &[Row]) -> Result<(Option<usize>, usize)> {
    let width = data.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let is_numbers = |column: &usize| {
        2 * data.iter().filter(|row| row.cells.get(*column).is_some_and(|cell| is_numeric(cell))).count()
            > data.len()
    };
    let filled: Vec<usize> = (0..width).filter(is_numbers).collect();
    let named = |names: &[&str], other: Option<usize>| {
        let heading = |column: usize| Some(header?.cells.get(column)?.to_lowercase());
        let is_named =
            |column| heading(column).is_some_and(|text| names.iter().any(|name| text.contains(name)));
        filled.iter().copied().find(|&column| Some(column) != other && is_named(column))
    };
    let counts_up = |column: usize| {
        let values = numbers(data, column).unwrap_or_default();
        values.first().is_some_and(|&first| first <= 1.0) && values.is_sorted_by(|a, b| a + 1.0 == *b)
    };
    let light = named(&LIGHT_NAMES, None);
    let counting = || filled.iter().copied().find(|&column| Some(column) != light && counts_up(column));
    let headed = named(&PIXEL_NAMES, light);
    let pixel =
        if filled.len() > 1 { headed.or_else(counting) } else { headed.filter(|&column| counts_up(column)) };
    let others: Vec<usize> = filled.iter().copied().filter(|&column| Some(column) != pixel).collect();
    match (light, &others[..]) {
        (Some(light), _) | (None, &[light]) => Ok((pixel, light)),
        (None, &[_, light]) if pixel.is_none() && header.is_some() => Ok((None, light)),
        (None, []) => bail!("it has no column of light values"),
        _ => bail!("it has {} columns of numbers: head the one to use with `light`", filled.len()),
    }
}

/// A column's numbers, which all have the same decimal mark.
fn numbers(data: &[Row], column: usize) -> Result<Vec<f64>> {
    let cells = || data.iter().map(|row| (row.line, row.cells.get(column).map_or("", String::as_str)));
    let only_reads_with =
        |mark, other| cells().any(|(_, cell)| number(cell, mark).is_some() && number(cell, other).is_none());
    let mark = match (only_reads_with('.', ','), only_reads_with(',', '.')) {
        (false, true) => ',',
        (false, false)
            if let Some((line, cell)) = cells().find(|(_, cell)| cell.contains(',') && is_numeric(cell)) =>
        {
            bail!(
                "line {line}: {cell:?} may have decimals or thousands: save the numbers without a thousands separator, and with a decimal point"
            );
        }
        _ => '.',
    };
    let value = |(line, cell): (u64, &str)| {
        let shown = shown(cell);
        let value = number(cell, mark).with_context(|| format!("line {line}: {shown:?} is not a number"))?;
        ensure!(value >= 0.0, "line {line}: {shown} is below zero, which is darkness");
        Ok(value)
    };
    cells().map(value).collect()
}

/// Pixel numbers may start at 0 or 1, and come in any order.
fn in_pixel_order(data: &[Row], pixels: &[f64], rates: &[f64]) -> Result<Vec<f64>> {
    let (first, mut ordered) = (if pixels.contains(&0.0) { 0.0 } else { 1.0 }, vec![None; rates.len()]);
    for ((row, pixel), &rate) in data.iter().zip(pixels).zip(rates) {
        match ordered.get_mut((pixel - first) as usize).filter(|_| pixel.fract() == 0.0) {
            Some(place @ None) => *place = Some(rate),
            Some(_) => bail!("line {}: pixel {pixel} has come before", row.line),
            None => bail!("line {}: there is no pixel {pixel} among {}", row.line, rates.len()),
        }
    }
    Ok(ordered.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use super::parse;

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
            ("1\n-2\n3", "line 2: -2 is below zero"),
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
