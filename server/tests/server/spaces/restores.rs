//! Spaces in backups, and putting back what a restore has lost.

use rimfrost_shared::wire::Standing;

use super::*;

on_both!(
    a_removal_that_a_restore_undid_is_put_back,
    a_space_that_the_server_never_heard_of_is_put_back,
    check_and_the_metrics_know_spaces,
);

async fn put_back(space: &Space, by: &Member) -> Reply {
    let entries: Vec<_> = space.roster.entries().collect();
    let sealed_keys = space.keyring.seal_to_all(&space.roster).unwrap();
    by.post(&space.path("roster"), &json!({"entries": entries, "sealed_keys": sealed_keys})).await
}

async fn signed_in(member: &Member, server: &Instance) -> Member {
    Member { user: member.at(server).second_device().await, ..member.clone() }
}

/// A backup, restored on a new server of the same kind.
async fn copy_of(server: &Instance, backend: Backend) -> Instance {
    let (file, mut storage) = (server.storage.path("backup"), Storage::new(Backend::Sqlite));
    server.storage.command(&["backup", &file]).await.unwrap();
    storage.command(&["restore", &file]).await.unwrap();
    if backend == Backend::Postgres {
        let target = Storage::new(backend);
        storage.command(&["move-to", target.url.as_ref().unwrap()]).await.unwrap();
        storage = target;
    }
    Instance::on(storage, &[]).await
}

async fn a_removal_that_a_restore_undid_is_put_back(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = Member::join(&server, "ada").await;
    let (bo, cy) = (Member::join(&server, "bo").await, Member::join(&server, "cy").await);
    let mut space = Space::found(&server, &ada).await;
    space.admit(&ada, &bo, Role::Admin).await;
    space.write(&bo, 2).await;
    let (restored, old) = (copy_of(&server, backend).await, space.clone());
    space.admit(&ada, &cy, Role::Reader).await;
    space.change(&ada, |draft| draft.remove(bo.id)).await;

    let ada = signed_in(&ada, &restored).await;
    let (bo, cy) = (signed_in(&bo, &restored).await, signed_in(&cy, &restored).await);
    assert_eq!(old.verify(&bo).await, 2);
    cy.get(&space.path("sync")).await.refused(404, "not_found");
    for _ in 0..2 {
        put_back(&space, &cy).await.is(204);
    }
    put_back(&old, &bo).await.is(204);
    assert_eq!(space.pull(&bo, "").await.standing, Standing::Former);
    let fork = old.plan_change(&bo, |draft| draft.remove(ada.id)).0.after;
    assert!(put_back(&fork, &bo).await.refused(409, "conflict").contains("forked"));
    restored.storage.command(&["check"]).await.unwrap();

    let mut space = Space { roster: space.roster, keyring: space.keyring, ..old };
    assert!(space.try_write(&ada, 1).await.refused(409, "conflict").contains("repair"));
    space.change(&ada, Amendment::rotate).await;
    space.write(&ada, 1).await;
    assert_eq!(space.verify(&cy).await, 3);
}

async fn a_space_that_the_server_never_heard_of_is_put_back(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (ada, bo) = (Member::join(&server, "ada").await, Member::join(&server, "bo").await);
    let restored = copy_of(&server, backend).await;
    let mut space = Space::found(&server, &ada).await;
    space.admit(&ada, &bo, Role::Reader).await;

    let (ada, bo) = (signed_in(&ada, &restored).await, signed_in(&bo, &restored).await);
    put_back(&space, &bo).await.is(204);
    let pull = space.pull(&ada, "since=3").await;
    assert_eq!((pull.standing, pull.payer), (Standing::Member, Some(ada.id)));
    assert!(pull.log.is_none() && ada.keys.open(&space.roster, &pull.sealed_key.unwrap()).is_ok());
    assert_eq!(ada.spaces().await[0]["nonce"], Value::Null);

    (space.seq, space.chain) = Default::default();
    space.try_write(&ada, 1).await.refused(409, "conflict");
    space.change(&ada, Amendment::rotate).await;
    space.write(&ada, 1).await;
    assert_eq!(space.verify(&bo).await, 1);
}

async fn check_and_the_metrics_know_spaces(backend: Backend) {
    let server = Instance::start(backend, &["--metrics-listen=127.0.0.1:0"]).await;
    let ada = Member::join(&server, "ada").await;
    let mut space = Space::found(&server, &ada).await;
    space.write(&ada, 3).await;
    space.change(&ada, Amendment::rotate).await;
    let text = Client::new(&server.server.metrics_url().unwrap()).get("/metrics").await.text;
    for line in ["rimfrost_spaces 1", "rimfrost_space_records 3", "rimfrost_space_bytes 816"] {
        assert!(text.lines().any(|found| found == line), "{line} is not in {text}");
    }
    assert!(!text.contains(&space.roster.space().to_string()));

    server.storage.command(&["check"]).await.unwrap();
    for (damage, named) in [
        ("UPDATE seats SET is_admin = 0", "members differ"),
        ("DELETE FROM roster_entries WHERE position = 1", "entries missing"),
        ("DELETE FROM records", "records differ"),
    ] {
        server.storage.sql(damage);
        let said = server.storage.command(&["check"]).await.unwrap_err();
        assert!(said.contains(named) && said.contains(&space.roster.space().to_string()), "{said}");
    }
}
