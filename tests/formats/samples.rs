//! One small model in each format, for the tests to vary.

use std::path::PathBuf;

use crate::support::Folder;

/// What [`MPS`] and [`LP`] hold.
pub const LISTING: &str = "max 3 ale, 2.5 rye; vat: 1 ale, 2 rye in ..14; mix: 1 ale, -1 rye in -2..; ale in 0..6";

pub const MPS: &str = "\
NAME          brewery
OBJSENSE
    MAX
ROWS
 N  gain
 L  vat
 G  mix
COLUMNS
    ale       gain      3              vat       1
    ale       mix       1
    rye       gain      2.5            vat       2
    rye       mix       -1
RHS
    limits    vat       14             mix       -2
BOUNDS
 UP box       ale       6
ENDATA
";

pub const LP: &str = "\
Maximize
 gain: 3 ale + 2.5 rye
Subject To
 vat: ale + 2 rye <= 14
 mix: ale - rye >= -2
Bounds
 ale <= 6
End
";

pub const BUNDLE_LISTING: &str =
    "min -3 x1, -2.5 x2, 0 x3; r1: 1 x1, 2 x2, 1 x3 in 14..14; r2: 1 x1, -1 x2 in -2..-2; x1 in 0..6; x2 in ..";

/// Each part's suffix and text.
pub const BUNDLE: [(&str, &str); 5] = [
    ("", "2 3 5\n1 1 1\n1 2 2\n1 3 1\n2 1 1\n2 2 -1\n"),
    ("_b", "2 1\n14\n-2\n"),
    ("_c", "3 1\n-3\n-2.5\n0\n"),
    ("_lo", "3 1\n0\n-1e308\n0\n"),
    ("_hi", "3 1\n6\n1E+308\n1e308\n"),
];

/// Writes [`BUNDLE`], and returns the path of its matrix, `a.mtx`.
pub fn write_bundle(folder: &Folder) -> PathBuf {
    for (suffix, text) in BUNDLE {
        folder.write(&format!("a{suffix}.mtx"), text);
    }
    folder.path("a.mtx")
}
