//! Fixing columns whose reduced cost has the same sign for all duals that the other columns allow.

use super::activity::Activity;
use super::draft::Draft;
use super::range::{End, Range};
use super::tolerances::cleaned;

/// Bounds on the duals that hold at every dual feasible point.
struct DualBounds {
    ranges: Vec<Range>,
    /// The columns from which bounds were derived. They must stay, or the bounds would not hold.
    is_witness: Vec<bool>,
}

impl Draft {
    pub fn fix_dominated_columns(&mut self) {
        let signs = self.row_ranges.iter().map(|&range| dual_signs(range)).collect();
        let mut duals = DualBounds { ranges: signs, is_witness: vec![false; self.cost.len()] };
        // Columns with a single entry give bounds outright, and those let longer columns give more.
        for longest in [1, usize::MAX] {
            if self.tighten_duals(&mut duals, longest) {
                for column in 0..self.cost.len() {
                    if !duals.is_witness[column] && self.grid.columns.len(column) > 0 {
                        self.fix_if_dominated(column, &duals.ranges);
                    }
                }
            }
        }
    }

    /// Says whether any bound got tighter.
    fn tighten_duals(&mut self, duals: &mut DualBounds, longest: usize) -> bool {
        let mut tighter = duals.ranges.clone();
        let mut witnesses = vec![[None; 2]; tighter.len()];
        for column in 0..self.cost.len() {
            let len = self.grid.columns.len(column);
            if (1..=longest).contains(&len) {
                self.work += len;
                self.bound_duals_by(column, &duals.ranges, |row, end, bound| {
                    if end.outward() * (tighter[row].at(end) - bound) > 0.0 {
                        tighter[row] = tighter[row].with(end, bound);
                        witnesses[row][end as usize] = Some(column);
                    }
                });
            }
        }
        for &column in witnesses.iter().flatten().flatten() {
            duals.is_witness[column] = true;
        }
        // Crossed bounds suggest an unbounded model, and anything would follow from them.
        let is_usable = tighter != duals.ranges && tighter.iter().all(|range| range.lower <= range.upper);
        if is_usable {
            duals.ranges = tighter;
        }
        is_usable
    }

    /// A column with no upper bound has `Aᵀy ≤ cost`, and one with no lower bound the reverse.
    fn bound_duals_by(&self, column: usize, duals: &[Range], mut offer: impl FnMut(usize, End, f64)) {
        let (cells, cost) = (self.grid.columns.cells(column), self.cost[column]);
        for end in End::BOTH.into_iter().filter(|&end| !self.ranges[column].has(end)) {
            let reach = Activity::of(cells, duals).at(end.opposite());
            for cell in cells {
                let own = duals[cell.index()].times(cell.value).at(end.opposite());
                if let Some(others) = reach.without(own) {
                    let bound = cleaned(cost - others.sum, reach.size) / cell.value;
                    offer(cell.index(), end.times(cell.value), bound);
                }
            }
        }
    }

    fn fix_if_dominated(&mut self, column: usize, duals: &[Range]) {
        self.work += self.grid.columns.len(column);
        let priced = Activity::of(self.grid.columns.cells(column), duals);
        for end in End::BOTH.into_iter().filter(|&end| self.ranges[column].has(end)) {
            let Some(reach) = priced.at(end.opposite()).finite() else { continue };
            if end.outward() * cleaned(self.cost[column] - reach.sum, reach.size) <= 0.0 {
                return self.fix_column(column, self.ranges[column].at(end));
            }
        }
    }
}

/// A dual may be positive only if its row has a lower bound, and negative only if it has an upper one.
fn dual_signs(row_range: Range) -> Range {
    End::BOTH
        .into_iter()
        .filter(|&end| !row_range.has(end))
        .fold(Range::FREE, |signs, end| signs.with(end.opposite(), 0.0))
}
