//! Workers on the threads of this process, reached over channels.

use std::time::{Duration, Instant};

use alem_protocol::message::{ToMaster, ToWorker};
use crossbeam_channel::{Receiver, Select, Sender, TryRecvError, unbounded};

use super::Job;
use super::serve::{Port, serve};

/// How long the end of a run waits for its threads. One that is deep in a factorisation ends a little later by itself.
const LINGER: Duration = Duration::from_millis(100);

/// A message, after the number of the worker that sent it.
pub(super) type Answer<J> = (usize, ToMaster<<J as Job>::Best, <J as Job>::Update>);

/// Each thread starts with its first message, so a solve that shares no round starts none.
pub(super) struct Threads<J: Job> {
    orders: Vec<Option<Sender<ToWorker<J::Update>>>>,
    answers: Receiver<Answer<J>>,
    answer_sender: Sender<Answer<J>>,
    timeout: f64,
}

impl<J: Job> Threads<J> {
    pub fn new(count: usize, timeout: f64) -> Self {
        let (answer_sender, answers) = unbounded();
        Self { orders: (0..count).map(|_| None).collect(), answers, answer_sender, timeout }
    }

    pub fn send(&mut self, slot: usize, message: ToWorker<J::Update>) {
        let orders = self.orders[slot].get_or_insert_with(|| start::<J>(slot, &self.answer_sender, self.timeout));
        // A thread that has ended has said why.
        orders.send(message).ok();
    }

    pub fn receive(&mut self) -> Option<Answer<J>> {
        self.answers.try_recv().ok()
    }
}

impl<J: Job> Drop for Threads<J> {
    fn drop(&mut self) {
        self.orders.clear();
        self.answer_sender = unbounded().0;
        let deadline = Instant::now() + LINGER;
        while self.answers.recv_deadline(deadline).is_ok() {}
    }
}

fn start<J: Job>(slot: usize, answers: &Sender<Answer<J>>, timeout: f64) -> Sender<ToWorker<J::Update>> {
    let (sender, orders) = unbounded();
    let mut port = Channels::<J> { slot, orders, answers: answers.clone() };
    let body = move || {
        let mut job = J::default();
        serve(&mut job, &mut port, timeout);
        // The master need not wait while the job's memory is freed.
        drop(port);
    };
    if let Err(error) = std::thread::Builder::new().name(format!("worker {slot}")).spawn(body) {
        answers.send((slot, ToMaster::Failed(format!("its thread could not be started: {error}")))).ok();
    }
    sender
}

struct Channels<J: Job> {
    slot: usize,
    orders: Receiver<ToWorker<J::Update>>,
    answers: Sender<Answer<J>>,
}

impl<J: Job> Port<J> for Channels<J> {
    fn send(&mut self, message: ToMaster<J::Best, J::Update>) {
        // If the master is gone, `receive` says so.
        self.answers.send((self.slot, message)).ok();
    }

    fn receive(&mut self) -> Option<ToWorker<J::Update>> {
        match self.orders.try_recv() {
            Ok(message) => Some(message),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(ToWorker::Stop),
        }
    }

    fn sleep(&mut self, _nap: Duration, longest: Duration) {
        let mut select = Select::new();
        select.recv(&self.orders);
        select.ready_timeout(longest).ok();
    }
}
