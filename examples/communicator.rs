//! Solves on a communicator that the program owns. Only rank 0 needs the model.
//!
//!     cargo build --release --features mpi --example communicator
//!     mpirun -n 3 target/release/examples/communicator examples/workshop.mps

use std::error::Error;

use alem::mpi::{self, traits::Communicator};
use alem::{Model, Solver};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: communicator MODEL")?;
    let universe = mpi::initialize().ok_or("MPI was already initialised")?;
    let world = universe.world();

    // Rank 0 makes the call even if it has no model to show for its reading, or the others would wait for it.
    let model = (world.rank() == 0).then(|| Model::read(path));
    let solution = Solver::default().solve_on(&world, model.as_ref().and_then(|model| model.as_ref().ok()));
    model.transpose()?;

    if let Some(solution) = solution? {
        println!("{} on {} ranks, objective {:?}", solution.status(), world.size(), solution.objective());
    }
    Ok(())
}
