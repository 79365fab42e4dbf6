//! What to do when no edge is left: make sure of it, and read the certificate off the basis.

use alem_protocol::state::Stage;

use super::phase_one::worst_violation;
use super::shifts::restore_bounds;
use super::{Ending, Guide, Reason};
use crate::walk::Walker;
use crate::walk::vertex::Edge;

impl Guide {
    pub(super) fn conclude(&mut self) {
        let is_fresh = self.health.steps_since_refresh == 0;
        if !(self.banned.is_empty() || is_fresh && self.is_desperate) {
            self.is_desperate = is_fresh;
            self.banned.clear();
            self.refresh = Some(Reason::Recheck);
        } else if self.phase_one.lighten() || (self.phase_one.is_on() && !is_fresh) {
            self.refresh = Some(Reason::Recheck);
        } else if self.phase_one.is_on() {
            self.conclude_phase_one();
        } else {
            self.conclude_walk(is_fresh);
        }
    }

    fn conclude_phase_one(&mut self) {
        let farkas = self.refined_duals();
        let Walker { problem, vertex, .. } = &mut self.walker;
        self.phase_one.suspend(problem, vertex);
        let is_rounding = worst_violation(problem, vertex) <= problem.tolerances.shiftable();
        if is_rounding && self.stage == Stage::Walking && !self.shifts.are_tolerated() {
            self.shifts.tolerate();
            self.refresh = Some(Reason::Recheck);
        } else if is_rounding && self.shifts.remove(problem, vertex) {
            self.refresh = Some(Reason::Violated);
        } else {
            self.stage = Stage::PhaseOne;
            self.ending = Some(Ending::Infeasible { farkas });
        }
    }

    fn conclude_walk(&mut self, is_fresh: bool) {
        let was_shifted = self.shifts.remove(&self.walker.problem, &mut self.walker.vertex);
        self.refine_values();
        let duals = self.refined_duals();
        let Walker { problem, vertex, .. } = &self.walker;
        let improves = |variable: usize| {
            let slope = || vertex.cost[variable] - problem.dot_column(variable, &duals);
            vertex.may_move(variable) && vertex.improves(variable, slope(), problem.tolerances.dual)
        };
        if (was_shifted || !is_fresh) && worst_violation(problem, vertex) > 0.0 {
            log::debug!(
                "step {}: the true bounds are broken by {:.1e}",
                self.counts.steps,
                worst_violation(problem, vertex)
            );
            self.mends_left = if self.shifts.are_tolerated() { 0 } else { 100 + problem.rows };
            self.refresh = Some(Reason::Violated);
        } else if !is_fresh && (0..problem.variables()).any(improves) {
            self.refresh = Some(Reason::Recheck);
        } else {
            self.ending = Some(Ending::Optimal { duals });
        }
    }

    /// Deals with an improving edge that has no end.
    pub(super) fn conclude_with_ray(&mut self, entering: usize, direction: f64, edge: Edge) {
        let Walker { problem, vertex, .. } = &mut self.walker;
        if self.phase_one.lighten() || self.health.steps_since_refresh > 0 {
            self.refresh = Some(Reason::Recheck);
        } else if self.phase_one.is_on() {
            // A sum of violations cannot fall for ever, so the slope is noise.
            self.ban(entering);
        } else if self.shifts.remove(problem, vertex) {
            self.refresh = Some(Reason::Violated);
        } else {
            let mut ray = vec![0.0; problem.variables()];
            ray[entering] = direction;
            edge.for_each(|position, rate| {
                let is_noise =
                    rate.abs() <= problem.tolerances.entry && vertex.room(position, direction * rate).is_finite();
                ray[vertex.basis[position] as usize] = if is_noise { 0.0 } else { -direction * rate };
            });
            ray.truncate(problem.columns);
            self.ending = Some(Ending::Unbounded { ray });
        }
    }

    /// Solves for the basic values, then once more for their error.
    fn refine_values(&mut self) {
        self.solve_values();
        let mut error = self.walker.problem.negated_sum(self.walker.vertex.values().into_iter());
        let size = normalize(&mut error);
        self.walker.solve(&mut error);
        self.walker.vertex.basic_value.iter_mut().zip(error).for_each(|(value, error)| *value += size * error);
    }

    /// The same for the duals. A basic slack's is known exactly, and noise must not face a missing bound.
    fn refined_duals(&mut self) -> Vec<f64> {
        let mut duals = self.solve_duals();
        let Walker { problem, vertex, .. } = &self.walker;
        let slope = |&variable: &u32| vertex.cost[variable as usize] - problem.dot_column(variable as usize, &duals);
        let mut error: Vec<f64> = vertex.basis.iter().map(slope).collect();
        let size = normalize(&mut error);
        self.walker.solve_transposed(&mut error);
        let Walker { problem, vertex, .. } = &self.walker;
        for (slack, (dual, error)) in (problem.columns..).zip(duals.iter_mut().zip(error)) {
            *dual = if vertex.position(slack).is_some() { vertex.cost[slack] } else { *dual + size * error };
            let faced = if *dual > 0.0 { problem.upper[slack] } else { problem.lower[slack] };
            if faced.is_infinite() && dual.abs() <= problem.tolerances.dual {
                *dual = 0.0;
            }
        }
        duals
    }

    /// The value of each column at the current basis with the true bounds, which the walk does not notice.
    pub fn true_values(&mut self) -> Vec<f64> {
        let has_factors = self.refreshing.is_none() && self.refresh.is_none_or(|reason| reason == Reason::Worn);
        if !(self.shifts.any && self.is_feasible() && has_factors) {
            return self.values();
        }
        let working = self.walker.vertex.clone();
        restore_bounds(&self.walker.problem, &mut self.walker.vertex);
        self.solve_values();
        let values = self.values();
        self.walker.vertex = working;
        values
    }
}

/// Scales to a largest entry of one, so that a solve does not drop it all as noise. Returns the old size.
fn normalize(values: &mut [f64]) -> f64 {
    let size = values.iter().fold(f64::MIN_POSITIVE, |size, value| size.max(value.abs()));
    values.iter_mut().for_each(|value| *value /= size);
    size
}
