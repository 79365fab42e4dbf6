//! The solution file in CSV, for a spreadsheet.

use std::io::{self, Write};

use super::Outcome;
use super::text::{exact, printable};
use crate::model::Model;

pub(super) fn write(out: &mut dyn Write, model: &Model, outcome: &Outcome) -> io::Result<()> {
    if !model.column_names.iter().chain(&model.row_names).all(|name| name.is_ascii()) {
        // Without a byte-order mark Excel reads a legacy code page.
        write!(out, "\u{feff}")?;
    }
    writeln!(out, "kind,name,value,marginal,certificate")?;
    writeln!(out, "status,{},,,", outcome.answer.status)?;
    writeln!(out, "objective,,{},,", outcome.objective.map(exact).unwrap_or_default())?;
    let columns = [Some(&outcome.answer.values[..]), outcome.reduced_costs.as_deref(), outcome.ray()];
    write_lines(out, "column", &model.column_names, columns, outcome.crossed_column())?;
    let rows = [Some(&outcome.activities[..]), outcome.duals(), outcome.farkas()];
    write_lines(out, "row", &model.row_names, rows, outcome.crossed_row())
}

fn write_lines(
    out: &mut dyn Write,
    kind: &str,
    names: &[String],
    numbers: [Option<&[f64]>; 3],
    crossed: Option<usize>,
) -> io::Result<()> {
    for (index, name) in names.iter().enumerate() {
        let [value, marginal, certificate] = numbers.map(|all| all.map(|all| exact(all[index])).unwrap_or_default());
        let certificate = if crossed == Some(index) { "crossed" } else { &certificate };
        writeln!(out, "{kind},{},{value},{marginal},{certificate}", text_cell(name))?;
    }
    Ok(())
}

/// A spreadsheet would run `=…` as a formula and turn `007` or `1E5` into a number. An apostrophe keeps them text.
fn text_cell(name: &str) -> String {
    let name = printable(name);
    let guard = if name.starts_with(|first: char| first.is_alphabetic() || first == '_') { "" } else { "'" };
    // Some locales split cells at semicolons, whatever the file's own separator.
    let cell = format!("{guard}{name}");
    if cell.contains([',', ';', '"', ' ']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}

#[cfg(test)]
mod tests {
    use super::text_cell;

    #[test]
    fn names_stay_text_in_a_spreadsheet() {
        let cells = ["x_1", "=1+1", "@SUM(A1)", "1E5", "'x", "a,\"b\"", "a;=1", "\t=1", "цена"].map(text_cell);
        let wanted = ["x_1", "'=1+1", "'@SUM(A1)", "'1E5", "''x", r#""a,""b""""#, r#""a;=1""#, r"'\t=1", "цена"];
        assert_eq!(cells, wanted);
    }
}
