//! A picture of a solve: the objective along the walk, and each worker's share.

use std::io;
use std::ops::Range;
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::Outcome;
use super::text::{count_of, grouped, number, printable};
use crate::error::Error;
use crate::formats::output::write_atomically;
use crate::model::Model;

/// About two for each pixel across.
const MOST_POINTS: usize = 2048;
/// Up to this many, each vertex gets a dot and each worker a label.
const FEW: usize = 32;
/// More characters of the model's name would push the title off the page.
const LONGEST_NAME: usize = 24;
const SIZE: (u32, u32) = (900, 660);
const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(31, 104, 172);
const LOST: RGBColor = RGBColor(196, 78, 60);
const GRID: RGBColor = RGBColor(226, 226, 226);

type Panel<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

/// The objective at evenly spaced steps, in bounded memory however long the walk.
#[derive(Debug, Default)]
pub(crate) struct History {
    points: Vec<(u64, f64)>,
    /// The least number of steps between points. It doubles whenever they are thinned out.
    stride: u64,
}

impl History {
    pub fn record(&mut self, step: u64, objective: f64) {
        let is_due = self.points.last().is_none_or(|&(last, _)| step >= last + self.stride.max(1));
        if !is_due || !objective.is_finite() {
            return;
        }
        if self.points.len() == MOST_POINTS {
            self.points = self.points.iter().copied().step_by(2).collect();
            self.stride = 2 * self.stride.max(1);
        }
        self.points.push((step, objective));
    }
}

pub(crate) fn write_plot(path: &Path, model: &Model, outcome: &Outcome, history: History) -> Result<(), Error> {
    let mut points = history.points;
    if let Some(objective) = outcome.objective.filter(|objective| objective.is_finite()) {
        points.retain(|&(step, _)| step < outcome.answer.steps);
        points.push((outcome.answer.steps, objective));
    }
    write_atomically(path, |out| {
        let mut svg = String::new();
        draw(&mut svg, model, outcome, &points).map_err(io::Error::other)?;
        out.write_all(svg.as_bytes())
    })
}

fn draw(svg: &mut String, model: &Model, outcome: &Outcome, points: &[(u64, f64)]) -> Drawn {
    let page = SVGBackend::with_string(svg, SIZE).into_drawing_area();
    page.fill(&WHITE)?;
    let body = page.margin(14, 6, 10, 30).titled(&title(model, outcome), (FONT, 24))?;
    let (top, bottom) = body.split_vertically(380);
    draw_walk(&top, outcome.answer.steps, points)?;
    draw_shares(&bottom, outcome)?;
    page.present()
}

fn title(model: &Model, outcome: &Outcome) -> String {
    let name = printable(&model.name);
    let name = match name.char_indices().nth(LONGEST_NAME) {
        Some((end, _)) => format!("{}…: ", name[..end].trim_end()),
        None if name.is_empty() => String::new(),
        None => format!("{name}: "),
    };
    let objective = outcome.objective.map(|objective| format!(" at {}", number(objective))).unwrap_or_default();
    format!("{name}{}{objective} after {}", outcome.answer.status, count_of(outcome.answer.steps.into(), "step"))
}

fn draw_walk(panel: &Panel, steps: u64, points: &[(u64, f64)]) -> Drawn {
    let caption = match points.first() {
        None => "No feasible point was reached".to_owned(),
        Some((0 | 1, _)) => "Objective along the walk".to_owned(),
        Some(&(step, _)) => format!("Objective along the walk, from step {}", grouped(step.into())),
    };
    let mut chart = chart_on(panel, &caption).build_cartesian_2d(0..steps.max(1), objective_range(points))?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(GRID)
        .label_style((FONT, 15))
        .x_desc("step")
        .x_label_formatter(&|&step| grouped(step.into()))
        .y_labels(if points.is_empty() { 0 } else { 8 })
        .y_label_formatter(&|&objective| number(objective))
        .draw()?;
    chart.draw_series(LineSeries::new(points.iter().copied(), INK.stroke_width(2)))?;
    let dotted = if points.len() <= FEW { points } else { &points[points.len() - 1..] };
    chart.draw_series(dotted.iter().map(|&point| Circle::new(point, 4, INK.filled())))?;
    Ok(())
}

/// Never empty or endless, since no ticks can be placed on such an axis.
fn objective_range(points: &[(u64, f64)]) -> Range<f64> {
    let objectives = || points.iter().map(|&(_, objective)| objective.clamp(-1e300, 1e300));
    let (low, high) = (objectives().reduce(f64::min).unwrap_or(0.0), objectives().reduce(f64::max).unwrap_or(0.0));
    let size = low.abs().max(high.abs());
    let margin = if size < 1e-100 { 1.0 } else { (0.05 * (high - low)).max(1e-6 * size) };
    low - margin..high + margin
}

fn draw_shares(panel: &Panel, outcome: &Outcome) -> Drawn {
    let workers = &outcome.answer.workers;
    let total: f64 = workers.iter().map(|worker| worker.combinations as f64).sum();
    let shares: Vec<f64> = workers.iter().map(|worker| 100.0 * worker.combinations as f64 / total.max(1.0)).collect();
    let top = 1.2 * shares.iter().copied().fold(0.1, f64::max);
    let caption = format!("Each worker's share of the {}", count_of(total as u128, "combination"));
    let across = -0.5..workers.len().max(1) as f64 - 0.5;
    let mut chart = chart_on(panel, &caption).build_cartesian_2d(across, 0.0..top)?;
    let worker_at = |place: f64| workers.get(place.round() as usize).filter(|_| (place - place.round()).abs() < 1e-6);
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .disable_x_mesh()
        .bold_line_style(GRID)
        .label_style((FONT, 15))
        .x_desc(if workers.iter().any(|worker| worker.lost) { "worker (red: lost)" } else { "worker" })
        .x_labels((workers.len() + 1).min(FEW))
        .x_label_formatter(&|&place| worker_at(place).map(|worker| worker.id.to_string()).unwrap_or_default())
        .y_labels(5)
        .y_label_formatter(&|&share| format!("{}%", number(share)))
        .draw()?;
    chart.draw_series(workers.iter().zip(&shares).enumerate().map(|(place, (worker, &share))| {
        let corners = [(place as f64 - 0.35, 0.0), (place as f64 + 0.35, share)];
        Rectangle::new(corners, if worker.lost { LOST } else { INK }.filled())
    }))?;
    Ok(())
}

fn chart_on<'a, 'b, 'c>(panel: &'a Panel<'c>, caption: &str) -> ChartBuilder<'a, 'b, SVGBackend<'c>> {
    let mut chart = ChartBuilder::on(panel);
    chart.caption(caption, (FONT, 18)).margin_top(12).x_label_area_size(44).y_label_area_size(96);
    chart
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn millions_of_steps_keep_few_evenly_spread_points() {
        let mut history = History::default();
        (0..3_000_000).for_each(|step| history.record(step, step as f64));
        assert!((MOST_POINTS / 2..=MOST_POINTS).contains(&history.points.len()));
        assert_eq!(history.points[0].0, 0);
        assert!(history.points.windows(2).all(|pair| pair[1].0 - pair[0].0 <= 2 * 3_000_000 / 1024));
        assert!(history.points.last().unwrap().0 > 2_990_000);
    }
}
