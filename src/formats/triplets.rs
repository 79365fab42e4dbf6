//! Turning entries in a file's order into a matrix by columns, with little memory beside them.

use crate::model::Matrix;

/// A place in the matrix that a file fills twice.
pub(super) struct Repeat {
    pub row: usize,
    pub column: usize,
    /// Which of the file's entries is the second.
    pub entry: usize,
}

#[derive(Default)]
pub(super) struct Triplets {
    pub rows: Vec<u32>,
    pub columns: Vec<u32>,
    pub values: Vec<f64>,
}

impl Triplets {
    pub fn push(&mut self, row: usize, column: usize, value: f64) {
        self.rows.push(row as u32);
        self.columns.push(column as u32);
        self.values.push(value);
    }

    pub fn into_matrix(self, rows: usize, columns: usize) -> Result<Matrix, Repeat> {
        let mut start = vec![0; columns + 1];
        for &column in &self.columns {
            start[column as usize + 1] += 1;
        }
        for column in 0..columns {
            start[column + 1] += start[column];
        }
        let (mut next, mut places) = (start.clone(), self.columns);
        for place in &mut places {
            let slot = &mut next[*place as usize];
            *place = *slot as u32;
            *slot += 1;
        }
        let matrix = Matrix { rows, start, index: moved(self.rows, &places), value: moved(self.values, &places) };

        let mut last_column = vec![usize::MAX; rows];
        for column in 0..columns {
            for (place, (row, _)) in (matrix.start[column]..).zip(matrix.column(column)) {
                if std::mem::replace(&mut last_column[row], column) == column {
                    let entry = places.iter().take_while(|&&other| other as usize != place).count();
                    return Err(Repeat { row, column, entry });
                }
            }
        }
        Ok(without_zeros(matrix))
    }
}

fn moved<T: Copy + Default>(items: Vec<T>, places: &[u32]) -> Vec<T> {
    if places.is_sorted() {
        return items;
    }
    let mut moved = vec![T::default(); items.len()];
    for (item, &place) in items.into_iter().zip(places) {
        moved[place as usize] = item;
    }
    moved
}

/// Readers keep a file's explicit zeros until they have checked for repeats.
pub(super) fn without_zeros(mut matrix: Matrix) -> Matrix {
    if matrix.value.contains(&0.0) {
        let (mut kept, mut begin) = (0, 0);
        for end in &mut matrix.start[1..] {
            for place in begin..*end {
                (matrix.index[kept], matrix.value[kept]) = (matrix.index[place], matrix.value[place]);
                kept += usize::from(matrix.value[kept] != 0.0);
            }
            begin = std::mem::replace(end, kept);
        }
        matrix.index.truncate(kept);
        matrix.value.truncate(kept);
    }
    matrix.index.shrink_to_fit();
    matrix.value.shrink_to_fit();
    matrix
}
