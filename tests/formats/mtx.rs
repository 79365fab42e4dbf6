//! Bundles, as their authors and as SciPy write them.

use std::fs;

use crate::samples::{BUNDLE, BUNDLE_LISTING, write_bundle};
use crate::support::{Folder, Reading, edited, gzipped, read_path};

const MATRIX: &str = BUNDLE[0].1;

fn with_part(suffix: &str, text: &str) -> Reading {
    let folder = Folder::new();
    let path = write_bundle(&folder);
    folder.write(&format!("a{suffix}.mtx"), text);
    read_path(&path)
}

#[test]
fn comments_tabs_and_blank_lines_are_skipped() {
    for (suffix, text) in BUNDLE {
        let text = format!("% a part\n\n{}", text.replace(' ', "\t").replace('\n', " \r\n\r\n%\r\n"));
        with_part(suffix, &text).gives(BUNDLE_LISTING);
    }
}

#[test]
fn a_banner_says_how_a_part_is_stored() {
    for (suffix, kind, data) in [
        ("", "coordinate real general", MATRIX),
        ("", "Coordinate INTEGER General", "2 3 6\n2 2 -1\n2 3 0\n1 3 1\n1 2 2\n2 1 1\n1 1 1\n"),
        ("", "array real general", "2 3\n1\n1\n2\n-1\n1\n0\n"),
        ("_c", "array real general", "1 3\n-3\n-2.5\n0\n"),
        ("_c", "coordinate real general", "3 1 2\n2 1 -2.5\n1 1 -3\n"),
        ("_hi", "array real general", "3 1\n6\nInfinity\ninf\n"),
    ] {
        with_part(suffix, &format!("%%MatrixMarket matrix {kind}\n%\n{data}")).gives(BUNDLE_LISTING);
    }
}

#[test]
fn a_symmetric_matrix_is_mirrored() {
    for (kind, data, first, second) in [
        ("coordinate real symmetric", "2 2 2\n1 1 4\n2 1 3\n", "4 x1, 3 x2", "3 x1"),
        ("array real symmetric", "2 2\n4\n3\n5\n", "4 x1, 3 x2", "3 x1, 5 x2"),
        ("array real skew-symmetric", "2 2\n3\n", "-3 x2", "3 x1"),
        ("coordinate pattern symmetric", "2 2 1\n2 1\n", "1 x2", "1 x1"),
    ] {
        let folder = Folder::new();
        for (name, value) in [("a_b.mtx", "7"), ("a_c.mtx", "1"), ("a_lo.mtx", "0"), ("a_hi.mtx", "1e308")] {
            folder.write(name, format!("2 1\n{value}\n{value}\n"));
        }
        let path = folder.write("a.mtx", format!("%%MatrixMarket matrix {kind}\n{data}"));
        read_path(&path).gives(&format!("min 1 x1, 1 x2; r1: {first} in 7..7; r2: {second} in 7..7"));
    }
}

#[test]
fn any_part_may_be_gzipped_and_a_missing_one_is_named() {
    for (suffix, text) in &BUNDLE[1..] {
        let (folder, name) = (Folder::new(), format!("a{suffix}.mtx"));
        let path = write_bundle(&folder);
        fs::remove_file(folder.path(&name)).unwrap();
        read_path(&path).is_refused(None, &name);
        folder.write(&format!("{name}.gz"), gzipped(text));
        read_path(&path).gives(BUNDLE_LISTING);
        read_path(&folder.write("a.mtx.gz", gzipped(MATRIX))).gives(BUNDLE_LISTING);
    }
}

#[test]
fn a_vector_is_no_model() {
    let folder = Folder::new();
    write_bundle(&folder);
    read_path(&folder.path("a_c.mtx")).is_refused(1, "this is a vector");
}

#[test]
fn faults_of_the_matrix_are_blamed_on_their_line() {
    for (old, new, line, cause) in [
        ("2 3 5", "%%MatrixMarket matrix coordinate complex general\n2 3 5", 1, "\"complex\""),
        ("2 3 5", "2 3 4", 6, "more entries than the 4"),
        ("2 3 5", "2 3 6", 6, "after 5 of its 6 entries"),
        ("2 3 5", "2 3 7", 1, "do not fit"),
        ("1 2 2", "0 2 2", 3, "row 0 is outside"),
        ("1 2 2", "1 4 2", 3, "column 4 is outside"),
        ("1 2 2", "1 2.5 2", 3, "not a count or an index"),
        ("1 2 2", "1 2", 3, "expected a row, a column and a number"),
        ("1 2 2", "1 2 2 0", 3, "expected a row, a column and a number"),
        ("1 2 2", "1 2 2,5", 3, "decimal comma"),
        ("1 2 2", "1 2 nan", 3, "not a number"),
        ("2 1 1", "\n1 2 9", 6, "second entry"),
    ] {
        with_part("", &edited(MATRIX, old, new)).is_refused(line, cause);
    }
}

#[test]
fn faults_of_a_vector_are_blamed_on_its_file() {
    for (suffix, text, line, cause) in [
        ("_b", "3 1\n1\n2\n3\n", 1, "3 right-hand sides"),
        ("_b", "2 1\n1\n", 2, "cut short"),
        ("_c", "3 1\n1\ninf\n3\n", 3, "infinite"),
        ("_lo", "3 1\n0\n0\n1e308\n", 4, "no value can meet"),
        ("_hi", "3 2\n", 1, "sizes of a vector"),
    ] {
        let reading = with_part(suffix, text);
        reading.is_refused(line, cause);
        assert!(reading.result.unwrap_err().to_string().contains(&format!("a{suffix}.mtx:{line}: ")));
    }
}
