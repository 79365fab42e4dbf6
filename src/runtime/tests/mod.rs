//! The runtime, driven by a job that notices every mistake in the deal.

mod balance;
mod driving;
mod schedules;
mod tally;
