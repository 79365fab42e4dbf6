//! The units in which a matrix is balanced, so that numbers of different columns and rows can be compared.

use std::cell::OnceCell;

use super::tolerances::ZERO_ERROR_SHARE;
use crate::model::Matrix;

/// Rounds of geometric balancing; more change the units by less than matters beside a tolerance.
const ROUNDS: usize = 4;

/// A unit for each column's value, then each row's activity. A multiplier's unit is the reciprocal.
///
/// They cost several passes over the matrix, and are found only when a doubtful number needs them.
pub(super) struct Units<'a> {
    matrix: &'a Matrix,
    units: OnceCell<Vec<f64>>,
}

impl<'a> Units<'a> {
    pub fn of(matrix: &'a Matrix) -> Self {
        Self { matrix, units: OnceCell::new() }
    }

    pub fn all(&self) -> &[f64] {
        self.units.get_or_init(|| balance(self.matrix))
    }

    /// What each value, then each activity, would amount to if all values were as large as the largest.
    pub fn value_scales(&self, values: &[f64]) -> Vec<f64> {
        let units = &self.all()[..values.len()];
        let largest = values.iter().zip(units).map(|(value, unit)| value.abs() / unit).fold(0.0, f64::max);
        let mut scales: Vec<f64> = units.iter().map(|unit| largest * unit).collect();
        let mut of_rows = vec![0.0; self.matrix.rows];
        for (column, scale) in scales.iter().enumerate() {
            for (row, entry) in self.matrix.column(column) {
                of_rows[row] += entry.abs() * scale * error_share(values[column]);
            }
        }
        scales.extend(of_rows);
        scales
    }

    /// What each reduced cost, then each dual, would amount to if all duals were as large as the largest.
    pub fn multiplier_scales(&self, duals: &[f64]) -> Vec<f64> {
        let units = &self.all()[self.matrix.columns()..];
        let largest = duals.iter().zip(units).map(|(dual, unit)| dual.abs() * unit).fold(0.0, f64::max);
        let of_rows: Vec<f64> = units.iter().map(|unit| largest / unit).collect();
        let of_column = |column| {
            self.matrix.column(column).map(|(row, entry)| entry.abs() * of_rows[row] * error_share(duals[row])).sum()
        };
        (0..self.matrix.columns()).map(of_column).chain(of_rows.iter().copied()).collect()
    }
}

fn error_share(number: f64) -> f64 {
    if number == 0.0 { ZERO_ERROR_SHARE } else { 1.0 }
}

fn balance(matrix: &Matrix) -> Vec<f64> {
    let mut of_columns = vec![1.0; matrix.columns()];
    let mut of_rows = Vec::new();
    for _ in 0..ROUNDS {
        let mut spreads = vec![Spread::EMPTY; matrix.rows];
        for (column, unit) in of_columns.iter().enumerate() {
            for (row, entry) in matrix.column(column) {
                spreads[row] = spreads[row].with(entry * unit);
            }
        }
        of_rows = spreads.into_iter().map(Spread::middle).collect();
        for (column, unit) in of_columns.iter_mut().enumerate() {
            let entries = matrix.column(column).map(|(row, entry)| entry / of_rows[row]);
            *unit = entries.fold(Spread::EMPTY, Spread::with).middle().recip();
        }
    }
    of_columns.extend(of_rows);
    of_columns
}

/// The least and greatest magnitude seen.
#[derive(Clone, Copy)]
struct Spread(f64, f64);

impl Spread {
    const EMPTY: Self = Self(f64::INFINITY, 0.0);

    fn with(self, number: f64) -> Self {
        Self(self.0.min(number.abs()), self.1.max(number.abs()))
    }

    fn middle(self) -> f64 {
        let middle = self.0.sqrt() * self.1.sqrt();
        if middle.is_normal() { middle } else { 1.0 }
    }
}
