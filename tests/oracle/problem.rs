//! A dense LP that tests can generate, disguise and reason about without the library.

use std::ops::RangeInclusive;

use alem::{Model, ModelBuilder, Sense};

pub const INF: f64 = f64::INFINITY;

#[derive(Clone, Debug)]
pub struct Column {
    pub cost: f64,
    pub bounds: RangeInclusive<f64>,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub coefficients: Vec<f64>,
    pub bounds: RangeInclusive<f64>,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub sense: Sense,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Optimal(f64),
    Infeasible,
    Unbounded,
}

/// A problem whose answer is known.
#[derive(Clone, Debug)]
pub struct Case {
    pub problem: Problem,
    pub verdict: Verdict,
    /// What an error in the objective is measured against, beside the objective itself.
    pub objective_unit: f64,
}

impl Problem {
    /// The factor that turns the objective into one to minimise.
    pub fn sign(&self) -> f64 {
        if self.sense == Sense::Minimize { 1.0 } else { -1.0 }
    }

    pub fn costs(&self) -> Vec<f64> {
        self.columns.iter().map(|column| column.cost).collect()
    }

    pub fn model(&self) -> Model {
        let mut builder = ModelBuilder::new("random", self.sense);
        let mut handles = Vec::new();
        for (index, column) in self.columns.iter().enumerate() {
            handles.push(builder.add_column(format!("x{index}"), column.cost, column.bounds.clone()).unwrap());
        }
        for (index, row) in self.rows.iter().enumerate() {
            let terms = handles.iter().copied().zip(row.coefficients.iter().copied());
            builder.add_row(format!("r{index}"), terms, row.bounds.clone()).unwrap();
        }
        builder.build()
    }
}

pub fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}

pub fn scaled(bounds: &RangeInclusive<f64>, factor: f64) -> RangeInclusive<f64> {
    let (one, other) = (bounds.start() * factor, bounds.end() * factor);
    if factor > 0.0 { one..=other } else { other..=one }
}
