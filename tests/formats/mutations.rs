//! Damaged files are refused or read, and never make a reader panic or hang.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use alem::{Error, Model};

use crate::random::Random;
use crate::samples::{BUNDLE, LP, MPS, write_bundle};
use crate::support::{Folder, edited, gzipped, listing};

const SEEDS: u64 = 3000;
const PATIENCE: Duration = Duration::from_secs(60);

/// Text that means something to some reader, between bars.
const PIECES: &str = "\n|\r|\t| |              |*|\\|%|$|:|+|-|.|e|<=|>=|=|[|]|≤|é|\u{feff}|\u{2028}|0|1|-1|1e308|1e-320|\
    1e30|inf|nan|99999999999999999999|4294967296|RHS|\nRANGES\n|\nROWS\n|\nCOLUMNS\n|\nENDATA\n| FR | MI | N |\
    'MARKER'|'INTORG'|free|\nBounds\n|\nBinary\n|\nst\n|\nEnd\n|~upper|symmetric|array|pattern|\
    \n% alem: {\"own_columns\":1}\n|\n* alem: {\"row\":[\"vat\",\"mix\"]}\n";

fn mutated(original: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = original.to_vec();
    let pieces: Vec<_> = PIECES.split('|').collect();
    for _ in 0..=random.below(3) {
        let mut span = |separators: &[u8]| {
            let place = random.below(bytes.len() + 1);
            let start = bytes[..place].iter().rposition(|byte| separators.contains(byte)).map_or(0, |end| end + 1);
            let length = bytes[place..].iter().take_while(|byte| !separators.contains(byte)).count();
            start..place + length
        };
        let (word, other_word, line, other_line) = (span(b" \n"), span(b" \n"), span(b"\n"), span(b"\n"));
        let place = random.below(bytes.len() + 1);
        let (old, new) = match random.below(8) {
            0 => (place..bytes.len().min(place + 1), vec![random.below(256) as u8]),
            1 => (place..bytes.len().min(place + random.below(40)), Vec::new()),
            2 => (place..place, random.pick(&pieces).into()),
            3 | 4 => (word, random.pick(&pieces).into()),
            5 => (word, bytes[other_word].to_vec()),
            6 => (line, Vec::new()),
            _ => (line, bytes[other_line].to_vec()),
        };
        bytes.splice(old, new);
    }
    bytes
}

/// Whether the file was read. If it was, its model must be sound enough to survive writing.
fn is_read(path: &Path, folder: &Folder) -> bool {
    match Model::read_relaxed(path) {
        Ok(model) => {
            let copy = folder.path("copy.lp");
            std::fs::remove_file(&copy).ok();
            model.write(&copy).unwrap();
            assert_eq!(listing(&Model::read(&copy).unwrap()), listing(&model));
            true
        }
        Err(Error::File { .. }) => false,
        Err(other) => panic!("{other}"),
    }
}

/// Mutates the file `name`, which has a bundle beside it, and reads `model`. Returns how often that worked.
fn count_readable(name: String, model: &'static str, original: Vec<u8>) -> usize {
    let (sender, outcomes) = mpsc::channel();
    let reader = thread::spawn(move || {
        let folder = Folder::new();
        write_bundle(&folder);
        for seed in 0..SEEDS {
            let bytes = mutated(&original, &mut Random::new(seed));
            std::fs::remove_file(folder.path(&name)).ok();
            folder.write(&name, &bytes);
            let outcome = panic::catch_unwind(|| is_read(&folder.path(model), &folder));
            sender.send(outcome.unwrap_or_else(|_| panic!("seed {seed}: {}", bytes.escape_ascii()))).unwrap();
        }
    });
    let outcome = |seed| match outcomes.recv_timeout(PATIENCE) {
        Err(RecvTimeoutError::Timeout) => panic!("seed {seed} hangs"),
        outcome => outcome.expect("the reader does not panic"),
    };
    let readable = (0..SEEDS).filter(|&seed| outcome(seed)).count();
    reader.join().unwrap();
    readable
}

#[track_caller]
fn assert_both_outcomes(name: &str, model: &'static str, original: impl Into<Vec<u8>>) {
    let readable = count_readable(name.to_owned(), model, original.into());
    assert!(0 < readable && readable < SEEDS as usize, "{readable} of {SEEDS} were read");
}

#[test]
fn mps_survives_damage() {
    let text = edited(MPS, "BOUNDS\n", "RANGES\n    span      vat       3\nBOUNDS\n MI box       rye\n");
    assert_both_outcomes("a.mps", "a.mps", text.replace("ale", "é l"));
    assert_both_outcomes("a.mps", "a.mps", text);
}

#[test]
fn lp_survives_damage() {
    let text = edited(LP, "Bounds\n", " -1 <= 2 rye + 3 <= 40 \\ both\nBounds\n rye free\n");
    assert_both_outcomes("a.lp", "a.lp", edited(&text, "End", "General\n ale\nEnd"));
}

#[test]
fn mtx_survives_damage() {
    assert_both_outcomes("a.mtx", "a.mtx", format!("%%MatrixMarket matrix coordinate real general\n{}", BUNDLE[0].1));
    assert_both_outcomes("a_hi.mtx", "a.mtx", format!("%%MatrixMarket matrix array real general\n{}", BUNDLE[4].1));
}

#[test]
fn gzip_and_utf16_survive_damage() {
    assert_both_outcomes("a.mps", "a.mps", gzipped(MPS));
    assert_both_outcomes("a.lp", "a.lp", LP.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
}

#[test]
fn a_file_cut_short_is_never_read() {
    for (name, text) in [("a.mps", MPS), ("a.lp", LP)] {
        let folder = Folder::new();
        for length in 0..text.trim_end().len() {
            assert!(!is_read(&folder.write(name, &text[..length]), &folder), "{}", &text[..length]);
        }
    }
}
