//! The fast way through COLUMNS, which is nearly all of a large file.
//!
//! It takes only lines of the form `column row number [row number]`, and stops at any other, which the reader then
//! looks at with care. It changes nothing but its batch, so blocks can be scanned on any thread.

use std::ops::Range;

use crate::formats::names::{Names, is_same};

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub row: u32,
    /// Counted from 0 at the start of the scanned text.
    pub line: u32,
    pub value: f64,
}

/// The plain lines at the start of some text.
#[derive(Default)]
pub(super) struct Batch {
    pub bytes: usize,
    pub lines: u32,
    entries: Vec<Entry>,
    /// Where each run of lines about one column has its name, and its first entry.
    runs: Vec<(Range<usize>, usize)>,
}

impl Batch {
    /// `text` must be whole lines.
    pub fn scan(&mut self, text: &str, rows: &Names) {
        self.entries.clear();
        self.runs.clear();
        (self.bytes, self.lines) = (0, 0);
        let mut scanner = Scanner { text: text.as_bytes(), place: 0, rows, next_row: 0 };
        while self.scan_line(&mut scanner).is_some() {
            self.bytes = scanner.place;
            self.lines += 1;
        }
    }

    #[inline]
    fn scan_line(&mut self, scanner: &mut Scanner) -> Option<()> {
        let text = scanner.text;
        let name = scanner.word();
        if name.is_empty() || text[name.start] == b'*' {
            return None;
        }
        let first = scanner.entry(self.lines)?;
        let second = if scanner.ends_line() { None } else { Some(scanner.entry(self.lines)?) };
        if second.is_some() && !scanner.ends_line() {
            return None;
        }
        if self.runs.last().is_none_or(|(current, _)| !is_same(&text[current.clone()], &text[name.clone()])) {
            self.runs.push((name, self.entries.len()));
        }
        self.entries.push(first);
        self.entries.extend(second);
        Some(())
    }

    /// Each column's name in the scanned text, with its entries, of which there is at least one.
    pub fn runs<'a>(&'a self, text: &'a str) -> impl Iterator<Item = (&'a str, &'a [Entry])> {
        let ends = self.runs.iter().skip(1).map(|&(_, first)| first).chain([self.entries.len()]);
        self.runs.iter().zip(ends).map(|((name, first), end)| (&text[name.clone()], &self.entries[*first..end]))
    }
}

struct Scanner<'a> {
    text: &'a [u8],
    place: usize,
    rows: &'a Names,
    next_row: usize,
}

const ONES: u64 = u64::from_ne_bytes([1; 8]);

impl Scanner<'_> {
    /// The next eight bytes, the first of them lowest, padded with zeros at the end of the text.
    #[inline(always)]
    fn eight_bytes(&self) -> u64 {
        let rest = &self.text[self.place..];
        match rest.first_chunk() {
            Some(&bytes) => u64::from_le_bytes(bytes),
            None => rest.iter().rfold(0, |bytes, &byte| bytes << 8 | u64::from(byte)),
        }
    }

    #[inline(always)]
    fn skip_blanks(&mut self) {
        loop {
            let spaces = (self.eight_bytes() ^ (ONES * u64::from(b' '))).trailing_zeros() as usize / 8;
            self.place += spaces;
            if self.text.get(self.place) == Some(&b'\t') {
                self.place += 1;
            } else if spaces < 8 {
                return;
            }
        }
    }

    /// Empty at the end of a line, or at a control character.
    #[inline(always)]
    fn word(&mut self) -> Range<usize> {
        self.skip_blanks();
        let start = self.place;
        loop {
            let bytes = self.eight_bytes();
            // The lowest bit set is in the first byte that is a space or below.
            let ends = bytes.wrapping_sub(ONES * 0x21) & !bytes & (ONES * 0x80);
            if ends != 0 {
                self.place += ends.trailing_zeros() as usize / 8;
                return start..self.place;
            }
            self.place += 8;
        }
    }

    #[inline(always)]
    fn entry(&mut self, line: u32) -> Option<Entry> {
        let name = self.word();
        let row = self.rows.find_at(&self.text[name], self.next_row)?;
        self.next_row = row + 1;
        self.skip_blanks();
        let (value, length) = fast_float2::parse_partial::<f64, _>(&self.text[self.place..]).ok()?;
        self.place += length;
        (value.is_finite() && *self.text.get(self.place)? <= b' ').then_some(Entry { row: row as u32, line, value })
    }

    /// Moves to the next line if this one has nothing more.
    #[inline(always)]
    fn ends_line(&mut self) -> bool {
        while matches!(self.text.get(self.place), Some(b' ' | b'\t' | b'\r')) {
            self.place += 1;
        }
        let ends = self.text.get(self.place) == Some(&b'\n');
        self.place += usize::from(ends);
        ends
    }
}
