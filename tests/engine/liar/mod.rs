//! A server that may alter, drop, repeat, delay or falsely acknowledge any field of any answer.
//! No call may claim a success that a head could disprove, lose local data, weaken a key or hang.
//!
//! `RIMFROST_SEEDS=0..10000` picks the seeds.

mod lies;
mod person;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fastrand::Rng;
use rimfrost_client::platform::Request;
use rimfrost_client::{Cost, Error, RecoveryCode, SignUp};
use serde_json::Value;

use self::lies::Liar;
use self::person::{Call, Person};
use crate::support::*;

const STEPS: usize = 20;

/// Above the default, so that falling back to that shows.
fn chosen_cost() -> Cost {
    Cost::new(524_288, 4).unwrap()
}

#[test]
fn no_lie_gets_a_false_success_a_lost_value_a_weaker_key_or_a_hang() {
    for_each_seed(60, |seed| run(async { World::new(seed).await.play().await }));
}

struct World {
    rng: Rng,
    server: ModelServer,
    liar: Arc<Mutex<Liar>>,
    people: Vec<Person>,
    /// Every recovery code that was ever offered.
    codes: Vec<RecoveryCode>,
    saved: BTreeSet<String>,
}

impl World {
    async fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (server, liar) =
            (ModelServer::of(Model::default()), Arc::new(Liar::new(rng.fork()).into()));
        let (people, codes, saved) = (Vec::new(), vec![RecoveryCode::random()], BTreeSet::new());
        let mut world = Self { rng, server, liar, people, codes, saved };

        let password = password();
        while world.server.snapshot().is_empty() {
            world.lie(30, 0);
            let mut new = SignUp::new(EMAIL, "kari", &password, &world.codes[0]);
            new.cost = chosen_cost();
            let is_done = Device::new(&world.server).client.sign_up(new).await.is_ok();
            assert!(!(is_done && world.server.snapshot().is_empty()), "there is no such account");
        }
        world.lie(0, 0);
        for keeps_copy in [true, true, false] {
            let device =
                if keeps_copy { Device::new } else { Device::keeping_no_copy }(&world.server);
            let account = device.sign_in(&password).await.unwrap();
            world.people.push(Person { device, account, keeps_copy, epoch: 1 });
        }
        world
    }

    async fn play(mut self) {
        for step in 0..STEPS {
            let who = self.rng.usize(..self.people.len());
            for index in 0..self.rng.u8(..3) {
                let value = format!("v{step}.{index}");
                self.people[who].save(&mut self.rng, &value).await;
                self.saved.insert(value);
            }
            self.act(who).await;
        }
        self.heal().await;

        // These erase a copy because the person asks, so they need only come to an end.
        self.lie(50, 0);
        let [one, other, ..] = &self.people[..] else { unreachable!() };
        one.device.client.sign_out(one.account.id()).await.unwrap();
        let deleted = other.account.delete_account((&password()).into()).await;
        assert_eq!(other.device.client.profiles().await.unwrap().is_empty(), deleted.is_ok());
    }

    async fn act(&mut self, who: usize) {
        let (call, rate) = (Call::any(&mut self.rng), self.rng.choice([0, 15, 40]).unwrap());
        let person = &self.people[who];
        let (values, seq) = (person.values().await, person.account.status().await.seq);
        self.lie(rate, person.epoch);
        if self.call(who, call).await == Err(Error::SignedOut) {
            self.lie(rate / 2, self.people[who].epoch);
            let _ = self.call(who, Call::SignIn).await;
        }

        let person = &mut self.people[who];
        if self.rng.u8(..4) == 0 {
            person.restart().await;
        }
        let status = person.account.status().await;
        assert!(status.seq >= seq || call == Call::Repair, "{call:?} took a rollback");
        assert_eq!(person.device.client.profiles().await.unwrap()[0].waiting, Some(status.waiting));
        if person.keeps_copy {
            assert!(
                status.complete && person.values().await.is_superset(&values),
                "{call:?} lost data"
            );
        }
    }

    /// The true account was never harmed, so once the lies end, all is well without a repair.
    async fn heal(&mut self) {
        for who in [0, 1, 2, 0, 1] {
            self.lie(0, self.people[who].epoch);
            self.call(who, Call::SignIn).await.unwrap();
            self.call(who, Call::Sync).await.unwrap();
        }
        for person in &self.people {
            assert_eq!(person.values().await, self.saved);
        }
    }

    /// Starts a call, in which `rate` of 100 answers are lies, by a device that has reached `epoch`.
    fn lie(&self, rate: u8, epoch: u32) {
        self.liar().begin_call(rate);
        let liar = self.liar.clone();
        self.server.lie(move |request, model| {
            check_strength(request, epoch);
            liar.lock().unwrap().answer(request, model)
        });
    }

    fn liar(&self) -> MutexGuard<'_, Liar> {
        self.liar.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for World {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the last call: {:#?}", self.liar().transcript);
        }
    }
}

/// Nothing is wrapped below the person's cost, or sealed under a key that they replaced.
fn check_strength(request: &Request, epoch: u32) {
    let sent = request.body.as_ref().map_or(Value::Null, |_| body(request));
    for kdf in ["password", "recovery"].into_iter().filter_map(|wrap| sent[wrap].get("kdf")) {
        let (cost, least) = (serde_json::from_value::<Cost>(kdf.clone()).unwrap(), chosen_cost());
        assert!(
            cost.memory_kib() >= least.memory_kib() && cost.passes() >= least.passes(),
            "{} wraps at {cost:?}",
            request.path
        );
    }
    for record in sent["records"].as_array().into_iter().flatten() {
        assert!(record["epoch"].as_u64() >= Some(epoch.into()), "a retired key sealed a record");
    }
}
