//! Dense families, all of the form: maximise `c·x` over `Ax ≤ b` and `x ≥ 0`.

use super::random::Random;
use super::{check_size, matrix_of, named, standard_form};
use crate::error::Error;
use crate::model::Model;

/// A matrix game: A uniform in (0, 1), b = c = 1.
pub(crate) fn game(rows: usize, columns: usize, seed: u64) -> Result<Model, Error> {
    check_size(rows, columns, rows)?;
    let mut random = Random::new(seed);
    let matrix = matrix_of(rows, columns, |_, _| random.uniform(0.0, 1.0));
    Ok(named("game", standard_form(matrix, vec![1.0; rows], vec![1.0; columns])))
}

/// Planes that touch the unit sphere: A standard normal, b the row norms, c uniform in (0, 1).
pub(crate) fn tangent(rows: usize, columns: usize, seed: u64) -> Result<Model, Error> {
    check_size(rows, columns, rows)?;
    let mut random = Random::new(seed);
    let mut squares = vec![0.0; rows];
    let matrix = matrix_of(rows, columns, |row, _| {
        let entry = random.normal();
        squares[row] += entry * entry;
        entry
    });
    let norms = squares.into_iter().map(f64::sqrt).collect();
    Ok(named("tangent", standard_form(matrix, norms, random.uniforms(columns, 0.0, 1.0))))
}

/// A uniform in (0, 1), b in (1, 2), c in (5, 6).
pub(crate) fn packing(rows: usize, columns: usize, seed: u64) -> Result<Model, Error> {
    check_size(rows, columns, rows)?;
    let mut random = Random::new(seed);
    let matrix = matrix_of(rows, columns, |_, _| random.uniform(0.0, 1.0));
    let limits = random.uniforms(rows, 1.0, 2.0);
    Ok(named("packing", standard_form(matrix, limits, random.uniforms(columns, 5.0, 6.0))))
}

/// A game with `surplus` more rows that pass through the origin, which so has C(size + surplus, surplus + 1)
/// combinations.
pub(crate) fn degenerate(size: usize, surplus: usize, seed: u64) -> Result<Model, Error> {
    let rows = size.saturating_add(surplus);
    check_size(rows, size, rows)?;
    let mut random = Random::new(seed);
    let cone: Vec<Vec<f64>> = (0..surplus).map(|_| cone_row(size, &mut random)).collect();
    let matrix = matrix_of(rows, size, |row, column| match cone.get(row) {
        Some(entries) => entries[column],
        None => random.uniform(0.0, 1.0),
    });
    let limits = (0..rows).map(|row| if row < surplus { 0.0 } else { 1.0 }).collect();
    Ok(named("degenerate", standard_form(matrix, limits, random.uniforms(size, 1.0, 2.0))))
}

/// Mixed signs with a negative sum, so that (1, …, 1) points strictly into the cone and the origin is not optimal.
fn cone_row(size: usize, random: &mut Random) -> Vec<f64> {
    let entries = random.uniforms(size, -1.0, 1.0);
    let shift = (entries.iter().sum::<f64>() + 0.5) / size as f64;
    entries.into_iter().map(|entry| entry - shift).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_origin_has_exactly_the_surplus_asked_for_and_a_way_out() {
        let lp = degenerate(12, 4, 1).unwrap().lp;
        assert_eq!(lp.row_upper.iter().filter(|&&limit| limit == 0.0).count(), 4);
        let inside = lp.matrix.times(&[0.01; 12]);
        assert!(inside.iter().zip(&lp.row_upper).all(|(activity, limit)| activity < limit));
    }
}
