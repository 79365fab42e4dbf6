//! What the master knows of one worker.

use std::collections::VecDeque;

use alem_protocol::message::Block;

use super::WorkerLoad;
use super::hand::Hand;

/// A block that is out.
#[derive(Debug)]
pub(super) struct Issued {
    pub block: Block,
    /// When to give it to another worker as well.
    pub overdue_at: f64,
}

#[derive(Debug, Default)]
pub(super) struct Seat {
    /// The blocks that it has not answered, oldest first.
    pub out: VecDeque<Issued>,
    /// The items of this round that are meant for it alone.
    pub hand: Hand,
    /// When it should be through with the blocks that are out.
    pub free_at: f64,
    /// Its speed times the time from the start of the round until then.
    pub booked_work: f64,
    pub missed_calls: u32,
    pub load: WorkerLoad,
}

impl Seat {
    /// One that still owes an answer from an earlier round gets nothing more, which bounds what is queued for it.
    pub fn is_available(&self, round: u64) -> bool {
        !self.load.lost && self.out.front().is_none_or(|issued| issued.block.round == round)
    }

    /// Returns `false` if the block was not out, as when its answer is a repeat.
    pub fn take_back(&mut self, block: &Block) -> bool {
        let place = self.out.iter().position(|issued| issued.block == *block);
        place.and_then(|place| self.out.remove(place)).is_some()
    }
}
