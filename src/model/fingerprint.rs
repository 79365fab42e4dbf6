//! Fingerprints that tell a checkpoint's model from another. They are stored, so they must never change.

use super::Lp;

const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

fn mix(state: u64, word: u64) -> u64 {
    let product = (state ^ word).wrapping_add(1).wrapping_mul(MULTIPLIER);
    (product ^ (product >> 32)).wrapping_mul(MULTIPLIER).rotate_left(29)
}

/// Depends on the words and on their order.
pub(crate) fn fingerprint(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(0, mix)
}

impl Lp {
    /// The same for the same numbers, in whatever order a column lists its entries.
    pub(crate) fn fingerprint(&self) -> u64 {
        // Adding zero makes one of the two zeros.
        let bits = |number: &f64| (number + 0.0).to_bits();
        let column = |column| {
            let entries = self.matrix.column(column);
            entries.map(|(row, value)| fingerprint([row as u64, bits(&value)])).fold(0, u64::wrapping_add)
        };
        let head = [self.rows() as u64, self.columns() as u64, bits(&self.sense.sign()), bits(&self.offset)];
        let lists = [&self.cost, &self.lower, &self.upper, &self.row_lower, &self.row_upper];
        fingerprint(
            head.into_iter().chain(lists.into_iter().flatten().map(bits)).chain((0..self.columns()).map(column)),
        )
    }
}
