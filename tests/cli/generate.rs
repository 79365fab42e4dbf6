//! The generated families.

use crate::support::{Folder, assert_close};

#[test]
fn the_cubes_have_their_known_optima() {
    let folder = Folder::new();
    for (family, optimum) in [("cut-cube", 100.0 * (12.0 * 12.0 + 12.0 - 1.0)), ("klee-minty", 5f64.powi(12))] {
        folder.run(&format!("generate {family} model.mps --size 12")).exits(0);
        assert_close(&folder.solve("model.mps")["objective"], optimum);
        // A bundle minimises, but a comment in it keeps the sense.
        folder.run(&format!("generate {family} model.mtx --size 12")).exits(0);
        assert_close(&folder.solve("model.mtx")["objective"], optimum);
    }
}

#[test]
fn a_seed_fixes_each_family_for_good() {
    // Any change to a family's random stream moves these optima, which HiGHS confirms.
    let folder = Folder::new();
    for (family, optimum) in [
        ("random --size 6 --cuts 9", 3729.795288611),
        ("game --rows 20 --columns 30", 2.117709080268),
        ("tangent --rows 60 --columns 10", 6.058864602587),
        ("packing --rows 10 --columns 50", 21.48117100599),
        ("sparse --rows 100 --columns 300", -62.50641584665),
        ("degenerate --size 10 --surplus 3", 3.147034744179),
    ] {
        folder.run(&format!("generate {family} seven.mps --seed 7")).exits(0);
        folder.run(&format!("generate {family} eight.mps --seed 8")).exits(0);
        assert_close(&folder.solve("seven.mps")["objective"], optimum);
        assert_ne!(folder.read("seven.mps"), folder.read("eight.mps"));
    }
}

#[test]
fn the_sparse_family_has_an_optimum_in_any_shape() {
    let folder = Folder::new();
    for (seed, (rows, columns)) in [(1, 1), (1, 40), (40, 1), (60, 20), (7, 7), (150, 400)].into_iter().enumerate() {
        folder.run(&format!("generate sparse model.mps --rows {rows} --columns {columns} --seed {seed}")).exits(0);
        assert_eq!(folder.solve("model.mps")["status"], "optimal");
    }
}

#[test]
fn impossible_sizes_are_refused() {
    let folder = Folder::new();
    for (family, reason) in [
        ("game --rows 0", "zero"),
        ("game --rows 1000000 --columns 1000000", "at most"),
        ("degenerate --surplus 18446744073709551615", "at most"),
        ("klee-minty --size 400", "at most 28"),
        ("random --size 2 --cuts 500", "nearly parallel"),
        ("cut-cube --rows 5", "--rows"),
    ] {
        folder.run(&format!("generate {family} model.mps")).exits(2).complains(reason);
    }
    assert!(!folder.path("model.mps").exists());
}
