//! Changes to a problem whose effect on the answer is known.

use alem::Sense;

use crate::problem::{Case, Row, Verdict, scaled};
use crate::random::Random;

pub fn permuted(mut case: Case, random: &mut Random) -> Case {
    fn reorder<T: Clone>(items: &mut Vec<T>, order: &[usize]) {
        *items = order.iter().map(|&index| items[index].clone()).collect();
    }
    let problem = &mut case.problem;
    let (of_rows, of_columns) = (random.permutation(problem.rows.len()), random.permutation(problem.columns.len()));
    reorder(&mut problem.rows, &of_rows);
    reorder(&mut problem.columns, &of_columns);
    problem.rows.iter_mut().for_each(|row| reorder(&mut row.coefficients, &of_columns));
    case
}

pub fn with_duplicate_rows(mut case: Case, random: &mut Random) -> Case {
    for index in 0..case.problem.rows.len() {
        if random.chance(0.5) {
            let mut copy = case.problem.rows[index].clone();
            scale_row(&mut copy, random.nonzero(3));
            case.problem.rows.push(copy);
        }
    }
    case
}

/// Each row, each column and the objective times a signed power of `base`, up to the `most`th either way.
pub fn rescaled(mut case: Case, base: f64, most: i32, random: &mut Random) -> Case {
    let mut factor = || random.sign() * base.powf(random.whole(-most, most));
    let (problem, of_objective) = (&mut case.problem, factor());
    problem.rows.iter_mut().for_each(|row| scale_row(row, factor()));
    for (index, column) in problem.columns.iter_mut().enumerate() {
        let factor = factor();
        column.cost *= factor * of_objective;
        column.bounds = scaled(&column.bounds, factor.recip());
        problem.rows.iter_mut().for_each(|row| row.coefficients[index] *= factor);
    }
    problem.sense = if problem.sign() * of_objective > 0.0 { Sense::Minimize } else { Sense::Maximize };
    if let Verdict::Optimal(objective) = &mut case.verdict {
        *objective *= of_objective;
    }
    case.objective_unit *= of_objective.abs();
    case
}

fn scale_row(row: &mut Row, factor: f64) {
    row.coefficients.iter_mut().for_each(|entry| *entry *= factor);
    row.bounds = scaled(&row.bounds, factor);
}
