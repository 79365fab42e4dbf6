//! Files that a release wrote, which every later one must open whole. They are never regenerated.

use std::fs;
use std::path::Path;

use crate::support::{Folder, assert_same_optimum, total};

fn version_1(name: &str, copy: &str) -> Folder {
    let (folder, fixtures) = (Folder::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1"));
    for (name, copy) in [("model.mps", "model.mps"), ("optimal.json", "wanted.json"), (name, copy)] {
        fs::copy(fixtures.join(name), folder.path(copy)).unwrap();
    }
    folder
}

#[test]
fn version_1_checkpoints_resume() {
    for (name, options, step) in [("walking", "", 3), ("inside-a-step", "--edges all", 0), ("finished", "", 20)] {
        let folder = version_1(&format!("{name}.checkpoint"), "save");
        let run = folder.run(&format!("solve model.mps --checkpoint save --solution out.json {options}")).exits(0);
        assert!(!run.stderr.contains("warning"), "{name}: {}", run.stderr);
        let solution = folder.json("out.json");
        assert_eq!(solution["resumed_from_step"], step, "{name}");
        assert_same_optimum(&solution, &folder.json("wanted.json"));
    }
}

#[test]
fn a_version_1_save_inside_a_step_keeps_its_finished_blocks() {
    let folder = version_1("inside-a-step.checkpoint", "save");
    let resumed = folder.solve("model.mps --edges all --checkpoint save");
    assert!(total(&resumed, "combinations") <= total(&folder.solve("model.mps --edges all"), "combinations") + 1);
}

#[test]
fn a_version_1_solution_verifies_and_serves_as_a_start() {
    let folder = version_1("optimal.json", "old.json");
    folder.run("verify model.mps old.json").exits(0).prints("The solution holds: optimal");
    assert_eq!(folder.solve("model.mps --start old.json")["start_method"], "given");
}
