//! The current vertex: which variables are held, where, and what that makes of the others.

use serde::{Deserialize, Serialize};

use super::Problem;
use crate::linalg::{SparseVector, simd};

const HELD: u32 = u32::MAX;
const MAY_RISE: u8 = 1;
const MAY_FALL: u8 = 2;

/// A basis and its point. A *held* variable stands for a tight constraint; the *basic* ones, one per *position*,
/// follow from them. Bounds and costs are the working ones: shifted, or those of phase one.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Vertex {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub cost: Vec<f64>,
    /// Zero for a basic variable.
    held_value: Vec<f64>,
    freedom: Vec<u8>,
    position: Vec<u32>,
    pub basis: Vec<u32>,
    pub basic_value: Vec<f64>,
    pub basic_lower: Vec<f64>,
    pub basic_upper: Vec<f64>,
}

/// How fast the basic variables fall, by position, as a held variable rises.
#[derive(Clone, Copy)]
pub(crate) enum Edge<'a> {
    Sparse(&'a SparseVector),
    Dense(&'a [f64]),
}

impl<'a> Edge<'a> {
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize, f64)) {
        match self {
            Self::Sparse(vector) => {
                for (position, rate) in vector.iter() {
                    visit(position, rate);
                }
            }
            Self::Dense(rates) => {
                for (position, &rate) in rates.iter().enumerate() {
                    visit(position, rate);
                }
            }
        }
    }

    pub fn rates(self) -> &'a [f64] {
        match self {
            Self::Sparse(vector) => vector.values(),
            Self::Dense(rates) => rates,
        }
    }
}

/// New working bounds for a basic variable, and what its cost rises by.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Revision {
    pub position: usize,
    pub lower: f64,
    pub upper: f64,
    pub extra_cost: f64,
}

/// The new vertex, in compact form.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Move {
    /// The held variable that moves.
    pub entering: usize,
    /// By how much it changes.
    pub distance: f64,
    /// The position whose variable is held instead; none if the mover reaches its own other bound.
    pub leaving: Option<usize>,
    /// Where the newly held variable rests.
    pub rest: f64,
    /// Made before the basis changes.
    pub revisions: Vec<Revision>,
}

impl Vertex {
    /// Holds all but `basis`, which need not be a valid one yet, at `values` or the nearest bound.
    pub fn new(problem: &Problem, values: Vec<f64>, basis: Vec<u32>) -> Self {
        let mut vertex = Self {
            lower: problem.lower.clone(),
            upper: problem.upper.clone(),
            cost: problem.cost.clone(),
            held_value: values,
            freedom: vec![0; problem.variables()],
            position: vec![HELD; problem.variables()],
            ..Self::default()
        };
        vertex.set_basis(basis);
        for variable in 0..problem.variables() {
            if vertex.position(variable).is_none() {
                vertex.hold(variable, vertex.held_value[variable]);
            }
        }
        vertex
    }

    /// Changes the basis, keeping the point as far as the bounds of the newly held variables allow.
    pub fn set_basis(&mut self, basis: Vec<u32>) {
        for position in 0..self.basis.len() {
            self.hold(self.basis[position] as usize, self.basic_value[position]);
        }
        let gather = |values: &[f64]| basis.iter().map(|&variable| values[variable as usize]).collect();
        (self.basic_value, self.basic_lower, self.basic_upper) =
            (gather(&self.held_value), gather(&self.lower), gather(&self.upper));
        for (position, &variable) in basis.iter().enumerate() {
            self.release(variable as usize, position);
        }
        self.basis = basis;
    }

    /// Holds a variable at `value`, or at the nearest bound if that lies outside.
    pub fn hold(&mut self, variable: usize, value: f64) {
        let value = value.max(self.lower[variable]).min(self.upper[variable]);
        (self.held_value[variable], self.position[variable]) = (value, HELD);
        self.freedom[variable] =
            u8::from(value < self.upper[variable]) * MAY_RISE + u8::from(value > self.lower[variable]) * MAY_FALL;
    }

    fn release(&mut self, variable: usize, position: usize) {
        (self.held_value[variable], self.freedom[variable], self.position[variable]) = (0.0, 0, position as u32);
    }

    /// Sets working bounds. A variable held at a bound moves with it, which leaves the basic values stale.
    pub fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) {
        let value = match self.held_value[variable] {
            value if value == self.lower[variable] && lower.is_finite() => lower,
            value if value == self.upper[variable] && upper.is_finite() => upper,
            value => value,
        };
        (self.lower[variable], self.upper[variable]) = (lower, upper);
        match self.position(variable) {
            Some(position) => (self.basic_lower[position], self.basic_upper[position]) = (lower, upper),
            None => self.hold(variable, value),
        }
    }

    #[inline]
    pub fn position(&self, variable: usize) -> Option<usize> {
        let position = self.position[variable];
        (position != HELD).then_some(position as usize)
    }

    pub fn value(&self, variable: usize) -> f64 {
        self.position(variable).map_or(self.held_value[variable], |position| self.basic_value[position])
    }

    pub fn values(&self) -> Vec<f64> {
        let mut values = self.held_value.clone();
        self.basis.iter().zip(&self.basic_value).for_each(|(&variable, &value)| values[variable as usize] = value);
        values
    }

    pub fn held_values(&self) -> &[f64] {
        &self.held_value
    }

    /// Held, and not fixed.
    #[inline]
    pub fn may_move(&self, variable: usize) -> bool {
        self.freedom[variable] != 0
    }

    /// Held at no bound, so that the point is no vertex.
    pub fn is_loose(&self, variable: usize) -> bool {
        self.freedom[variable] == MAY_RISE | MAY_FALL
    }

    /// Whether the variable may move the way that this slope falls, and the slope exceeds `level`.
    #[inline]
    pub fn improves(&self, variable: usize, slope: f64, level: f64) -> bool {
        self.freedom[variable] & (u8::from(slope < -level) * MAY_RISE + u8::from(slope > level) * MAY_FALL) != 0
    }

    /// The bound that a variable meets when it moves in `direction`.
    #[inline]
    pub fn bound_ahead(&self, variable: usize, direction: f64) -> f64 {
        if direction > 0.0 { self.upper[variable] } else { self.lower[variable] }
    }

    /// How far a held variable may move in `direction`.
    #[inline]
    pub fn range(&self, variable: usize, direction: f64) -> f64 {
        (self.bound_ahead(variable, direction) - self.held_value[variable]).abs()
    }

    /// The length of jump that takes a held variable, changing at this rate, to its bound.
    pub fn reach(&self, (variable, rate): (usize, f64)) -> f64 {
        if rate == 0.0 { f64::INFINITY } else { self.range(variable, rate) / rate.abs() }
    }

    /// What the basic variables save, per unit of length, as they fall along an edge.
    pub fn cost_of(&self, edge: Edge) -> f64 {
        let mut cost = 0.0;
        edge.for_each(|position, rate| cost += self.cost[self.basis[position] as usize] * rate);
        cost
    }

    /// How far a basic variable is from the bound that it meets when it falls at this rate; negative past it.
    #[inline]
    pub fn room(&self, position: usize, fall: f64) -> f64 {
        let value = self.basic_value[position];
        let (below, above) = (value - self.basic_lower[position], self.basic_upper[position] - value);
        if fall > 0.0 { below } else { above }
    }

    /// Moves several held variables at once, at the given rates, without changing the basis.
    pub fn glide(&mut self, movers: &[(usize, f64)], edge: Edge, length: f64) {
        self.slide(edge, length);
        for &(variable, rate) in movers {
            let arrives = self.reach((variable, rate)) <= length;
            let value =
                if arrives { self.bound_ahead(variable, rate) } else { self.held_value[variable] + length * rate };
            self.hold(variable, value);
        }
    }

    fn slide(&mut self, edge: Edge, distance: f64) {
        match edge {
            _ if distance == 0.0 => {}
            Edge::Dense(rates) => simd::subtract_multiple(&mut self.basic_value, distance, rates),
            Edge::Sparse(_) => edge.for_each(|position, rate| self.basic_value[position] -= distance * rate),
        }
    }

    /// Moves to the new vertex. The edge's entry at the leaving position is not used.
    pub fn apply(&mut self, step: &Move, edge: Edge) {
        self.slide(edge, step.distance);
        for revision in &step.revisions {
            let variable = self.basis[revision.position] as usize;
            self.set_bounds(variable, revision.lower, revision.upper);
            self.cost[variable] += revision.extra_cost;
        }
        let Some(position) = step.leaving else { return self.hold(step.entering, step.rest) };
        let entering = step.entering;
        self.hold(self.basis[position] as usize, step.rest);
        self.basis[position] = entering as u32;
        self.basic_value[position] = self.held_value[entering] + step.distance;
        (self.basic_lower[position], self.basic_upper[position]) = (self.lower[entering], self.upper[entering]);
        self.release(entering, position);
    }
}
