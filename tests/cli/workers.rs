//! The walk does not depend on who does the work.

use std::process::Command;

use serde_json::Value;

use crate::support::{Folder, Run};

/// One model for each way of evaluating a round, with the options that choose it.
pub const WALKS: [(&str, &str); 6] = [
    ("game --rows 150 --columns 150", ""),
    // Long enough for a second factorisation.
    ("tangent --rows 2000 --columns 200", ""),
    ("tangent --rows 200 --columns 60", "--rule steepest"),
    ("sparse --rows 60 --columns 200", ""),
    ("degenerate --size 12 --surplus 3", "--edges all"),
    ("sparse --rows 70 --columns 90", "--start-method projection --direction fejer"),
];

/// Every vertex of the walk to the last digit, and the solution file.
pub fn traced(folder: &Folder, mut command: Command) -> (String, Value) {
    Run::from(command.args(["--trace", "trace", "--solution", "out.json"]).output().unwrap()).exits(0);
    (folder.read("trace"), folder.json("out.json"))
}

#[test]
fn the_walk_is_the_same_bit_for_bit_for_any_threads_and_blocks() {
    for (family, options) in WALKS {
        let folder = Folder::generated(family);
        let walk = |deal| traced(&folder, folder.command(&format!("solve model.mps {options} {deal}")));
        let (alone, _) = walk("--threads 1");
        assert!(alone.lines().count() > 3, "{family}");
        for deal in ["--threads 2", "--threads 3 --block-size 5", "--threads 4 --schedule round-robin"] {
            let (trace, solution) = walk(deal);
            assert!(trace == alone, "{family} {options} {deal}");
            assert!(!deal.contains("round-robin") || solution["workers"][1]["blocks"].as_u64() > Some(0));
        }
    }
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_refuses_to_be_several_ranks() {
    let folder = Folder::with_model(crate::support::OPTIMAL);
    for size in ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"] {
        let launched = |ranks| Run::from(folder.command("solve model.lp").env(size, ranks).output().unwrap());
        launched("3").exits(1).complains("built without MPI");
        launched("1").exits(0).prints("Objective 26");
    }
}
