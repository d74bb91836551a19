//! From changes to a replica, and back.

use std::collections::{BTreeSet, HashMap};

use rimfrost_shared::keys::{DataKey, DoesNotOpen};
use rimfrost_shared::wire::Head;
use rimfrost_shared::{RecordId, SpaceId};

use super::{Accepted, Change, Own, Records, Replica, Shared, Synced, Trail, Trust};
use crate::item::Text;

impl Replica {
    /// Applies stored changes to the own log, or to `space`. Fails only if the store is damaged.
    pub fn apply(
        &mut self,
        key: &DataKey,
        space: Option<SpaceId>,
        changes: Vec<Change>,
    ) -> Result<(), DoesNotOpen> {
        for change in changes {
            match change {
                Change::Accepted { head, records } => {
                    if space.is_none() {
                        self.trust = Some(Trust::Own(Box::new(Own::open(key, &head)?)));
                    }
                    self.accept(head, records)?;
                }
                Change::Mended => self.mend(),
                Change::Edited(id, edit) => drop(self.edits.insert(id, edit)),
                Change::Withdrawn(id) => drop(self.edits.remove(&id)),
                Change::Attempted(attempt) => self.attempts.push(attempt),
                Change::Drafted(name, Some(json)) => drop(self.drafts.insert(name, json)),
                Change::Drafted(name, None) => drop(self.drafts.remove(&name)),
                Change::Passed(links) => self.trail.extend(&links),
                Change::Rejoined => self.trail = Trail::default(),
                Change::Rostered { from, entries, key } => {
                    let before = self.keys().map(|keys| keys.epoch());
                    let space = space.ok_or(DoesNotOpen)?;
                    let shared = Shared::after(self.shared(), space, from, entries, &key)?;
                    self.trust = Some(Trust::Shared(Box::new(shared)));
                    if self.keys().map(|keys| keys.epoch()) != before {
                        self.retire_records();
                    }
                }
                Change::Removing(accounts) => self.shared_mut()?.removing = accounts,
                Change::Shown(entries) => self.shared_mut()?.shown = entries,
                Change::InSpace(..) | Change::Dropped(_) => return Err(DoesNotOpen),
            }
        }
        Ok(())
    }

    /// Forgets what `changes`, which start a journal, will say anew. The records stay where those
    /// bring a head alone: another process stored it, and this one may be in the middle of an edit.
    pub fn start_over(&mut self, changes: &[Change]) {
        let is_head_alone =
            |change| matches!(change, &Change::Accepted { records: Records::NotKept, .. });
        if changes.iter().any(is_head_alone) {
            (self.edits, self.attempts, self.drafts, self.trail) = Default::default();
        } else {
            *self = Self::default();
        }
    }

    /// The changes that build this replica from nothing.
    pub fn snapshot(&self, with_records: bool) -> Vec<Change> {
        let mut changes = self.shared().map(Shared::snapshot).unwrap_or_default();
        if let Some(Accepted { head, mended, .. }) = &self.accepted {
            let all = (with_records && self.complete).then(|| self.records().cloned().collect());
            let records = all.map_or(Records::NotKept, Records::All);
            changes.push(Change::Accepted { head: head.clone(), records });
            changes.extend(mended.then_some(Change::Mended));
        }
        changes.extend(self.attempts.iter().cloned().map(Change::Attempted));
        changes.extend(self.only_here());
        changes
    }

    /// The changes that hold what only this device has.
    pub fn only_here(&self) -> impl Iterator<Item = Change> {
        let edits = self.edits.iter().map(|(id, edit)| Change::Edited(*id, edit.clone()));
        let drafts =
            self.drafts().map(|(name, json)| Change::Drafted(name.into(), Some(json.into())));
        edits.chain(drafts).chain([self.trail.snapshot()])
    }

    fn accept(&mut self, head: Head, records: Records) -> Result<(), DoesNotOpen> {
        let keys = self.keys().ok_or(DoesNotOpen)?.clone();
        let chain = match self.trust.as_mut().ok_or(DoesNotOpen)? {
            Trust::Own(own) => own.vouched.chain,
            Trust::Shared(shared) => shared.follow(&head, &records)?,
        };
        // A commit lands only on the head that it was built on.
        let has_moved = self.head() != Some(&head);
        if has_moved {
            self.attempts.clear();
        }
        let records = match records {
            Records::Changed(records) => records,
            Records::All(records) => {
                self.records = HashMap::with_capacity(records.len());
                (self.under_retired_keys, self.unreadable) = Default::default();
                (self.conflicted, self.reserved, self.files) = Default::default();
                self.complete = true;
                records
            }
            Records::NotKept => {
                self.complete &= !has_moved;
                Vec::new()
            }
        };
        for record in records {
            let opened = keys.open(&record).ok();
            let is_old = opened.is_some() && record.epoch < keys.epoch();
            let text = opened.and_then(|padded| Text::parse(padded).ok());
            mark(&mut self.under_retired_keys, record.id, is_old);
            mark(&mut self.unreadable, record.id, text.is_none());
            mark(&mut self.conflicted, record.id, text.as_ref().is_some_and(Text::awaits_choice));
            mark(&mut self.reserved, record.id, text.as_ref().is_some_and(Text::is_reserved));
            self.files.note(record.id, text.as_ref());
            self.records.insert(record.id, Synced { record, text });
        }
        self.accepted = Some(Accepted { head, chain, mended: false });
        Ok(())
    }

    /// A space's epoch has ended, and with it that of every record.
    fn retire_records(&mut self) {
        let Some(keys) = self.keys() else { return };
        let opens = |synced: &&Synced| synced.text.is_some() || keys.open(&synced.record).is_ok();
        let old = self.records.values().filter(opens).map(|synced| synced.record.id).collect();
        self.under_retired_keys = old;
    }

    fn mend(&mut self) {
        let (Some(accepted), true) = (&mut self.accepted, self.complete) else { return };
        accepted.mended = true;
        if let Some(Trust::Own(own)) = &mut self.trust {
            own.vouched.digest = own.keyring.digest(self.records.values().map(|it| &it.record));
        }
    }

    fn shared_mut(&mut self) -> Result<&mut Shared, DoesNotOpen> {
        if let Some(Trust::Shared(shared)) = &mut self.trust {
            Ok(shared)
        } else {
            Err(DoesNotOpen)
        }
    }
}

fn mark(set: &mut BTreeSet<RecordId>, id: RecordId, is_member: bool) {
    if is_member {
        set.insert(id);
    } else {
        set.remove(&id);
    }
}
