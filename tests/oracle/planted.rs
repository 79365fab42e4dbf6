//! Problems too large for brute force, built in whole numbers around the certificate of their verdict.
//!
//! Most are sparse and repetitive, so that the reductions of presolve feed one another.

use std::ops::RangeInclusive;

use alem::Sense;

use crate::problem::{Case, Column, INF, Problem, Row, Verdict, dot};
use crate::random::Random;
use crate::small::bounds_around;

type Matrix = Vec<Vec<f64>>;

pub fn any(random: &mut Random) -> Case {
    around(sparse_matrix(random), random)
}

/// Full enough, and with columns long enough, for the walk to store its edges.
pub fn dense(random: &mut Random) -> Case {
    let (rows, columns, largest) = (35 + random.below(20), 10 + random.below(50), random.pick(&[1, 3, 9]));
    let matrix = (0..rows).map(|_| (0..columns).map(|_| random.whole(-largest, largest)).collect()).collect();
    around(with_multiples(matrix, random), random)
}

fn around(matrix: Matrix, random: &mut Random) -> Case {
    random.pick(&[optimal, optimal, infeasible, unbounded])(matrix, random)
}

fn optimal(matrix: Matrix, random: &mut Random) -> Case {
    let (problem, point) = with_optimum(matrix, random);
    Case { verdict: Verdict::Optimal(dot(&problem.costs(), &point)), problem, objective_unit: 1.0 }
}

/// A last row asks for more than the optimum.
fn infeasible(matrix: Matrix, random: &mut Random) -> Case {
    let (mut problem, point) = with_optimum(matrix, random);
    let coefficients = problem.costs();
    problem.rows.push(Row { bounds: -INF..=dot(&coefficients, &point) - 1.0, coefficients });
    problem.columns.iter_mut().for_each(|column| column.cost = random.whole(-3, 3));
    Case { problem, verdict: Verdict::Infeasible, objective_unit: 1.0 }
}

/// The bounds in the way of an improving direction are dropped.
fn unbounded(matrix: Matrix, random: &mut Random) -> Case {
    let (mut problem, point) = with_optimum(matrix, random);
    let mut ray: Vec<f64> = point.iter().map(|_| if random.chance(0.2) { random.nonzero(2) } else { 0.0 }).collect();
    ray[0] = 1.0;
    problem.columns[0].cost -= dot(&problem.costs(), &ray) + 1.0;
    let open = |bounds: &mut RangeInclusive<f64>, rate: f64| {
        *bounds = if rate < 0.0 { -INF } else { *bounds.start() }..=if rate > 0.0 { INF } else { *bounds.end() };
    };
    problem.columns.iter_mut().zip(&ray).for_each(|(column, &rate)| open(&mut column.bounds, rate));
    problem.rows.iter_mut().for_each(|row| open(&mut row.bounds, dot(&row.coefficients, &ray)));
    Case { problem, verdict: Verdict::Unbounded, objective_unit: 1.0 }
}

/// A problem to minimise, and a point whose tight bounds have multipliers that add up to the costs.
fn with_optimum(matrix: Matrix, random: &mut Random) -> (Problem, Vec<f64>) {
    let point: Vec<f64> = matrix[0].iter().map(|_| random.pick(&[0.0, 0.0, 0.0, 1.0, 2.0, 7.0, -3.0])).collect();
    let mut columns = Vec::new();
    for &value in &point {
        let bounds = bounds_around(value, 2, 0.1, random);
        columns.push(Column { cost: multiplier(value, &bounds, random), bounds });
    }
    let (mut rows, equation_share) = (Vec::new(), random.pick(&[0.0, 0.3, 0.7]));
    for coefficients in matrix {
        let activity = dot(&coefficients, &point);
        let bounds =
            if random.chance(equation_share) { activity..=activity } else { bounds_around(activity, 2, 0.02, random) };
        let dual = multiplier(activity, &bounds, random);
        columns.iter_mut().zip(&coefficients).for_each(|(column, entry)| column.cost += dual * entry);
        rows.push(Row { coefficients, bounds });
    }
    (Problem { sense: Sense::Minimize, columns, rows }, point)
}

fn multiplier(value: f64, bounds: &RangeInclusive<f64>, random: &mut Random) -> f64 {
    random.whole(if value == *bounds.end() { -3 } else { 0 }, if value == *bounds.start() { 3 } else { 0 })
}

/// Rows of a few entries or, now and then, of many.
fn sparse_matrix(random: &mut Random) -> Matrix {
    let (rows, columns) = (3 + random.below(30), 3 + random.below(40));
    let (longest, largest) = (random.pick(&[3, 4, 6, 40]), random.pick(&[1, 3, 9]));
    let mut matrix = vec![vec![0.0; columns]; rows];
    for row in &mut matrix {
        for _ in 0..=random.below(longest) {
            row[random.below(columns)] = random.nonzero(largest);
        }
    }
    with_multiples(matrix, random)
}

/// Makes some rows and columns multiples of others.
fn with_multiples(mut matrix: Matrix, random: &mut Random) -> Matrix {
    let (rows, columns) = (matrix.len(), matrix[0].len());
    for _ in 0..random.below(4) {
        let (from, to, factor) = (random.below(columns), random.below(columns), random.nonzero(3));
        matrix.iter_mut().for_each(|row| row[to] = factor * row[from]);
        let (from, to, factor) = (random.below(rows), random.below(rows), random.nonzero(3));
        matrix[to] = matrix[from].iter().map(|entry| factor * entry).collect();
    }
    matrix
}
