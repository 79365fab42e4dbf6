//! Solving, stopping and solving again.

use std::time::Duration;

use alem::{Model, ModelBuilder, Phase, Sense, Settings, Solution, Solver, StartMethod, Status, StopHandle};

use crate::{assert_refused, small_model};

/// A dense model that takes some dozens of steps.
fn long_walk() -> Model {
    let mut builder = ModelBuilder::new("long", Sense::Maximize);
    let columns: Vec<_> = (0..60).map(|j| builder.add_column(format!("x{j}"), 1.0, 0.0..).unwrap()).collect();
    for i in 0..60 {
        let entry = |j: usize| (((i + 1) * (j + 2) * (i + j + 3)) as f64).sin().abs();
        builder.add_row(format!("r{i}"), columns.iter().map(|&x| (x, entry(x.index()))), ..=1.0).unwrap();
    }
    builder.build()
}

#[test]
fn an_optimum_is_looked_up_by_handle_or_name() {
    let (model, [x, y], cap) = small_model();
    let solution = Solver::default().solve(&model).unwrap();
    assert_eq!((solution.status(), solution.is_feasible()), (Status::Optimal, true));
    assert_eq!(
        (solution.value(x).unwrap(), solution.value("y").unwrap(), solution.values()[y.index()]),
        (4.0, 6.0, 6.0)
    );
    assert_eq!((solution.activity(cap).unwrap(), solution.dual("cap").unwrap()), (10.0, 2.0));
    assert_eq!(solution.reduced_costs(), Some(&[1.5, 0.0][..]));
    assert_refused(solution.value("z"), "no column \"z\"");
    assert_refused(solution.dual(small_model().2), "another model");
    assert_refused(solution.ray_component(x), "no ray");
}

#[test]
fn the_other_verdicts_carry_their_certificates() {
    let (mut model, [x, y], cap) = small_model();
    model.set_row_bounds(cap, 1.0..).unwrap();
    let unbounded = Solver::default().solve(&model).unwrap();
    assert_eq!((unbounded.status(), unbounded.objective(), unbounded.is_feasible()), (Status::Unbounded, None, true));
    assert!(unbounded.ray_component(y).unwrap() > 0.0 && unbounded.ray_component(x).unwrap() == 0.0);

    model.set_row_bounds(cap, ..=-1.0).unwrap();
    let infeasible = Solver::default().solve(&model).unwrap();
    assert_eq!((infeasible.status(), infeasible.duals()), (Status::Infeasible, None));
    assert!(infeasible.farkas_multiplier(cap).unwrap() < 0.0);

    model.set_column_bounds(y, 3.0..=2.0).unwrap();
    let crossed = Solver::default().solve(&model).unwrap();
    assert_eq!(
        (crossed.status(), crossed.crossed_column(), crossed.crossed_row()),
        (Status::Infeasible, Some(y), None)
    );
}

#[test]
fn a_model_with_nothing_in_it_is_optimal() {
    let solution = Solver::default().solve(&ModelBuilder::new("", Sense::Minimize).build()).unwrap();
    assert_eq!((solution.status(), solution.objective()), (Status::Optimal, Some(0.0)));
}

/// Solves from scratch and from `last`, and returns the latter once it is seen to agree and to be the shorter way.
fn solve_again(model: &Model, last: &Solution) -> Solution {
    let (cold, warm) =
        (Solver::default().solve(model).unwrap(), Solver::default().start_from(last).solve(model).unwrap());
    assert!((cold.objective().unwrap() - warm.objective().unwrap()).abs() < 1e-9);
    assert!(warm.steps() < cold.steps(), "{} steps against {}", warm.steps(), cold.steps());
    warm
}

#[test]
fn solving_again_walks_on_from_the_last_vertex() {
    let mut model = long_walk();
    let first = Solver::default().solve(&model).unwrap();
    assert_eq!(solve_again(&model, &first).steps(), 0);

    let (largest, _) =
        model.columns().max_by(|a, b| first.values()[a.0.index()].total_cmp(&first.values()[b.0.index()])).unwrap();
    model.set_cost(largest, 0.98).unwrap();
    let second = solve_again(&model, &first);
    assert_eq!(second.start_method(), StartMethod::Given);

    model.set_column_bounds(largest, 0.0..=0.9 * second.value(largest).unwrap()).unwrap();
    assert!(solve_again(&model, &second).objective() < second.objective());
}

#[test]
fn a_start_must_fit_the_model() {
    let (model, ..) = small_model();
    let foreign = Solver::default().solve(&small_model().0).unwrap();
    assert_refused(Solver::default().start_from(&foreign).solve(&model), "another model");
    assert_refused(foreign.write(&model, "unwritten.json"), "another model");
    assert_refused(Solver::default().start_at([1.0]).solve(&model), "1 values");
    assert_refused(Solver::default().start_at([1.0, f64::NAN]).solve(&model), "column \"y\"");
    assert_eq!(Solver::default().start_at([-50.0, 1e6]).solve(&model).unwrap().objective(), Some(26.0));
}

#[test]
fn senseless_settings_are_refused() {
    let solve_with = |change: fn(&mut Settings)| {
        let mut settings = Settings::default();
        change(&mut settings);
        Solver::new(settings).solve(&small_model().0)
    };
    assert_refused(solve_with(|settings| settings.threads = Some(0)), "threads");
    assert_refused(solve_with(|settings| settings.start_method = StartMethod::Given), "start point");
    assert_eq!(solve_with(|settings| settings.time_limit = Some(Duration::MAX)).unwrap().status(), Status::Optimal);
}

#[test]
fn progress_is_told_and_a_stop_keeps_the_point() {
    let (model, stop) = (long_walk(), StopHandle::new());
    let mut objectives = Vec::new();
    let solver = Solver::default().stop_handle(stop.clone());
    let solution = solver
        .on_progress(|progress| {
            objectives.extend(progress.objective.filter(|_| progress.phase == Phase::Walk));
            if progress.step >= 5 {
                stop.stop();
            }
        })
        .solve(&model)
        .unwrap();
    assert_eq!((solution.status(), solution.is_feasible()), (Status::Interrupted, true));
    assert!(objectives.len() >= 4 && objectives.is_sorted(), "{objectives:?}");
    assert!((solution.objective().unwrap() - objectives.last().unwrap()).abs() < 1e-9);
}

#[test]
fn the_public_types_cross_threads() {
    fn sent<T: Send>() {}
    fn shared<T: Send + Sync>() {}
    sent::<Solver>();
    shared::<(ModelBuilder, Settings, StopHandle, alem::Error)>();
    let (model, ..) = small_model();
    let solution = std::thread::scope(|scope| scope.spawn(|| Solver::default().solve(&model)).join().unwrap());
    assert_eq!(solution.unwrap().objective(), Some(26.0));
}
