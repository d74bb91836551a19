//! What vouches for a space: a roster, and a head that one of its writers has signed.

use std::sync::OnceLock;

use rimfrost_shared::keys::{
    Chain, DataKey, DoesNotOpen, KeyId, MemberKeys, SpaceKey, SpaceKeyring,
};
use rimfrost_shared::space::{BadEntry, Fault, Roster, SignedHead, SpaceDigest};
use rimfrost_shared::wire::{Entry, Head, Push};
use rimfrost_shared::{AccountId, Ciphertext, EntryHash, Nonce, SpaceId};

use super::change::StoredKey;
use super::verify::follow;
use super::{Change, Draft, Floor, Pulled, Records, Replica, RosterNews, Verified};
use crate::{AlarmKind, Error, Result};

pub struct Shared {
    pub roster: Roster,
    pub keyring: SpaceKeyring,
    /// The members whom this device has set out to remove. It pushes no record until they are gone.
    pub removing: Vec<AccountId>,
    /// How many entries the person has been shown.
    pub shown: usize,
    /// Of all records. Like `member`, it is worked out when first needed, so that unlocking is quick.
    digest: OnceLock<SpaceDigest>,
    member: OnceLock<(MemberKeys, KeyId)>,
}

/// Stands for the head of a space that has had no commit.
pub fn before_first_commit() -> Head {
    Head { seq: 0, epoch: 0, nonce: Nonce([0; 24]), ciphertext: Ciphertext(Vec::new()) }
}

impl Shared {
    /// This account's keys in the space, and the data key among `known` that they follow from.
    pub fn member<'a>(
        &self,
        mut known: impl Iterator<Item = &'a DataKey>,
    ) -> Option<&(MemberKeys, KeyId)> {
        if self.member.get().is_none() {
            let found =
                known.find_map(|key| Some((MemberKeys::find(&self.roster, key)?, key.id())));
            let _ = self.member.set(found?);
        }
        self.member.get()
    }

    /// The change that takes a roster of `from` entries to this one.
    pub fn rostered(roster: &Roster, keyring: &SpaceKeyring, from: usize) -> Change {
        let entries = roster.entries().skip(from).map(|entry| entry.0.clone()).collect();
        Change::Rostered { from, entries, key: StoredKey(*keyring.current().expose()) }
    }

    pub(super) fn after(
        before: Option<&Self>,
        space: SpaceId,
        from: usize,
        entries: Vec<Ciphertext>,
        key: &StoredKey,
    ) -> Result<Self, DoesNotOpen> {
        let entries: Vec<_> = entries.into_iter().map(Entry).collect();
        let roster = match before.filter(|_| from > 0) {
            Some(before) => before.roster.extend(&entries),
            None => Roster::replay(space, &entries),
        };
        let roster = roster.map_err(|_| DoesNotOpen)?;
        Ok(Self {
            keyring: SpaceKeyring::open(&roster, SpaceKey::from_bytes(&key.0))
                .or(Err(DoesNotOpen))?,
            removing: before.map(|before| before.removing.clone()).unwrap_or_default(),
            shown: before.map_or(roster.steps().len(), |before| before.shown),
            digest: before.map(|before| before.digest.clone()).unwrap_or_default(),
            member: OnceLock::new(),
            roster,
        })
    }

    pub(super) fn snapshot(&self) -> Vec<Change> {
        let roster = Self::rostered(&self.roster, &self.keyring, 0);
        vec![roster, Change::Removing(self.removing.clone()), Change::Shown(self.shown)]
    }

    /// Keeps the digest in step with an accepted head, and tells that head's chain.
    pub(super) fn follow(&mut self, head: &Head, records: &Records) -> Result<Chain, DoesNotOpen> {
        match (records, self.digest.get_mut()) {
            (Records::Changed(records), Some(digest)) => *digest = digest.with(records),
            (Records::All(_), _) => self.digest = OnceLock::new(),
            _ => {}
        }
        if head.seq == 0 {
            return Ok(Chain::default());
        }
        SignedHead::claimed_by(head).map(|signed| signed.chain).or(Err(DoesNotOpen))
    }

    pub(super) fn fingerprint(&self, head: &Head) -> String {
        let signed = SignedHead::claimed_by(head);
        signed.map(|signed| signed.fingerprint(self.roster.space())).unwrap_or_default()
    }
}

impl Replica {
    /// The length of the accepted roster.
    pub fn entries(&self) -> usize {
        self.shared().map_or(0, |shared| shared.roster.steps().len())
    }

    /// Whether the accepted roster has all of these entries.
    pub fn has_entries(&self, entries: &[EntryHash]) -> bool {
        let has = |&entry| self.shared().is_some_and(|it| it.roster.position(entry).is_some());
        entries.iter().all(has)
    }

    /// Whether the roster has run ahead of the head, as it does when it is put back after a restore.
    pub fn needs_epoch(&self) -> bool {
        self.shared().zip(self.head()).is_some_and(|(shared, head)| {
            !SignedHead::claimed_by(head).is_ok_and(|head| head.roster == shared.roster.newest())
        })
    }

    /// The accepted roster with the entries that the server adds to it.
    pub fn roster_with(&self, space: SpaceId, news: &RosterNews) -> Result<Roster> {
        if news.length < self.entries().max(1) {
            return Err(AlarmKind::RolledBack.into());
        }
        let roster = match self.shared() {
            Some(shared) => shared.roster.extend(&news.entries),
            None => Roster::replay(space, &news.entries),
        };
        roster.map_err(|BadEntry { index, fault }| match fault {
            Fault::OtherRoster if index == self.entries() => AlarmKind::RosterForked.into(),
            fault => forged(fault),
        })
    }

    /// The keys of `roster`, from those that this device has or else from the one sealed to it.
    pub fn keyring_for<'a>(
        &self,
        roster: &Roster,
        sealed: Option<&Ciphertext>,
        mut known: impl Iterator<Item = &'a DataKey>,
    ) -> Result<SpaceKeyring> {
        if let Some(keyring) = self.shared().and_then(|shared| shared.keyring.at(roster).ok()) {
            return Ok(keyring);
        }
        let keys = known.find_map(|key| MemberKeys::find(roster, key));
        let keys = keys.ok_or(AlarmKind::NoMemberKey)?;
        keys.open(roster, sealed.ok_or(AlarmKind::RolledBack)?).map_err(forged)
    }

    /// Checks a pull against a roster that extends the accepted one.
    pub fn verify_shared(
        &self,
        roster: &Roster,
        keyring: &SpaceKeyring,
        floor: Option<Floor>,
        pulled: Pulled,
    ) -> Result<Verified> {
        let head = &pulled.head;
        let signed = roster.verify_head(head).map_err(|fault| {
            let named = SignedHead::claimed_by(head).map(|claim| roster.position(claim.roster));
            match (fault, named) {
                _ if head.seq == 0 => AlarmKind::RolledBack.into(),
                (Fault::OtherRoster, Ok(Some(_))) => AlarmKind::RolledBack.into(),
                (Fault::OtherRoster, _) => AlarmKind::RosterForked.into(),
                _ => forged(fault),
            }
        })?;
        let chains = follow(&self.floors(floor), &pulled.commit_ids, signed.seq, signed.chain)?;
        let before = if pulled.whole { SpaceDigest::default() } else { self.digest() };
        if before.with(pulled.records.values()).root() != signed.digest {
            return Err(AlarmKind::RecordsAltered.into());
        }
        let mut verified = Verified::new(pulled, keyring.records(), chains);
        if roster.steps().len() > self.entries() {
            verified.roster.push(Shared::rostered(roster, keyring, self.entries()));
        }
        Ok(verified)
    }

    /// Gives a commit of a space its head.
    pub fn sign_commit(&self, draft: Draft, roster: &Roster, keys: &MemberKeys) -> Result<Push> {
        let digest = self.digest().with(&draft.records);
        let head = keys.sign_head(roster, draft.seq, draft.chain, &digest)?;
        Ok(draft.under(head))
    }

    fn digest(&self) -> SpaceDigest {
        let of_all = || SpaceDigest::default().with(self.records());
        self.shared().map_or_else(of_all, |shared| shared.digest.get_or_init(of_all).clone())
    }
}

fn forged(fault: Fault) -> Error {
    if fault == Fault::Newer { Error::UpdateNeeded } else { AlarmKind::Unsigned.into() }
}
