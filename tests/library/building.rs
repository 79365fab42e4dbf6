//! Models: built, changed, written and read.

use alem::{Bounds, Error, Model, ModelBuilder, Sense, Solver};

use crate::{assert_refused, small_model};

#[test]
fn a_refused_call_leaves_the_builder_as_it_was() {
    let (_, [foreign, _], _) = small_model();
    let mut builder = ModelBuilder::new("", Sense::Minimize);
    let x = builder.add_column("x", 1.0, 0.0..).unwrap();
    assert_refused(builder.add_column("x", 1.0, ..), "already has");
    assert_refused(builder.add_column("", 1.0, ..), "needs a name");
    assert_refused(builder.add_column("y", f64::INFINITY, ..), "must be finite");
    assert_refused(builder.add_column("y", 1.0, f64::NAN..), "bounds");
    assert_refused(builder.add_column("y", 1.0, f64::INFINITY), "bounds");
    assert_refused(builder.add_row("r", [(x, f64::NAN)], 1.0), "must be finite");
    assert_refused(builder.add_row("r", [(x, f64::MAX), (x, f64::MAX)], 1.0), "must be finite");
    assert_refused(builder.add_row("r", [(x, 1.0), (foreign, 1.0)], 1.0), "another model");
    assert_refused(builder.add_row("r", [("y", 1.0)], 1.0), "no column \"y\"");
    assert_refused(builder.add_row("r", [(x, 1.0)], ..=f64::NEG_INFINITY), "bounds");
    assert_refused(builder.set_objective_constant(f64::NAN), "must be finite");

    builder.add_row("r", [(x, 1.5), (x, 0.5)], 6.0..).unwrap();
    builder.add_column("y", 1.0, 2.0).unwrap();
    builder.set_objective_constant(10.0).unwrap();
    let model = builder.build();
    assert_eq!((model.columns().len(), model.rows().len()), (2, 1));
    assert_eq!(Solver::default().solve(&model).unwrap().objective(), Some(15.0));
}

#[test]
fn handles_work_on_their_model_and_its_clones_only() {
    let (model, [x, _], cap) = small_model();
    let (mut clone, mut twin) = (model.clone(), small_model().0);
    clone.set_cost(x, 7.0).unwrap();
    assert_eq!((model.cost(x).unwrap(), clone.cost("x").unwrap()), (3.5, 7.0));
    assert_refused(twin.set_cost(x, 7.0), "another model");
    assert_refused(twin.set_row_bounds(cap, ..), "another model");
    assert_refused(clone.set_column_bounds(x, ..=f64::NAN), "bounds");
    assert_refused(clone.set_cost(x, f64::NAN), "must be finite");
    assert_eq!(clone.column_bounds(x).unwrap(), Bounds { lower: 0.0, upper: 4.0 });
    assert_eq!((model.row("cap"), model.row("x")), (Some(cap), None));
}

#[test]
fn a_model_survives_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("small.mps.gz");
    assert!(matches!(Model::read(&path), Err(Error::Io { .. })));
    let (model, [x, _], _) = small_model();
    model.write(&path).unwrap();

    let read = Model::read(&path).unwrap();
    assert_eq!((read.name(), read.sense()), ("small", Sense::Maximize));
    assert_eq!(read.row_bounds("cap").unwrap(), (..=10.0).into());
    assert_refused(read.cost(x), "another model");
    assert_eq!(Solver::default().solve(&read).unwrap().objective(), Some(26.0));
}

#[test]
fn an_integer_model_is_read_only_as_its_relaxation() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("integer.lp");
    std::fs::write(&path, "Maximize\n obj: x\nSubject To\n cap: 2 x <= 3\nGeneral\n x\nEnd\n").unwrap();
    assert!(matches!(Model::read(&path), Err(Error::File { line: Some(_), .. })));
    assert_eq!(Solver::default().solve(&Model::read_relaxed(&path).unwrap()).unwrap().objective(), Some(1.5));
}
