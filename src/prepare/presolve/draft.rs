//! The model while it is being reduced, and the elementary edits that all reductions are made of.

use super::Presolved;
use super::activity::Activity;
use super::agenda::{Agenda, LONG_LINE};
use super::dual_log::{DualLog, DualStep};
use super::grid::Grid;
use super::primal_log::{PrimalLog, PrimalStep};
use super::range::Range;
use super::tolerances::{cleaned, updated};
use crate::certificate;
use crate::model::{Lp, Matrix, Sense};

/// Always a minimisation, with the original's numbering. A removed line has no entries.
pub(super) struct Draft {
    pub grid: Grid,
    pub cost: Vec<f64>,
    pub offset: f64,
    pub ranges: Vec<Range>,
    pub row_ranges: Vec<Range>,
    /// The magnitudes of all that was moved into each row's bounds, which is what their error depends on.
    pub row_shifts: Vec<f64>,
    activities: Vec<Option<Activity>>,
    pub rows: Agenda,
    pub columns: Agenda,
    pub primal_log: PrimalLog,
    pub dual_log: DualLog,
    /// Entries read so far: a clock that is the same on every run.
    pub work: usize,
    /// A row that no point can meet, once one is seen.
    pub hopeless_row: Option<usize>,
}

impl Draft {
    pub fn of(lp: &Lp) -> Self {
        let ranges = |lower: &[f64], upper: &[f64]| {
            lower.iter().zip(upper).map(|(&lower, &upper)| Range { lower, upper }).collect()
        };
        Self {
            grid: Grid::of(&lp.matrix),
            cost: lp.cost.iter().map(|cost| lp.sense.sign() * cost).collect(),
            offset: lp.sense.sign() * lp.offset,
            ranges: ranges(&lp.lower, &lp.upper),
            row_ranges: ranges(&lp.row_lower, &lp.row_upper),
            row_shifts: vec![0.0; lp.rows()],
            activities: vec![None; lp.rows()],
            rows: Agenda::full(lp.rows()),
            columns: Agenda::full(lp.columns()),
            primal_log: PrimalLog::default(),
            dual_log: DualLog::default(),
            work: 0,
            hopeless_row: None,
        }
    }

    /// The rows and columns that are left.
    pub fn lines(&self) -> usize {
        self.rows.remaining() + self.columns.remaining()
    }

    pub fn activity(&mut self, row: usize) -> &Activity {
        self.activities[row].get_or_insert_with(|| {
            self.work += self.grid.rows.len(row);
            Activity::of(self.grid.rows.cells(row), &self.ranges)
        })
    }

    /// The activity, unless the row is long and has changed since its last visit.
    pub fn activity_if_cheap(&mut self, row: usize) -> Option<&Activity> {
        (self.activities[row].is_some() || self.grid.rows.len(row) <= LONG_LINE).then(|| self.activity(row))
    }

    pub fn touch_row(&mut self, row: usize) {
        self.activities[row] = None;
        self.rows.add(row, self.grid.rows.len(row));
    }

    pub fn touch_column(&mut self, column: usize) {
        self.columns.add(column, self.grid.columns.len(column));
    }

    pub fn set_range(&mut self, column: usize, range: Range) {
        if std::mem::replace(&mut self.ranges[column], range) != range {
            self.work += self.grid.columns.len(column);
            for place in 0..self.grid.columns.len(column) {
                self.touch_row(self.grid.columns.cells(column)[place].index());
            }
            self.touch_column(column);
        }
    }

    pub fn set_row_range(&mut self, row: usize, range: Range) {
        if std::mem::replace(&mut self.row_ranges[row], range) != range {
            self.rows.add(row, self.grid.rows.len(row));
        }
    }

    /// Moves a constant term of the row into its bounds.
    pub fn shift_row(&mut self, row: usize, term: f64) {
        if term != 0.0 {
            self.row_shifts[row] += term.abs();
            self.row_ranges[row] = self.row_ranges[row].map(|bound| cleaned(bound - term, self.row_shifts[row]));
        }
    }

    /// Subtracts from the objective the multiple of an equation that leaves the column without cost.
    pub fn move_cost_to_row(&mut self, row: usize, column: usize, coefficient: f64) {
        let multiple = self.cost[column] / coefficient;
        if multiple != 0.0 {
            for cell in self.grid.rows.cells(row) {
                self.cost[cell.index()] = updated(self.cost[cell.index()], -multiple * cell.value);
            }
            self.cost[column] = 0.0;
            self.offset += multiple * self.row_ranges[row].lower;
            self.dual_log.push(DualStep::Shift { row, multiple });
        }
    }

    pub fn remove_row(&mut self, row: usize) {
        self.rows.remove(row);
        while let Some(cell) = self.grid.pop_from_row(row) {
            self.touch_column(cell.index());
        }
    }

    /// Takes a column out as if its value were `value`, and logs how to price it.
    pub fn remove_column(&mut self, column: usize, value: f64) {
        let entries = self.dual_log.copy(self.grid.columns.cells(column));
        self.dual_log.push(DualStep::Price { column, cost: self.cost[column], entries });
        self.offset += self.cost[column] * value;
        self.columns.remove(column);
        while let Some(cell) = self.grid.pop_from_column(column) {
            self.shift_row(cell.index(), cell.value * value);
            self.touch_row(cell.index());
        }
    }

    pub fn fix_column(&mut self, column: usize, value: f64) {
        if value != 0.0 {
            self.primal_log.push(PrimalStep::Fix { column, value });
        }
        self.remove_column(column, value);
    }

    /// Logs that the column is to take the value that the row needs. The rest of the row must be logged next.
    pub fn log_settling(&mut self, row: usize, column: usize, coefficient: f64) {
        let (range, row_range) = (self.ranges[column], self.row_ranges[row]);
        self.primal_log.push(PrimalStep::Settle { column, coefficient, range, row_range });
    }

    /// The reduced model, unless nothing was removed or a number overflowed.
    pub fn finish(self, sense: Sense) -> Option<Presolved> {
        let original_columns = self.cost.len();
        if self.lines() == original_columns + self.row_ranges.len() {
            return None;
        }
        let (kept_rows, kept_columns) = (self.rows.kept(), self.columns.kept());
        let lp = Lp {
            sense,
            matrix: self.matrix(&kept_rows, &kept_columns),
            cost: kept_columns.iter().map(|&column| sense.sign() * self.cost[column]).collect(),
            offset: sense.sign() * self.offset,
            lower: kept_columns.iter().map(|&column| self.ranges[column].lower).collect(),
            upper: kept_columns.iter().map(|&column| self.ranges[column].upper).collect(),
            row_lower: kept_rows.iter().map(|&row| self.row_ranges[row].lower).collect(),
            row_upper: kept_rows.iter().map(|&row| self.row_ranges[row].upper).collect(),
        };
        let Self { primal_log, dual_log, .. } = self;
        is_well_formed(&lp).then_some(Presolved { lp, kept_columns, kept_rows, original_columns, primal_log, dual_log })
    }

    fn matrix(&self, kept_rows: &[usize], kept_columns: &[usize]) -> Matrix {
        let mut new_row = vec![0; self.row_ranges.len()];
        for (new, &old) in kept_rows.iter().enumerate() {
            new_row[old] = new;
        }
        let mut matrix = Matrix::with_rows(kept_rows.len());
        let entries = kept_columns.iter().map(|&column| self.grid.columns.len(column)).sum();
        matrix.index.reserve_exact(entries);
        matrix.value.reserve_exact(entries);
        for &column in kept_columns {
            matrix.push_column(self.grid.columns.cells(column).iter().map(|cell| (new_row[cell.index()], cell.value)));
        }
        matrix
    }
}

fn is_well_formed(lp: &Lp) -> bool {
    let mut bounds = [&lp.lower, &lp.upper, &lp.row_lower, &lp.row_upper].into_iter().flatten();
    lp.cost.iter().chain(&lp.matrix.value).chain([&lp.offset]).all(|number| number.is_finite())
        && !bounds.any(|bound| bound.is_nan())
        && certificate::crossed_bounds(lp).is_none()
}
