//! The null vector of a small dense matrix with one column more than it has rows.

/// Fills `null` with a vector of largest entry one that `matrix`, stored row by row, maps to zero.
///
/// Returns `false` if no pivot exceeds `tiny`: the rows are dependent and leave more than a line.
/// `matrix` is destroyed, and `order` is scratch.
pub(crate) fn null_vector(matrix: &mut [f64], null: &mut [f64], order: &mut Vec<usize>, tiny: f64) -> bool {
    let width = null.len();
    order.clear();
    order.extend(0..width);
    for rank in 0..width - 1 {
        let (row, below) = matrix[rank * width..].split_at_mut(width);
        let largest = (rank..width).max_by(|&a, &b| row[order[a]].abs().total_cmp(&row[order[b]].abs()));
        order.swap(rank, largest.unwrap_or(rank));
        let column = order[rank];
        if row[column].abs() <= tiny {
            return false;
        }
        for other in below.chunks_exact_mut(width) {
            let factor = other[column] / row[column];
            other.iter_mut().zip(&*row).for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    null[order[width - 1]] = 1.0;
    for rank in (0..width - 1).rev() {
        let row = &matrix[rank * width..][..width];
        let known: f64 = order[rank + 1..].iter().map(|&column| row[column] * null[column]).sum();
        null[order[rank]] = -known / row[order[rank]];
    }
    let largest = null.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
    null.iter_mut().for_each(|entry| *entry /= largest);
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_line_or_reports_dependence() {
        let mut null = [0.0; 3];
        assert!(null_vector(&mut [0.0, 1.0, -2.0, 4.0, 0.0, -1.0], &mut null, &mut Vec::new(), 1e-9));
        assert_eq!(null.map(|entry| entry / null[1]), [0.125, 1.0, 0.5]);
        assert!(!null_vector(&mut [1.0, 2.0, 3.0, 2.0, 4.0, 6.0], &mut null, &mut Vec::new(), 1e-9));
    }
}
