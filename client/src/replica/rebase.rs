//! Moves this device's edits onto what the server has: after a pull, or across a fork.

use std::collections::HashMap;

use rimfrost_shared::RecordId;
use rimfrost_shared::keys::{Chain, RecordKeys};
use rimfrost_shared::wire::Record;

use super::verify::Verified;
use super::{Change, Edit, Pulled, Records, Replica, open_text};
use crate::item::{Document, Reconciled, Text, reconcile};

/// What a repair knows of the server's records.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// They are those of a head that this device has gone through.
    Past,
    /// Their head vouches for them.
    Vouched,
    Altered,
}

/// Whose value stays in view where two clash.
#[derive(Clone, Copy)]
enum InView {
    Theirs,
    Mine,
}

impl Replica {
    /// Plans taking a verified pull.
    pub fn plan_pull(&self, pull: Verified) -> Vec<Change> {
        let Verified { head, keys, records, commit_ids, chains, roster } = pull;
        let mut sent = HashMap::<_, Vec<_>>::new();
        for attempt in &self.attempts {
            let landed = commit_ids.contains(&attempt.commit_id);
            attempt
                .sent
                .iter()
                .for_each(|(id, text)| sent.entry(*id).or_default().push((text, landed)));
        }
        // What an unanswered commit delivered is what the other devices then built on. One that was
        // sent again under another id shows in their versions.
        let delivered = |id, theirs: &Text| {
            let mut newest_first = sent.get(&id)?.iter().rev();
            newest_first
                .find(|(text, landed)| *landed || is_or_follows(theirs, text))
                .map(|it| it.0)
        };

        let mut changes = roster;
        if let Records::Changed(pulled) | Records::All(pulled) = &records {
            for record in pulled {
                let id = record.id;
                let Some(mine) = self.text(id) else { continue };
                match (open_text(&keys, record), self.edits.get(&id)) {
                    (Some(theirs), Some(edit)) => {
                        let base = delivered(id, &theirs).or(edit.base.as_ref());
                        changes.extend(rebase(id, base, mine, theirs, InView::Theirs));
                    }
                    (Some(_), None) => {}
                    (None, _) => changes.extend(self.rescue(record, mine)),
                }
            }
        }
        // All of the own log's records start the journal anew, and what was sent may still land.
        let starts_anew = self.own().is_some() && matches!(records, Records::All(_));
        let stands_still = starts_anew && self.head() == Some(&head);
        changes.extend([Change::Accepted { head, records }, Change::passed(&chains)]);
        if stands_still {
            changes.extend(self.attempts.iter().cloned().map(Change::Attempted));
        }
        changes
    }

    /// Plans taking a whole pull on the person's word, and putting back what it lacks.
    pub fn plan_repair(
        &self,
        keys: &RecordKeys,
        chain: Chain,
        standing: Standing,
        pull: Pulled,
    ) -> Vec<Change> {
        let mut changes = Vec::new();
        for (id, mine) in self.texts() {
            let record = pull.records.get(&id);
            let Some((record, theirs)) = record.zip(record.and_then(|it| open_text(keys, it)))
            else {
                changes.push(Change::added(id, mine.clone()));
                continue;
            };
            changes.extend(match standing {
                Standing::Past => rebase(id, Some(&theirs), mine, theirs.clone(), InView::Mine),
                _ => self.across_fork(record, mine, theirs),
            });
        }
        let records = Records::All(pull.records.into_values().collect());
        changes.extend([Change::Accepted { head: pull.head, records }, Change::Rejoined]);
        changes.push(match standing {
            Standing::Altered => Change::Mended,
            _ => Change::passed(&[chain]),
        });
        changes
    }

    /// Plans writing this device's texts over each record that differs from them, so that no head of
    /// its own vouches for one. Also returns the texts that go.
    pub fn plan_overrule(
        &self,
        keys: &RecordKeys,
        pull: Pulled,
    ) -> (Vec<Change>, Vec<(RecordId, Text)>) {
        let is_known = |it: &Record| self.records.get(&it.id).is_some_and(|own| own.record == *it);
        let (known, doubted): (HashMap<_, _>, HashMap<_, _>) =
            pull.records.into_iter().partition(|(_, record)| is_known(record));

        let lacking = self.texts().filter(|(id, _)| !known.contains_key(id));
        let mut changes: Vec<_> =
            lacking.map(|(id, text)| Change::added(id, text.clone())).collect();
        let mut overruled = Vec::new();
        for (id, record) in doubted {
            let mine = self.text(id);
            changes.extend(mine.is_none().then(|| Change::added(id, Text::deletion())));
            let is_news = |theirs: &Text| mine.is_none_or(|mine| !is_or_follows(mine, theirs));
            overruled.extend(open_text(keys, &record).filter(is_news).map(|theirs| (id, theirs)));
        }
        let records = Records::All(known.into_values().collect());
        changes.extend([
            Change::Accepted { head: pull.head, records },
            Change::Rejoined,
            Change::Mended,
        ]);
        (changes, overruled)
    }

    /// Plans adding the unsent work of `lost`, a replica whose store is gone.
    pub fn plan_salvage(&self, lost: &Self) -> Vec<Change> {
        let as_edit = |change| match change {
            Change::Edited(id, Edit { text, .. }) => Some(self.edited(id, text)),
            _ => None,
        };
        let salvage = |change| match change {
            Change::Edited(id, edit) => match self.text(id).cloned() {
                Some(here) => {
                    let merged = rebase(id, edit.base.as_ref(), &edit.text, here, InView::Theirs);
                    merged.into_iter().filter_map(as_edit).collect()
                }
                None => vec![Change::Edited(id, edit)],
            },
            draft @ Change::Drafted(..) => vec![draft],
            _ => Vec::new(),
        };
        lost.only_here().flat_map(salvage).collect()
    }

    fn across_fork(&self, record: &Record, mine: &Text, theirs: Text) -> Vec<Change> {
        let id = record.id;
        if *mine == theirs {
            return vec![Change::Withdrawn(id)];
        }
        let (my_side, their_side) = (Document::of(mine), Document::of(&theirs));
        // The last synced text counts only if both sides descend from it.
        let synced = self.edits.get(&id).and_then(|edit| edit.base.as_ref());
        let base = synced.filter(|base| is_or_follows(&theirs, base));

        // With no version in common, one side has been edited past what versions remember.
        let my_rev = self.records.get(&id).map_or(0, |synced| synced.record.rev);
        let is_later = !my_side.versions.iter().any(|own| their_side.versions.contains(own))
            && (my_side.versions.len(), my_rev) >= (their_side.versions.len(), record.rev);
        rebase(id, base, mine, theirs, if is_later { InView::Mine } else { InView::Theirs })
    }

    /// Another client replaced a good text with nonsense. The good one moves to a record of its own.
    fn rescue(&self, nonsense: &Record, good: &Text) -> Vec<Change> {
        if good.is_deleted() || self.unreadable.contains(&nonsense.id) {
            return Vec::new();
        }
        // Every device picks the same id, so their rescues merge into one.
        let id = RecordId(std::array::from_fn(|index| nonsense.nonce.0[index]));
        let text = Document::of(good).spilled_from(nonsense.id);
        vec![Change::Withdrawn(nonsense.id), Change::added(id, text)]
    }
}

fn is_or_follows(text: &Text, earlier: &Text) -> bool {
    text == earlier || Document::of(text).descends_from(&Document::of(earlier))
}

fn rebase(
    id: RecordId,
    base: Option<&Text>,
    mine: &Text,
    theirs: Text,
    in_view: InView,
) -> Vec<Change> {
    let on_theirs = |text| Change::Edited(id, Edit { text, base: Some(theirs.clone()) });
    if *mine == theirs || Some(mine) == base {
        return vec![Change::Withdrawn(id)];
    }
    if Some(&theirs) == base {
        return vec![on_theirs(mine.clone())];
    }

    let (my_side, their_side) = (Document::of(mine), Document::of(&theirs));
    let base = base.map_or_else(|| Document::outgrown_by(&my_side, &their_side), Document::of);
    if their_side.descends_from(&my_side) {
        return vec![Change::Withdrawn(id)];
    }
    // A client that keeps no versions leaves the base's on its edit, which proves nothing.
    if my_side.descends_from(&their_side) && their_side.versions.first() != base.versions.first() {
        return vec![on_theirs(mine.clone())];
    }

    let outcome = match in_view {
        InView::Theirs => reconcile(id, &base, &my_side, &their_side),
        InView::Mine => {
            let Reconciled { merged, spilled } = reconcile(id, &base, &their_side, &my_side);
            Reconciled { merged: merged.or_else(|| Some(mine.clone())), spilled }
        }
    };
    let spill = |text| Change::added(RecordId::random(), text);
    let kept = outcome.merged.map_or(Change::Withdrawn(id), on_theirs);
    [kept].into_iter().chain(outcome.spilled.map(spill)).collect()
}
