//! Reductions that start from a row: redundant, forcing, singleton and doubleton rows, and slack columns.

use super::draft::Draft;
use super::dual_log::DualStep;
use super::grid::Cell;
use super::range::{End, Range};
use super::tolerances::{PIVOT, WEAKEST_PIVOT, cleaned, error_in, is_plainly_infeasible};

/// What the columns' bounds say about one bound of a row.
#[derive(PartialEq, Eq)]
enum Standing {
    Redundant,
    Binding,
    /// It is met only with every column at a bound.
    Forcing,
    Missed {
        plainly: bool,
    },
}

impl Draft {
    pub fn visit_row(&mut self, row: usize) {
        self.work += 1 + self.grid.rows.len(row);
        let mut needed = self.row_ranges[row];
        for end in End::BOTH {
            match self.standing(row, end) {
                Standing::Redundant => needed = needed.without(end),
                Standing::Binding => {}
                Standing::Forcing => return self.force_columns(row, end),
                Standing::Missed { plainly } => {
                    self.hopeless_row = self.hopeless_row.or(plainly.then_some(row));
                    return;
                }
            }
        }
        if needed == Range::FREE {
            return self.remove_row(row);
        }
        // An equation is worth more whole, since it can be solved for a column.
        if !self.row_ranges[row].is_point() {
            self.row_ranges[row] = needed;
        }
        match *self.grid.rows.cells(row) {
            [only] => self.turn_into_bounds(row, only),
            [one, other] if self.row_ranges[row].is_point() => self.eliminate_doubleton(row, one, other),
            _ => self.absorb_slacks(row),
        }
        for cell in self.grid.rows.cells(row) {
            self.columns.add(cell.index(), self.grid.columns.len(cell.index()));
        }
    }

    fn standing(&mut self, row: usize, end: End) -> Standing {
        let bound = self.row_ranges[row].at(end);
        if bound.is_infinite() {
            return Standing::Redundant;
        }
        let (activity, shifts) = (*self.activity(row), self.row_shifts[row]);
        let excess = |towards: End| {
            let reach = activity.at(towards).finite()?;
            Some((end.outward() * (reach.sum - bound), reach.size + shifts))
        };
        match (excess(end), excess(end.opposite())) {
            (Some((most, size)), _) if most <= error_in(size) => Standing::Redundant,
            (_, Some((least, size))) if least > error_in(size) => {
                Standing::Missed { plainly: is_plainly_infeasible(least, size) }
            }
            (_, Some((least, size))) if cleaned(least, size) >= 0.0 => Standing::Forcing,
            _ => Standing::Binding,
        }
    }

    fn force_columns(&mut self, row: usize, end: End) {
        let entries = self.dual_log.copy(self.grid.rows.cells(row));
        self.dual_log.push(DualStep::Forcing { row, end, entries });
        self.rows.remove(row);
        while let Some(cell) = self.grid.pop_from_row(row) {
            self.fix_column(cell.index(), self.ranges[cell.index()].at(end.opposite().times(cell.value)));
        }
    }

    fn turn_into_bounds(&mut self, row: usize, only: Cell) {
        if self.take_bounds(row, only, None) {
            self.remove_row(row);
        }
    }

    /// Gives a column the bounds that follow from a row which holds at most one other column.
    fn take_bounds(&mut self, row: usize, cell: Cell, partner: Option<Cell>) -> bool {
        let (column, coefficient) = (cell.index(), cell.value);
        let row_range = self.row_ranges[row];
        let size = self.row_shifts[row] + row_range.nearest(0.0).abs();
        let rest = partner.map_or(Range::point(0.0), |partner| self.ranges[partner.index()].times(-partner.value));
        let implied = row_range.plus(rest).map(|bound| cleaned(bound, size)).over(coefficient);
        let Some((range, ends)) = self.ranges[column].meet(implied, error_in(size) / coefficient.abs()) else {
            return false;
        };
        self.dual_log.push(DualStep::Bounds { row, column, coefficient, ends, partner });
        self.set_range(column, range);
        true
    }

    /// Solves for the shorter column if its coefficient is strong enough, having passed its bounds to the other.
    fn eliminate_doubleton(&mut self, row: usize, one: Cell, other: Cell) {
        let rank = |cell: Cell| (self.grid.columns.len(cell.index()), -cell.value.abs());
        let (short, long) = if rank(one) <= rank(other) { (one, other) } else { (other, one) };
        let least_ratio = if rank(short).0 == 1 { WEAKEST_PIVOT } else { PIVOT };
        let (gone, kept) =
            if short.value.abs() >= least_ratio * long.value.abs() { (short, long) } else { (long, short) };
        if self.take_bounds(row, kept, Some(gone)) {
            self.substitute(row, gone.index(), gone.value);
        }
    }

    /// Widens the row's bounds in place of the columns that occur nowhere else and cost nothing.
    /// In an equation, one such column may first hand its cost to the others.
    fn absorb_slacks(&mut self, row: usize) {
        if self.row_ranges[row].is_point()
            && let Some(slack) = self.best_slack(row)
        {
            self.move_cost_to_row(row, slack.index(), slack.value);
        }
        let len = self.grid.rows.len(row);
        // Backwards, because removing an entry moves the last one into its place.
        for place in (0..len).rev() {
            let cell = self.grid.rows.cells(row)[place];
            let column = cell.index();
            if self.cost[column] == 0.0 && self.grid.columns.len(column) == 1 {
                self.log_settling(row, column, cell.value);
                let size = self.row_ranges[row].nearest(0.0).abs();
                let widened = self.row_ranges[row].plus(self.ranges[column].times(-cell.value));
                self.row_ranges[row] = widened.map(|bound| cleaned(bound, size));
                self.remove_column(column, 0.0);
            }
        }
        if self.grid.rows.len(row) < len {
            self.primal_log.push_row(self.grid.rows.cells(row), None);
        }
    }

    /// The column found only in this row that disturbs the other costs least.
    fn best_slack(&self, row: usize) -> Option<Cell> {
        let singletons = self.grid.rows.cells(row).iter().filter(|cell| self.grid.columns.len(cell.index()) == 1);
        let disturbance = |cell: &Cell| (self.cost[cell.index()] / cell.value).abs();
        let best = singletons.min_by(|one, other| disturbance(one).total_cmp(&disturbance(other)))?;
        (best.value.abs() >= WEAKEST_PIVOT * self.grid.rows.largest(row)).then_some(*best)
    }
}
