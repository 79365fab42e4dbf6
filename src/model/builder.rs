//! Building a model in code, a column or a row at a time.

use std::collections::HashMap;

use super::bounds::finite;
use super::{Bounds, Column, Directory, Key, Matrix, Model, Row, Sense};
use crate::error::Error;

/// Collects columns and rows for a [`Model`]. A call that fails changes nothing.
///
/// ```
/// use alem::{ModelBuilder, Sense};
///
/// let mut builder = ModelBuilder::new("workshop", Sense::Maximize);
/// let tables = builder.add_column("tables", 5.0, 0.0..)?;
/// let chairs = builder.add_column("chairs", 3.0, 0.0..=40.0)?;
/// builder.add_row("wood", [(tables, 4.0), (chairs, 1.0)], ..=100.0)?;
/// assert!(builder.add_column("stools", f64::NAN, 0.0..).is_err());
///
/// let model = builder.build();
/// assert_eq!(model.column("chairs"), Some(chairs));
/// assert_eq!(model.columns().len(), 2);
/// # Ok::<(), alem::Error>(())
/// ```
#[derive(Debug)]
pub struct ModelBuilder {
    /// Complete but for its matrix.
    model: Model,
    directory: Directory,
    /// The matrix transposed, so that a row can be appended.
    by_row: Matrix,
}

impl ModelBuilder {
    /// Starts a model with no columns or rows.
    pub fn new(name: impl Into<String>, sense: Sense) -> Self {
        let mut model = Model { name: name.into(), ..Model::default() };
        model.lp.sense = sense;
        Self { directory: model.identity.empty_directory(), model, by_row: Matrix::default() }
    }

    /// Adds a variable with its coefficient in the objective. The name must be new among the columns.
    pub fn add_column(
        &mut self,
        name: impl Into<String>,
        cost: f64,
        bounds: impl Into<Bounds>,
    ) -> Result<Column, Error> {
        let name = name.into();
        let cost = finite(cost, format_args!("the cost of column {name:?}"))?;
        let bounds = bounds.into().checked("column", &name)?;
        let index = register(&mut self.directory.columns, "column", &name)?;
        self.model.column_names.push(name);
        self.model.lp.cost.push(cost);
        self.model.lp.lower.push(bounds.lower);
        self.model.lp.upper.push(bounds.upper);
        Ok(self.model.identity.column(index))
    }

    /// Adds a constraint on the sum of `terms`. The name must be new among the rows.
    ///
    /// The coefficients of a column that appears more than once are added up.
    pub fn add_row(
        &mut self,
        name: impl Into<String>,
        terms: impl IntoIterator<Item = (impl Key<Column>, f64)>,
        bounds: impl Into<Bounds>,
    ) -> Result<Row, Error> {
        let name = name.into();
        let entries = self.entries(&name, terms)?;
        let bounds = bounds.into().checked("row", &name)?;
        let index = register(&mut self.directory.rows, "row", &name)?;
        self.model.row_names.push(name);
        self.model.lp.row_lower.push(bounds.lower);
        self.model.lp.row_upper.push(bounds.upper);
        self.by_row.push_column(entries);
        Ok(self.model.identity.row(index))
    }

    /// Sets the constant term of the objective, which is otherwise zero.
    pub fn set_objective_constant(&mut self, constant: f64) -> Result<(), Error> {
        self.model.lp.offset = finite(constant, "the objective's constant")?;
        Ok(())
    }

    /// The finished model, which accepts the handles that this builder gave out.
    pub fn build(self) -> Model {
        let Self { mut model, directory, mut by_row } = self;
        by_row.rows = model.lp.columns();
        model.lp.matrix = by_row.transposed();
        Model { identity: model.identity.with_directory(directory), ..model }
    }

    fn entries(
        &self,
        row: &str,
        terms: impl IntoIterator<Item = (impl Key<Column>, f64)>,
    ) -> Result<Vec<(usize, f64)>, Error> {
        let resolved = terms.into_iter().map(|(column, value)| Ok((self.directory.column_index(column)?, value)));
        let mut entries = resolved.collect::<Result<Vec<_>, Error>>()?;
        entries.sort_by_key(|&(column, _)| column);
        entries
            .chunk_by(|first, second| first.0 == second.0)
            .map(|run| {
                let (column, sum) = (run[0].0, run.iter().map(|&(_, value)| value).sum());
                let name = &self.model.column_names[column];
                Ok((column, finite(sum, format_args!("the coefficient of column {name:?} in row {row:?}"))?))
            })
            .collect()
    }
}

/// Gives a new name the next place.
fn register(places: &mut HashMap<String, usize>, kind: &str, name: &str) -> Result<usize, Error> {
    let index = places.len();
    if name.is_empty() {
        return Err(Error::Invalid(format!("a {kind} needs a name")));
    }
    if places.contains_key(name) {
        return Err(Error::Invalid(format!("the model already has a {kind} {name:?}")));
    }
    if u32::try_from(index).is_err() {
        return Err(Error::Invalid(format!("a model cannot have more than {index} {kind}s")));
    }
    places.insert(name.to_owned(), index);
    Ok(index)
}
