//! The part of every rank but 0: running workers for as long as the master lives and wants them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use alem_protocol::message::{FromRank, ToMaster, ToRank, ToWorker, pack, unpack};

use super::wire::Wire;
use super::{Part, RANK_CHANNEL, tell};
use crate::error::Error;
use crate::runtime::Job;
use crate::runtime::actors::RollCall;
use crate::runtime::crew::Bytes;
use crate::runtime::serve::{Port, serve};
use crate::runtime::threads::Threads;
use crate::runtime::waiting::{Clock, Idle};

/// How long the master may be silent before a solve has said otherwise.
const FIRST_PATIENCE_SECONDS: f64 = 60.0;
/// Longer than the master waits for a silent rank at the end of the job.
const LEAST_PATIENCE_SECONDS: f64 = 3.0;

pub(super) fn host<J: Job, T>(wire: Wire, interrupted: &AtomicBool) -> Part<T> {
    let mut host = Host {
        wire,
        stage: Stage::Waiting,
        interrupted: Some(interrupted),
        clock: Clock(Instant::now()),
        patience: FIRST_PATIENCE_SECONDS,
        roll_call: RollCall::new(FIRST_PATIENCE_SECONDS),
        missed_calls: None,
    };
    host.wait_while(|stage| stage == Stage::Waiting);
    match host.stage {
        Stage::Working { workers: 1, timeout } => serve(&mut J::default(), &mut host, timeout),
        Stage::Working { workers, timeout } => host.relay(Threads::<J>::new(workers, timeout), workers),
        _ => {}
    }
    // Even with nothing left to do, leaving early could make the launcher kill the master before it has saved.
    host.wait_while(|stage| matches!(stage, Stage::Working { .. }));
    if host.stage == Stage::Ending {
        host.interrupted = None;
        tell(&mut host.wire, 0, &FromRank::Ended);
        host.wait_while(|stage| stage == Stage::Ending);
    }
    match host.stage {
        Stage::Released { complete } => Part { result: Ok(None), is_complete: complete },
        _ => {
            let (rank, seconds) = (host.wire.rank, host.patience);
            let error = Error::Runtime(format!("rank {rank} has heard nothing from rank 0 for {seconds} s, and stops"));
            Part { result: Err(error), is_complete: false }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Waiting,
    Working { workers: usize, timeout: f64 },
    Ending,
    Released { complete: bool },
    Orphaned,
}

struct Host<'a> {
    wire: Wire,
    stage: Stage,
    /// Taken once the master has been told.
    interrupted: Option<&'a AtomicBool>,
    clock: Clock,
    patience: f64,
    roll_call: RollCall,
    /// `None` unless the master gives signs of life.
    missed_calls: Option<u32>,
}

impl Host<'_> {
    fn wait_while(&mut self, goes_on: impl Fn(Stage) -> bool) {
        let mut idle = Idle::default();
        while goes_on(self.stage) {
            if self.next().is_none() {
                idle.pause();
            }
        }
    }

    /// With several workers, this thread only passes their messages.
    fn relay<J: Job>(&mut self, mut threads: Threads<J>, workers: usize) {
        let mut idle = Idle::default();
        // Workers that are sent the same updates share them, and so one copy of the model.
        let mut last_updates: Option<(Vec<u8>, ToWorker<J::Update>)> = None;
        while matches!(self.stage, Stage::Working { .. }) {
            if let Some((slot, bytes)) = self.next() {
                let known = last_updates.as_ref().filter(|(known, _)| *known == bytes).map(|(_, order)| order.clone());
                let order = known.unwrap_or_else(|| self.read_order::<J>(slot, &bytes));
                if matches!(order, ToWorker::Updates { .. }) {
                    last_updates = Some((bytes, order.clone()));
                }
                threads.send(slot.min(workers - 1), order);
                idle.end();
            } else if let Some((slot, answer)) = threads.receive() {
                self.answer::<J>(slot, &answer);
                idle.end();
            } else {
                idle.pause();
            }
        }
    }

    fn read_order<J: Job>(&mut self, slot: usize, bytes: &[u8]) -> ToWorker<J::Update> {
        unpack(bytes).unwrap_or_else(|error| {
            self.answer::<J>(slot, &ToMaster::Failed(format!("it could not read a message: {error}")));
            ToWorker::Stop
        })
    }

    fn answer<J: Job>(&mut self, slot: usize, answer: &ToMaster<J::Best, J::Update>) {
        // What is still queued shows life as well, and more would pile up before a frozen master.
        if matches!(answer, ToMaster::Alive) && slot == 0 && self.wire.is_sending() {
            return;
        }
        match pack(answer) {
            Ok(bytes) => self.wire.send(0, slot + 1, Bytes::new(bytes)),
            Err(error) => self.answer::<J>(slot, &ToMaster::Failed(format!("it could not encode a result: {error}"))),
        }
    }

    /// The next message for a worker, with its slot. Any for the rank itself is dealt with, and gives `None`.
    fn next(&mut self) -> Option<(usize, Vec<u8>)> {
        if self.interrupted.take_if(|flag| flag.load(Ordering::Relaxed)).is_some() {
            tell(&mut self.wire, 0, &FromRank::Interrupted);
        }
        let bytes_before = self.wire.bytes_received;
        let message = self.wire.receive();
        self.watch_master(message.is_some() || self.wire.bytes_received != bytes_before);
        match message? {
            (_, RANK_CHANNEL, bytes) => match unpack(&bytes) {
                Ok(message) => self.obey(message),
                Err(error) => log::warn!("rank {} could not read a message: {error}", self.wire.rank),
            },
            (_, channel, bytes) => return Some((channel - 1, bytes)),
        }
        None
    }

    fn watch_master(&mut self, was_heard: bool) {
        let Some(missed) = &mut self.missed_calls else { return };
        *missed = if was_heard { 0 } else { *missed + u32::from(self.roll_call.is_due(self.clock.now())) };
        if RollCall::is_too_many(*missed) {
            self.stage = Stage::Orphaned;
        }
    }

    fn obey(&mut self, message: ToRank) {
        match message {
            ToRank::Alive => self.missed_calls = Some(0),
            ToRank::Begin { workers, timeout } => {
                self.stage = Stage::Working { workers: workers as usize, timeout };
                self.patience = (2.0 * timeout).max(LEAST_PATIENCE_SECONDS);
                self.roll_call = RollCall::new(self.patience);
            }
            ToRank::End => self.stage = Stage::Ending,
            ToRank::Release { complete } => self.stage = Stage::Released { complete },
        }
    }
}

impl<J: Job> Port<J> for Host<'_> {
    fn send(&mut self, message: ToMaster<J::Best, J::Update>) {
        self.answer::<J>(0, &message);
    }

    fn receive(&mut self) -> Option<ToWorker<J::Update>> {
        let order = self.next().map(|(slot, bytes)| self.read_order::<J>(slot, &bytes));
        if matches!(self.stage, Stage::Working { .. }) { order } else { Some(ToWorker::Stop) }
    }

    fn sleep(&mut self, nap: Duration, _longest: Duration) {
        // A long message moves only while both sides keep calling MPI.
        std::thread::sleep(if self.wire.is_receiving() { nap / 16 } else { nap });
    }
}
