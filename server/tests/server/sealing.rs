//! `--secrets-key`

use std::fs;

use data_encoding::{BASE32_NOPAD, HEXLOWER};

use crate::second_factor::{code, switch_on};
use crate::support::*;

on_both!(secrets_are_sealed_and_need_their_key, a_key_can_be_retired_or_given_up);

fn key(storage: &Storage, name: &str) -> String {
    fs::write(storage.path(name), format!("{}\n", bytes(32).as_str().unwrap())).unwrap();
    format!("--secrets-key={}", storage.path(name))
}

fn is_stored(storage: &Storage, setup: &Value) -> bool {
    let secret = BASE32_NOPAD.decode(setup["secret"].as_str().unwrap().as_bytes()).unwrap();
    storage.dump().to_lowercase().contains(&HEXLOWER.encode(&secret))
        || storage.url.is_none() && holds(&bytes_in(&storage.data_dir()), secret)
}

async fn signs_in(server: &Instance, user: &User, setup: &Value) {
    server.wait(30);
    let proof = user.proof(json!({"totp": code(server, setup)}));
    server.post("/api/auth/login", &proof).await.is(200);
}

async fn secrets_are_sealed_and_need_their_key(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = User::join(&server, "ada").await;
    let (earlier, _) = switch_on(&server, &ada).await;
    assert!(is_stored(&server.storage, &earlier));

    let right = key(&server.storage, "key");
    let server = server.restart(&[&right]).await;
    let bob = User::join(&server, "bob").await;
    let (later, _) = switch_on(&server, &bob).await;
    for (user, setup) in [(&ada, &earlier), (&bob, &later)] {
        assert!(!is_stored(&server.storage, setup));
        signs_in(&server, user, setup).await;
    }

    let storage = server.stop().await;
    fs::write(storage.path("short"), "hunter2").unwrap();
    let at = |name| format!("--secrets-key={}", storage.path(name));
    for (flag, why) in [
        ("--signups=open".to_owned(), "name it with --secrets-key"),
        (key(&storage, "other"), "is not that one"),
        (at("absent"), "cannot read"),
        (at("short"), "too short"),
    ] {
        let message = storage.command(&["serve", "--listen=127.0.0.1:0", &flag]).await.unwrap_err();
        assert!(message.contains(why), "{message}");
    }
}

async fn a_key_can_be_retired_or_given_up(backend: Backend) {
    let storage = Storage::new(backend);
    let (first, second) = (key(&storage, "first"), key(&storage, "second"));
    let server = Instance::on(storage, &[&first]).await;
    let ada = User::join(&server, "ada").await;
    let (setup, _) = switch_on(&server, &ada).await;

    let (clock, storage) = (server.clock.clone(), server.stop().await);
    assert!(storage.command(&["unseal", &second]).await.unwrap_err().contains("is not that one"));
    storage.command(&["unseal", &first]).await.unwrap();
    let server = Instance::with_clock(storage, clock, &[&second]).await;
    signs_in(&server, &ada, &setup).await;

    let storage = server.stop().await;
    let said = storage.command(&["unseal", "--key-is-lost"]).await.unwrap();
    assert!(said.contains("ada@example.org"), "{said}");
    Instance::on(storage, &[]).await.post("/api/auth/login", &ada.proof(json!({}))).await.is(200);
}

#[tokio::test]
async fn the_key_must_be_outside_the_data_folder() {
    let storage = Instance::start(Backend::Sqlite, &[]).await.stop().await;
    let serve = ["serve", "--listen=127.0.0.1:0", &key(&storage, "data/key")];
    assert!(storage.command(&serve).await.unwrap_err().contains("outside the data folder"));
}
