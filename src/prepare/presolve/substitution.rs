//! Solving an equation for a column whose bounds cannot bind, which removes both.

use super::columns::Locks;
use super::draft::Draft;
use super::dual_log::DualStep;
use super::grid::Cell;
use super::range::End;
use super::tolerances::{PIVOT, WEAKEST_PIVOT, updated};

/// The entries that a substitution may add beyond those it removes: about what a row and a column cost the walk.
const MOST_GROWTH: usize = 10;

/// A substitution that would write more entries than this is not even counted out.
const MOST_WRITES: usize = 2000;

/// A row that can be solved for a column.
#[derive(Clone, Copy)]
pub(super) struct Pivot {
    /// The column's entry in that row.
    cell: Cell,
    /// The bound at which the row is tight.
    end: End,
    /// The entries that the substitution changes or adds.
    pub writes: usize,
}

impl Draft {
    /// The shortest row that can be solved for the column, if its bounds cannot bind.
    pub fn find_pivot(&mut self, column: usize) -> Option<Pivot> {
        let len = self.grid.columns.len(column);
        self.work += len;
        if !End::BOTH.into_iter().all(|end| self.bound_is_implied(column, end)) {
            return None;
        }
        let cells = self.grid.columns.cells(column).iter();
        let equations = cells.filter(|cell| self.row_ranges[cell.index()].is_point()).map(|&cell| (cell, End::Lower));
        let mut best: Option<Pivot> = None;
        let mut work = 0;
        for (cell, end) in equations.chain(End::BOTH.into_iter().filter_map(|end| self.tight_row(column, end))) {
            let row_len = self.grid.rows.len(cell.index());
            let writes = (row_len - 1) * (len - 1);
            if writes < best.map_or(MOST_WRITES, |best| best.writes) {
                work += row_len;
                best = self.is_stable(column, cell).then_some(Pivot { cell, end, writes }).or(best);
            }
        }
        self.work += work;
        best
    }

    /// The only row that stops the column from moving where its cost pushes it; some optimum has that row tight.
    fn tight_row(&self, column: usize, end: End) -> Option<(Cell, End)> {
        match self.locks(column, end) {
            Locks::One(lock) if self.cost[column] * end.outward() <= 0.0 => Some((lock, end.times(lock.value))),
            _ => None,
        }
    }

    fn is_stable(&self, column: usize, cell: Cell) -> bool {
        let (pivot, in_row) = (cell.value.abs(), self.grid.rows.largest(cell.index()));
        pivot >= PIVOT * in_row
            || (pivot >= WEAKEST_PIVOT * in_row && pivot >= PIVOT * self.grid.columns.largest(column))
    }

    pub fn try_substitution(&mut self, column: usize) {
        let Some(Pivot { cell, end, .. }) = self.find_pivot(column) else { return };
        if self.fill_is_small(cell.index(), column) {
            self.make_equation(cell.index(), end);
            self.substitute(cell.index(), column, cell.value);
        }
    }

    fn fill_is_small(&mut self, row: usize, column: usize) -> bool {
        let (in_row, in_column) = (self.grid.rows.cells(row), self.grid.columns.cells(column));
        let allowed = in_row.len() + in_column.len() - 1 + MOST_GROWTH;
        if (in_row.len() - 1) * (in_column.len() - 1) <= allowed {
            return true;
        }
        let mut fill = 0;
        for target in in_column.iter().map(|cell| cell.index()).filter(|&target| target != row) {
            self.work += in_row.iter().map(|cell| self.grid.search_len(target, cell.index())).sum::<usize>();
            fill += in_row.iter().filter(|cell| self.grid.find(target, cell.index()).is_none()).count();
            if fill > allowed {
                return false;
            }
        }
        true
    }

    /// Eliminates the column from all other rows by means of an equation, then removes both.
    pub fn substitute(&mut self, row: usize, column: usize, coefficient: f64) {
        self.log_settling(row, column, coefficient);
        self.primal_log.push_row(self.grid.rows.cells(row), Some(column));
        self.move_cost_to_row(row, column, coefficient);
        self.dual_log.push(DualStep::Pivot { row, column, coefficient });
        for place in 0..self.grid.columns.len(column) {
            let target = self.grid.columns.cells(column)[place];
            if target.index() != row {
                self.subtract_row(target.index(), target.value / coefficient, row, column);
            }
        }
        self.remove_row(row);
        self.remove_column(column, 0.0);
    }

    /// Subtracts a multiple of an equation from row `target`, except in the column that is about to go.
    fn subtract_row(&mut self, target: usize, multiple: f64, row: usize, skipped: usize) {
        for place in 0..self.grid.rows.len(row) {
            let cell = self.grid.rows.cells(row)[place];
            let (column, change) = (cell.index(), -multiple * cell.value);
            if column == skipped || change == 0.0 {
                continue;
            }
            self.work += self.grid.search_len(target, column);
            match self.grid.find(target, column) {
                Some(found) => self.grid.set(target, found, updated(self.grid.rows.cells(target)[found].value, change)),
                None => self.grid.insert(target, column, change),
            }
        }
        self.shift_row(target, multiple * self.row_ranges[row].lower);
        self.row_shifts[target] += multiple.abs() * self.row_shifts[row];
    }
}
