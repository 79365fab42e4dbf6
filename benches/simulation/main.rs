//! Runs the real master and workers on virtual time. `benches/experiments.py` measures the costs and calls this.
//!
//! Reads one [`Case`] as JSON on each line of the file given, and prints one line of JSON for each.

// The runtime is private, so its sources are compiled in here. This uses only part of them.
#[allow(dead_code, unused_imports)]
#[path = "../../src/runtime/actors/mod.rs"]
mod actors;
#[allow(dead_code)]
#[path = "../../src/runtime/simulated.rs"]
mod simulated;
mod steps;

use std::error::Error;
use std::ops::Range;

use serde::Deserialize;
use serde_json::json;

use actors::{Policy, Round};
use simulated::{Cluster, simulate};
use steps::Steps;

/// All times are seconds.
#[derive(Deserialize)]
struct Case {
    workers: usize,
    /// The fastest worker's speed over the slowest's. The mean speed is one.
    spread: f64,
    round_robin: bool,
    steps: u64,
    items: u64,
    item_seconds: f64,
    /// Whether workers store their items, as they do a dense model's edges.
    stored: bool,
    between_steps: f64,
    message_seconds: f64,
    latency: f64,
}

impl Cluster for Case {
    fn evaluation(&mut self, worker: usize, _round: &Round, items: &Range<u128>) -> f64 {
        // Multiples of the golden ratio lie evenly in the unit interval, in no order.
        let speed = |worker: usize| 1.0 + (self.spread - 1.0) * (0.5 + worker as f64 * 0.618_033_988_749_895).fract();
        (items.end - items.start) as f64 * self.item_seconds * (1.0 + self.spread) / 2.0 / speed(worker)
    }

    fn between_rounds(&mut self) -> f64 {
        self.between_steps
    }

    fn handling(&mut self) -> f64 {
        self.message_seconds
    }

    fn latency(&mut self) -> f64 {
        self.latency
    }
}

fn run(mut case: Case) -> serde_json::Value {
    let Case { workers, round_robin, steps, items, item_seconds, stored, .. } = case;
    let round = Round {
        items: items.into(),
        seconds: items as f64 * item_seconds,
        takeover_rounds: stored.then_some(0.0),
        resume_key: (!stored).then_some(0),
    };
    let policy = Policy { workers, round_robin, block_size: None, timeout: 60.0, message_seconds: Policy::OVER_MPI };
    let outcome = simulate(&mut Steps::new(round, steps), policy, &mut case);
    let joint_speed: f64 = (0..workers).map(|worker| item_seconds / case.evaluation(worker, &round, &(0..1))).sum();
    let alone = steps as f64 * (round.seconds + case.between_steps);
    json!({
        "speed_up": alone / outcome.seconds,
        "efficiency": alone / outcome.seconds / joint_speed,
        "master_on_messages": outcome.handling_seconds / outcome.seconds,
        "workers_used": outcome.loads.iter().filter(|load| load.blocks > 0).count(),
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    let Some(path) = std::env::args().skip(1).find(|argument| !argument.starts_with('-')) else {
        eprintln!("Run benches/experiments.py, which passes the cases to simulate.");
        return Ok(());
    };
    for line in std::fs::read_to_string(path)?.lines() {
        println!("{}", run(serde_json::from_str(line)?));
    }
    Ok(())
}
