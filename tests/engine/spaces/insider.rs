//! A member who runs a client of their own, and has the server's help.

use std::collections::HashSet;

use rimfrost_shared::CommitId;
use rimfrost_shared::keys::{Amended, Amendment, MemberKeys, SpaceKeyring};
use rimfrost_shared::space::{Roster, SignedHead, SpaceDigest};
use rimfrost_shared::wire::{Push, Record, SpacePull, SpacePush};

use super::*;

/// All that a member knows of a space at one moment.
pub struct Insider {
    pub roster: Roster,
    pub keys: MemberKeys,
    pub keyring: SpaceKeyring,
    pub pull: SpacePull,
}

impl Insider {
    pub async fn of(person: &Person, id: SpaceId) -> Self {
        Self::try_of(person, id).await.unwrap()
    }

    /// `None` while they are leaving, or their member keys follow from a retired data key.
    pub async fn try_of(person: &Person, id: SpaceId) -> Option<Self> {
        let pull = whole_pull(person, id).await;
        let roster = Roster::replay(id, &pull.entries).unwrap();
        let keys = MemberKeys::find(&roster, &person.device.data_key().await)?;
        let keyring = keys.open(&roster, pull.sealed_key.as_ref()?).unwrap();
        Some(Self { roster, keys, keyring, pull })
    }

    pub fn records(&self) -> &[Record] {
        &self.pull.log.as_ref().unwrap().records
    }

    /// A record for the next commit.
    pub fn seal(&self, id: RecordId, text: &str) -> Record {
        let mut padded = text.as_bytes().to_vec();
        padded.resize(text.len().next_multiple_of(256), b' ');
        self.keyring.records().seal(id, self.pull.log.as_ref().unwrap().head.seq + 1, padded)
    }

    pub fn amendment(&self) -> Amendment {
        let now = self.roster.steps().last().unwrap().at;
        Amendment::new(&self.roster, &self.keyring, &self.keys, now)
    }

    /// The next commit, with a head that vouches for `vouched` whatever `records` are.
    pub fn commit(&self, amended: Amended, records: &[Record], vouched: &[Record]) -> SpacePush {
        let (parent, commit_id) = (&self.pull.log.as_ref().unwrap().head, CommitId::random());
        let chain = SignedHead::claimed_by(parent).unwrap().chain.then(&commit_id);
        let digest = SpaceDigest::default().with(self.records()).with(vouched);
        let head = amended.signer.sign_head(&amended.roster, parent.seq + 1, chain, &digest);
        let commit = Push {
            commit_id,
            head: head.unwrap(),
            records: records.to_vec(),
            publish: Vec::new(),
            unpublish: Vec::new(),
            parent: Some(parent.nonce),
        };
        SpacePush::new(commit, amended.entries, amended.sealed_keys)
    }

    pub fn write(&self, records: &[Record]) -> SpacePush {
        self.commit(self.amendment().finish().unwrap(), records, records)
    }

    /// What a new device would be shown, had the server taken `push`.
    pub fn pull_after(&self, push: &SpacePush) -> SpacePull {
        let mut pull = self.pull.clone();
        let log = pull.log.as_mut().unwrap();
        let replaced: HashSet<_> = push.commit.records.iter().map(|new| new.id).collect();
        log.records.retain(|old| !replaced.contains(&old.id));
        log.records.extend(push.commit.records.clone());
        (log.head, log.commit_ids) = (push.commit.head.clone(), vec![push.commit.commit_id]);
        pull.entries.extend(push.entries.clone());
        pull.roster_length += push.entries.len() as u32;
        pull
    }
}

pub async fn whole_pull(person: &Person, id: SpaceId) -> SpacePull {
    let (status, pull) = person.device.wire.call(&route_of(id), None).await;
    assert_eq!(status, 200, "{pull}");
    serde_json::from_value(pull).unwrap()
}

/// Returns the status of the answer.
pub async fn push(person: &Person, id: SpaceId, push: &SpacePush) -> u16 {
    person.device.wire.call(&route_of(id), Some(json!(push))).await.0
}

/// Has the server answer a device with `forged`, less what the device has and with its own key.
pub async fn show(victim: &Person, id: SpaceId, mut forged: Value) {
    let honest = whole_pull(victim, id).await;
    let known = match victim.account.space(id).await {
        Some(space) if space.status().await.complete => honest.roster_length as usize,
        _ => 0,
    };
    let entries = forged["entries"].as_array_mut().unwrap();
    entries.drain(..known.min(entries.len()));
    victim.device.wire.rewrite(&route_of(id), move |answer| *answer = forged.clone());
}
