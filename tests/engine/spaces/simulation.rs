//! Four people share a space over a failing network, while its roster and their keys change.
//! Nothing saved may be lost, and nothing written after a removal may open with the removed one's keys.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;

use super::*;

const STEPS: usize = 70;
const ROLES: [Role; 4] = [Role::Reader, Role::Writer, Role::Writer, Role::Admin];
const FAULTS: [Fault; 4] =
    [Fault::LoseRequest, Fault::LoseAnswer, Fault::UnplugBeforeSending, Fault::UnplugAfterSending];

struct World {
    rng: Rng,
    server: Server,
    id: SpaceId,
    people: Vec<Person>,
    /// Each is the name of a field that some call saved.
    saved: BTreeSet<String>,
    /// Those who are out, with what they knew and the first commit that they must not read.
    out: HashMap<usize, (Insider, u64)>,
    /// What each member knew at the last look.
    known: HashMap<usize, Insider>,
}

#[test]
fn several_accounts_lose_nothing_and_shut_out_whom_they_remove() {
    for_each_seed(3, |seed| {
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let mut world = World::new(seed).await;
            for step in 0..STEPS {
                world.step(&format!("saved {step}.")).await;
                world.watch_the_roster().await;
            }
            world.settle().await;
        });
    });
}

impl World {
    async fn new(seed: u64) -> Self {
        let home = Household::with_ola_as(Role::Admin).await;
        let others = [home.add("per", Role::Writer).await, home.add("pia", Role::Writer).await];
        let Household { server, id, kari, ola, .. } = home;
        let people = [kari, ola].into_iter().chain(others).collect();
        let (saved, out, known) = Default::default();
        let mut world = Self { rng: Rng::with_seed(seed), server, id, people, saved, out, known };
        world.watch_the_roster().await;
        world
    }

    async fn step(&mut self, mark: &str) {
        let (who, whom) = (self.rng.usize(..4), self.rng.usize(..4));
        let role = self.rng.choice(ROLES).unwrap();
        let outcome = match (self.rng.u8(..20), self.people[who].account.space(self.id).await) {
            (0..=3, Some(space)) => {
                self.save(space.put(&json!({ "title": "item", mark: 1 })).await, mark)
            }
            (4..=6, Some(space)) => match self.rng.choice(space.list(None).await) {
                Some(item) => self.save(edit(&space, item.id, mark, "set").await, mark),
                None => Ok(()),
            },
            (7, Some(space)) => match self.rng.choice(space.list(None).await) {
                Some(item) => {
                    let own = self.people[who].account.own_log();
                    space.move_to(&[item], &own, true).await.map(drop)
                }
                None => Ok(()),
            },
            (8, Some(space)) => space.remove(self.people[whom].account.id()).await,
            (9, Some(space)) => space.set_role(self.people[whom].account.id(), role).await,
            (10, Some(space)) if whom == 0 => space.leave().await,
            (11..=12, Some(space)) => self.invite_back(&space, role).await,
            (13, _) => {
                let fault = self.rng.choice(FAULTS).unwrap();
                self.people[who].device.wire.fail_next(&route_of(self.id), fault);
                Ok(())
            }
            (14, _) => self.restart(who).await,
            (15, _) if whom < 2 => {
                let (password, code) = (password(), RecoveryCode::random());
                self.people[who].account.rotate((&password).into(), &code).await
            }
            _ => self.people[who].account.sync_all().await,
        };
        let is_expected = |error: &Error| {
            ["offline", "not_allowed", "awaiting_admin", "refused"].contains(&error.code())
        };
        assert!(outcome.as_ref().err().is_none_or(is_expected), "{mark} {outcome:?}");
    }

    fn save(&mut self, outcome: Result<RecordId, Error>, mark: &str) -> Result<(), Error> {
        outcome.map(|_| self.saved.extend([mark.to_owned()]))
    }

    async fn invite_back(&mut self, space: &Space, role: Role) -> Result<(), Error> {
        let Some(&guest) = self.out.keys().min() else { return Ok(()) };
        let link = space.invite(role).await?;
        self.people[guest].account.join(&link).await.map(drop)
    }

    async fn restart(&mut self, who: usize) -> Result<(), Error> {
        let person = &mut self.people[who];
        person.device.wire.mend();
        person.account = person.device.unlock(&password()).await?;
        Ok(())
    }

    /// Looks at what the server holds, as a server in league with every former member would.
    async fn watch_the_roster(&mut self) {
        let mut pulls = Vec::new();
        for person in &self.people {
            pulls.push(insider::whole_pull(person, self.id).await);
        }
        let Some(current) = pulls.iter().find(|pull| pull.log.is_some()) else { return };
        let roster = rimfrost_shared::space::Roster::replay(self.id, &current.entries).unwrap();
        let log = current.log.as_ref().unwrap();
        for (who, person) in self.people.iter().enumerate() {
            if roster.member(person.account.id()).is_some() {
                self.out.remove(&who);
                if let Some(insider) = Insider::try_of(person, self.id).await {
                    self.known.insert(who, insider);
                }
            } else if let Some(insider) = self.known.remove(&who) {
                self.out.insert(who, (insider, log.head.seq + 1));
            }
        }
        for (former, since) in self.out.values() {
            let mut later = log.records.iter().filter(|record| record.rev >= *since);
            assert!(later.all(|record| former.keyring.records().open(record).is_err()));
            let mut sealed = pulls.iter().filter_map(|pull| pull.sealed_key.as_ref());
            assert!(sealed.all(|key| former.keys.open(&roster, key).is_err()));
        }
    }

    async fn settle(&mut self) {
        self.people.iter().for_each(|person| person.device.wire.mend());
        for _ in 0..4 {
            for person in &self.people {
                let outcome = person.account.sync_all().await;
                assert!(matches!(outcome, Ok(()) | Err(Error::AwaitingAdmin)), "{outcome:?}");
            }
        }
        self.watch_the_roster().await;

        // Only what the server holds counts, so each is looked at from a new device.
        let (mut found, mut fingerprints) = (String::new(), BTreeSet::new());
        for person in &self.people {
            let fresh = person.on_a_new_device(&self.server).await;
            fresh.sync().await;
            found += &format!("{:?}", fresh.account.list(None).await);
            for info in
                fresh.account.spaces().await.iter().filter(|it| it.state == SpaceState::Open)
            {
                found += &format!("{:?}", fresh.space(info.id).await.list(None).await);
                fingerprints.insert(info.status.fingerprint.clone());
            }
        }
        let lost: Vec<_> = self.saved.iter().filter(|mark| !found.contains(*mark)).collect();
        assert_eq!((lost, fingerprints.len()), (Vec::new(), 1));
    }
}
