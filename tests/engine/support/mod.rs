mod disk;
mod model;
mod seeds;
mod wire;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

pub use disk::Disk;
pub use model::{Model, ModelServer, Reply, body, route};
use rimfrost_client::platform::{
    Clock, Http, Job, Kdf, OutOfMemory, Platform, Store, Stretched, SystemClock, Transport,
    async_trait,
};
use rimfrost_client::{
    Account, AlarmKind, Client, Error, Item, Password, RecordId, RecoveryCode, Result, Retention,
    SignUp,
};
use rimfrost_shared::keys::{DataKey, PasswordWrap};
pub use rimfrost_tests::Server;
pub use seeds::{for_each_seed, run};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
pub use wire::{Fault, Wire, json_response};

pub const EMAIL: &str = "kari@example.com";

pub fn password() -> Password {
    Password::new("a long walk over the moor")
}

pub fn new_password() -> Password {
    Password::new("blåbær på fjellet i høst")
}

/// The real server, or the model where the real one adds nothing but the cost of its hashes.
pub trait Host {
    /// A new device's way there, and its clock.
    fn connect(&self) -> (Box<dyn Transport>, Arc<ShiftedClock>);
}

impl Host for Server {
    fn connect(&self) -> (Box<dyn Transport>, Arc<ShiftedClock>) {
        (Box::new(Http::new(self.url(), None).unwrap()), Arc::default())
    }
}

pub struct Device {
    pub client: Client,
    pub wire: Arc<Wire>,
    pub disk: Arc<Disk>,
    pub kdf: Arc<QuickKdf>,
    pub clock: Arc<ShiftedClock>,
}

impl Device {
    pub fn new(server: &impl Host) -> Self {
        let (transport, clock) = server.connect();
        let wire = Arc::new(Wire::new(transport));
        let (disk, kdf) = (Arc::<Disk>::default(), Arc::<QuickKdf>::default());
        let platform = Platform {
            transport: wire.clone(),
            store: disk.clone(),
            kdf: kdf.clone(),
            clock: clock.clone(),
        };
        Self { client: Client::new(platform), wire, disk, kdf, clock }
    }

    pub fn keeping_no_copy(server: &impl Host) -> Self {
        let device = Self::new(server);
        Self { client: device.client.retaining(Retention::HeadOnly), ..device }
    }

    pub async fn sign_up(&self, code: &RecoveryCode) -> Result<Account> {
        self.client.sign_up(SignUp::new(EMAIL, "kari", &password(), code)).await
    }

    pub async fn sign_in(&self, password: &Password) -> Result<Account> {
        let account = self.client.sign_in(EMAIL, password.into()).await?;
        account.sync().await?;
        Ok(account)
    }

    /// Opens the stored copy, as after a restart.
    pub async fn unlock(&self, password: &Password) -> Result<Account> {
        let profiles = self.client.profiles().await?;
        self.client.unlock(profiles[0].account_id, password.into()).await
    }

    /// The key of the stored copy, as a thief with the password would have it.
    pub async fn data_key(&self) -> DataKey {
        let profile: Value =
            serde_json::from_slice(&self.disk.profiles().await.unwrap()[0]).unwrap();
        let wrap: PasswordWrap = serde_json::from_value(profile["wrap"].clone()).unwrap();
        let kek = self.kdf.run(&password().kek_job(&wrap.challenge)).await.unwrap();
        wrap.open(serde_json::from_value(profile["account_id"].clone()).unwrap(), &kek).unwrap()
    }
}

/// One account, open on two devices.
pub struct Pair<S = Server> {
    pub server: S,
    pub code: RecoveryCode,
    pub laptop: Device,
    pub phone: Device,
    pub a: Account,
    pub b: Account,
}

impl Pair {
    pub async fn new() -> Self {
        Self::on(Server::start().await).await
    }

    pub async fn recovers_with(&self, code: &RecoveryCode) -> Result<Account> {
        self.server.clock.advance(Duration::from_secs(20));
        Device::new(&self.server).client.recover(EMAIL, code, &new_password(), None).await
    }
}

impl Pair<ModelServer> {
    pub async fn modelled() -> Self {
        Self::on(ModelServer::of(Model::default())).await
    }
}

impl<S: Host> Pair<S> {
    pub async fn on(server: S) -> Self {
        let (laptop, phone, code) =
            (Device::new(&server), Device::new(&server), RecoveryCode::random());
        let a = laptop.sign_up(&code).await.unwrap();
        a.sync().await.unwrap();
        let b = phone.sign_in(&password()).await.unwrap();
        Self { server, code, laptop, phone, a, b }
    }

    /// Syncs until both have everything, and checks that they agree.
    pub async fn converge(&self) {
        for account in [&self.a, &self.b, &self.a] {
            account.sync().await.unwrap();
        }
        assert_eq!(self.a.list(None).await, self.b.list(None).await);
        assert_eq!(self.a.status().await.fingerprint, self.b.status().await.fingerprint);
    }

    /// An item that both devices have.
    pub async fn shared(&self, data: Value) -> RecordId {
        let id = self.a.put(&data).await.unwrap();
        self.converge().await;
        id
    }

    /// What a device that has never seen the account finds.
    pub async fn titles_on_a_new_device(&self, password: &Password) -> Vec<String> {
        titles(&Device::new(&self.server).sign_in(password).await.unwrap()).await
    }
}

pub fn note(title: &str) -> Value {
    json!({ "kind": "note", "title": title })
}

pub async fn item(account: &Account, id: RecordId) -> Item {
    account.get(id).await.unwrap()
}

pub async fn set(account: &Account, id: RecordId, field: &str, value: impl Into<Value>) {
    let seen = item(account, id).await;
    let mut data = seen.data.clone();
    data.insert(field.to_owned(), value.into());
    account.update(&seen, &data).await.unwrap();
}

pub async fn titles(account: &Account) -> Vec<String> {
    let items = account.list(None).await;
    let mut titles: Vec<_> =
        items.iter().map(|item| item.data["title"].as_str().unwrap().to_owned()).collect();
    titles.sort();
    titles
}

#[track_caller]
pub fn failure<T>(result: Result<T>) -> Error {
    result.err().expect("it should have failed")
}

#[track_caller]
pub fn alarm<T>(result: Result<T>) -> AlarmKind {
    match failure(result) {
        Error::ServerMisbehaved(alarm) => alarm.kind,
        other => panic!("no alarm, but: {other}"),
    }
}

/// Stands in for Argon2id where a test is about something else. `accounts` runs the real one too.
pub struct QuickKdf {
    /// How many derivations fit in memory at once.
    pub room: AtomicUsize,
    running: AtomicUsize,
}

impl Default for QuickKdf {
    fn default() -> Self {
        Self { room: 2.into(), running: 0.into() }
    }
}

#[async_trait]
impl Kdf for QuickKdf {
    async fn run(&self, job: &Job) -> Result<Stretched, OutOfMemory> {
        let fits = self.running.fetch_add(1, SeqCst) < self.room.load(SeqCst);
        pause().await;
        self.running.fetch_sub(1, SeqCst);
        let cost = [job.cost.memory_kib(), job.cost.passes()].map(u32::to_be_bytes).concat();
        let hash = Sha256::new()
            .chain_update(cost)
            .chain_update(job.salt.0)
            .chain_update(&*job.secret)
            .finalize();
        if fits { Ok(Stretched::from_bytes(hash.into())) } else { Err(OutOfMemory) }
    }
}

/// Lets other work run, with or without a runtime.
pub async fn pause() {
    let mut paused = false;
    std::future::poll_fn(|context| {
        context.waker().wake_by_ref();
        if std::mem::replace(&mut paused, true) { ().into() } else { std::task::Poll::Pending }
    })
    .await;
}

#[derive(Default)]
pub struct ShiftedClock {
    ahead: AtomicU64,
    is_simulated: bool,
}

impl ShiftedClock {
    /// A clock that moves only while something sleeps, and then at once.
    pub fn simulated() -> Self {
        Self { ahead: 1_800_000_000_000.into(), is_simulated: true }
    }

    pub fn advance(&self, seconds: u64) {
        self.ahead.fetch_add(seconds * 1000, SeqCst);
    }

    pub fn set_back(&self, seconds: u64) {
        self.ahead.fetch_sub(seconds * 1000, SeqCst);
    }
}

#[async_trait]
impl Clock for ShiftedClock {
    fn now(&self) -> u64 {
        self.ahead.load(SeqCst) + if self.is_simulated { 0 } else { SystemClock.now() }
    }

    async fn sleep(&self, duration: Duration) {
        if !self.is_simulated {
            return SystemClock.sleep(duration).await;
        }
        // A second at a time, so that the shortest of several sleeps ends first.
        let end = self.now() + duration.as_millis() as u64;
        while self.now() < end {
            self.advance(1);
            pause().await;
        }
    }
}
