//! Between any model and the form of a bundle: a minimisation over equations, with no constant.

use crate::model::{Lp, Sense};

/// Adds a slack column for each inequality, and a column fixed at 1 for the objective's constant.
pub(super) fn to_equations(model: &Lp) -> Lp {
    let mut lp = Lp { sense: Sense::Minimize, offset: 0.0, ..model.clone() };
    let mut add_column = |entry: Option<(usize, f64)>, cost, lower, upper| {
        lp.matrix.push_column(entry);
        lp.cost.push(cost);
        lp.lower.push(lower);
        lp.upper.push(upper);
    };
    for (row, (&lower, &upper)) in model.row_lower.iter().zip(&model.row_upper).enumerate() {
        let (right, coefficient, least, most) = match (lower.is_finite(), upper.is_finite()) {
            _ if lower == upper => continue,
            (false, true) => (upper, 1.0, 0.0, f64::INFINITY),
            (true, false) => (lower, -1.0, 0.0, f64::INFINITY),
            // The slack is the row's activity, which keeps both bounds exact.
            _ => (0.0, -1.0, lower, upper),
        };
        add_column(Some((row, coefficient)), 0.0, least, most);
        (lp.row_lower[row], lp.row_upper[row]) = (right, right);
    }
    if model.offset != 0.0 {
        add_column(None, model.offset, 1.0, 1.0);
    }
    lp.cost.iter_mut().for_each(|cost| *cost *= model.sense.sign());
    lp
}

/// Undoes [`to_equations`]; `None` if the columns after `own_columns` are not such as it adds.
pub(super) fn from_equations(mut lp: Lp, own_columns: usize, sense: Sense) -> Option<Lp> {
    lp.sense = sense;
    lp.cost.iter_mut().for_each(|cost| *cost = *cost * sense.sign() + 0.0);
    for column in own_columns..lp.columns() {
        let (cost, least, most) = (lp.cost[column], lp.lower[column], lp.upper[column]);
        match lp.matrix.column(column).take(2).collect::<Vec<_>>()[..] {
            [] if least == 1.0 && most == 1.0 && lp.offset == 0.0 => lp.offset = cost,
            [(row, coefficient)]
                if cost == 0.0 && coefficient.abs() == 1.0 && lp.row_lower[row] == lp.row_upper[row] =>
            {
                let right = lp.row_lower[row];
                (lp.row_lower[row], lp.row_upper[row]) =
                    if coefficient > 0.0 { (right - most, right - least) } else { (right + least, right + most) };
            }
            _ => return None,
        }
    }
    let entries = *lp.matrix.start.get(own_columns)?;
    lp.matrix.start.truncate(own_columns + 1);
    lp.matrix.index.truncate(entries);
    lp.matrix.value.truncate(entries);
    [&mut lp.cost, &mut lp.lower, &mut lp.upper].into_iter().for_each(|list| list.truncate(own_columns));
    Some(lp)
}
