//! Reductions that start from a column: fixed columns, and those that nothing holds back.

use super::draft::Draft;
use super::grid::Cell;
use super::range::End;
use super::tolerances::error_in;

/// The rows that could stop a column from moving one way.
#[derive(Clone, Copy)]
pub(super) enum Locks {
    None,
    One(Cell),
    Several,
}

impl Draft {
    /// Says whether the column is still there and worth trying to substitute.
    pub fn visit_column(&mut self, column: usize) -> bool {
        self.work += 1 + self.grid.columns.len(column);
        let range = self.ranges[column];
        if range.is_point() || (self.grid.columns.len(column) == 0 && self.cost[column] == 0.0) {
            self.fix_column(column, range.nearest(0.0));
            return false;
        }
        for end in End::BOTH {
            if self.cost[column] * end.outward() > 0.0 {
                continue;
            }
            match self.locks(column, end) {
                Locks::None if range.has(end) => self.fix_column(column, range.at(end)),
                Locks::None if self.cost[column] == 0.0 => self.let_column_meet_its_rows(column),
                Locks::One(lock) if self.grid.columns.len(column) == 1 => {
                    self.tighten_only_row(column, end, lock);
                    continue;
                }
                _ => continue,
            }
            return false;
        }
        true
    }

    pub fn locks(&self, column: usize, end: End) -> Locks {
        let cells = self.grid.columns.cells(column).iter();
        let mut locks = cells.filter(|cell| self.row_ranges[cell.index()].has(end.times(cell.value)));
        match (locks.next(), locks.next()) {
            (None, _) => Locks::None,
            (Some(&lock), None) => Locks::One(lock),
            _ => Locks::Several,
        }
    }

    /// A column that can move without end or cost towards all its rows makes them redundant.
    fn let_column_meet_its_rows(&mut self, column: usize) {
        while let Some(&cell) = self.grid.columns.cells(column).last() {
            self.log_settling(cell.index(), column, cell.value);
            self.primal_log.push_row(self.grid.rows.cells(cell.index()), Some(column));
            self.remove_row(cell.index());
        }
        self.remove_column(column, 0.0);
    }

    /// A column that its cost pushes against its only row, and never against its own bound, keeps that row tight.
    /// It is then the row's slack.
    fn tighten_only_row(&mut self, column: usize, end: End, lock: Cell) {
        let row = lock.index();
        if self.cost[column] != 0.0 && !self.row_ranges[row].is_point() && self.row_implies_bound(column, end, lock) {
            self.set_range(column, self.ranges[column].without(end));
            self.make_equation(row, end.times(lock.value));
        }
    }

    pub fn make_equation(&mut self, row: usize, end: End) {
        let range = self.row_ranges[row];
        self.set_row_range(row, range.with(end.opposite(), range.at(end)));
    }

    /// Whether the column's bound is absent, or follows from some row and the other columns' bounds.
    pub fn bound_is_implied(&mut self, column: usize, end: End) -> bool {
        (0..self.grid.columns.len(column))
            .any(|place| self.row_implies_bound(column, end, self.grid.columns.cells(column)[place]))
    }

    fn row_implies_bound(&mut self, column: usize, end: End, cell: Cell) -> bool {
        let (row, row_end) = (cell.index(), end.times(cell.value));
        let term = self.ranges[column].times(cell.value);
        if !term.has(row_end) {
            return true;
        }
        let (row_bound, shifts) = (self.row_ranges[row].at(row_end), self.row_shifts[row]);
        if row_bound.is_infinite() {
            return false;
        }
        let others = self.activity_if_cheap(row).map(|activity| activity.at(row_end.opposite()));
        others.and_then(|reach| reach.without(term.at(row_end.opposite()))).is_some_and(|others| {
            row_end.outward() * (row_bound - others.sum - term.at(row_end)) <= error_in(others.size + shifts)
        })
    }
}
