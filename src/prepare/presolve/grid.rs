//! A sparse matrix that can be read by row and by column, and edited in constant time per entry.

use crate::model::Matrix;

/// An entry as one of its two lines holds it.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    crossing: u32,
    /// Where the crossing line holds the same entry, counted from that line's start.
    twin: u32,
    pub value: f64,
}

impl Cell {
    /// The row of an entry read from a column, or the column of one read from a row.
    pub fn index(self) -> usize {
        self.crossing as usize
    }
}

#[derive(Clone, Copy, Default)]
struct Span {
    start: usize,
    len: u32,
    room: u32,
}

/// All rows or all columns, in one array. A line that outgrows its room moves to the end.
pub(super) struct Lines {
    spans: Vec<Span>,
    cells: Vec<Cell>,
}

impl Lines {
    fn with_rooms(rooms: impl Iterator<Item = u32>) -> Self {
        let mut end = 0;
        let spans = rooms
            .map(|room| {
                end += room as usize;
                Span { start: end - room as usize, len: 0, room }
            })
            .collect();
        // Spare capacity costs nothing until it is written, and saves copying when the first line moves.
        let mut cells = Vec::with_capacity(2 * end);
        cells.resize(end, Cell::default());
        Self { spans, cells }
    }

    pub fn count(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub fn len(&self, line: usize) -> usize {
        self.spans[line].len as usize
    }

    /// The entries of a line, in no order.
    #[inline]
    pub fn cells(&self, line: usize) -> &[Cell] {
        let span = self.spans[line];
        &self.cells[span.start..span.start + span.len as usize]
    }

    pub fn largest(&self, line: usize) -> f64 {
        self.cells(line).iter().fold(0.0, |largest, cell| largest.max(cell.value.abs()))
    }

    fn cell_mut(&mut self, line: usize, place: u32) -> &mut Cell {
        &mut self.cells[self.spans[line].start + place as usize]
    }

    #[inline]
    fn push(&mut self, line: usize, cell: Cell) {
        if self.spans[line].len == self.spans[line].room {
            self.relocate(line);
        }
        *self.cell_mut(line, self.spans[line].len) = cell;
        self.spans[line].len += 1;
    }

    fn relocate(&mut self, line: usize) {
        let Span { start, len, .. } = self.spans[line];
        let moved = Span { start: self.cells.len(), len, room: len.saturating_mul(2).saturating_add(2) };
        self.cells.extend_from_within(start..start + len as usize);
        self.cells.resize(moved.start + moved.room as usize, Cell::default());
        self.spans[line] = moved;
    }

    /// Fills the place with the line's last entry.
    fn remove(&mut self, line: usize, place: u32, crossing: &mut Self) {
        self.spans[line].len -= 1;
        let last = self.spans[line].len;
        if place != last {
            let moved = *self.cell_mut(line, last);
            *self.cell_mut(line, place) = moved;
            crossing.cell_mut(moved.index(), moved.twin).twin = place;
        }
    }

    fn pop(&mut self, line: usize, crossing: &mut Self) -> Option<Cell> {
        let cell = *self.cells(line).last()?;
        self.spans[line].len -= 1;
        crossing.remove(cell.index(), cell.twin, self);
        Some(cell)
    }
}

pub(super) struct Grid {
    pub rows: Lines,
    pub columns: Lines,
}

impl Grid {
    pub fn of(matrix: &Matrix) -> Self {
        let mut row_lens = vec![0; matrix.rows];
        for &row in &matrix.index {
            row_lens[row as usize] += 1;
        }
        let mut grid = Self {
            rows: Lines::with_rooms(row_lens.into_iter()),
            columns: Lines::with_rooms((0..matrix.columns()).map(|column| matrix.column_len(column) as u32)),
        };
        for column in 0..matrix.columns() {
            for (row, value) in matrix.column(column) {
                grid.insert(row, column, value);
            }
        }
        grid
    }

    /// Adds an entry where there is none.
    #[inline]
    pub fn insert(&mut self, row: usize, column: usize, value: f64) {
        let (in_row, in_column) = (self.rows.spans[row].len, self.columns.spans[column].len);
        self.rows.push(row, Cell { crossing: column as u32, twin: in_column, value });
        self.columns.push(column, Cell { crossing: row as u32, twin: in_row, value });
    }

    /// The place of a column's entry in a row, by a search of the shorter of the two.
    pub fn find(&self, row: usize, column: usize) -> Option<usize> {
        if self.rows.len(row) <= self.columns.len(column) {
            self.rows.cells(row).iter().position(|cell| cell.index() == column)
        } else {
            self.columns.cells(column).iter().find(|cell| cell.index() == row).map(|cell| cell.twin as usize)
        }
    }

    /// The most entries that [`Self::find`] reads.
    pub fn search_len(&self, row: usize, column: usize) -> usize {
        self.rows.len(row).min(self.columns.len(column))
    }

    /// Changes the entry at a place of a row; zero removes it.
    pub fn set(&mut self, row: usize, place: usize, value: f64) {
        let cell = self.rows.cells(row)[place];
        if value == 0.0 {
            self.rows.remove(row, place as u32, &mut self.columns);
            self.columns.remove(cell.index(), cell.twin, &mut self.rows);
        } else {
            self.rows.cell_mut(row, place as u32).value = value;
            self.columns.cell_mut(cell.index(), cell.twin).value = value;
        }
    }

    /// Takes one entry out of a row, until it is empty.
    pub fn pop_from_row(&mut self, row: usize) -> Option<Cell> {
        self.rows.pop(row, &mut self.columns)
    }

    /// Takes one entry out of a column, until it is empty.
    pub fn pop_from_column(&mut self, column: usize) -> Option<Cell> {
        self.columns.pop(column, &mut self.rows)
    }
}
