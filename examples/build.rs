//! Builds a model in code, solves it, and reads the answer by handle and by name.
//!
//!     cargo run --example build

use alem::{Error, ModelBuilder, Sense, Solver};

fn main() -> Result<(), Error> {
    let mut builder = ModelBuilder::new("workshop", Sense::Maximize);
    let tables = builder.add_column("tables", 70.0, 0.0..)?;
    let chairs = builder.add_column("chairs", 25.0, 0.0..=60.0)?;
    builder.add_row("wood", [(tables, 6.0), (chairs, 1.0)], ..=200.0)?;
    builder.add_row("labour", [(tables, 4.0), (chairs, 2.0)], ..=160.0)?;
    let model = builder.build();

    let solution = Solver::default().solve(&model)?;
    let Some(profit) = solution.objective() else {
        println!("no plan: the model is {}", solution.status());
        return Ok(());
    };
    println!("{}: a profit of {profit:.2}", solution.status());
    for (column, name) in model.columns() {
        println!("make {:.1} {name}", solution.value(column)?);
    }
    println!("one more hour of labour would earn {:.2}", solution.dual("labour")?);
    Ok(())
}
