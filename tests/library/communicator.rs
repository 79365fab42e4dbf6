//! Solving on the caller's communicator.

use alem::mpi::topology::Color;
use alem::mpi::traits::Communicator;
use alem::{Schedule, Settings, Solver};

use crate::{assert_refused, small_model};

/// Starts four ranks of itself, each of which then takes the first branch.
#[test]
fn two_halves_of_a_job_each_solve_again_and_again() {
    if std::env::var_os("OMPI_COMM_WORLD_RANK").is_some() {
        return solve_in_a_half();
    }
    let mut mpirun = std::process::Command::new("mpirun");
    mpirun.args(["--timeout", "120", "-n", "4"]).arg(std::env::current_exe().unwrap());
    let output = mpirun.args(["--exact", std::thread::current().name().unwrap(), "--nocapture"]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(String::from_utf8_lossy(&output.stdout).matches("solved").count(), 2);
}

fn solve_in_a_half() {
    let universe = alem::mpi::initialize().unwrap();
    let half = universe.world().split_by_color(Color::with_value(universe.world().rank() % 2)).unwrap();
    let mut settings = Settings::default();
    (settings.schedule, settings.presolve) = (Schedule::RoundRobin, false);
    let mut solver = Solver::new(settings);
    if half.rank() != 0 {
        return (0..3).for_each(|_| assert!(solver.solve_on(&half, None).unwrap().is_none()));
    }
    let (mut model, _, cap) = small_model();
    assert_eq!(solver.solve_on(&half, Some(&model)).unwrap().unwrap().objective(), Some(26.0));
    assert_refused(solver.solve_on(&half, None), "must pass the model");
    model.set_row_bounds(cap, ..=12.0).unwrap();
    assert_eq!(solver.solve_on(&half, Some(&model)).unwrap().unwrap().objective(), Some(30.0));
    println!("solved");
}
