//! The master, the workers and the transports between them. No mathematics lives here.

mod job;

pub(crate) use job::{Job, Lead, Lifetime, News, Next, Pulse, Round, WorkerLoad};
