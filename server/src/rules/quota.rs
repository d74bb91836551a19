//! How much a log may hold.

use rimfrost_shared::wire::Code;

use super::{Policy, Refusal, Result};
use crate::store::tables::Tip;

/// Commit ids are never pruned, so they count: about what their rows take, a block at a time.
const COMMITS_IN_A_BLOCK: u64 = 64;
const BLOCK_BYTES: u64 = 2048;

fn history_bytes(tip: &Tip) -> u64 {
    tip.head.seq / COMMITS_IN_A_BLOCK * BLOCK_BYTES
}

pub(super) fn bytes_used(tip: &Tip) -> u64 {
    tip.holdings.bytes + history_bytes(tip)
}

/// A full log can still be edited and re-sealed, until its commits alone would fill it. One that
/// shrinks always passes.
pub(super) fn require_room(policy: &Policy, old: &Tip, new: &Tip) -> Result<()> {
    let (before, after, most_bytes) = (old.holdings, new.holdings, policy.max_account_bytes);
    let (limit, unit) = if after.bytes > before.bytes && bytes_used(new) > most_bytes {
        (most_bytes, "bytes")
    } else if after.records > before.records && after.records > policy.max_account_records {
        (policy.max_account_records, "records")
    } else if after.bytes >= before.bytes && history_bytes(new) > most_bytes {
        (most_bytes, "bytes, and its history has used them all")
    } else {
        return Ok(());
    };
    let detail = format!(
        "An account holds at most {limit} {unit}. Make room, or ask the server's operator for more."
    );
    Err(Refusal::new(Code::AccountFull, detail))
}
