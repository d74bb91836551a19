//! How much a log may hold.

use rimfrost_shared::file::Size;
use rimfrost_shared::wire::Code;

use super::{Policy, Refusal, Result};
use crate::store::Db;
use crate::store::tables::{AccountKey, FileBytes, Holdings, LogKey, Tip};

/// Commit ids are never pruned, so they count: about what their rows take, a block at a time.
const COMMITS_IN_A_BLOCK: u64 = 64;
const BLOCK_BYTES: u64 = 2048;

/// Whose quota a commit counts against.
#[derive(Clone, Copy)]
pub(super) enum Payer {
    /// The log is an account's own.
    Owner,
    /// `amends` if the commit changes the roster.
    Space { admin: Option<AccountKey>, amends: bool },
}

/// Spaces leave a tenth of a quota, so that their writers cannot hold up their admin's own log.
fn for_spaces(quota: u64) -> u64 {
    quota - quota / 10
}

fn history_bytes(tip: &Tip) -> u64 {
    tip.head.seq / COMMITS_IN_A_BLOCK * BLOCK_BYTES
}

pub(super) fn bytes_used(tip: &Tip) -> u64 {
    tip.holdings.bytes + history_bytes(tip)
}

/// What counts against an account's quota, but for its own log's records.
pub(super) struct Load {
    /// With their files.
    pub spaces: Holdings,
    pub own_files: u64,
}

impl Load {
    /// Releasing a file makes room at once, though it stays a while. That is free up to one more quota.
    pub async fn of(policy: &Policy, db: &mut Db, account: AccountKey) -> Result<Self> {
        let counted =
            |files: FileBytes| files.held + files.released.saturating_sub(policy.max_account_bytes);
        let burden = db.burden(account).await?;
        let bytes = burden.spaces.bytes + counted(burden.space_files);
        Ok(Self {
            spaces: Holdings { bytes, ..burden.spaces },
            own_files: counted(burden.own_files),
        })
    }

    pub fn with(&self, own: Holdings) -> Holdings {
        let bytes = own.bytes + self.own_files + self.spaces.bytes;
        Holdings { records: own.records + self.spaces.records, bytes }
    }
}

/// Files leave a hundredth of a quota, so that the items which name them can still be written.
pub(super) async fn require_room_for_file(
    policy: &Policy,
    db: &mut Db,
    (log, payer, tip): (LogKey, Payer, &Tip),
    bytes: u64,
) -> Result<()> {
    let room = room(policy, db, log, payer, tip.holdings).await?.bytes;
    let left = room.saturating_sub(bytes_used(tip) + policy.max_account_bytes / 100);
    if bytes <= left {
        return Ok(());
    }
    let whose = if matches!(payer, Payer::Owner) { "this account" } else { "this space's admin" };
    let detail = format!(
        "The quota of {whose} has room for a file of {}, and this one is {}. Remove files, empty the \
         trash, or ask the server's operator for more.",
        Size(left),
        Size(bytes)
    );
    Err(Refusal::new(Code::AccountFull, detail))
}

/// A full log can still be edited and re-sealed, until its commits alone would fill it. One that
/// shrinks always passes.
pub(super) async fn require_room(
    policy: &Policy,
    db: &mut Db,
    log: LogKey,
    payer: Payer,
    old: &Tip,
    new: &Tip,
) -> Result<()> {
    let (before, after, most_bytes) = (old.holdings, new.holdings, policy.max_account_bytes);
    let (more_bytes, more_records) = (after.bytes > before.bytes, after.records > before.records);
    let room = if more_bytes || more_records {
        room(policy, db, log, payer, before).await?
    } else {
        after
    };
    let (limit, unit) = if more_bytes && bytes_used(new) > room.bytes {
        (most_bytes, "bytes")
    } else if more_records && after.records > room.records {
        (policy.max_account_records, "records")
    } else if after.bytes >= before.bytes && history_bytes(new) > most_bytes {
        (most_bytes, "bytes, and its history has used them all")
    } else {
        return Ok(());
    };
    let whose = match payer {
        Payer::Owner => "",
        Payer::Space { .. } => {
            " Its spaces stop at nine tenths of that, and this one's admin is there."
        }
    };
    let detail = format!(
        "An account holds at most {limit} {unit}.{whose} Make room, or ask the server's operator for more."
    );
    Err(Refusal::new(Code::AccountFull, detail))
}

/// What a log that holds `held` may grow to, beside the others that count against the same quota.
async fn room(
    policy: &Policy,
    db: &mut Db,
    log: LogKey,
    payer: Payer,
    held: Holdings,
) -> Result<Holdings> {
    let (bytes, records) = (policy.max_account_bytes, policy.max_account_records);
    match payer {
        Payer::Owner => {
            // Spaces that were handed on, or that took files back, may hold more than their share.
            let Load { spaces, own_files } = Load::of(policy, db, log.account()).await?;
            let share = for_spaces(bytes).saturating_sub(own_files);
            Ok(Holdings {
                bytes: (bytes - spaces.bytes.min(share)).saturating_sub(own_files),
                records: records - spaces.records.min(for_spaces(records)),
            })
        }
        Payer::Space { admin: Some(admin), .. } => {
            let own = db.tip(admin.log()).await?.ok_or_else(no_admin)?;
            let Load { spaces, own_files } = Load::of(policy, db, admin).await?;
            let other_bytes =
                bytes_used(&own) + own_files + spaces.bytes.saturating_sub(held.bytes);
            let other_records = own.holdings.records + spaces.records.saturating_sub(held.records);
            Ok(Holdings {
                bytes: for_spaces(bytes).saturating_sub(other_bytes),
                records: for_spaces(records).saturating_sub(other_records),
            })
        }
        Payer::Space { admin: None, .. } => Err(no_admin()),
    }
}

fn no_admin() -> Refusal {
    let detail = "This space has no admin whose account works, so it cannot grow. \
                  Copy its items to a new space.";
    Refusal::new(Code::AccountFull, detail)
}
