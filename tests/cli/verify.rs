//! `alem verify` takes what `alem solve` wrote, and nothing that was changed since.

use serde_json::{Value, json};

use crate::support::{CROSSED, Folder, INFEASIBLE, OPTIMAL, UNBOUNDED};

/// Solves the model, sees its solution accepted, then sees each change refused.
fn refuses_each(model: &str, changes: &[(&str, Value)]) {
    let folder = Folder::with_model(model);
    let solution = folder.solve("model.lp");
    folder.run("verify model.lp solution.json").exits(0).prints("The solution holds");
    for (place, value) in changes {
        let mut tampered = solution.clone();
        let (parent, field) = place.rsplit_once('/').unwrap();
        tampered.pointer_mut(parent).unwrap()[field] = value.clone();
        folder.write("tampered.json", &tampered.to_string());
        let run = folder.run("verify model.lp tampered.json");
        assert_eq!(run.code, Some(4), "{place} = {value}: {run:#?}");
        run.complains("tampered.json does not hold");
    }
}

#[test]
fn no_field_of_an_optimum_can_change() {
    refuses_each(
        OPTIMAL,
        &[
            ("/status", json!("infeasible")),
            ("/status", json!("unbounded")),
            ("/status", json!("time_limit")),
            ("/status", json!("best")),
            ("/feasible", json!(false)),
            ("/objective", json!(26.000001)),
            ("/objective", json!(null)),
            ("/columns", json!([])),
            ("/columns/0/name", json!("y")),
            ("/columns/0/value", json!(3.99999999)),
            ("/columns/1/value", json!(null)),
            ("/columns/1/value", json!(1.7e308)),
            ("/columns/0/reduced_cost", json!(1.500001)),
            ("/columns/1/reduced_cost", json!(null)),
            ("/rows", json!([])),
            ("/rows/1/name", json!("slack")),
            ("/rows/1/activity", json!(-2.000001)),
            ("/rows/0/dual", json!(2.00000001)),
            ("/rows/1/dual", json!(-1.0)),
            ("/ray", json!([1.0, 0.0])),
            ("/farkas", json!([1.0, 0.0])),
        ],
    );
}

#[test]
fn a_wrong_farkas_vector_is_refused() {
    refuses_each(
        INFEASIBLE,
        &[
            ("/farkas", json!([0.0, 0.0])),
            ("/farkas", json!([-1.0, 0.0])),
            ("/farkas", json!([1.0, -1.0])),
            ("/farkas", json!([1.0])),
            ("/farkas", json!(null)),
            ("/status", json!("optimal")),
            ("/objective", json!(3.0)),
            ("/rows/0/dual", json!(1.0)),
        ],
    );
    refuses_each(CROSSED, &[("/crossed_column", json!("x")), ("/crossed_column", json!("nobody"))]);
}

#[test]
fn a_wrong_ray_or_its_point_is_refused() {
    refuses_each(
        UNBOUNDED,
        &[
            ("/ray", json!([1.0, 0.0, 0.0])),
            ("/ray", json!([1.0, 1.0, 1.0])),
            ("/ray", json!([0.0, 0.0, 0.0])),
            ("/ray", json!(null)),
            ("/columns/2/value", json!(4.0)),
            ("/status", json!("optimal")),
        ],
    );
}

#[test]
fn a_consistent_solution_of_another_model_is_refused() {
    let folder = Folder::with_model(OPTIMAL);
    folder.solve("model.lp");
    folder.write("roomier.lp", &OPTIMAL.replace("<= 10", "<= 11"));
    folder.write("tighter.lp", &OPTIMAL.replace("<= 10", "<= 9"));
    folder.run("verify roomier.lp solution.json").exits(4).complains("gap");
    folder.run("verify tighter.lp solution.json").exits(4).complains("violates row \"cap\"");
}
