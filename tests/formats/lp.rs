//! The habits and faults of CPLEX LP files.

use crate::samples::{LISTING, LP};
use crate::support::{Reading, edited, read, read_relaxed};

const ROW: &str = "ale + 2 rye <= 14";

#[track_caller]
fn with(old: &str, new: &str) -> Reading {
    read("a.lp", edited(LP, old, new))
}

#[test]
fn keywords_have_many_spellings() {
    for (keyword, spellings) in [
        ("Maximize", &["MAX", "maximise", "Maximum"][..]),
        ("Subject To", &["st", "S.T.", "such that", "SUBJECT\tTO", "Subject to:"]),
        ("Bounds", &["bound", "BOUNDS"]),
        ("End", &["end", "Generals\nBinaries\nSemi-Continuous\nEND"]),
    ] {
        spellings.iter().for_each(|spelling| with(keyword, spelling).gives(LISTING));
    }
    with("Maximize", "Minimum").gives(&edited(LISTING, "max", "min"));
}

#[test]
fn lines_may_break_between_any_tokens() {
    let text = edited(LP, "Subject To", "st").replace(':', " :");
    read("a.lp", text.replace(' ', "\n")).gives(LISTING);
    read("a.lp", text.replace('\n', " ").replace(" st", "\nst")).gives(LISTING);
}

#[test]
fn a_row_has_many_spellings() {
    for row in [
        "ale+2rye<=14",
        "+1 ale + 2 * rye =< +14",
        "2e0 rye - -ale < 1.4E1",
        "14 >= ale + 2 rye",
        "14 => ale + 2.rye",
        "-inf <= ale + 2 rye ≤ 14",
        "ale \\ + 9 rye >= 1 End\n + 2 rye <= 14 \\ Bounds",
    ] {
        with(ROW, row).gives(LISTING);
    }
}

#[test]
fn a_row_may_have_two_sides_or_none() {
    for (row, bounds) in [
        ("-3 <= ale + 2 rye <= 14", "-3..14"),
        ("14 >= ale + 2 rye >= 3", "3..14"),
        ("ale + 2 rye = 14", "14..14"),
        ("ale + 2 rye <= 1e30", ".."),
    ] {
        with(ROW, row).gives(&edited(LISTING, "..14", bounds));
    }
}

#[test]
fn constants_and_repeats_are_added_up() {
    with("3 ale + 2.5 rye", "4 + 3 ale + 2.5 rye - 1.5").gives(&edited(LISTING, "2.5 rye", "2.5 rye, 2.5"));
    with(ROW, "ale + 5 + 2 rye <= 19").gives_with_warning(LISTING, ":4: a constant");
    with(ROW, "1 <= ale + 2 rye - 2 <= 12").gives_with_warning(&edited(LISTING, "..14", "3..14"), ":4: a constant");
    with(ROW, "3 rye + ale - rye <= 14").gives_with_warning(LISTING, ":4: the coefficients");
    with("3 ale", "ale + 2 ale").gives_with_warning(LISTING, ":2: the coefficients");
}

#[test]
fn unlabelled_rows_get_names_that_are_free() {
    let text = LP.replace("gain:", "").replace("vat:", "").replace("mix:", "c1:");
    read("a.lp", text).gives(&LISTING.replace("vat", "c1_2").replace("mix", "c1"));
}

#[test]
fn names_may_hold_signs_or_look_like_keywords() {
    for name in ["x(1,2)", "flow[a-b]", "e1", "E", "~r_1", "inflow", "bin", "end", "gen", "free", "st", "max"] {
        read("a.lp", LP.replace("ale", name)).gives(&LISTING.replace("ale", name));
    }
    read("a.lp", LP.replace("vat", "bounds")).gives(&LISTING.replace("vat", "bounds"));
}

#[test]
fn a_bound_has_many_spellings() {
    for (lines, bounds) in [
        ("6 >= ale", "0..6"),
        ("-1 <= ale <= 6", "-1..6"),
        ("ale >= 1\n ale <= 6", "1..6"),
        ("ale = -2", "-2..-2"),
        ("ale Free", ".."),
        ("-INF <= ale <= +Infinity", ".."),
        ("ale >= -1e30", ".."),
        ("-infinity <= ale <= -1", "..-1"),
    ] {
        with("ale <= 6", lines).gives(&edited(LISTING, "0..6", bounds));
    }
}

#[test]
fn doubtful_statements_are_warned_of() {
    with("<= 6", "<= -1").gives_with_warning(&edited(LISTING, "0..6", "0..-1"), ":7: a negative upper bound");
    with("<= 6", "<= 9\n ale <= 6").gives_with_warning(LISTING, ":8: a bound that is given twice");
    let misspelt = edited(&edited(LISTING, "ale in", "ail in"), "2.5 rye", "2.5 rye, 0 ail");
    with("ale <= 6", "ail <= 6").gives_with_warning(&misspelt, ":7: this column is in neither");
    with("End", "End\nby the night shift").gives_with_warning(LISTING, ":9: text after End");
}

#[test]
fn faults_are_blamed_on_their_line() {
    for (old, new, line, cause) in [
        ("2.5", "2,5", 2, "\"2,5\" has a decimal comma"),
        ("2.5", "nan", 2, "\"nan\" is not a number"),
        ("2.5", "1e999", 2, "infinite"),
        ("2.5", "5/2", 2, "no division"),
        ("+ 2.5", "2.5", 2, "expected a sign"),
        ("2.5 rye", "rye * 2.5", 2, "before its column"),
        ("Maximize\n gain:", "max:", 1, "lp_solve"),
        ("Subject To\n", "", 3, "Subject To"),
        ("<= 14", "<= 1,400", 4, "thousands separator"),
        ("<= 14", "<= 14;", 4, "semicolon"),
        ("<= 14", "<= 14 rye", 4, "a number alone"),
        ("<= 14", "<= 14 + 1", 4, "a number alone"),
        ("<= 14", "", 5, "\"mix:\""),
        ("+ 2 rye", "+", 4, "a term after the sign"),
        (ROW, "1 <= ale >= 0", 4, "both"),
        ("mix:", "vat:", 5, "already a row \"vat\""),
        ("ale - rye", "ale – rye", 5, "–"),
        ("ale <= 6", "2 ale <= 6", 7, "no coefficient"),
        ("ale <= 6", "ale + rye <= 6", 7, "one column"),
        ("ale <= 6", "ale >= inf", 7, "no value can meet"),
        ("End\n", "", 7, "without End"),
        ("End", "Minimize\n ale\nEnd", 8, "second objective"),
        ("End", "End\n rye <= 1", 9, "follows End"),
    ] {
        with(old, new).is_refused(line, cause);
    }
}

#[test]
fn integers_are_refused_unless_relaxed() {
    for (section, bounds) in [("General", "0..6"), ("integers", "0..6"), ("Binary", "0..1")] {
        let text = edited(LP, "End", &format!("{section}\n ale\nEnd"));
        read("a.lp", &text).is_refused(9, "--relax");
        read_relaxed("a.lp", &text).gives(&edited(LISTING, "0..6", bounds));
    }
}

#[test]
fn what_is_not_linear_is_refused_even_when_relaxed() {
    for (old, new, line, cause) in [
        ("2.5 rye", "[ rye ^ 2 ] / 2", 2, "quadratic"),
        ("2 rye", "rye^2", 4, "quadratic"),
        ("2 rye", "rye * ale", 4, "quadratic"),
        (ROW, "ale = 1 -> rye <= 3", 4, "indicator"),
        ("End", "SOS\n s1: S1:: ale:1 rye:2\nEnd", 9, "special ordered"),
        ("End", "Semi-continuous\n ale\nEnd", 9, "semi-continuous"),
    ] {
        read_relaxed("a.lp", &edited(LP, old, new)).is_refused(line, cause);
    }
}
