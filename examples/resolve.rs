//! Reads a model, then follows its optimum as a price changes, each solve starting from the last vertex.
//!
//!     cargo run --example resolve

use alem::{Error, Model, Solver};

fn main() -> Result<(), Error> {
    let mut model = Model::read(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/workshop.mps"))?;
    let mut solution = Solver::default().solve(&model)?;
    for price in [10.0, 30.0, 50.0, 70.0, 90.0] {
        model.set_cost("shelves", price)?;
        solution = Solver::default().start_from(&solution).solve(&model)?;
        println!("at {price}: make {:.1} shelves ({} steps)", solution.value("shelves")?, solution.steps());
    }

    model.set_row_bounds("wood", ..=80.0)?;
    solution = Solver::default().start_from(&solution).solve(&model)?;
    println!("short of wood: make {:.1} shelves ({} steps)", solution.value("shelves")?, solution.steps());
    Ok(())
}
