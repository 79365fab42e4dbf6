//! Points as vectors. Those of a bundle leave out its slack columns.

use std::path::Path;

use super::table::{read_vector, write_vector};
use crate::error::Error;
use crate::formats::number;
use crate::formats::output::write_atomically;
use crate::formats::text::Lines;
use crate::model::{Lp, Model};

/// Reads a value for every column, or for all but the slack columns, which then take up their rows' slack.
pub(crate) fn read_point(path: &Path, model: &Model) -> Result<Vec<f64>, Error> {
    let lp = &model.lp;
    let slacks = slack_entries(lp);
    let (full, short) = (lp.columns(), slacks.iter().filter(|slack| slack.is_none()).count());
    let mut lines = Lines::open_vector(path, full)?;
    let given = read_vector(&mut lines, number::finite, |length| match length {
        _ if length == full || length == short => Ok(()),
        _ if short == full => Err(format!("the point has {length} values, but the model has {full} columns")),
        _ => Err(format!("the point has {length} values, but the model has {full} columns, or {short} without slacks")),
    })?;
    if given.len() == full {
        return Ok(given);
    }
    let mut values = vec![0.0; full];
    for (column, value) in (0..full).filter(|&column| slacks[column].is_none()).zip(given) {
        values[column] = value;
    }
    let activities = lp.matrix.times(&values);
    for (value, slack) in values.iter_mut().zip(slacks) {
        if let Some((row, coefficient)) = slack {
            *value = (lp.row_lower[row] - activities[row]) / coefficient;
        }
    }
    if values.iter().all(|value| value.is_finite()) {
        Ok(values)
    } else {
        Err(lines.refuse_file("the point's values are so large that its slacks overflow"))
    }
}

pub(crate) fn write_point(path: &Path, model: &Model, values: &[f64]) -> Result<(), Error> {
    let slacks = if model.is_bundle { slack_entries(&model.lp) } else { vec![None; values.len()] };
    let kept: Vec<_> =
        values.iter().zip(slacks).filter(|(_, slack)| slack.is_none()).map(|(&value, _)| value).collect();
    write_atomically(path, |out| write_vector(out, &kept))
}

/// For each slack column, its one entry. Where an equation has several that could be its slack, the last is.
fn slack_entries(lp: &Lp) -> Vec<Option<(usize, f64)>> {
    let mut needs_slack: Vec<_> = lp.row_lower.iter().zip(&lp.row_upper).map(|(lower, upper)| lower == upper).collect();
    let mut entries = vec![None; lp.columns()];
    for column in (0..lp.columns()).rev() {
        let is_plain = lp.cost[column] == 0.0 && lp.lower[column] == 0.0 && lp.upper[column] == f64::INFINITY;
        if is_plain && lp.matrix.column_len(column) == 1 {
            entries[column] = lp.matrix.column(column).find(|&(row, _)| std::mem::take(&mut needs_slack[row]));
        }
    }
    entries
}
