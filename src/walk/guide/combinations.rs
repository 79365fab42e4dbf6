//! Steps as published: every combination of the tight constraints gets a look.

use std::sync::Arc;

use super::{Guide, Reason};
use crate::linalg::SparseVector;
use crate::runtime::{News, Round};
use crate::settings::{Direction, Edges, Rule};
use crate::walk::Walker;
use crate::walk::paper::{Cone, Line};
use crate::walk::update::{Best, Question, Update};
use crate::walk::vertex::Edge;

impl Guide {
    pub(super) fn enumerates(&self) -> bool {
        self.plan.edges == Edges::All || self.plan.direction == Direction::Fejer
    }

    /// Returns `None` where the step is left to the solved basis edges.
    pub(super) fn pose_combinations(&mut self, news: &mut News<Update>) -> Option<Round> {
        self.is_over_limit = false;
        if !self.enumerates() || self.phase_one.is_on() || self.is_exhausted {
            return None;
        }
        let Walker { problem, vertex, basis, .. } = &mut self.walker;
        let (steepest, fejer) = (self.plan.rule == Rule::Steepest, self.plan.direction == Direction::Fejer);
        let all = self.plan.edges == Edges::All;
        let mut cone = Cone::new(problem, vertex, &self.prices, all, steepest, fejer);
        // Perturbed bounds hide which constraints are tight.
        let is_allowed = |&count: &u128| count <= self.plan.max_combinations && !self.shifts.is_perturbing;
        self.is_over_limit = all && cone.combinations().filter(is_allowed).is_none();
        if self.is_over_limit {
            cone = fejer.then(|| Cone::new(problem, vertex, &self.prices, false, steepest, fejer))?;
        }
        let items = cone.combinations().filter(|&count| count > 0)?;
        cone.measure(problem, vertex, basis);
        let each = if fejer { 5e-8 * (problem.variables() + problem.matrix().entries()) as f64 } else { 3e-7 };
        let round = Round { items, seconds: each * items as f64, takeover_rounds: None, resume_key: Some(cone.key()) };
        self.walker.question = Question::Combinations(Arc::new(cone));
        Some(self.ask(round, news))
    }

    pub(super) fn absorb_combinations(&mut self, cone: &Cone, best: &Best, news: &mut News<Update>) {
        if best.unconverged_projections > 0 && self.counts.unconverged_projections == 0 {
            log::warn!("a projection did not converge; such directions are taken from the factorisation instead");
        }
        self.counts.unconverged_projections += best.unconverged_projections;
        // Unless the step below moves, basis changes take over until one does.
        self.is_exhausted = true;
        let Some(line) = best.winner.and_then(|winner| cone.line(winner.index)) else { return };
        match line.movers[..] {
            [(variable, _)] => self.take_solved(variable, news),
            _ => self.take_line(cone, &line),
        }
    }

    /// Jumps along a line that is no basis edge. The new vertex is then solved for from its tight constraints.
    fn take_line(&mut self, cone: &Cone, line: &Line) {
        let Walker { problem, vertex, basis, .. } = &mut self.walker;
        let mut rates = SparseVector::zeros(problem.rows);
        let jump = basis.jump_together(problem, vertex, &line.movers, &mut rates);
        let edge = Edge::Sparse(&rates);
        if jump.length.is_infinite() || jump.is_flat(edge, problem.tolerances.primal) {
            return;
        }
        let mut tight: Vec<(usize, f64)> = cone.kept_tight(line).map(|(variable, off)| (variable, -off)).collect();
        tight.extend(match jump.blocker {
            Some(position) => Some((vertex.basis[position] as usize, -rates.values()[position])),
            None => line.movers.iter().copied().find(|&mover| vertex.reach(mover) <= jump.length),
        });
        vertex.glide(&line.movers, edge, jump.length);
        let movers = line.movers.iter().map(|&(variable, _)| variable as u32);
        let stays_basic = |&variable: &u32| tight.iter().all(|&(other, _)| other != variable as usize);
        vertex.set_basis(vertex.basis.iter().copied().chain(movers).filter(stays_basic).collect());
        tight.iter().for_each(|&(variable, direction)| vertex.hold(variable, vertex.bound_ahead(variable, direction)));
        self.count_step(line.slope * jump.length, false);
        self.prices = Default::default();
        self.refresh = Some(Reason::NewBasis);
    }
}
