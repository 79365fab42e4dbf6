//! The order in which reductions are tried, and when to stop.

use std::ops::ControlFlow;

use super::draft::Draft;

/// Presolve may read the model this many times over, which keeps it linear whatever the model.
const MOST_PASSES: usize = 200;

/// The entries read between two questions to the caller: a millisecond or two.
const WORK_BETWEEN_POLLS: usize = 100_000;

/// Another round of whole-model sweeps is made only if the last removed one line in this many.
const LEAST_PROGRESS: usize = 100;

/// The reductions that need a look at the whole model.
const SWEEPS: [fn(&mut Draft); 4] = [
    Draft::merge_duplicate_columns,
    Draft::merge_duplicate_rows,
    Draft::fix_dominated_columns,
    Draft::remove_dominated_rows,
];

pub(super) fn reduce(draft: &mut Draft, keep_going: &mut dyn FnMut() -> bool) {
    let entries: usize = (0..draft.cost.len()).map(|column| draft.grid.columns.len(column)).sum();
    let mut rounds = Rounds {
        most_work: MOST_PASSES.saturating_mul(entries + draft.lines()),
        next_poll: 0,
        candidates: Vec::new(),
        is_candidate: vec![false; draft.cost.len()],
        draft,
        keep_going,
    };
    if rounds.run().is_break()
        && let Some(hopeless) = draft.hopeless_row
    {
        // That row is infeasible on its own, and the walk proves it fastest with nothing else in the way.
        for row in draft.rows.kept().into_iter().filter(|&row| row != hopeless) {
            draft.remove_row(row);
        }
    }
}

struct Rounds<'a> {
    draft: &'a mut Draft,
    keep_going: &'a mut dyn FnMut() -> bool,
    most_work: usize,
    next_poll: usize,
    /// The columns that have changed since substitution was last tried.
    candidates: Vec<usize>,
    is_candidate: Vec<bool>,
}

impl Rounds<'_> {
    fn run(&mut self) -> ControlFlow<()> {
        self.settle()?;
        loop {
            let before = self.draft.lines();
            for sweep in SWEEPS {
                sweep(self.draft);
                self.poll()?;
                self.visit_changed_lines()?;
            }
            self.settle()?;
            if (before - self.draft.lines()) * LEAST_PROGRESS <= before {
                return ControlFlow::Continue(());
            }
        }
    }

    /// Applies the reductions that look at one line, until none is left.
    fn settle(&mut self) -> ControlFlow<()> {
        loop {
            self.visit_changed_lines()?;
            self.substitute_candidates()?;
            if self.is_quiet() {
                self.draft.rows.admit_deferred();
                self.draft.columns.admit_deferred();
            }
            if self.is_quiet() {
                return ControlFlow::Continue(());
            }
        }
    }

    fn is_quiet(&self) -> bool {
        self.draft.rows.is_empty() && self.draft.columns.is_empty()
    }

    fn visit_changed_lines(&mut self) -> ControlFlow<()> {
        while !self.is_quiet() {
            while let Some(row) = self.draft.rows.take() {
                self.draft.visit_row(row);
                self.poll()?;
            }
            while let Some(column) = self.draft.columns.take() {
                if self.draft.visit_column(column) && !std::mem::replace(&mut self.is_candidate[column], true) {
                    self.candidates.push(column);
                }
                self.poll()?;
            }
        }
        ControlFlow::Continue(())
    }

    /// The cheapest go first, since each substitution makes its neighbours dearer.
    fn substitute_candidates(&mut self) -> ControlFlow<()> {
        let mut ranked = Vec::new();
        while let Some(column) = self.candidates.pop() {
            self.is_candidate[column] = false;
            ranked.extend(self.draft.find_pivot(column).map(|pivot| (pivot.writes, column)));
            self.poll()?;
        }
        ranked.sort_unstable();
        for (_, column) in ranked {
            self.draft.try_substitution(column);
            self.poll()?;
        }
        ControlFlow::Continue(())
    }

    fn poll(&mut self) -> ControlFlow<()> {
        if self.draft.work >= self.next_poll {
            self.next_poll = self.draft.work + WORK_BETWEEN_POLLS;
            if self.draft.work > self.most_work || !(self.keep_going)() {
                return ControlFlow::Break(());
            }
        }
        if self.draft.hopeless_row.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
