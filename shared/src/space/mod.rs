//! The public half of a space, as `docs/spaces-protocol.md` fixes it: the roster, the signed head
//! and the digest. It needs no secret, so the server runs the same checks as every member.
//!
//! What signs and seals is in `keys`.

mod digest;
pub(crate) mod entry;
mod fault;
pub(crate) mod head;
pub(crate) mod pass;
pub(crate) mod reader;
pub(crate) mod request;
mod roster;
pub(crate) mod rules;
pub(crate) mod signed;

pub use digest::SpaceDigest;
pub use entry::Act;
pub use fault::{BadEntry, Fault};
pub use head::SignedHead;
pub use pass::Pass;
pub use request::{Asked, PublicKeys, Wish};
pub use roster::{Invitation, Member, Person, Roster, Step};

pub use crate::chain::Chain;
pub use crate::wire::{Entry, Request, Role};
