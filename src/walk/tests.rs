//! The walk is the same, bit for bit, whoever evaluates which edges.

use alem_protocol::state::Origin;

use super::{Beginning, Best, Counts, Ending, Guide, Plan, Problem, Tolerances, Turn, Walker};
use crate::linalg::testing::Numbers;
use crate::model::{Lp, Matrix, Sense};
use crate::prepare::Scaling;
use crate::runtime::{Job, News, Pulse};
use crate::settings::{Direction, Edges, Rule};

pub(super) struct Steady;

impl Pulse for Steady {
    fn beat(&mut self) -> bool {
        true
    }
}

/// Feasible, with an infeasible origin, some equations, and many ties.
fn model(rows: usize, columns: usize, density: f64) -> Lp {
    let mut numbers = Numbers(rows as u64);
    let mut matrix = Matrix::with_rows(rows);
    for _ in 0..columns {
        matrix.push_column((0..rows).map(|row| (row, if numbers.unit() < density { numbers.signed() } else { 0.0 })));
    }
    let inside: Vec<f64> = (0..columns).map(|_| (2.0 * numbers.unit()).floor()).collect();
    let row_upper = matrix.times(&inside);
    let row_lower = (0..rows).map(|row| if row % 5 == 0 { row_upper[row] } else { f64::NEG_INFINITY }).collect();
    let cost = (0..columns).map(|_| numbers.signed()).collect();
    let (lower, upper) = (vec![0.0; columns], vec![3.0; columns]);
    Lp { sense: Sense::Maximize, matrix, cost, offset: 0.0, lower, upper, row_lower, row_upper }
}

/// The cost after every turn, with each round cut at random and dealt to `workers` walkers at random.
fn costs(lp: &Lp, rule: Rule, workers: usize, panel_budget: Option<usize>) -> Vec<u64> {
    let plan = Plan {
        rule,
        edges: Edges::Basis,
        direction: Direction::Factor,
        max_combinations: 0,
        seeks_vertex: false,
        may_store_edges: true,
    };
    let problem = Problem::new(lp, &Scaling::of(lp), Tolerances::USUAL);
    let mut guide = Guide::new(problem, plan, Beginning::Crash, Counts::default(), Origin::Pivot);
    let walker = |_| Walker { problem: guide.problem().clone(), ..Walker::default() };
    let mut others: Vec<Walker> = (1..workers).map(walker).collect();
    let (mut numbers, mut news, mut best, mut costs) = (Numbers(1), News::new(true), Best::default(), Vec::new());
    loop {
        let further = guide.absorb(std::mem::take(&mut best), &mut news);
        let turn = further.map_or_else(|| guide.pose(&mut news, &mut Steady), Turn::Round);
        costs.push(guide.objective.to_bits());
        for (_, update) in news.drain() {
            others.iter_mut().for_each(|other| other.apply(&update, &mut Steady));
        }
        let items = match turn {
            Turn::Round(round) => round.items,
            Turn::Again => 0,
            Turn::Ended(Ending::Optimal { .. }) => return costs,
            Turn::Ended(ending) => panic!("the model has an optimum, but the walk ended as {ending:?}"),
        };
        let mut start = 0;
        while start < items {
            let end = if workers == 1 { items } else { items.min(start + 1 + (numbers.unit() * 30.0) as u128) };
            let walker = others.get_mut((numbers.unit() * workers as f64) as usize).unwrap_or(&mut guide.walker);
            walker.table.iter_mut().zip(panel_budget).for_each(|(table, budget)| table.limit_panels(budget));
            Walker::merge(&mut best, walker.evaluate(start..end, &mut Steady).unwrap());
            while numbers.unit() < 0.3 && walker.work_ahead() {}
            start = end;
        }
    }
}

#[test]
fn stored_edges_give_one_walk_for_any_deal_and_any_budget() {
    let lp = model(50, 90, 1.0);
    for rule in [Rule::Greatest, Rule::Steepest] {
        let alone = costs(&lp, rule, 1, None);
        assert!(alone.len() > 60);
        assert_eq!(costs(&lp, rule, 3, None), alone);
        assert_eq!(costs(&lp, rule, 2, Some(3)), alone);
        assert_eq!(costs(&lp, rule, 1, Some(0)), alone);
    }
}

#[test]
fn solved_edges_give_one_walk_for_any_deal() {
    let lp = model(120, 200, 0.04);
    for rule in [Rule::Greatest, Rule::Steepest] {
        let alone = costs(&lp, rule, 1, None);
        assert!(alone.len() > 100);
        assert_eq!(costs(&lp, rule, 3, None), alone);
    }
}
