//! Families of problems small enough for brute force.

use std::ops::RangeInclusive;

use alem::Sense;

use crate::exact;
use crate::problem::{Case, Column, INF, Problem, Row, dot};
use crate::random::Random;

/// Anything at all, down to no rows or no columns. Most are infeasible or unbounded.
pub fn arbitrary(random: &mut Random) -> Case {
    let mut problem = around_a_point(random, 3, 0.2);
    for row in &mut problem.rows {
        let centre = random.whole(-6, 6);
        row.bounds = bounds_around(centre, 3, 0.05, random);
    }
    exact::solve(problem)
}

/// Feasible, with most constraints through one point.
pub fn degenerate(random: &mut Random) -> Case {
    exact::solve(around_a_point(random, 1, 0.1))
}

/// Mostly free columns, so that many regions hold a line and have no vertex.
pub fn free(random: &mut Random) -> Case {
    let mut problem = around_a_point(random, 3, 0.8);
    // Only a combination of the rows can be bounded on such a region.
    let costs = combination(&problem.rows, problem.columns.len(), random);
    problem.columns.iter_mut().zip(costs).for_each(|(column, cost)| column.cost = cost);
    exact::solve(problem)
}

/// Equations, some of which follow from the others or just fail to.
pub fn redundant(random: &mut Random) -> Case {
    let mut problem = around_a_point(random, 3, 0.2);
    let point: Vec<f64> = problem.columns.iter().map(|column| nearest_to_zero(&column.bounds)).collect();
    problem.rows.truncate(3);
    for _ in 0..2 {
        let coefficients = combination(&problem.rows, point.len(), random);
        problem.rows.push(Row { coefficients, bounds: -INF..=INF });
    }
    for row in &mut problem.rows {
        let side = dot(&row.coefficients, &point) + f64::from(random.chance(0.05));
        row.bounds = side..=side;
    }
    exact::solve(problem)
}

/// Packing or covering, with numbers from 1e-10 to 1e10 that no scaling brings together.
///
/// All are positive, so a small relative change of the data changes the optimum as little: it is fair to ask for.
pub fn wide_ranging(random: &mut Random) -> Case {
    let (size, rows, packs) = (1 + random.below(3), 1 + random.below(3), random.chance(0.5));
    let decades = random.pick(&[3, 6, 10]);
    let number = |random: &mut Random| random.whole(1, 9) * 10f64.powf(random.whole(-decades, decades - 1));
    let columns = (0..size).map(|_| Column { cost: number(random), bounds: 0.0..=INF }).collect();
    let row = |_| Row {
        coefficients: (0..size).map(|_| if random.chance(0.8) { number(random) } else { 0.0 }).collect(),
        bounds: if packs { -INF..=number(random) } else { number(random)..=INF },
    };
    let sense = if packs { Sense::Maximize } else { Sense::Minimize };
    Case { objective_unit: 0.0, ..exact::solve(Problem { sense, columns, rows: (0..rows).map(row).collect() }) }
}

/// Every bound is within `most_slack` of one point, which is feasible.
fn around_a_point(random: &mut Random, most_slack: i32, free_share: f64) -> Problem {
    let (size, rows) = (random.pick(&[0, 1, 2, 2, 3, 3, 3, 4, 4, 4, 5]), random.below(7));
    let (density, cost_density) = (random.pick(&[0.3, 0.6, 1.0]), random.pick(&[0.0, 0.5, 0.8, 1.0, 1.0]));
    let largest = random.pick(&[1, 3, 9]);
    let entry = |density: f64, random: &mut Random| if random.chance(density) { random.nonzero(largest) } else { 0.0 };
    let point: Vec<f64> = (0..size).map(|_| random.pick(&[0.0, 0.0, 1.0, 2.0, -3.0])).collect();
    let column = |&value: &f64| Column {
        cost: entry(cost_density, random),
        bounds: bounds_around(value, most_slack, free_share, random),
    };
    let columns = point.iter().map(column).collect();
    let row = |_| {
        let coefficients: Vec<f64> = (0..size).map(|_| entry(density, random)).collect();
        Row { bounds: bounds_around(dot(&coefficients, &point), most_slack, 0.05, random), coefficients }
    };
    let rows = (0..rows).map(row).collect();
    Problem { sense: random.pick(&[Sense::Minimize, Sense::Maximize]), columns, rows }
}

pub fn bounds_around(value: f64, most_slack: i32, free_share: f64, random: &mut Random) -> RangeInclusive<f64> {
    let (lower, upper) = (value - random.whole(0, most_slack), value + random.whole(0, most_slack));
    match random.below(10) {
        _ if random.chance(free_share) => -INF..=INF,
        0..4 => lower..=INF,
        4..7 => -INF..=upper,
        7..9 => lower..=upper,
        _ => value..=value,
    }
}

fn combination(rows: &[Row], size: usize, random: &mut Random) -> Vec<f64> {
    let weights: Vec<f64> = rows.iter().map(|_| random.whole(-1, 2)).collect();
    (0..size).map(|at| rows.iter().zip(&weights).map(|(row, weight)| weight * row.coefficients[at]).sum()).collect()
}

fn nearest_to_zero(bounds: &RangeInclusive<f64>) -> f64 {
    0f64.clamp(*bounds.start(), *bounds.end())
}
