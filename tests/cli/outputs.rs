//! The files that commands write, and those that they must leave alone.

use serde_json::Value;

use crate::support::{Folder, INFEASIBLE, OPTIMAL, UNBOUNDED, assert_close};

const AWKWARD_NAMES: &str = "NAME <script>&\"\nROWS\n N obj\n G @row\nCOLUMNS\n =1+1 obj 1 @row 1\n \
                             a,\"b\" obj 2 @row 1\n цена\u{202e} obj 3 @row 1\nRHS\n rhs @row 4\nENDATA\n";

#[test]
fn csv_has_one_line_for_each_column_and_row() {
    let folder = Folder::with_model(OPTIMAL);
    folder.run("solve model.lp --solution out.csv").exits(0);
    let wanted = "kind,name,value,marginal,certificate\nstatus,optimal,,,\nobjective,,26,,\n\
                  column,x,4,1.5,\ncolumn,y,6,0,\nrow,cap,10,2,\nrow,loose,-2,0,\n";
    assert_eq!(folder.read("out.csv"), wanted);
}

#[test]
fn an_mtx_solution_is_a_start() {
    let folder = Folder::with_model(OPTIMAL);
    folder.run("solve model.lp --solution point.mtx").exits(0);
    assert_eq!(folder.solve("model.lp --start point.mtx")["start_method"], "given");
}

#[test]
fn names_stay_text_everywhere() {
    let folder = Folder::new();
    folder.write("model.mps", AWKWARD_NAMES);
    let run = folder.run("solve model.mps --solution out.csv --plot out.svg").exits(0).prints(r"цена\u{202e} 0");
    assert!(!run.stdout.contains('\u{202e}'));
    assert!(folder.read("out.csv").contains("column,'=1+1,4,0,\ncolumn,\"a,\"\"b\"\"\",0,1,\n"));
    assert!(svg_texts(&folder.read("out.svg"))[0].starts_with("<script>&\": optimal at 4"));
    assert_eq!(folder.solve("model.mps")["columns"][2]["name"], "цена\u{202e}");
}

fn svg_texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap_or_default().trim().to_owned()).collect()
}

#[test]
fn every_verdict_can_be_plotted() {
    let level = OPTIMAL.replace("3.5 x + 2 y", "0 x + 0 y");
    let verdicts = [(OPTIMAL, "optimal"), (&level, "optimal"), (INFEASIBLE, "infeasible"), (UNBOUNDED, "unbounded")];
    for (model, status) in verdicts {
        let folder = Folder::with_model(model);
        folder.run("solve model.lp --plot out.svg").exits(0);
        let texts = svg_texts(&folder.read("out.svg"));
        assert!(texts[0].contains(status) && texts.iter().any(|text| text.contains("worker's share")), "{texts:?}");
    }
}

#[test]
fn the_trace_climbs_to_the_optimum() {
    let folder = Folder::new();
    folder.run("generate tangent model.mps --rows 40 --columns 8").exits(0);
    let solution = folder.solve("model.mps --trace walk.jsonl");
    let lines: Vec<Value> = folder.read("walk.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let rises = |pair: &[Value], field: &str| pair[0][field].as_f64() < pair[1][field].as_f64();
    assert!(lines.len() > 2 && lines.windows(2).all(|pair| rises(pair, "step") && rises(pair, "objective")));
    let last = lines.last().unwrap();
    for column in 0..8 {
        assert_close(&last["x"][column], solution["columns"][column]["value"].as_f64().unwrap());
    }
}

#[test]
fn a_converted_model_has_the_same_optimum() {
    let folder = Folder::with_model(OPTIMAL);
    for name in ["copy.mps", "copy.mps.gz", "copy.lp"] {
        folder.run(&format!("convert model.lp {name}")).exits(0).prints("2 rows, 2 columns, 4 non-zeros");
        assert_close(&folder.solve(name)["objective"], 26.0);
    }
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let folder = Folder::with_model(OPTIMAL);
    folder.run("convert model.lp bundle.mtx").exits(0);
    folder.solve("model.lp");
    let contents = || ["model.lp", "bundle.mtx", "bundle_b.mtx", "solution.json"].map(|name| folder.read(name));
    let before = contents();
    for arguments in [
        "convert model.lp ./model.lp",
        "convert bundle.mtx bundle_b.mtx",
        "solve model.lp --trace model.lp",
        "solve model.lp --checkpoint model.lp",
        "solve bundle.mtx --solution bundle.mtx",
        "solve bundle.mtx --solution bundle_b.mtx",
        "solve model.lp --start solution.json --solution solution.json",
    ] {
        folder.run(arguments).exits(1).complains("would replace the input");
    }
    folder.run("solve model.lp --solution new.json --trace ./new.json").exits(1).complains("two outputs");
    assert_eq!(contents(), before);
}

#[cfg(unix)]
#[test]
fn an_input_is_known_through_a_link_or_a_redirection() {
    let folder = Folder::with_model(OPTIMAL);
    std::os::unix::fs::symlink("model.lp", folder.path("link.lp")).unwrap();
    folder.run("convert link.lp model.lp").exits(1).complains("would replace the input");
    #[cfg(target_os = "linux")]
    {
        let input = std::fs::File::open(folder.path("model.lp")).unwrap();
        crate::support::Run::from(folder.command("convert - model.lp").stdin(input).output().unwrap()).exits(1);
    }
    assert_eq!(folder.read("model.lp"), OPTIMAL);
}

#[test]
fn an_unwritable_output_is_reported_before_the_model_is_read() {
    for option in ["--solution absent/a.json", "--trace absent/a", "--plot absent/a.svg", "--checkpoint absent/a"] {
        Folder::with_model("no model").run(&format!("solve model.lp {option}")).exits(1).complains("absent/a");
    }
}
