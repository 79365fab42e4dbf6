//! The storage of one triangular factor, and the sweep that solves with it.

/// Packed, because the solves are bound by memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed(4))]
pub(super) struct Entry {
    pub index: u32,
    pub value: f64,
}

impl Entry {
    #[inline]
    pub fn new(index: usize, value: f64) -> Self {
        Self { index: index as u32, value }
    }

    #[inline]
    pub fn at(self) -> usize {
        self.index as usize
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: u32,
    end: u32,
}

/// One list of entries per slot.
#[derive(Clone, Debug, Default)]
pub(super) struct Lists {
    spans: Vec<Span>,
    /// Where each list's room ends. Kept only for a transpose, whose lists grow.
    limits: Vec<u32>,
    entries: Vec<Entry>,
}

impl Lists {
    pub fn clear(&mut self) {
        self.spans.clear();
        self.limits.clear();
        self.entries.clear();
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn list(&self, slot: usize) -> &[Entry] {
        let span = self.spans[slot];
        &self.entries[span.start as usize..span.end as usize]
    }

    /// Adds an entry to the list that the next `close` ends.
    #[inline]
    pub fn push(&mut self, entry: Entry) {
        self.entries.push(entry);
    }

    #[inline]
    pub fn close(&mut self) {
        let start = self.spans.last().map_or(0, |span| span.end);
        self.spans.push(Span { start, end: self.entries.len() as u32 });
    }

    pub fn renumber(&mut self, new_index: &[u32]) {
        for entry in &mut self.entries {
            entry.index = new_index[entry.at()];
        }
    }

    /// Becomes the transpose of `other`, with `slots` lists that each have room for `spare` more entries.
    pub fn transpose(&mut self, other: &Self, slots: usize, spare: u32) {
        self.clear();
        self.limits.resize(slots, spare);
        for entry in &other.entries {
            self.limits[entry.at()] += 1;
        }
        let mut start = 0;
        self.spans.extend(self.limits.iter_mut().map(|limit| {
            let span = Span { start, end: start };
            start += *limit;
            *limit = start;
            span
        }));
        self.entries.resize(start as usize, Entry::default());
        for slot in 0..other.len() {
            for entry in other.list(slot) {
                let span = &mut self.spans[entry.at()];
                self.entries[span.end as usize] = Entry::new(slot, entry.value);
                span.end += 1;
            }
        }
    }

    /// Adds an entry to a list of a transpose, moving the list to the end if it is full.
    #[inline]
    pub fn append(&mut self, slot: usize, entry: Entry) {
        let mut span = self.spans[slot];
        if span.end == self.limits[slot] {
            let (start, len) = (self.entries.len() as u32, span.end - span.start);
            self.entries.extend_from_within(span.start as usize..span.end as usize);
            self.limits[slot] = start + 2 * len + 4;
            self.entries.resize(self.limits[slot] as usize, Entry::default());
            span = Span { start, end: start + len };
        }
        self.entries[span.end as usize] = entry;
        self.spans[slot] = Span { start: span.start, end: span.end + 1 };
    }
}

/// The vector being solved for, with a bit for each slot that may not be zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Work {
    pub values: Vec<f64>,
    marks: Vec<u64>,
}

impl Work {
    pub fn resize(&mut self, slots: usize) {
        self.values.resize(slots, 0.0);
        self.marks.resize(slots.div_ceil(64), 0);
    }

    #[inline]
    pub fn add(&mut self, slot: usize, value: f64) {
        self.values[slot] += value;
        self.marks[slot / 64] |= 1 << (slot % 64);
    }

    pub fn clear_marks(&mut self) {
        self.marks.fill(0);
    }

    /// Visits the non-zeros among the first `slots`, upwards or downwards, and returns the entries used.
    ///
    /// `visit` may change the value, and returns the multiple of the slot's list to subtract from later slots.
    /// `MARKED` follows the bits, so that the cost is that of the non-zeros; without it every slot is tested and
    /// the bits go stale. The arithmetic is the same either way.
    #[inline(always)]
    pub fn sweep<const MARKED: bool, const UPWARDS: bool>(
        &mut self,
        lists: &Lists,
        slots: usize,
        mut visit: impl FnMut(usize, &mut f64) -> f64,
    ) -> usize {
        let (values, marks) = (&mut self.values[..], &mut self.marks[..]);
        let mut used = 0;
        let mut eliminate = |slot: usize, marks: &mut [u64]| {
            if values[slot] == 0.0 {
                return;
            }
            let factor = visit(slot, &mut values[slot]);
            if factor != 0.0 {
                let list = lists.list(slot);
                used += list.len();
                for entry in list {
                    values[entry.at()] -= factor * entry.value;
                    if MARKED {
                        marks[entry.at() / 64] |= 1 << (entry.at() % 64);
                    }
                }
            }
        };
        if !MARKED {
            for turn in 0..slots {
                eliminate(if UPWARDS { turn } else { slots - 1 - turn }, marks);
            }
            return used;
        }
        let words = slots.div_ceil(64);
        for turn in 0..words {
            let word = if UPWARDS { turn } else { words - 1 - turn };
            let mut pending = marks[word];
            while pending != 0 {
                let bit = if UPWARDS { pending.trailing_zeros() } else { pending.ilog2() };
                eliminate(word * 64 + bit as usize, marks);
                pending = marks[word] & if UPWARDS { !1 << bit } else { (1 << bit) - 1 };
            }
        }
        used
    }

    /// Visits the non-zeros among the first `slots`, upwards.
    #[inline(always)]
    pub fn for_each<const MARKED: bool>(&self, slots: usize, mut visit: impl FnMut(usize, f64)) {
        if !MARKED {
            let nonzeros = self.values[..slots].iter().enumerate().filter(|(_, value)| **value != 0.0);
            return nonzeros.for_each(|(slot, &value)| visit(slot, value));
        }
        for (word, mut pending) in self.marks.iter().copied().enumerate() {
            while pending != 0 {
                let slot = word * 64 + pending.trailing_zeros() as usize;
                if self.values[slot] != 0.0 {
                    visit(slot, self.values[slot]);
                }
                pending &= pending - 1;
            }
        }
    }
}
