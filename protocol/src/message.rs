//! What the master, its workers and the ranks of a job say to each other.

use std::ops::Range;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::codec::{self, CodecError};

/// The version of these messages. Ranks that differ in it refuse each other.
pub const VERSION: u32 = 1;

/// A message as it travels between ranks: its value, then a checksum.
pub fn pack(message: &impl Serialize) -> Result<Vec<u8>, CodecError> {
    let mut bytes = codec::encode(message)?;
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    Ok(bytes)
}

/// The message that [`pack`] made these bytes of.
pub fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, CodecError> {
    match bytes.split_last_chunk() {
        Some((value, checksum)) if crc32fast::hash(value).to_le_bytes() == *checksum => codec::decode(value),
        _ => Err(CodecError("its checksum does not match".into())),
    }
}

/// The first message between rank 0 and each other rank, both ways. Its layout never changes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hello {
    /// The sender's [`VERSION`].
    pub protocol: u32,
    /// The sender's release, which fixes the layout of updates and results.
    pub release: String,
}

/// From the master to one worker. `U` is the job's kind of update.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum ToWorker<U> {
    /// What the worker has yet to learn: the model, the new vertex, the question of a round.
    Updates {
        /// The number of the last of them. It rises from one update to the next, so that a repeat is known.
        last: u64,
        /// The updates, in order.
        updates: Vec<Arc<U>>,
    },
    /// Evaluate a block.
    Work {
        /// The number of the last update, which must be the last that the worker has taken in.
        after: u64,
        /// The block.
        block: Block,
    },
    /// Copy the state that is stored for some items, and answer with [`ToMaster::Parcel`].
    Pack(Handover),
    /// The state of items that this worker is about to be given.
    Parcel {
        /// The number of the update after which it was packed. It is of no use after any other.
        after: u64,
        /// To be taken in like an update.
        parcel: Arc<U>,
    },
    /// This round and all before it are over.
    Cancel {
        /// The round.
        round: u64,
    },
    /// There will be no more work.
    Stop,
}

// Deriving this would ask for `U: Clone`.
impl<U> Clone for ToWorker<U> {
    fn clone(&self) -> Self {
        match self {
            Self::Updates { last, updates } => Self::Updates { last: *last, updates: updates.clone() },
            Self::Work { after, block } => Self::Work { after: *after, block: block.clone() },
            Self::Pack(handover) => Self::Pack(handover.clone()),
            Self::Parcel { after, parcel } => Self::Parcel { after: *after, parcel: parcel.clone() },
            Self::Cancel { round } => Self::Cancel { round: *round },
            Self::Stop => Self::Stop,
        }
    }
}

/// Consecutive combination indices of one round.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Block {
    /// Rises from one round to the next.
    pub round: u64,
    /// The indices.
    pub items: Range<u128>,
}

/// Stored items that are to go from one worker to another.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Handover {
    /// The number of the last update, which must be the last that the giver has taken in.
    pub after: u64,
    /// The items.
    pub items: Range<u128>,
    /// The worker that is to get them.
    pub to: usize,
}

/// The seconds for which a worker was busy since its last answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Effort {
    /// On its items, with any work that it did ahead.
    pub seconds: f64,
    /// On messages and updates, and for worker 0 on the master's part.
    pub overhead: f64,
}

/// From one worker to the master. `B` is the job's kind of result, and `U` of update.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum ToMaster<B, U> {
    /// A block was evaluated.
    Done {
        /// The block.
        block: Block,
        /// The time that it took.
        effort: Effort,
        /// Its best vertex.
        best: B,
    },
    /// A block was given up, since its round is over.
    Abandoned {
        /// The block.
        block: Block,
        /// The time spent on it.
        effort: Effort,
    },
    /// The answer to [`ToWorker::Pack`], for the master to pass on.
    Parcel(Handover, Arc<U>),
    /// A sign of life.
    Alive,
    /// The worker cannot go on, for this reason.
    Failed(String),
}

impl<B: Clone, U> Clone for ToMaster<B, U> {
    fn clone(&self) -> Self {
        match self {
            Self::Done { block, effort, best } => {
                Self::Done { block: block.clone(), effort: *effort, best: best.clone() }
            }
            Self::Abandoned { block, effort } => Self::Abandoned { block: block.clone(), effort: *effort },
            Self::Parcel(handover, parcel) => Self::Parcel(handover.clone(), parcel.clone()),
            Self::Alive => Self::Alive,
            Self::Failed(reason) => Self::Failed(reason.clone()),
        }
    }
}

/// From rank 0 to another rank as a whole.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ToRank {
    /// A sign of life. A rank that has had one expects more.
    Alive,
    /// A solve begins.
    Begin {
        /// How many workers the rank is to run.
        workers: u32,
        /// The silence after which a worker counts as lost, in seconds.
        timeout: f64,
    },
    /// All results are written. Answer with [`FromRank::Ended`].
    End,
    /// The last message.
    Release {
        /// Whether every rank has ended, so that finalising MPI will not hang.
        complete: bool,
    },
}

/// From another rank as a whole to rank 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FromRank {
    /// The rank got a signal to save and stop.
    Interrupted,
    /// The last message.
    Ended,
}
