//! BIP: block-iterative projections towards a feasible point.
//!
//! The workers find the violated rows of their blocks. The point then moves along the mean of its projections onto
//! those rows and the violated bounds, as far as the half-space that they sum to. That half-space holds every feasible
//! point, and so does the last one, so the move goes to the nearest point of both; this stops the zigzag.

use std::ops::Range;

use crate::linalg::simd::dot;
use crate::walk::Problem;
use crate::walk::update::Best;

const ROWS_IN_BLOCK: usize = 32;
/// The process has stalled when this many moves fail to halve the worst violation.
const PATIENCE: u32 = 1000;
/// Two half-spaces whose angle has a smaller squared sine count as parallel.
const PARALLEL: f64 = 1e-10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Projected {
    Moved,
    Feasible,
    Stalled,
}

#[derive(Clone, Debug)]
pub(crate) struct Bip {
    /// One value per column.
    pub point: Vec<f64>,
    row_squares: Vec<f64>,
    last_move: Vec<f64>,
    record: f64,
    moves_since_record: u32,
}

fn excess(problem: &Problem, variable: usize, value: f64) -> f64 {
    value - value.max(problem.lower[variable]).min(problem.upper[variable])
}

pub(crate) fn violations(problem: &Problem, point: &[f64], blocks: Range<usize>) -> Best {
    let rows = blocks.start * ROWS_IN_BLOCK..problem.rows.min(blocks.end * ROWS_IN_BLOCK);
    let over = |row| -excess(problem, problem.columns + row, -problem.matrix_by_row().dot_column(row, point));
    Best { violations: rows.map(|row| (row, over(row))).filter(|row| row.1 != 0.0).collect(), ..Best::default() }
}

impl Bip {
    pub fn new(problem: &Problem, point: Vec<f64>) -> Self {
        let square = |row| problem.matrix_by_row().column(row).map(|(_, entry)| entry * entry).sum::<f64>();
        Self {
            last_move: vec![0.0; point.len()],
            point,
            row_squares: (0..problem.rows).map(|row| square(row).max(f64::MIN_POSITIVE)).collect(),
            record: f64::INFINITY,
            moves_since_record: 0,
        }
    }

    pub fn blocks(problem: &Problem) -> usize {
        problem.rows.div_ceil(ROWS_IN_BLOCK).max(1)
    }

    pub fn advance(&mut self, problem: &Problem, mut violations: Vec<(usize, f64)>) -> Projected {
        violations.sort_unstable_by_key(|violation| violation.0);
        let mut pull: Vec<f64> =
            self.point.iter().enumerate().map(|(column, &value)| -excess(problem, column, value)).collect();
        let mut depth = dot(&pull, &pull);
        let mut worst = pull.iter().fold(0.0, |worst: f64, over| worst.max(over.abs()));
        for (row, over) in violations {
            let share = over / self.row_squares[row];
            problem.matrix_by_row().column(row).for_each(|(column, entry)| pull[column] -= share * entry);
            depth += share * over;
            worst = worst.max(over.abs());
        }
        if worst <= problem.tolerances.primal {
            return Projected::Feasible;
        }
        self.moves_since_record += 1;
        if worst <= 0.5 * self.record {
            (self.record, self.moves_since_record) = (worst, 0);
        }
        let (square, along) = (dot(&pull, &pull), dot(&pull, &self.last_move));
        let undone = if along < 0.0 { along / dot(&self.last_move, &self.last_move) } else { 0.0 };
        let across = square - undone * along;
        // Opposed half-spaces, or a point that runs off, are what an infeasible model gives.
        let runs_off = worst > self.record / PARALLEL.sqrt();
        if self.moves_since_record > PATIENCE || across <= PARALLEL * square || runs_off || !depth.is_finite() {
            return Projected::Stalled;
        }
        for ((value, last), pull) in self.point.iter_mut().zip(&mut self.last_move).zip(pull) {
            *last = depth / across * (pull - undone * *last);
            *value += *last;
        }
        Projected::Moved
    }
}
