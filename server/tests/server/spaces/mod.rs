//! Spaces. The server checks signatures here, so these members have real keys.

mod access;
mod cost;
mod files;
mod invitations;
mod news;
mod restores;

use std::ops::Deref;

use rimfrost_shared::keys::{Amendment, DataKey, Link, MemberKeys, SpaceKeyring};
use rimfrost_shared::space::{Chain, Fault, Request, Role, Roster, SpaceDigest};
use rimfrost_shared::wire::{Record, SpacePull};
use rimfrost_shared::{AccountId, CommitId, RecordId};

use crate::support::*;

#[derive(Clone)]
struct Member {
    user: User,
    id: AccountId,
    keys: MemberKeys,
}

/// A space as a device holds it.
#[derive(Clone)]
struct Space {
    roster: Roster,
    keyring: SpaceKeyring,
    seq: u64,
    chain: Chain,
    digest: SpaceDigest,
    now: u64,
}

/// A push's body, and the space once it has landed.
struct Planned {
    body: Value,
    after: Space,
}

impl Member {
    async fn join(server: &Instance, name: &str) -> Self {
        let user = User::join(server, name).await;
        let id = serde_json::from_value(user.made_with["account_id"].clone()).unwrap();
        Self { user, id, keys: MemberKeys::fresh(&DataKey::first(id)) }
    }

    fn handle(&self) -> &str {
        self.made_with["handle"].as_str().unwrap()
    }

    fn at(&self, server: &Instance) -> Self {
        let user = User { client: self.client.at(server), ..self.user.clone() };
        Self { user, ..self.clone() }
    }

    async fn spaces(&self) -> Vec<Value> {
        self.get("/api/logs").await.is(200)["spaces"].as_array().unwrap().clone()
    }

    async fn records_used(&self) -> Value {
        self.get("/api/account").await.is(200)["usage"]["records"].clone()
    }
}

impl Deref for Member {
    type Target = User;

    fn deref(&self) -> &User {
        &self.user
    }
}

impl Space {
    fn plan_founding(server: &Instance, by: &Member) -> Planned {
        let now = server.clock.seconds() as u64;
        let first = Amendment::found(&by.keys, by.handle(), now).unwrap().finish().unwrap();
        let (seq, chain, digest) = Default::default();
        let space = Self { roster: first.roster, keyring: first.keyring, seq, chain, digest, now };
        let mut planned = space.plan(by, 0);
        planned.body["entries"] = json!(first.entries);
        planned.body["sealed_keys"] = json!(first.sealed_keys);
        planned
    }

    async fn found(server: &Instance, by: &Member) -> Self {
        let Planned { body, after } = Self::plan_founding(server, by);
        assert_eq!(after.send(by, &body).await.is(200), json!({"seq": 1}));
        after
    }

    fn path(&self, route: &str) -> String {
        format!("/api/spaces/{}/{route}", self.roster.space())
    }

    /// A commit of this many new records.
    fn plan(&self, by: &Member, records: usize) -> Planned {
        let seal = |_| self.keyring.records().seal(RecordId::random(), 1, b"{}".to_vec());
        let (records, commit_id): (Vec<Record>, _) =
            ((0..records).map(seal).collect(), CommitId::random());
        let (seq, chain) = (self.seq + 1, self.chain.then(&commit_id));
        let digest = self.digest.with(&records);
        let head = by.keys.sign_head(&self.roster, seq, chain, &digest).unwrap();
        let body = json!({"commit": {"commit_id": commit_id, "head": head, "records": records}});
        Planned { body, after: Self { seq, chain, digest, ..self.clone() } }
    }

    fn plan_change<T>(
        &self,
        by: &Member,
        change: impl FnOnce(&mut Amendment) -> Result<T, Fault>,
    ) -> (Planned, T) {
        let mut draft = Amendment::new(&self.roster, &self.keyring, &by.keys, self.now);
        let outcome = change(&mut draft).unwrap();
        let done = draft.finish().unwrap();
        let mut planned =
            Self { roster: done.roster, keyring: done.keyring, ..self.clone() }.plan(by, 0);
        planned.body["entries"] = json!(done.entries);
        planned.body["sealed_keys"] = json!(done.sealed_keys);
        (planned, outcome)
    }

    async fn send(&self, by: &Member, body: &Value) -> Reply {
        by.post(&self.path("sync"), body).await
    }

    async fn land(&mut self, by: &Member, Planned { body, after }: Planned) -> Value {
        assert_eq!(self.send(by, &body).await.is(200), json!({"seq": after.seq}));
        *self = after;
        body
    }

    async fn write(&mut self, by: &Member, records: usize) -> Value {
        self.land(by, self.plan(by, records)).await
    }

    async fn try_write(&self, by: &Member, records: usize) -> Reply {
        self.send(by, &self.plan(by, records).body).await
    }

    async fn change<T>(
        &mut self,
        by: &Member,
        change: impl FnOnce(&mut Amendment) -> Result<T, Fault>,
    ) -> T {
        let (planned, outcome) = self.plan_change(by, change);
        self.land(by, planned).await;
        outcome
    }

    fn request(&self, link: &Link, guest: &Member) -> Request {
        link.ask_to_join(&self.roster, &guest.keys, guest.handle(), self.now).unwrap()
    }

    async fn ask(&self, by: &Member, request: &Request) -> Reply {
        by.post(&self.path("requests"), &json!({"request": request})).await
    }

    async fn admit(&mut self, by: &Member, guest: &Member, role: Role) {
        let link = self.change(by, |draft| draft.invite(role)).await;
        let request = self.request(&link, guest);
        self.ask(guest, &request).await.is(204);
        self.change(by, |draft| draft.grant(&request)).await;
    }

    async fn pull(&self, by: &Member, query: &str) -> SpacePull {
        serde_json::from_value(by.get(&self.path(&format!("sync?{query}"))).await.is(200)).unwrap()
    }

    /// Checks a whole pull as a new device would, and counts its records.
    async fn verify(&self, by: &Member) -> usize {
        let pull = self.pull(by, "").await;
        let (roster, log) = (Roster::replay(self.roster.space(), &pull.entries).unwrap(), pull.log);
        let (keyring, log) =
            (by.keys.open(&roster, &pull.sealed_key.unwrap()).unwrap(), log.unwrap());
        let head = roster.verify_head(&log.head).unwrap();
        assert_eq!((head.roster, head.chain), (self.roster.newest(), self.chain));
        assert_eq!(head.digest, SpaceDigest::default().with(&log.records).root());
        assert!(log.records.iter().all(|record| keyring.records().open(record).is_ok()));
        log.records.len()
    }
}
