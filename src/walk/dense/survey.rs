//! Finding the best of a block of stored edges.
//!
//! An edge's gain is its slope over its greatest *pace*, the reciprocal of its length. The pace of any one row bounds
//! the gain from above, and with the very bits that a full look would give. So pruning never changes the winner.

use std::ops::Range;
use std::sync::Arc;

use super::table::Table;
use crate::linalg::Aligned;
use crate::linalg::simd::PANEL;
use crate::runtime::Pulse;
use crate::walk::Problem;
use crate::walk::update::{Best, Winner};
use crate::walk::vertex::Vertex;

/// An improving edge that may still win.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contender {
    slot: usize,
    slope: f64,
    /// The greatest seen so far.
    pace: f64,
}

impl Contender {
    /// Not `f64::max`, which may choose a negative zero.
    fn meet(&mut self, pace: f64) {
        self.pace = if pace > self.pace { pace } else { self.pace };
    }

    fn at_best(&self) -> Winner {
        Winner { index: self.slot as u128, score: self.slope.abs() / self.pace }
    }
}

impl Table {
    pub fn survey(
        &mut self,
        problem: &Problem,
        vertex: &Vertex,
        slots: Range<usize>,
        steepest: bool,
        banned: &[usize],
        pulse: &mut dyn Pulse,
    ) -> Option<Best> {
        let panels = slots.start / PANEL..slots.end.div_ceil(PANEL);
        self.prepare(problem, panels.clone(), pulse)?;
        if !steepest && std::mem::take(&mut self.rooms_are_stale) {
            self.measure_rooms(vertex, problem.tolerances.primal);
        }
        let mut best = Best::default();
        let mut look = |table: &mut Self, slots: Range<usize>| {
            table.enlist(vertex, slots, problem.tolerances.dual, banned);
            let winner = if steepest { table.steepest() } else { table.greatest() };
            if let Some(winner) = winner.filter(|winner| winner.beats(best.winner)) {
                let slot = winner.index as usize;
                let stored = table.panels[slot / PANEL]
                    .as_ref()
                    .map(|panel| (panel.slopes[slot % PANEL], Arc::new(Aligned::from(panel.column(slot % PANEL)))));
                (best.winner, best.stored) = (Some(winner), stored);
            }
        };
        look(self, slots.clone());
        for index in panels {
            if self.panels[index].is_none() {
                let part = slots.start.max(index * PANEL)..slots.end.min((index + 1) * PANEL);
                self.with_passing_panel(problem, index, pulse, |table| look(table, part))?;
            }
        }
        Some(best)
    }

    fn measure_rooms(&mut self, vertex: &Vertex, overstep: f64) {
        let reciprocal = |room: f64| 1.0 / (if room > 0.0 { room } else { 0.0 } + overstep);
        for ((below, value), lower) in self.rooms.below.iter_mut().zip(&vertex.basic_value).zip(&vertex.basic_lower) {
            *below = reciprocal(value - lower);
        }
        for ((above, value), upper) in self.rooms.above.iter_mut().zip(&vertex.basic_value).zip(&vertex.basic_upper) {
            *above = -reciprocal(upper - value);
        }
    }

    fn enlist(&mut self, vertex: &Vertex, slots: Range<usize>, level: f64, banned: &[usize]) {
        self.contenders.clear();
        for slot in slots {
            let Some(panel) = &self.panels[slot / PANEL] else { continue };
            let (variable, slope) = (self.variables[slot] as usize, panel.slopes[slot % PANEL]);
            if vertex.improves(variable, slope, level) && !banned.contains(&variable) {
                self.contenders.push(Contender { slot, slope, pace: 1.0 / vertex.range(variable, -slope) });
            }
        }
    }

    fn steepest(&mut self) -> Option<Winner> {
        let mut best = None;
        for &Contender { slot, slope, .. } in &self.contenders {
            let Some(panel) = &mut self.panels[slot / PANEL] else { continue };
            let score = slope * slope / (1.0 + panel.square(&self.history, slot % PANEL));
            best = Some(Winner { index: slot as u128, score }).filter(|edge| edge.beats(best)).or(best);
        }
        best
    }

    /// Looks along the edge with the best bound, tightens the others by the row that blocked it, and repeats.
    fn greatest(&mut self) -> Option<Winner> {
        let mut best = None;
        while let Some(index) = self.most_hopeful() {
            let mut edge = self.contenders.remove(index);
            let Some(panel) = &mut self.panels[edge.slot / PANEL] else { continue };
            let (pace, row) = panel.block(&self.history, edge.slot % PANEL, -edge.slope.signum(), &self.rooms);
            let is_blocked_by_row = pace > edge.pace;
            edge.meet(pace);
            best = Some(edge.at_best()).filter(|edge| edge.beats(best)).or(best);
            if is_blocked_by_row {
                self.tighten(row);
            }
            self.contenders.retain(|other| other.at_best().beats(best));
        }
        best
    }

    fn most_hopeful(&self) -> Option<usize> {
        let mut best = (None, -1.0, 1.0);
        for (index, edge) in self.contenders.iter().enumerate() {
            // Paces of zero, which promise no end, are told apart by their slopes.
            let (slope, pace) = (edge.slope.abs(), edge.pace + 1e-30);
            if slope * best.2 > best.1 * pace {
                best = (Some(index), slope, pace);
            }
        }
        best.0
    }

    fn tighten(&mut self, row: usize) {
        let recent = self.history.recent(row);
        for group in self.contenders.chunk_by_mut(|a, b| a.slot / PANEL == b.slot / PANEL) {
            let Some(panel) = &self.panels[group[0].slot / PANEL] else { continue };
            let mut entries = [0.0; PANEL];
            group.iter().for_each(|edge| entries[edge.slot % PANEL] = panel.column(edge.slot % PANEL)[row]);
            panel.freshen(&mut entries, &recent);
            for edge in group {
                edge.meet(self.rooms.pace(row, -edge.slope.signum() * entries[edge.slot % PANEL]));
            }
        }
    }
}
