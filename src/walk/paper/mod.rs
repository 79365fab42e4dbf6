//! The parts of the published algorithm that the default walk does without: every combination of the tight
//! constraints, directions by Fejér projection, and the first vertex by BIP and VeSP.

mod bip;
mod cone;
mod fejer;
mod numbering;
mod survey;
mod vesp;

pub(super) use bip::{Bip, Projected, violations};
pub(super) use cone::{Cone, Line};
pub(super) use survey::survey;
pub(super) use vesp::Vesp;
