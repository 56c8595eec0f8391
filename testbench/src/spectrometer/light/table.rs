//! Finds the table of numbers in a text file, however a spreadsheet or an instrument has saved it.
//!
//! Lines are compared by their shape: which of their cells are numbers. The table is the longest stretch of
//! the shape that holds most numbers. A line or two inside it that do not fit are bad rows, and are reported.

use std::collections::HashMap;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

/// A comma is tried last, because with any of the others it is part of a number.
const DELIMITERS: [u8; 5] = *b"\t;|, ";
const MAX_ROWS: usize = 500_000;
const MAX_CELLS: usize = 4_000_000;
/// More lines of another shape than this end the table.
const MAX_BAD_ROWS: usize = 2;

struct Row {
    line: u64,
    cells: Vec<String>,
    /// The cells that are numbers.
    shape: Vec<usize>,
}

pub struct Table {
    /// Up to two rows above the numbers: the names, and perhaps their units.
    header: Vec<Row>,
    rows: Vec<Row>,
    /// The columns of numbers.
    pub columns: Vec<usize>,
}

impl Table {
    pub fn parse(text: &str) -> Result<Self> {
        ensure!(text.lines().count() <= MAX_ROWS, "it has over {MAX_ROWS} rows, which is the limit");
        let mut rows = split(text, delimiter_of(text))?;
        let mut weights: HashMap<&[usize], usize> = HashMap::new();
        for row in rows.iter().filter(|row| !row.shape.is_empty()) {
            *weights.entry(&row.shape).or_default() += row.shape.len();
        }
        let heaviest = weights.into_iter().max_by_key(|&(shape, weight)| (weight, shape.len(), shape));
        let columns = heaviest.context("it has no row of numbers")?.0.to_vec();
        let extent = extent(&rows, &columns);
        rows.truncate(extent.end);
        let data = rows.split_off(extent.start);
        let is_units =
            |row: &Row| row.cells.iter().all(|cell| cell.is_empty() || cell.starts_with(['[', '(']));
        let header_rows = 1 + usize::from(rows.last().is_some_and(is_units));
        Ok(Self { header: rows.split_off(rows.len().saturating_sub(header_rows)), rows: data, columns })
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn line(&self, row: usize) -> u64 {
        self.rows[row].line
    }

    /// The cell above a column, which may be empty.
    pub fn heading(&self, column: usize) -> &str {
        self.header.first().and_then(|row| row.cells.get(column)).map_or("", String::as_str)
    }

    /// The same with its unit.
    pub fn full_heading(&self, column: usize) -> String {
        Vec::from_iter(self.header.iter().filter_map(|row| row.cells.get(column)).map(|cell| shown(cell)))
            .join(" ")
    }

    /// A column, for a message.
    pub fn describe(&self, column: usize) -> String {
        match self.heading(column) {
            "" => format!("column {}", column + 1),
            heading => format!("column {}, {:?}", column + 1, shown(heading)),
        }
    }

    /// Says which line was left out above the numbers.
    pub fn heading_note(&self) -> String {
        self.header.last().map_or(String::new(), |row| {
            format!("; line {}, {:?}, was taken for a heading", row.line, shown(&row.cells.join(" ")))
        })
    }

    pub fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        numbers(&self.rows, column)
    }
}

/// The rows of the table, bad ones included.
fn extent(rows: &[Row], columns: &[usize]) -> Range<usize> {
    let fits = |row: &Row| columns.iter().all(|column| row.shape.contains(column));
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for index in (0..rows.len()).filter(|&index| fits(&rows[index])) {
        // A few numbers above a line of headings are a note, such as the number of pixels.
        let is_heading = |row: &Row| row.shape.is_empty() && row.cells.len() > 1;
        match stretches.last_mut() {
            Some(last)
                if index - last.end <= MAX_BAD_ROWS
                    && !(last.len() <= 2 && rows[last.end..index].iter().any(is_heading)) =>
            {
                last.end = index + 1
            }
            _ => stretches.push(index..index + 1),
        }
    }
    let mut longest = stretches.into_iter().rev().max_by_key(Range::len).unwrap_or_default();
    // A row at either end is a bad one if its first number carries on from its neighbours'.
    let first = |index: usize| {
        rows.get(index)?.cells.get(columns[0]).and_then(|cell| number(cell, '.').or(number(cell, ',')))
    };
    let carries_on = |[outer, edge, inner]: [usize; 3]| match [outer, edge, inner].map(first) {
        [Some(outer), Some(edge), Some(inner)] => (0.3..3.0).contains(&((outer - edge) / (edge - inner))),
        _ => false,
    };
    // So is one between the headings and the numbers that lacks only its first number.
    let is_spoilt = |index: usize| {
        let (Some(above), Some(row)) = (rows.get(index.wrapping_sub(1)), rows.get(index)) else {
            return false;
        };
        let cell = row.cells.get(columns[0]).map_or(String::new(), |cell| cell.to_lowercase());
        let was_number = ["", "nan", "inf", "n/a", "na"].contains(&&*cell)
            || cell.contains(char::is_numeric)
            || starts_with_spreadsheet_error(&cell);
        let is_under_headings = above.shape.is_empty() && above.cells.len() == row.cells.len();
        columns.len() > 1 && row.shape == columns[1..] && was_number && is_under_headings
    };
    if longest.len() > 1 {
        let above = longest.start.wrapping_sub(1);
        longest.start -=
            usize::from(carries_on([above, longest.start, longest.start + 1]) || is_spoilt(above));
        longest.end += usize::from(carries_on([longest.end, longest.end - 1, longest.end - 2]));
    }
    longest
}

/// The first delimiter that a good part of the lines of numbers hold outside quotes.
fn delimiter_of(text: &str) -> u8 {
    let bare = |line: &str| line.trim_matches(' ').split('"').step_by(2).collect::<String>();
    let has_numbers =
        |line: &&str| line.matches(char::is_numeric).count() > line.matches(char::is_alphabetic).count();
    let mut lines: Vec<String> = text.lines().filter(has_numbers).map(bare).collect();
    if lines.is_empty() {
        // A column of remarks outweighs the numbers.
        lines = text.lines().filter(|line| line.contains(char::is_numeric)).map(bare).collect();
    }
    let is_common =
        |test: &dyn Fn(&str) -> bool| 3 * lines.iter().filter(|line| test(line)).count() > lines.len();
    let found =
        DELIMITERS.into_iter().find(|&delimiter| is_common(&|line| line.contains(char::from(delimiter))));
    // A lone column of decimal commas has no pixel numbers, each different, before them.
    let mut firsts: Vec<_> = lines.iter().filter_map(|line| Some(line.split_once(',')?.0)).collect();
    let with_commas = firsts.len();
    firsts.sort_unstable();
    firsts.dedup();
    let has_heading = text.lines().any(|line| line.contains(',') && line.contains(char::is_alphabetic));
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
    reader.buffer_capacity(256).has_headers(false).flexible(true).delimiter(delimiter);
    let mut rows = Vec::new();
    let mut cells = 0;
    let is_comment = |text: &str| text.starts_with('#') && !starts_with_spreadsheet_error(text);
    let has_content = |text: &str| text.contains(char::is_alphanumeric) && !is_comment(text.trim_start());
    for (line, text) in (1..).zip(text.lines()).filter(|(_, text)| has_content(text)) {
        cells += text.bytes().filter(|&byte| byte == delimiter).count();
        ensure!(cells <= MAX_CELLS, "it has over {MAX_CELLS} cells, which is the limit");
        let Some(record) = reader.from_reader(text.trim_matches(' ').as_bytes()).into_records().next() else {
            continue;
        };
        let record = record?;
        let cells = record.iter().map(|cell| cell.trim().trim_matches(['"', '\'']).trim().to_owned());
        let cells: Vec<_> = cells.filter(|cell| delimiter != b' ' || !cell.is_empty()).collect();
        rows.push(Row {
            line,
            shape: (0..cells.len()).filter(|&at| is_numeric(&cells[at])).collect(),
            cells,
        });
    }
    Ok(rows)
}

/// Such as `#DIV/0!`, `#NAME?` or `#N/A`, in any language.
fn starts_with_spreadsheet_error(text: &str) -> bool {
    let cell =
        text.split(|c| DELIMITERS.map(char::from).contains(&c)).next().unwrap_or_default().to_uppercase();
    cell.starts_with('#') && cell.len() > 3 && cell.ends_with(['!', '?']) || ["#N/A", "#NV"].contains(&&*cell)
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
        number(cell, mark).with_context(|| format!("line {line}: {shown:?} is not a number"))
    };
    cells().map(value).collect()
}

#[cfg(test)]
mod tests {
    use super::Table;

    #[test]
    fn a_spoilt_first_row_is_reported_and_not_taken_for_the_headings() {
        for cell in ["NaN", "", "about 430", "#DIV/0!", "#N/A", "#WERT!"] {
            let table = Table::parse(&format!("nm,lamp\n{cell},0\n435,1\n441,0\n540,0\n")).unwrap();
            assert_eq!(
                table.numbers(0).unwrap_err().to_string(),
                format!("line 2: {cell:?} is not a number")
            );
        }
    }

    #[test]
    fn a_column_of_remarks_is_passed_over() {
        let table = Table::parse("nm,lamp,remarks\n430,0,checked\n435,1,checked\n").unwrap();
        assert_eq!(table.numbers(1).unwrap(), [0.0, 1.0]);
    }
}
