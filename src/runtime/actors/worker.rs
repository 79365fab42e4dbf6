//! The worker: it takes in updates and evaluates blocks, in the order in which they came.

use std::collections::VecDeque;
use std::sync::Arc;

use alem_protocol::message::{Block, Effort, Handover, ToMaster, ToWorker};

use super::Job;

/// Signs of life within one timeout, so that a few may be late.
const SIGNS_PER_TIMEOUT: f64 = 4.0;

/// Work on the job, which the driver does while it keeps passing in messages and ticks.
pub(crate) enum Task<U> {
    Apply(Arc<U>),
    /// Ends with a call of [`Worker::hand_over`].
    Pack(Handover),
    /// Ends with a call of [`Worker::finish`].
    Evaluate(Block),
}

pub(crate) struct Worker<J: Job> {
    tasks: VecDeque<Task<J::Update>>,
    outbox: VecDeque<ToMaster<J::Best, J::Update>>,
    latest_update: u64,
    /// The last round that is known to be over.
    over: u64,
    sign_interval: f64,
    next_sign: f64,
    pub is_stopped: bool,
}

impl<J: Job> Worker<J> {
    pub fn new(timeout: f64) -> Self {
        Self {
            tasks: VecDeque::new(),
            outbox: VecDeque::new(),
            latest_update: 0,
            over: 0,
            sign_interval: timeout / SIGNS_PER_TIMEOUT,
            next_sign: 0.0,
            is_stopped: false,
        }
    }

    pub fn handle(&mut self, message: ToWorker<J::Update>) {
        match message {
            ToWorker::Updates { last, updates } if last > self.latest_update => {
                self.latest_update = last;
                self.tasks.extend(updates.into_iter().map(Task::Apply));
            }
            ToWorker::Work { after, block } if after == self.latest_update => {
                self.tasks.push_back(Task::Evaluate(block));
            }
            ToWorker::Pack(handover) if handover.after == self.latest_update => {
                self.tasks.push_back(Task::Pack(handover))
            }
            ToWorker::Parcel { after, parcel } if after == self.latest_update => {
                self.tasks.push_back(Task::Apply(parcel))
            }
            // Repeats, from before the last update.
            ToWorker::Updates { .. } | ToWorker::Work { .. } | ToWorker::Pack(_) | ToWorker::Parcel { .. } => {}
            ToWorker::Cancel { round } => self.over = self.over.max(round),
            ToWorker::Stop => self.is_stopped = true,
        }
    }

    pub fn tick(&mut self, now: f64) {
        if now >= self.next_sign {
            self.next_sign = now + self.sign_interval;
            self.outbox.push_back(ToMaster::Alive);
        }
    }

    /// When [`tick`](Self::tick) next has something to do.
    pub fn wake_at(&self) -> f64 {
        self.next_sign
    }

    pub fn poll_task(&mut self) -> Option<Task<J::Update>> {
        loop {
            match self.tasks.pop_front().filter(|_| !self.is_stopped)? {
                Task::Evaluate(block) if !self.wants(&block) => self.finish(block, Effort::default(), None),
                task => return Some(task),
            }
        }
    }

    /// Whether a block is still worth finishing.
    pub fn wants(&self, block: &Block) -> bool {
        block.round > self.over && !self.is_stopped
    }

    /// `best` is `None` if the block was given up.
    pub fn finish(&mut self, block: Block, effort: Effort, best: Option<J::Best>) {
        self.outbox.push_back(answer(block, effort, best));
    }

    pub fn hand_over(&mut self, handover: Handover, job: &mut J) {
        self.outbox.extend(job.pack(handover.items.clone()).map(|parcel| ToMaster::Parcel(handover, Arc::new(parcel))));
    }

    pub fn poll_message(&mut self) -> Option<ToMaster<J::Best, J::Update>> {
        self.outbox.pop_front()
    }
}

/// What a worker says of a block.
pub(crate) fn answer<B, U>(block: Block, effort: Effort, best: Option<B>) -> ToMaster<B, U> {
    match best {
        Some(best) => ToMaster::Done { block, effort, best },
        None => ToMaster::Abandoned { block, effort },
    }
}
