//! Handles and names, and how they lead to a column or row of the model that they belong to.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use crate::error::Error;
use sealed::{Reference, Sealed};

/// A variable of one model. Any other model refuses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Column {
    model: u64,
    index: usize,
}

/// A constraint of one model. Any other model refuses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    model: u64,
    index: usize,
}

impl Column {
    /// Its place among the model's columns, counted from 0.
    pub fn index(self) -> usize {
        self.index
    }
}

impl Row {
    /// Its place among the model's rows, counted from 0.
    pub fn index(self) -> usize {
        self.index
    }
}

/// Picks out a [`Column`] or a [`Row`]: either its handle or its name.
///
/// An unknown name, or a handle from another model, gives [`Error::Invalid`]. This trait is sealed.
pub trait Key<Handle>: Sealed {}

impl Key<Column> for Column {}
impl Key<Row> for Row {}
impl<Handle> Key<Handle> for &str {}
impl<Handle> Key<Handle> for &String {}

mod sealed {
    pub enum Reference<'a> {
        Handle { model: u64, index: usize },
        Name(&'a str),
    }

    pub trait Sealed {
        fn reference(&self) -> Reference<'_>;
    }
}

impl Sealed for Column {
    fn reference(&self) -> Reference<'_> {
        Reference::Handle { model: self.model, index: self.index }
    }
}

impl Sealed for Row {
    fn reference(&self) -> Reference<'_> {
        Reference::Handle { model: self.model, index: self.index }
    }
}

impl Sealed for &str {
    fn reference(&self) -> Reference<'_> {
        Reference::Name(self)
    }
}

impl Sealed for &String {
    fn reference(&self) -> Reference<'_> {
        Reference::Name(self)
    }
}

/// What tells a model and its clones from every other. Each default is new.
#[derive(Clone, Debug)]
pub(crate) struct Identity {
    model: u64,
    /// Built on first use, since the command line never looks a name up.
    directory: OnceLock<Arc<Directory>>,
}

impl Default for Identity {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self { model: NEXT.fetch_add(1, Ordering::Relaxed), directory: OnceLock::new() }
    }
}

impl Identity {
    pub fn column(&self, index: usize) -> Column {
        Column { model: self.model, index }
    }

    pub fn row(&self, index: usize) -> Row {
        Row { model: self.model, index }
    }

    pub(super) fn directory(&self, column_names: &[String], row_names: &[String]) -> &Arc<Directory> {
        let places = |names: &[String]| names.iter().cloned().zip(0..names.len()).rev().collect();
        self.directory.get_or_init(|| {
            Arc::new(Directory { model: self.model, columns: places(column_names), rows: places(row_names) })
        })
    }

    pub(super) fn empty_directory(&self) -> Directory {
        Directory { model: self.model, columns: HashMap::new(), rows: HashMap::new() }
    }

    pub(super) fn with_directory(self, directory: Directory) -> Self {
        Self { directory: OnceLock::from(Arc::new(directory)), ..self }
    }
}

/// Resolves the keys of one model. Its solutions share it.
#[derive(Debug)]
pub(crate) struct Directory {
    model: u64,
    pub(super) columns: HashMap<String, usize>,
    pub(super) rows: HashMap<String, usize>,
}

impl Directory {
    pub fn is_of(&self, identity: &Identity) -> bool {
        self.model == identity.model
    }

    pub fn column(&self, index: usize) -> Column {
        Column { model: self.model, index }
    }

    pub fn row(&self, index: usize) -> Row {
        Row { model: self.model, index }
    }

    pub fn column_index(&self, column: impl Key<Column>) -> Result<usize, Error> {
        self.resolve(column.reference(), &self.columns, "column")
    }

    pub fn row_index(&self, row: impl Key<Row>) -> Result<usize, Error> {
        self.resolve(row.reference(), &self.rows, "row")
    }

    fn resolve(&self, reference: Reference, places: &HashMap<String, usize>, kind: &str) -> Result<usize, Error> {
        match reference {
            Reference::Handle { model, index } if model == self.model => Ok(index),
            Reference::Handle { .. } => Err(Error::Invalid(format!("the {kind} handle belongs to another model"))),
            Reference::Name(name) => {
                places.get(name).copied().ok_or_else(|| Error::Invalid(format!("the model has no {kind} {name:?}")))
            }
        }
    }
}
