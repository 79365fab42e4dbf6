//! What is written reads back to the same model.

use std::fs;

use alem::{Bounds, Model, ModelBuilder, Sense};

use crate::random::Random;
use crate::samples::{LISTING, LP};
use crate::support::{Folder, listing, read};

const FILES: [&str; 6] = ["a.mps", "a.lp", "a.mtx", "b.MPS.gz", "b.lp.gz", "b.mtx.gz"];

/// Names that some format would take for something else, between bars.
const AWKWARD_NAMES: &str = "x|x1|x2|r1|c1|obj|RHS|RANGE|BOUND|ENDATA|'MARKER'|MARKER|a b|a_b|a\tb|a\nb| a|1|2x|.5|e1|\
    -|a+b|a:b|<=|*|$|\\|%|[i]|\"|end|st|free|inf|nan|subject|to|x~upper|größe|名|a\u{a0}b|a\u{2212}b|\u{feff}|\u{1b}";

#[track_caller]
fn assert_round_trips(model: &Model) {
    let (folder, wanted) = (Folder::new(), listing(model));
    for name in FILES {
        model.write(folder.path(name)).unwrap();
        let copy = Model::read(folder.path(name)).unwrap_or_else(|error| panic!("{error}, for {wanted}"));
        assert_eq!((copy.name(), &listing(&copy)), (model.name(), &wanted), "{name}");
    }
}

fn number(random: &mut Random) -> f64 {
    let size = random.pick(&[1e-300, 1e-9, 1.0, 1.0, 1e6, 1e25]);
    let fraction = size * (random.fraction() - 0.5);
    random.pick(&[0.0, 1.0, -1.0, fraction, fraction])
}

fn bounds(random: &mut Random) -> Bounds {
    // MPS holds a row's second bound as a width, so the two are such that it is exact.
    let (value, whole) = (number(random), random.below(9) as f64 - 6.0);
    random.pick(&[(0.0..).into(), (..).into(), value.into(), (value..).into(), (..=value).into(), (whole..=2.5).into()])
}

fn random_model(random: &mut Random) -> Model {
    let names = |random: &mut Random| -> Vec<String> {
        let mut names: Vec<_> = AWKWARD_NAMES.split('|').map(str::to_owned).chain(["n".repeat(300)]).collect();
        (0..random.below(9)).map(|_| names.swap_remove(random.below(names.len()))).collect()
    };
    let sense = random.pick(&[Sense::Minimize, Sense::Maximize]);
    let mut builder = ModelBuilder::new(names(random).pop().unwrap_or_default(), sense);
    let columns = names(random);
    for name in &columns {
        builder.add_column(name, number(random), bounds(random)).unwrap();
    }
    for name in names(random) {
        let terms: Vec<_> = columns.iter().map(|column| (column.as_str(), number(random))).collect();
        builder.add_row(name, terms, bounds(random)).unwrap();
    }
    builder.set_objective_constant(number(random)).unwrap();
    builder.build()
}

#[test]
fn random_models_with_awkward_names_come_back_exactly() {
    (0..400).for_each(|seed| assert_round_trips(&random_model(&mut Random::new(seed))));
}

#[test]
fn crossed_bounds_of_a_column_come_back() {
    let mut model = read("a.lp", LP).result.unwrap();
    model.set_column_bounds("ale", 0.0..=-1.0).unwrap();
    assert_round_trips(&model);
}

#[test]
fn the_written_text_is_plain() {
    let (folder, model) = (Folder::new(), read("a.lp", LP).result.unwrap());
    let written = |name| {
        model.write(folder.path(name)).unwrap();
        fs::read_to_string(folder.path(name)).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        written("a.lp"),
        "Maximize obj: + 3 ale + 2.5 rye Subject To vat: + 1 ale + 2 rye <= 14 mix: + 1 ale - 1 rye >= -2 \
         Bounds 0 <= ale <= 6 End"
    );
    assert_eq!(
        written("a.mps"),
        "NAME OBJSENSE MAX ROWS N obj L vat G mix COLUMNS ale obj 3 ale vat 1 ale mix 1 rye obj 2.5 rye vat 2 \
         rye mix -1 RHS RHS vat 14 RHS mix -2 BOUNDS UP BOUND ale 6 ENDATA"
    );
    assert!(written("a.mtx").starts_with("%%MatrixMarket matrix coordinate real general"));
    let costs = fs::read_to_string(folder.path("a_c.mtx")).unwrap();
    assert_eq!(costs, "%%MatrixMarket matrix array real general\n4 1\n-3\n-2.5\n0\n0\n");
}

#[test]
fn what_a_format_cannot_hold_is_refused_and_the_old_file_stays() {
    let (folder, original) = (Folder::new(), read("a.lp", LP).result.unwrap());
    for (name, bounds, cause) in [("a.mps", 2.0..=1.0, "bounds cross"), ("a.lp", 0.0..=1e31, "as infinity")] {
        original.write(folder.path(name)).unwrap();
        let mut model = original.clone();
        model.set_row_bounds("vat", bounds).unwrap();
        assert!(model.write(folder.path(name)).unwrap_err().to_string().contains(cause));
        assert_eq!(listing(&Model::read(folder.path(name)).unwrap()), LISTING);
    }
    assert!(original.write(folder.path("a.txt")).unwrap_err().to_string().contains(".mps, .lp or .mtx"));
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn a_reader_of_the_old_file_never_sees_the_new_one() {
    let folder = Folder::new();
    let old = fs::File::open(folder.write("a.lp", "old")).unwrap();
    read("b.lp", LP).model().write(folder.path("a.lp")).unwrap();
    assert_eq!(std::io::read_to_string(old).unwrap(), "old");
    assert_eq!(listing(&Model::read(folder.path("a.lp")).unwrap()), LISTING);
}
