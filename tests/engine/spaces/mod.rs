//! Spaces, against the real server.

mod everyday;
mod hostile_members;
mod insider;
mod keys;
mod lying_server;
mod restores;
mod simulation;

use rimfrost_client::{
    Account, Error, Fault as Refusal, Link, Log, Notice, RecordId, RecoveryCode, Role, SignUp,
    Space, SpaceId, SpaceInfo, SpaceState,
};
use serde_json::{Value, json};

use self::insider::Insider;
use crate::support::*;

/// An account, open on one device.
struct Person {
    handle: String,
    code: RecoveryCode,
    device: Device,
    account: Account,
}

impl Person {
    async fn new(server: &Server, handle: &str) -> Self {
        let (device, code) = (Device::new(server), RecoveryCode::random());
        let (email, password) = (email(handle), password());
        let account = device.client.sign_up(SignUp::new(&email, handle, &password, &code)).await;
        Self { handle: handle.to_owned(), code, device, account: account.unwrap() }
    }

    /// The same account, signed in and not yet synced.
    async fn on_a_new_device(&self, server: &Server) -> Self {
        let device = Device::new(server);
        let account = device.client.sign_in(&email(&self.handle), (&password()).into()).await;
        let code = self.code.to_text().parse().unwrap();
        Self { handle: self.handle.clone(), code, device, account: account.unwrap() }
    }

    async fn sync(&self) {
        self.account.sync_all().await.unwrap();
    }

    async fn space(&self, id: SpaceId) -> Space {
        self.account.space(id).await.expect("they are in the space")
    }

    async fn info(&self, id: SpaceId) -> SpaceInfo {
        self.space(id).await.info().await.unwrap()
    }

    async fn titles(&self, id: SpaceId) -> Vec<String> {
        titles_in(&*self.space(id).await).await
    }

    async fn notices(&self) -> Vec<Notice> {
        self.account.status().await.notices
    }

    /// Adds an item to a space, and sends it.
    async fn share(&self, id: SpaceId, data: Value) -> RecordId {
        let item = self.space(id).await.put(&data).await.unwrap();
        self.sync().await;
        item
    }

    async fn admit(&self, id: SpaceId, guest: &Self, role: Role) {
        guest.account.join(&self.space(id).await.invite(role).await.unwrap()).await.unwrap();
        self.sync().await;
        guest.sync().await;
    }

    async fn remove(&self, id: SpaceId, member: &Self) {
        self.space(id).await.remove(member.account.id()).await.unwrap();
        self.sync().await;
    }
}

/// A space with one item, "Wifi", that its admin and one more member have.
struct Household {
    server: Server,
    id: SpaceId,
    route: String,
    wifi: RecordId,
    kari: Person,
    ola: Person,
}

impl Household {
    async fn with_ola_as(role: Role) -> Self {
        let server = Server::start().await;
        let (kari, ola) = (Person::new(&server, "kari").await, Person::new(&server, "ola").await);
        let id = kari.account.create_space("Home").await.unwrap().id();
        let wifi = kari.share(id, login("Wifi", "first")).await;
        kari.admit(id, &ola, role).await;
        Self { server, id, route: route_of(id), wifi, kari, ola }
    }

    async fn add(&self, handle: &str, role: Role) -> Person {
        let person = Person::new(&self.server, handle).await;
        self.kari.admit(self.id, &person, role).await;
        person
    }

    async fn invite(&self, role: Role) -> Link {
        self.kari.space(self.id).await.invite(role).await.unwrap()
    }

    async fn members(&self) -> Vec<(String, Role)> {
        let members = self.kari.info(self.id).await.members;
        members.into_iter().map(|member| (member.handle, member.role)).collect()
    }
}

fn email(handle: &str) -> String {
    format!("{handle}@example.com")
}

fn route_of(id: SpaceId) -> String {
    format!("api/spaces/{id}/sync")
}

fn login(title: &str, password: &str) -> Value {
    json!({ "kind": "login", "title": title, "password": password })
}

async fn titles_in(log: &Log) -> Vec<String> {
    let items = log.list(None).await.into_iter().filter(|item| !item.trashed);
    let mut titles: Vec<_> = items.map(|it| it.data["title"].as_str().unwrap().into()).collect();
    titles.sort();
    titles
}

async fn edit(log: &Log, id: RecordId, field: &str, value: &str) -> Result<RecordId, Error> {
    let seen = log.get(id).await.ok_or(Error::NotFound)?;
    let mut data = seen.data.clone();
    data.insert(field.to_owned(), value.into());
    log.update(&seen, &data).await
}
