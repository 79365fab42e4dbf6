//! A sparse family of any size, built around a feasible point and a feasible dual so that it has an optimum.

use super::random::Random;
use super::{check_size, named};
use crate::error::Error;
use crate::model::{Lp, Matrix, Model};

/// Each column has `entries` entries within `band` consecutive rows, as the periods of a planning model do.
///
/// A band as wide as the model scatters them at random, which gives factors that are nearly dense.
pub(crate) fn sparse(rows: usize, columns: usize, entries: usize, band: usize, seed: u64) -> Result<Model, Error> {
    let band = band.min(rows);
    let entries = entries.min(band);
    check_size(rows, columns, entries)?;
    let mut random = Random::new(seed);
    let mut lp = Lp { matrix: banded_matrix(rows, columns, entries, band, &mut random), ..Lp::default() };
    let point = random.uniforms(columns, 0.0, 1.0);
    let duals: Vec<f64> =
        lp.matrix.times(&point).into_iter().map(|activity| push_row(&mut lp, activity, &mut random)).collect();
    for column in 0..columns {
        let is_boxed = random.below(4) == 0;
        // Only a column with an upper bound may have a negative reduced cost.
        let reduced_cost = random.uniform(if is_boxed { -1.0 } else { 0.0 }, 1.0);
        lp.cost.push(lp.matrix.dot_column(column, &duals) + reduced_cost);
        lp.lower.push(0.0);
        lp.upper.push(if is_boxed { random.uniform(1.0, 5.0) } else { f64::INFINITY });
    }
    Ok(named("sparse", lp))
}

fn banded_matrix(rows: usize, columns: usize, entries: usize, band: usize, random: &mut Random) -> Matrix {
    let mut matrix = Matrix::with_rows(rows);
    let mut offsets: Vec<usize> = (0..band).collect();
    for column in 0..columns {
        let first_row = (column * rows / columns).saturating_sub(band / 2).min(rows - band);
        // A partial shuffle draws distinct rows.
        for place in 0..entries {
            offsets.swap(place, place + random.below(band - place));
        }
        matrix.push_column(offsets[..entries].iter().map(|offset| {
            let sign = if random.below(3) == 0 { -1.0 } else { 1.0 };
            (first_row + offset, sign * random.uniform(0.5, 2.0))
        }));
    }
    matrix
}

/// Adds bounds that the activity meets, and returns a dual of the sign that they allow.
fn push_row(lp: &mut Lp, activity: f64, random: &mut Random) -> f64 {
    let (slack, weight) = (random.uniform(0.0, 1.0), random.uniform(0.0, 1.0));
    let (lower, upper, dual) = match random.below(5) {
        0 => (activity, activity, weight - 0.5),
        1 => (activity - slack, f64::INFINITY, weight),
        _ => (f64::NEG_INFINITY, activity + slack, -weight),
    };
    lp.row_lower.push(lower);
    lp.row_upper.push(upper);
    dual
}
