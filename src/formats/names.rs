//! The names of a file's rows or columns, and their places.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::text::quoted;
use super::{Cause, limits};

pub(super) struct Names {
    /// "rows" or "columns".
    things: &'static str,
    list: Vec<String>,
    places: HashTable<u32>,
    hasher: RandomState,
}

impl Names {
    pub fn new(things: &'static str) -> Self {
        Self { things, list: Vec::new(), places: HashTable::new(), hasher: RandomState::default() }
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn name(&self, place: usize) -> &str {
        &self.list[place]
    }

    pub fn into_list(self) -> Vec<String> {
        self.list
    }

    #[inline]
    pub fn find(&self, name: &[u8]) -> Option<usize> {
        let is_it = |&place: &u32| self.list[place as usize].as_bytes() == name;
        self.places.find(self.hasher.hash_one(name), is_it).map(|&place| place as usize)
    }

    /// Tries `guess` first: files tend to repeat names in the order that declared them.
    #[inline]
    pub fn find_from(&self, name: &[u8], guess: usize) -> Option<usize> {
        if self.list.get(guess).is_some_and(|known| known.as_bytes() == name) { Some(guess) } else { self.find(name) }
    }

    /// Adds a name that is not there yet.
    pub fn add(&mut self, name: &str) -> Result<usize, Cause> {
        let Self { things, list, places, hasher } = self;
        if name.len() > limits::NAME_BYTES {
            return Err(format!("the name {} is over the limit of {} bytes", quoted(name), limits::NAME_BYTES));
        }
        let place = list.len();
        limits::check(place + 1, limits::DIMENSION, things)?;
        list.push(name.to_owned());
        let hash = |&place: &u32| hasher.hash_one(list[place as usize].as_bytes());
        places.insert_unique(hash(&(place as u32)), place as u32, hash);
        Ok(place)
    }
}

/// `wanted`, or failing that the first of `wanted_2`, `wanted_3`, … that is not taken.
pub(super) fn unused_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let (mut name, mut count) = (wanted.to_owned(), 1);
    while is_taken(&name) {
        count += 1;
        name = format!("{wanted}_{count}");
    }
    name
}
