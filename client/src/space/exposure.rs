//! Which passwords a former member knew. The commit that ends their membership lists them, so every
//! member's device shows the same checklist.

use std::collections::BTreeMap;

use rimfrost_shared::space::{Act, Person, Roster};
use rimfrost_shared::{EntryHash, RecordId};
use sha2::{Digest, Sha256};

use super::Space;
use crate::Result;
use crate::item::kinds::EXPOSURE;
use crate::item::{Document, Text};
use crate::replica::Replica;

/// So many fit one record.
const PER_RECORD: usize = 6_000;

/// The passwords that someone knew when they left or were removed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exposure {
    /// The roster's entry by which they went.
    pub entry: EntryHash,
    /// Who it was.
    pub person: Person,
    /// In Unix seconds.
    pub at: u64,
    /// The items whose password is still the same.
    pub unchanged: Vec<RecordId>,
    /// Those that have another since.
    pub changed: Vec<RecordId>,
    /// How many were moved out or deleted since. Nothing says whether those were changed.
    pub gone: usize,
}

impl Space {
    /// A checklist for each former member, oldest first, until it is dismissed.
    pub async fn exposures(&self) -> Vec<Exposure> {
        let local = self.local().await;
        let replica = local.replica(self.log.id);
        let Some(shared) = replica.shared() else { return Vec::new() };
        let mut all = BTreeMap::new();
        for list in replica.reserved(EXPOSURE).map(|(_, text)| Document::of(text)) {
            let Some(index) = list.read("entry").and_then(|entry| shared.roster.position(entry))
            else {
                continue;
            };
            let step = &shared.roster.steps()[index];
            let Some(person) = step.whom.clone() else { continue };
            let (entry, at, (unchanged, changed)) = (step.hash, step.at, Default::default());
            let exposure = all.entry(index).or_insert(Exposure {
                entry,
                person,
                at,
                unchanged,
                changed,
                gone: 0,
            });
            for (id, known) in list.read::<Vec<(RecordId, u32)>>("items").unwrap_or_default() {
                match replica.text(id).filter(|text| self.shows(text)).map(|text| tag(entry, text))
                {
                    Some(now) if now == Some(known) => exposure.unchanged.push(id),
                    Some(_) => exposure.changed.push(id),
                    None => exposure.gone += 1,
                }
            }
        }
        all.into_values().collect()
    }

    /// Removes a checklist, for all members.
    pub async fn dismiss_exposure(&self, entry: EntryHash) -> Result<()> {
        self.save(|replica| {
            let lists = replica
                .reserved(EXPOSURE)
                .filter(|(_, it)| Document::of(it).read("entry") == Some(entry));
            let deletions =
                lists.map(|(id, _)| replica.plan_delete(id)).collect::<Result<Vec<_>>>()?;
            Ok(((), deletions.into_iter().flatten().collect()))
        })
        .await
    }
}

/// The records for those who go between the accepted roster and `amended`.
pub(super) fn lists(replica: &Replica, amended: &Roster) -> Result<Vec<(RecordId, Text)>> {
    let steps = amended.steps().iter().skip(replica.entries());
    let mut lists = Vec::new();
    for step in steps.filter(|step| matches!(step.act, Act::Remove | Act::Leave)) {
        let known = |(id, text)| Some((id, tag(step.hash, text)?));
        let known: Vec<_> = replica.synced_texts().filter_map(known).collect();
        for items in known.chunks(PER_RECORD) {
            let mut list = Document::default();
            list.set("kind", &EXPOSURE);
            list.set("entry", &step.hash);
            list.set("items", &items);
            lists.push((RecordId::random(), list.edited().into_text()?));
        }
    }
    Ok(lists)
}

/// Enough to see that a password has changed, and too little to tell later members what it was.
fn tag(entry: EntryHash, item: &Text) -> Option<u32> {
    let password = Document::of(item).read::<String>("password").filter(|it| !it.is_empty())?;
    let hash = Sha256::new().chain_update(entry.0).chain_update(password).finalize();
    Some(u32::from_be_bytes([0, hash[0], hash[1], hash[2]]))
}
