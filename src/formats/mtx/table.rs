//! One Matrix Market file, as a matrix or as a vector.

use std::io::{self, Write};

use crate::error::Error;
use crate::formats::notes::Note;
use crate::formats::number::{self, Shortest};
use crate::formats::text::{Lines, quoted};
use crate::formats::triplets::Triplets;
use crate::formats::{Cause, limits};
use crate::model::Matrix;

/// Says what passes for a number.
pub(super) type Value = fn(&str) -> Result<f64, Cause>;

#[derive(Default)]
pub(super) struct Header {
    pub rows: usize,
    pub columns: usize,
    pub notes: Vec<Note>,
    /// The lines of data.
    entries: usize,
    /// Whether the lines give each value's place, rather than every value in order. `None` until that is known.
    has_places: Option<bool>,
    is_pattern: bool,
    /// The factor from an entry to its mirror image, if only one triangle is stored.
    mirror: Option<f64>,
}

impl Header {
    pub fn read(lines: &mut Lines) -> Result<Self, Error> {
        let mut header = Self::default();
        while lines.advance()? {
            let Some(comment) = lines.line().trim_ascii_start().strip_prefix('%') else {
                header.read_sizes(lines.line()).map_err(|cause| lines.refuse(cause))?;
                return Ok(header);
            };
            header.notes.extend(Note::parse(comment));
            let comment = comment.trim_start_matches('%').to_ascii_lowercase();
            if let Some(banner) = comment.strip_prefix("matrixmarket") {
                header.read_banner(banner).map_err(|cause| lines.refuse(cause))?;
            }
            lines.mark_as_comment();
        }
        Err(lines.refuse_file("the file has no line of sizes"))
    }

    fn read_banner(&mut self, banner: &str) -> Result<(), Cause> {
        for word in banner.split_ascii_whitespace() {
            match word {
                "matrix" | "real" | "double" | "integer" | "unsigned-integer" | "general" => {}
                "coordinate" | "array" => self.has_places = Some(word == "coordinate"),
                "pattern" => self.is_pattern = true,
                "symmetric" | "hermitian" => self.mirror = Some(1.0),
                "skew-symmetric" => self.mirror = Some(-1.0),
                _ => return Err(format!("a Matrix Market file of the kind {} cannot be read", quoted(word))),
            }
        }
        Ok(())
    }

    fn read_sizes(&mut self, line: &str) -> Result<(), Cause> {
        let sizes = words(line).take(4).map(whole_number).collect::<Result<Vec<_>, _>>()?;
        let (rows, columns, entries) = match (sizes.as_slice(), self.has_places) {
            (&[rows, columns, entries], None | Some(true)) => (rows, columns, Some(entries)),
            (&[rows, columns], None | Some(false)) => (rows, columns, None),
            (_, Some(false)) => return Err("expected the sizes: rows and columns".to_owned()),
            _ => return Err("expected the sizes: rows, columns and, for a sparse matrix, entries".to_owned()),
        };
        limits::check(rows, limits::DIMENSION, "rows")?;
        limits::check(columns, limits::DIMENSION, "columns")?;
        if self.mirror.is_some() && rows != columns {
            return Err("a symmetric matrix must be square".to_owned());
        }
        (self.rows, self.columns, self.has_places) = (rows, columns, Some(entries.is_some()));
        let stored = match self.mirror {
            None => rows.saturating_mul(columns),
            Some(_) => (0..columns).map(|column| rows - self.first_stored_row(column)).sum(),
        };
        self.entries = entries.unwrap_or(stored);
        limits::check(self.entries, limits::ENTRIES, "entries")?;
        if self.entries > rows.saturating_mul(columns) {
            return Err(format!("{} entries do not fit in {rows} rows and {columns} columns", self.entries));
        }
        Ok(())
    }

    fn first_stored_row(&self, column: usize) -> usize {
        self.mirror.map_or(0, |factor| column + usize::from(factor < 0.0))
    }

    /// Memory grows with what the file holds, never with what it claims.
    pub fn read_entries(&self, lines: &mut Lines, value: Value) -> Result<Entries, Error> {
        let mut entries = Entries { size: (self.rows, self.columns), ..Entries::default() };
        let (mut count, mut next_place) = (0, (self.first_stored_row(0), 0));
        while lines.advance()? {
            if lines.line().trim_ascii_start().starts_with('%') {
                lines.mark_as_comment();
                continue;
            }
            if count == self.entries {
                return Err(lines.refuse(format!("there are more entries than the {count} that the sizes announce")));
            }
            let entry = self.parse_entry(lines.line(), next_place, value);
            let (row, column, number) = entry.map_err(|cause| lines.refuse(cause))?;
            count += 1;
            next_place =
                if row + 1 < self.rows { (row + 1, column) } else { (self.first_stored_row(column + 1), column + 1) };
            entries.push(row, column, number, lines.number());
            if let Some(factor) = self.mirror.filter(|_| row != column) {
                entries.push(column, row, factor * number, lines.number());
            }
        }
        if count < self.entries {
            let cause = format!("the file ends after {count} of its {} entries, so it may be cut short", self.entries);
            return Err(lines.refuse_at(lines.number(), cause));
        }
        Ok(entries)
    }

    fn parse_entry(&self, line: &str, next_place: (usize, usize), value: Value) -> Result<(usize, usize, f64), Cause> {
        let has_places = self.has_places == Some(true);
        let malformed = || if has_places { "expected a row, a column and a number" } else { "expected one number" };
        let mut words = words(line);
        let mut index = |size: usize, thing: &str| match whole_number(words.next().ok_or_else(malformed)?)? {
            index if (1..=size).contains(&index) => Ok(index - 1),
            index => Err(format!("{thing} {index} is outside 1 to {size}")),
        };
        let (row, column) =
            if has_places { (index(self.rows, "row")?, index(self.columns, "column")?) } else { next_place };
        let number = if self.is_pattern && has_places { 1.0 } else { value(words.next().ok_or_else(malformed)?)? };
        if words.next().is_some() { Err(malformed().to_owned()) } else { Ok((row, column, number)) }
    }
}

/// The words before any comment.
fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split_ascii_whitespace().take_while(|word| !word.starts_with('%'))
}

/// NumPy's `savetxt` writes whole numbers as `1.0e+00`.
fn whole_number(word: &str) -> Result<usize, Cause> {
    word.parse().or_else(|_| match number::any(word)? {
        value if value >= 0.0 && value.fract() == 0.0 => Ok(value as usize),
        _ => Err(format!("{} is not a count or an index", quoted(word))),
    })
}

#[derive(Default)]
pub(super) struct Entries {
    size: (usize, usize),
    triplets: Triplets,
    /// An entry and its line, wherever that is not the line after the last entry's.
    line_jumps: Vec<(usize, u64)>,
}

impl Entries {
    fn push(&mut self, row: usize, column: usize, value: f64, line: u64) {
        let entry = self.triplets.values.len();
        if self.line_jumps.last().is_none_or(|&(first, first_line)| first_line + (entry - first) as u64 != line) {
            self.line_jumps.push((entry, line));
        }
        self.triplets.push(row, column, value);
    }

    pub fn into_matrix(self, lines: &Lines) -> Result<Matrix, Error> {
        self.triplets.into_matrix(self.size.0, self.size.1).map_err(|twice| {
            let (first, line) = self.line_jumps[self.line_jumps.partition_point(|jump| jump.0 <= twice.entry) - 1];
            let cause = format!("row {} has a second entry in column {}", twice.row + 1, twice.column + 1);
            lines.refuse_at(line + (twice.entry - first) as u64, cause)
        })
    }
}

/// Reads a single column or row, once `check_length` has accepted its length.
pub(super) fn read_vector(
    lines: &mut Lines,
    value: Value,
    check_length: impl FnOnce(usize) -> Result<(), Cause>,
) -> Result<Vec<f64>, Error> {
    let header = Header::read(lines)?;
    let ((length, 1) | (1, length)) = (header.rows, header.columns) else {
        return Err(lines.refuse("expected the sizes of a vector: its length, then 1"));
    };
    check_length(length).map_err(|cause| lines.refuse(cause))?;
    let matrix = header.read_entries(lines, value)?.into_matrix(lines)?;
    let mut vector = vec![0.0; length];
    for column in 0..matrix.columns() {
        matrix.column(column).for_each(|(row, value)| vector[row + column] = value);
    }
    Ok(vector)
}

pub(super) fn write_vector(out: &mut dyn Write, values: &[f64]) -> io::Result<()> {
    /// How the authors spell infinity.
    const ENDLESS: f64 = 1e308;
    writeln!(out, "{} 1", values.len())?;
    let spelt = |value: f64| Shortest(if value.is_infinite() { ENDLESS.copysign(value) } else { value });
    values.iter().try_for_each(|&value| writeln!(out, "{}", spelt(value)))
}
