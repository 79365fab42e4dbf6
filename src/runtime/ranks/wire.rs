//! Whole messages of any size between ranks, never blocking. The only file that calls MPI.
//!
//! Messages from one rank arrive in the order in which they were sent, whatever their channels.

#![allow(unsafe_code)]

use std::collections::{BTreeMap, VecDeque};
use std::mem::ManuallyDrop;
use std::ops::Range;

use mpi::environment::{Threading, Universe, threading_support};
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
pub(crate) use mpi::traits::Communicator;
use mpi::traits::{Destination, Equivalence, Source};

use crate::runtime::crew::Bytes;

/// A piece this small is copied out at once. A larger one may wait for the sender's next call, while it computes.
const EAGER_PIECE: usize = 4000;
/// The longest message that is cut into eager pieces.
const EAGER_MESSAGE: usize = 16 * EAGER_PIECE;
/// Far below MPI's limit of 2³¹ bytes.
const LARGE_PIECE: usize = 4 << 20;
/// The most pieces that MPI is given for one rank at a time, so that a frozen one cannot fill its queues.
const WINDOW: usize = 32;

/// MPI from its start. Dropping this does not finalise, which could hang.
pub(crate) struct Session(ManuallyDrop<Universe>);

impl Session {
    /// `None` if MPI was started before.
    pub fn start() -> Option<Self> {
        mpi::initialize_with_threading(Threading::Serialized).map(|(universe, _)| Self(ManuallyDrop::new(universe)))
    }

    pub fn world(&self) -> impl Communicator + use<> {
        self.0.world()
    }

    pub fn finalize(self) {
        drop(ManuallyDrop::into_inner(self.0));
    }

    pub fn abort(self, code: u8) -> ! {
        self.0.world().abort(code.into())
    }
}

/// The first line of what the MPI library calls itself.
pub(crate) fn library_name() -> String {
    let version = mpi::environment::library_version().unwrap_or_default();
    version.split([',', '\n', '\0']).next().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A transfer, and the memory that it uses.
struct Transfer<B> {
    unfinished: Option<Request<'static, [u8]>>,
    buffer: Option<B>,
}

impl<B> Transfer<B> {
    fn is_complete(&mut self) -> bool {
        self.unfinished = self.unfinished.take().and_then(|request| request.test().err());
        self.unfinished.is_none()
    }
}

impl<B> Drop for Transfer<B> {
    /// MPI may yet touch the memory of an unfinished transfer, so that is never freed.
    fn drop(&mut self) {
        if let Some(request) = self.unfinished.take() {
            std::mem::forget((request, self.buffer.take()));
        }
    }
}

#[derive(Default)]
struct Outbound {
    under_way: VecDeque<Transfer<Bytes>>,
    /// Each with its channel, and the part that is still to be sent.
    waiting: VecDeque<(usize, Bytes, Range<usize>)>,
}

#[derive(Default)]
struct Inbound {
    /// Each with its tag.
    under_way: VecDeque<(i32, Transfer<Vec<u8>>)>,
    /// The earlier pieces of a message.
    so_far: Vec<u8>,
}

pub(super) struct Wire {
    /// A duplicate, so that the caller's own messages never mix with these.
    communicator: SimpleCommunicator,
    outbound: BTreeMap<usize, Outbound>,
    inbound: BTreeMap<usize, Inbound>,
    pub rank: usize,
    pub ranks: usize,
    /// Grows while a long message arrives.
    pub bytes_received: usize,
}

// SAFETY: MPI's handles are not tied to a thread where MPI allows serialised calls. A wire reaches a second thread
// only then (see `allows_a_second_thread`), and behind a mutex.
unsafe impl Send for Wire {}

impl Wire {
    /// Collective over the communicator.
    pub fn new(communicator: &impl Communicator) -> Self {
        let (rank, ranks) = (communicator.rank() as usize, communicator.size() as usize);
        Self {
            communicator: communicator.duplicate(),
            outbound: BTreeMap::new(),
            inbound: BTreeMap::new(),
            rank,
            ranks,
            bytes_received: 0,
        }
    }

    pub fn allows_a_second_thread() -> bool {
        threading_support() >= Threading::Serialized
    }

    pub fn send(&mut self, rank: usize, channel: usize, bytes: Bytes) {
        let (outbound, whole) = (self.outbound.entry(rank).or_default(), 0..bytes.len());
        outbound.waiting.push_back((channel, bytes, whole));
        outbound.start_pieces(&self.communicator, rank);
    }

    /// Whether something for this rank has not left yet.
    pub fn is_sending_to(&mut self, rank: usize) -> bool {
        self.outbound.get_mut(&rank).is_some_and(|outbound| outbound.advance(&self.communicator, rank))
    }

    /// Moves all sends along. Returns whether any are left.
    pub fn is_sending(&mut self) -> bool {
        self.outbound.retain(|&rank, outbound| outbound.advance(&self.communicator, rank));
        !self.outbound.is_empty()
    }

    /// Whether a message is partly here.
    pub fn is_receiving(&self) -> bool {
        !self.inbound.is_empty()
    }

    /// The next whole message, with its rank and channel.
    pub fn receive(&mut self) -> Option<(usize, usize, Vec<u8>)> {
        loop {
            if let Some(message) = self.take_whole() {
                return Some(message);
            }
            // The first probe misses a message that has arrived but that MPI has not looked at.
            if !(self.start_receiving() || self.start_receiving()) {
                self.is_sending();
                return None;
            }
        }
    }

    fn start_receiving(&mut self) -> bool {
        let Some((message, status)) = self.communicator.any_process().immediate_matched_probe() else { return false };
        let size = status.count(u8::equivalent_datatype()) as usize;
        self.bytes_received = self.bytes_received.wrapping_add(size);
        let inbound = self.inbound.entry(status.source_rank() as usize).or_default();
        // Unless other pieces lie between, this one is received in its place after the earlier ones.
        let mut buffer = if inbound.under_way.is_empty() { std::mem::take(&mut inbound.so_far) } else { Vec::new() };
        let start = buffer.len();
        buffer.reserve(if start == 0 && size == EAGER_PIECE { EAGER_MESSAGE } else { size });
        buffer.resize(start + size, 0);
        // SAFETY: moving the vector does not move its bytes, and `Transfer` neither frees them nor gives them out
        // until the request has completed.
        let bytes = unsafe { std::slice::from_raw_parts_mut(buffer[start..].as_mut_ptr(), size) };
        let unfinished = Some(message.immediate_matched_receive_into(StaticScope, bytes));
        inbound.under_way.push_back((status.tag(), Transfer { unfinished, buffer: Some(buffer) }));
        true
    }

    fn take_whole(&mut self) -> Option<(usize, usize, Vec<u8>)> {
        let (rank, (channel, bytes)) =
            self.inbound.iter_mut().find_map(|(&rank, inbound)| Some((rank, inbound.take_whole()?)))?;
        if self.inbound[&rank].under_way.is_empty() {
            self.inbound.remove(&rank);
        }
        Some((rank, channel, bytes))
    }
}

/// A tag is twice the channel, plus one if more pieces of the message follow.
fn tag(channel: usize, has_more: bool) -> i32 {
    (2 * channel + usize::from(has_more)) as i32
}

impl Outbound {
    /// Returns whether anything is left.
    fn advance(&mut self, communicator: &SimpleCommunicator, rank: usize) -> bool {
        while self.under_way.front_mut().is_some_and(Transfer::is_complete) {
            self.under_way.pop_front();
            self.start_pieces(communicator, rank);
        }
        !self.under_way.is_empty()
    }

    fn start_pieces(&mut self, communicator: &SimpleCommunicator, rank: usize) {
        while let Some((channel, bytes, rest)) = self.waiting.front_mut().filter(|_| self.under_way.len() < WINDOW) {
            let size = rest.len().min(if bytes.len() <= EAGER_MESSAGE { EAGER_PIECE } else { LARGE_PIECE });
            // SAFETY: the bytes are shared and so never change, and `Transfer` holds them until the request completes.
            let piece = unsafe { std::slice::from_raw_parts(bytes[rest.clone()].as_ptr(), size) };
            rest.start += size;
            let has_more = rest.start < rest.end;
            let process = communicator.process_at_rank(rank as i32);
            let unfinished = Some(process.immediate_send_with_tag(StaticScope, piece, tag(*channel, has_more)));
            self.under_way.push_back(Transfer { unfinished, buffer: Some(bytes.clone()) });
            if !has_more {
                self.waiting.pop_front();
            }
        }
    }
}

impl Inbound {
    fn take_whole(&mut self) -> Option<(usize, Vec<u8>)> {
        while self.under_way.front_mut()?.1.is_complete() {
            let (tag, mut transfer) = self.under_way.pop_front()?;
            let piece = transfer.buffer.take()?;
            if self.so_far.is_empty() {
                self.so_far = piece;
            } else {
                self.so_far.extend_from_slice(&piece);
            }
            if tag % 2 == 0 {
                return Some((tag as usize / 2, std::mem::take(&mut self.so_far)));
            }
        }
        None
    }
}
