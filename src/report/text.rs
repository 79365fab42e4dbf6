//! Names, numbers and statuses as a person reads them.

use std::borrow::Cow;
use std::fmt;

use crate::certificate::Residuals;
use crate::model::Lp;
use crate::settings::StartMethod;
use crate::solve::Status;

/// The word used in solution files, such as `optimal` or `time_limit`.
impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::TimeLimit => "time_limit",
            Self::StepLimit => "step_limit",
            Self::Interrupted => "interrupted",
            Self::NumericalFailure => "numerical_failure",
        })
    }
}

pub(super) fn start_method_word(method: StartMethod) -> &'static str {
    match method {
        StartMethod::Pivot => "pivot",
        StartMethod::Projection => "projection",
        StartMethod::Given => "given",
    }
}

/// Spells out the characters that a terminal would obey, or that XML forbids.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.chars().any(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let spell = |letter: char| if is_unprintable(letter) { letter.escape_default().to_string() } else { letter.into() };
    Cow::Owned(text.chars().map(spell).collect())
}

fn is_unprintable(letter: char) -> bool {
    // Line separators and the overrides of writing direction, then the two characters that are none.
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// Twelve significant digits, which hides the last few roundings, with an exponent only when it is shorter.
pub(crate) fn number(value: f64) -> String {
    exact(format!("{value:.11e}").parse().unwrap_or(value))
}

/// The shortest text that reads back as this value.
pub(super) fn exact(value: f64) -> String {
    if value == 0.0 {
        "0".to_owned()
    } else if (1e-4..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// A count with its thousands set off.
pub(crate) fn grouped(count: u128) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// "1 row", "2,500 rows".
pub(crate) fn count_of(count: u128, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

pub(crate) fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match seconds {
        ..1.0 => format!("{:.1} ms", seconds * 1e3),
        ..120.0 => format!("{seconds:.2} s"),
        _ if whole < 3600 => format!("{} min {} s", whole / 60, whole % 60),
        _ => format!("{} h {} min", whole / 3600, whole / 60 % 60),
    }
}

pub(crate) fn size_text(lp: &Lp) -> String {
    [(lp.rows(), "row"), (lp.columns(), "column"), (lp.matrix.entries(), "non-zero")]
        .map(|(count, noun)| count_of(count as u128, noun))
        .join(", ")
}

pub(crate) fn residuals_text(residuals: Residuals) -> String {
    let short = |residual: f64| if residual == 0.0 { "0".to_owned() } else { format!("{residual:.1e}") };
    let named = [("primal", residuals.primal), ("dual", residuals.dual), ("gap", residuals.gap)];
    let parts: Vec<String> =
        named.into_iter().filter_map(|(name, residual)| Some(format!("{name} {}", short(residual?)))).collect();
    if parts.is_empty() { "none".to_owned() } else { parts.join(", ") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_hide_rounding() {
        let shown = [0.1 + 0.2, -0.0, -464.75314285714285, 1e-9, 3e20, f64::NEG_INFINITY].map(number);
        assert_eq!(shown, ["0.3", "0", "-464.753142857", "1e-9", "3e20", "-inf"]);
        assert_eq!(count_of(1_002_003, "step"), "1,002,003 steps");
        assert_eq!([0.0021, 3.0, 125.0, 7380.0].map(duration), ["2.1 ms", "3.00 s", "2 min 5 s", "2 h 3 min"]);
    }

    #[test]
    fn control_characters_are_spelled_out_and_other_letters_kept() {
        assert_eq!(printable("цена\u{1b}[2J\n\u{202e}"), r"цена\u{1b}[2J\n\u{202e}");
    }
}
