//! Who is in a space, and how that came about. [`rules`](super::rules) says what may come next.

use std::sync::Arc;

use super::entry::EarlierKey;
use super::{Act, BadEntry, Entry, Fault, PublicKeys, Role};
use crate::{AccountId, EntryHash, SpaceId};

/// A chain of entries from a space's founding on. Holding one proves that each was checked.
#[derive(Clone, Debug)]
pub struct Roster {
    pub(super) space: SpaceId,
    pub(super) steps: Vec<Arc<Step>>,
    pub(super) members: Vec<Member>,
    pub(super) invitations: Vec<Invitation>,
    /// Each invitation that is no longer open, and the index of the entry that ended it.
    pub(super) ended: Vec<(EntryHash, usize)>,
    /// From epoch 1 on.
    pub(crate) epochs: Vec<Epoch>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    pub account: AccountId,
    pub handle: String,
    pub role: Role,
    pub keys: PublicKeys,
    /// The entry that set these keys.
    pub keys_entry: EntryHash,
    pub(super) key_changes: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invitation {
    /// The hash of the entry that made it.
    pub id: EntryHash,
    pub role: Role,
    /// Unix seconds. It is good until just before.
    pub expires_at: u64,
    pub by: Person,
    pub(crate) key: [u8; 32],
}

/// One entry, and what it did.
#[derive(Debug)]
#[non_exhaustive]
pub struct Step {
    pub entry: Entry,
    pub hash: EntryHash,
    pub act: Act,
    /// Unix seconds, by the signer's clock.
    pub at: u64,
    /// The epoch after it.
    pub epoch: u32,
    /// The admin who signed it.
    pub by: Person,
    /// The member whom it concerns, with the role that it gave or found them.
    pub whom: Option<Person>,
}

/// A member, as they were at some entry.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Person {
    pub account: AccountId,
    pub handle: String,
    pub role: Role,
}

#[derive(Clone, Debug)]
pub(crate) struct Epoch {
    pub commitment: [u8; 32],
    /// `None` in epoch 1.
    #[cfg_attr(not(feature = "keys"), expect(dead_code))]
    pub earlier_key: Option<EarlierKey>,
}

impl Roster {
    /// Checks a space's entries from the founding one on.
    pub fn replay(space: SpaceId, entries: &[Entry]) -> Result<Self, BadEntry> {
        if entries.first().is_none_or(|first| first.founds() != space) {
            return Err(BadEntry { index: 0, fault: Fault::OtherSpace });
        }
        let (steps, members, invitations, ended, epochs) = Default::default();
        Self { space, steps, members, invitations, ended, epochs }.extend(entries)
    }

    /// This roster with more entries. It is the only way to a `Roster`.
    pub fn extend(&self, entries: &[Entry]) -> Result<Self, BadEntry> {
        let mut roster = self.clone();
        for entry in entries {
            let index = roster.steps.len();
            roster.apply(entry).map_err(|fault| BadEntry { index, fault })?;
        }
        Ok(roster)
    }

    /// The roster as it was at one of its entries.
    pub fn up_to(&self, entry: EntryHash) -> Option<Self> {
        let entries: Vec<_> = self.entries().take(self.position(entry)? + 1).cloned().collect();
        Self::replay(self.space, &entries).ok()
    }

    pub fn space(&self) -> SpaceId {
        self.space
    }

    /// The hash of the newest entry.
    pub fn newest(&self) -> EntryHash {
        self.steps.last().map_or(EntryHash([0; 32]), |step| step.hash)
    }

    pub fn epoch(&self) -> u32 {
        self.epochs.len() as u32
    }

    pub fn is_closed(&self) -> bool {
        self.steps.last().is_some_and(|step| step.act == Act::Close)
    }

    /// One for each entry, oldest first. There is always one.
    pub fn steps(&self) -> &[Arc<Step>] {
        &self.steps
    }

    pub fn entries(&self) -> impl ExactSizeIterator<Item = &Entry> {
        self.steps.iter().map(|step| &step.entry)
    }

    /// The index of an entry, if this roster has it.
    pub fn position(&self, entry: EntryHash) -> Option<usize> {
        self.steps.iter().rposition(|step| step.hash == entry)
    }

    /// In the order of their admission. A closed space keeps those that it had.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    pub fn member(&self, account: AccountId) -> Option<&Member> {
        self.members.iter().find(|member| member.account == account)
    }

    /// The member with this handle, in any letter case.
    pub fn member_called(&self, handle: &str) -> Option<&Member> {
        let handle = handle.to_lowercase();
        self.members.iter().find(|member| member.handle.to_lowercase() == handle)
    }

    /// The invitations that no entry has ended, and that have not expired at `now`.
    pub fn invitations(&self, now: u64) -> impl Iterator<Item = &Invitation> {
        self.invitations.iter().filter(move |invitation| now < invitation.expires_at)
    }

    pub fn invitation(&self, id: EntryHash, now: u64) -> Result<&Invitation, Fault> {
        self.invitations(now).find(|invitation| invitation.id == id).ok_or(Fault::NoInvitation)
    }

    /// The index of the entry that spent or withdrew an invitation, or found it expired.
    pub fn end_of_invitation(&self, id: EntryHash) -> Option<usize> {
        self.ended.iter().find(|(ended, _)| *ended == id).map(|&(_, index)| index)
    }

    /// The index of the entry by which a former member went.
    pub fn departure(&self, account: AccountId) -> Option<usize> {
        let concerns =
            |step: &Arc<Step>| step.whom.as_ref().is_some_and(|it| it.account == account);
        self.steps.iter().rposition(concerns).filter(|_| self.member(account).is_none())
    }
}

impl Member {
    pub(super) fn person(&self) -> Person {
        Person { account: self.account, handle: self.handle.clone(), role: self.role }
    }
}
