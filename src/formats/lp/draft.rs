//! The model as far as it has been read.

use super::UPPER_SIDE_SUFFIX;
use crate::formats::names::{Names, unused_name};
use crate::formats::text::quoted;
use crate::formats::triplets::without_zeros;
use crate::formats::{Cause, limits, number};
use crate::model::{Lp, Matrix, Model};

pub(super) struct Draft {
    /// Complete but for its matrix.
    pub lp: Lp,
    pub columns: Names,
    labels: Names,
    is_labelled: Vec<bool>,
    /// The matrix transposed. The entries after its last column are those of the expression being read.
    by_row: Matrix,
    /// For each column, where in `by_row` its latest entry was put.
    latest_entry: Vec<usize>,
    likely_column: usize,
}

impl Draft {
    pub fn new() -> Self {
        Self {
            lp: Lp::default(),
            columns: Names::new("columns"),
            labels: Names::new("rows"),
            is_labelled: Vec::new(),
            by_row: Matrix::default(),
            latest_entry: Vec::new(),
            likely_column: 0,
        }
    }

    /// The column of this name, which is added if it is new.
    #[inline]
    pub fn column(&mut self, name: &str) -> Result<usize, Cause> {
        let column = match self.columns.find_at(name.as_bytes(), self.likely_column) {
            Some(column) => column,
            None => self.add_column(name)?,
        };
        self.likely_column = column + 1;
        Ok(column)
    }

    fn add_column(&mut self, name: &str) -> Result<usize, Cause> {
        if name.ends_with(';') {
            return Err("statements in CPLEX LP do not end with a semicolon, as those of lp_solve do".to_owned());
        }
        if let Some(sign) = name.chars().find(|&letter| looks_like_arithmetic(letter)) {
            return Err(format!("{sign:?} is not an operator of CPLEX LP, and cannot be part of a name"));
        }
        if name.starts_with([',', '.']) && name[1..].starts_with(|letter: char| letter.is_ascii_digit()) {
            return Err(number::why_no_number(name));
        }
        self.lp.cost.push(0.0);
        self.lp.lower.push(0.0);
        self.lp.upper.push(f64::INFINITY);
        self.latest_entry.push(usize::MAX);
        self.columns.add(name)
    }

    fn expression_start(&self) -> usize {
        self.by_row.start[self.by_row.columns()]
    }

    /// Adds to the current expression; true if the column is in it already.
    #[inline]
    pub fn add_term(&mut self, column: usize, coefficient: f64) -> Result<bool, Cause> {
        let (latest, entries) = (self.latest_entry[column], self.by_row.entries());
        let is_repeat = (self.expression_start()..entries).contains(&latest);
        if is_repeat {
            self.by_row.value[latest] += coefficient;
        } else {
            limits::check(entries, limits::ENTRIES, "entries")?;
            self.latest_entry[column] = entries;
            self.by_row.index.push(column as u32);
            self.by_row.value.push(coefficient);
        }
        if !self.by_row.value[self.latest_entry[column]].is_finite() {
            return Err(format!("the coefficient of {} is infinite", quoted(self.columns.name(column))));
        }
        Ok(is_repeat)
    }

    pub fn end_objective(&mut self) {
        self.take_expression(|lp, column, coefficient| lp.cost[column] = coefficient + 0.0);
    }

    fn take_expression(&mut self, mut on_term: impl FnMut(&mut Lp, usize, f64)) {
        let start = self.expression_start();
        for (column, coefficient) in self.by_row.index.drain(start..).zip(self.by_row.value.drain(start..)) {
            self.latest_entry[column as usize] = usize::MAX;
            on_term(&mut self.lp, column as usize, coefficient);
        }
    }

    pub fn end_row(&mut self, label: Option<&str>, lower: f64, upper: f64) -> Result<(), Cause> {
        number::check_bounds(lower, upper)?;
        if lower == f64::NEG_INFINITY && label.is_some_and(|label| self.is_upper_side_of_last_row(label)) {
            self.take_expression(|_, _, _| ());
            self.lp.row_upper[self.is_labelled.len() - 1] = upper;
            return Ok(());
        }
        limits::check(self.lp.rows() + 1, limits::DIMENSION, "rows")?;
        if let Some(label) = label {
            if self.labels.find(label.as_bytes()).is_some() {
                return Err(format!("there is already a row {}", quoted(label)));
            }
            self.labels.add(label)?;
        }
        self.is_labelled.push(label.is_some());
        self.by_row.start.push(self.by_row.entries());
        self.lp.row_lower.push(lower);
        self.lp.row_upper.push(upper);
        Ok(())
    }

    fn is_upper_side_of_last_row(&self, label: &str) -> bool {
        let (Some(name), &[.., first, second]) = (label.strip_suffix(UPPER_SIDE_SUFFIX), &self.by_row.start[..]) else {
            return false;
        };
        self.is_labelled.last() == Some(&true)
            && self.labels.name(self.labels.len() - 1) == name
            && self.lp.row_upper.last() == Some(&f64::INFINITY)
            && self.by_row.index[first..second] == self.by_row.index[second..]
            && self.by_row.value[first..second] == self.by_row.value[second..]
    }

    pub fn into_model(self) -> Model {
        let Self { lp, columns, labels, is_labelled, by_row, .. } = self;
        let unlabelled = is_labelled.iter().enumerate().filter(|&(_, &is_labelled)| !is_labelled);
        let is_taken = |name: &str| labels.find(name.as_bytes()).is_some();
        let made_up: Vec<_> = unlabelled.map(|(row, _)| unused_name(&format!("c{}", row + 1), is_taken)).collect();
        let mut names = [made_up.into_iter(), labels.into_list().into_iter()];
        let row_names = is_labelled.into_iter().filter_map(|labelled| names[usize::from(labelled)].next()).collect();
        let matrix = without_zeros(Matrix { rows: columns.len(), ..by_row }).transposed();
        Model { lp: Lp { matrix, ..lp }, column_names: columns.into_list(), row_names, ..Model::default() }
    }
}

/// What word processors make of `-` and `*`, and powers. In a name they would hide an operation.
pub(super) fn looks_like_arithmetic(letter: char) -> bool {
    matches!(letter, '‐'..='―' | '×' | '⋅' | '∗' | '＋' | '－' | '²' | '³')
}
