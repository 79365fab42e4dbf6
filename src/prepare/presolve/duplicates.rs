//! Rows, and columns, that are multiples of one another.

use super::draft::Draft;
use super::dual_log::DualStep;
use super::grid::Lines;
use super::primal_log::{Merger, PrimalStep};
use super::range::End;
use super::tolerances::{WEAKEST_PIVOT, error_in, nearly_equal};

/// A line, as `scale` times the pattern that its group shares.
#[derive(Clone, Copy)]
struct Multiple {
    fingerprint: u64,
    line: usize,
    scale: f64,
}

impl Draft {
    pub fn merge_duplicate_rows(&mut self) {
        let multiples = find_multiples(&self.grid.rows, self.cost.len(), &mut self.work);
        for group in multiples.chunk_by(|one, other| one.fingerprint == other.fingerprint) {
            // The largest is kept, so that its tolerance covers the others.
            let kept =
                group.iter().fold(group[0], |best, &row| if row.scale.abs() > best.scale.abs() { row } else { best });
            for merged in group.iter().filter(|merged| merged.line != kept.line) {
                self.merge_row(kept.line, merged.line, merged.scale / kept.scale);
            }
        }
    }

    fn merge_row(&mut self, kept: usize, merged: usize, ratio: f64) {
        let offered = self.row_ranges[merged].over(ratio);
        let shifts = self.row_shifts[kept].max(self.row_shifts[merged] / ratio.abs());
        if let Some((range, ends)) = self.row_ranges[kept].meet(offered, error_in(shifts + offered.nearest(0.0).abs()))
        {
            self.dual_log.push(DualStep::Duplicate { kept, merged, ratio, ends });
            self.row_shifts[kept] = shifts;
            self.set_row_range(kept, range);
            self.remove_row(merged);
        }
    }

    pub fn merge_duplicate_columns(&mut self) {
        let mut multiples = find_multiples(&self.grid.columns, self.row_ranges.len(), &mut self.work);
        for group in multiples.chunk_by_mut(|one, other| one.fingerprint == other.fingerprint) {
            group.sort_by(|one, other| self.unit_cost(one).total_cmp(&self.unit_cost(other)));
            let mut kept = group[0];
            for &next in &group[1..] {
                let ratio = next.scale / kept.scale;
                let is_alike = (WEAKEST_PIVOT..=WEAKEST_PIVOT.recip()).contains(&ratio.abs());
                if is_alike && nearly_equal(self.unit_cost(&kept), self.unit_cost(&next)) {
                    self.merge_column(kept.line, next.line, ratio);
                } else {
                    kept = next;
                }
            }
            self.fix_outdone_columns(group.iter(), End::Upper);
            self.fix_outdone_columns(group.iter().rev(), End::Lower);
        }
    }

    fn unit_cost(&self, column: &Multiple) -> f64 {
        self.cost[column.line] / column.scale + 0.0
    }

    fn merge_column(&mut self, kept: usize, merged: usize, ratio: f64) {
        let (kept_range, merged_range) = (self.ranges[kept], self.ranges[merged]);
        self.primal_log.push(PrimalStep::Split(Merger { kept, merged, ratio, kept_range, merged_range }));
        self.remove_column(merged, 0.0);
        self.set_range(kept, kept_range.plus(merged_range.times(ratio)));
    }

    /// `group` starts with the column that moves the pattern towards `end` most cheaply. Once one can do so
    /// without limit, all later ones are best moved the other way.
    fn fix_outdone_columns<'a>(&mut self, group: impl Iterator<Item = &'a Multiple>, end: End) {
        let mut is_outdone = false;
        for &Multiple { line: column, scale, .. } in group {
            let (range, end) = (self.ranges[column], end.times(scale));
            if self.grid.columns.len(column) == 0 {
                continue;
            }
            if is_outdone && range.has(end.opposite()) {
                self.fix_column(column, range.at(end.opposite()));
            }
            is_outdone |= !range.has(end);
        }
    }
}

/// The lines that have a multiple, in groups of equal fingerprint.
fn find_multiples(lines: &Lines, crossing_lines: usize, work: &mut usize) -> Vec<Multiple> {
    let mut all: Vec<Multiple> = (0..lines.count()).filter_map(|line| fingerprint(lines, line)).collect();
    *work += all.iter().map(|multiple| lines.len(multiple.line)).sum::<usize>();
    all.sort_unstable_by_key(|multiple| (multiple.fingerprint, multiple.line));
    let mut pattern = vec![0.0; crossing_lines];
    let mut confirmed = Vec::new();
    for group in all.chunk_by(|one, other| one.fingerprint == other.fingerprint).filter(|group| group.len() > 1) {
        let first = lines.cells(group[0].line);
        first.iter().for_each(|cell| pattern[cell.index()] = cell.value / group[0].scale);
        confirmed.extend(group.iter().filter(|multiple| {
            let cells = lines.cells(multiple.line);
            cells.len() == first.len()
                && cells.iter().all(|cell| nearly_equal(cell.value / multiple.scale, pattern[cell.index()]))
        }));
        first.iter().for_each(|cell| pattern[cell.index()] = 0.0);
    }
    confirmed
}

/// A hash that ignores the order and scale of the entries. Single precision hides the rounding of the ratios.
fn fingerprint(lines: &Lines, line: usize) -> Option<Multiple> {
    const ODD_MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
    let cells = lines.cells(line);
    let scale = cells.iter().min_by_key(|cell| cell.index())?.value;
    let hashes = cells.iter().map(|cell| {
        let key = (cell.index() as u64) << 32 | u64::from(((cell.value / scale) as f32).to_bits());
        let mixed = (key ^ key >> 29).wrapping_mul(ODD_MIXER);
        mixed ^ mixed >> 32
    });
    Some(Multiple { fingerprint: hashes.fold(0, u64::wrapping_add), line, scale })
}
