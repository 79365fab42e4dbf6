//! Ranks make sure that they speak the same language before they say anything else.

use std::time::{Duration, Instant};

use alem_protocol::message::{Hello, VERSION, unpack};

use super::tell;
use super::wire::Wire;
use crate::error::Error;
use crate::runtime::waiting::Idle;

/// All ranks have just made a collective call together, so one that is silent for this long is gone.
const PATIENCE: Duration = Duration::from_secs(60);

/// Each rank greets rank 0, which answers all once it has heard all. If one differs, all are told its greeting.
pub(super) fn exchange(wire: &mut Wire) -> Result<(), Error> {
    let own = Hello { protocol: VERSION, release: env!("CARGO_PKG_VERSION").into() };
    let began = Instant::now();
    if wire.rank != 0 {
        tell(wire, 0, &own);
        let (_, answer) = hear(wire, began)?;
        return if answer == own { Ok(()) } else { Err(refusal((wire.rank, &own), "another rank", &answer)) };
    }
    let greetings = (1..wire.ranks).map(|_| hear(wire, began)).collect::<Result<Vec<_>, _>>()?;
    let stranger = greetings.iter().find(|(_, hello)| *hello != own);
    for (rank, hello) in &greetings {
        tell(wire, *rank, stranger.filter(|_| *hello == own).map_or(&own, |(_, strange)| strange));
    }
    let Some((rank, hello)) = stranger else { return Ok(()) };
    let mut idle = Idle::default();
    while wire.is_sending() && began.elapsed() < PATIENCE {
        idle.pause();
    }
    Err(refusal((0, &own), &format!("rank {rank}"), hello))
}

fn hear(wire: &mut Wire, began: Instant) -> Result<(usize, Hello), Error> {
    let mut idle = Idle::default();
    while began.elapsed() < PATIENCE {
        if let Some((rank, _, bytes)) = wire.receive() {
            let unknown = |_| Hello { protocol: 0, release: "(unknown)".into() };
            return Ok((rank, unpack(&bytes).unwrap_or_else(unknown)));
        }
        idle.pause();
    }
    Err(Error::Runtime(format!("rank {} was not greeted within {} s", wire.rank, PATIENCE.as_secs())))
}

fn refusal((rank, own): (usize, &Hello), other: &str, theirs: &Hello) -> Error {
    Error::Runtime(format!(
        "rank {rank} runs alem {} with protocol version {}, but {other} runs alem {} with protocol version {}; \
         install one release on all hosts",
        own.release, own.protocol, theirs.release, theirs.protocol
    ))
}
