//! Who may read and write, and what a commit must be.

use rimfrost_shared::SpaceId;
use rimfrost_shared::wire::Standing;

use super::*;

on_both!(
    members_share_a_log_that_strangers_cannot_tell_from_none,
    a_reader_or_a_removed_member_cannot_write,
    a_commit_that_would_wedge_the_space_is_refused,
    of_two_admins_who_remove_each_other_one_stays,
    a_leaver_is_served_no_records_and_a_closed_space_keeps_none,
    a_long_pull_brings_the_roster_with_its_last_page,
);

async fn members_share_a_log_that_strangers_cannot_tell_from_none(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (ada, bo) = (Member::join(&server, "ada").await, Member::join(&server, "bo").await);
    let Planned { body: founding, after: mut space } = Space::plan_founding(&server, &ada);
    space.send(&bo, &founding).await.refused(409, "conflict");
    for _ in 0..2 {
        assert_eq!(space.send(&ada, &founding).await.is(200), json!({"seq": 1}));
    }
    let commit = space.write(&ada, 2).await;

    let link = space.plan_change(&ada, |draft| draft.invite(Role::Admin));
    let (request, pass) = (link.0.after.request(&link.1, &bo), link.1.pass(bo.id));
    let nowhere = bo.get(&format!("/api/spaces/{}/sync", SpaceId::random())).await;
    let nowhere = nowhere.refused(404, "not_found");
    let entries: Vec<_> = space.roster.entries().collect();
    for reply in [
        bo.get(&space.path("sync")).await,
        space.send(&bo, &commit).await,
        space.ask(&bo, &request).await,
        bo.post(&space.path("invitation"), &json!({"pass": pass})).await,
        bo.post(&space.path("roster"), &json!({"entries": entries, "sealed_keys": []})).await,
    ] {
        assert_eq!(reply.refused(404, "not_found"), nowhere);
    }
    server.get(&space.path("sync")).await.refused(401, "no_session");
    ada.get("/api/spaces/nonsense/sync").await.refused(400, "bad_request");

    space.admit(&ada, &bo, Role::Writer).await;
    let commit = space.write(&bo, 1).await;
    assert_eq!((space.verify(&ada).await, space.verify(&bo).await), (3, 3));
    let since = space.pull(&ada, &format!("since={}&entries=2", space.seq - 1)).await;
    assert_eq!((since.entries.len(), since.roster_length, since.payer), (1, 3, Some(ada.id)));
    assert_eq!(json!(since.log.unwrap().commit_ids), json!([commit["commit"]["commit_id"]]));
    assert_eq!(ada.get("/api/sync").await.is(200)["records"], json!([]));
}

async fn a_reader_or_a_removed_member_cannot_write(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (ada, bo) = (Member::join(&server, "ada").await, Member::join(&server, "bo").await);
    let mut space = Space::found(&server, &ada).await;
    space.admit(&ada, &bo, Role::Writer).await;
    let (landed, as_writer) = (space.write(&bo, 1).await, space.clone());
    let late = |space: &Space| Space { roster: as_writer.roster.clone(), ..space.clone() };

    space.change(&ada, |draft| draft.set_role(bo.id, Role::Reader)).await;
    late(&space).try_write(&bo, 1).await.refused(409, "stale");
    space.send(&bo, &space.plan(&ada, 1).body).await.refused(409, "conflict");
    assert_eq!(space.verify(&bo).await, 1);

    space.change(&ada, |draft| draft.remove(bo.id)).await;
    late(&space).try_write(&bo, 1).await.refused(409, "conflict");
    assert_eq!(space.send(&bo, &landed).await.is(200), json!({"seq": as_writer.seq}));
    space.change(&ada, |draft| draft.invite(Role::Reader)).await;
    let pull = space.pull(&bo, "").await;
    assert_eq!(pull.standing, Standing::Former);
    assert!(pull.log.is_none() && pull.sealed_key.is_none() && pull.payer.is_none());
    let seen = Roster::replay(space.roster.space(), &pull.entries).unwrap();
    assert_eq!(seen.departure(bo.id), Some(pull.entries.len() - 1));

    space.admit(&ada, &bo, Role::Writer).await;
    assert_eq!(space.verify(&bo).await, 1);
}

async fn a_commit_that_would_wedge_the_space_is_refused(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = Member::join(&server, "ada").await;
    let mut space = Space::found(&server, &ada).await;
    let altered = |pointer: &str, value: Value| {
        let mut body = space.plan(&ada, 1).body;
        body["commit"]["unpublish"] = json!([]);
        *body.pointer_mut(pointer).unwrap() = value;
        body
    };
    let rotation = || space.plan_change(&ada, Amendment::rotate).0.body;
    let without = |field: &str| {
        let mut body = rotation();
        body[field] = json!([]);
        body
    };
    for (body, status) in [
        (altered("/commit/commit_id", bytes(16)), 400),
        (altered("/commit/head/nonce", bytes(24)), 400),
        (altered("/commit/head/ciphertext", bytes(80)), 400),
        (altered("/commit/records/0/rev", json!(i64::MAX)), 400),
        (altered("/commit/records/0/epoch", json!(2)), 409),
        (altered("/commit/unpublish", json!([bytes(16)])), 400),
        (without("sealed_keys"), 400),
        (without("entries"), 409),
    ] {
        space.send(&ada, &body).await.is(status);
    }
    space.write(&ada, 1).await;
    assert_eq!(space.verify(&ada).await, 1);
}

async fn of_two_admins_who_remove_each_other_one_stays(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (ada, bo) = (Member::join(&server, "ada").await, Member::join(&server, "bo").await);
    let mut space = Space::found(&server, &ada).await;
    space.admit(&ada, &bo, Role::Admin).await;
    let (hers, ()) = space.plan_change(&ada, |draft| draft.remove(bo.id));
    let (his, ()) = space.plan_change(&bo, |draft| draft.remove(ada.id));
    let replies = tokio::join!(space.send(&ada, &hers.body), space.send(&bo, &his.body));
    let (after, winner, loser) = match (replies.0.status, replies.1.status) {
        (200, 409) => (hers.after, &ada, &bo),
        (409, 200) => (his.after, &bo, &ada),
        other => panic!("{other:?}"),
    };
    after.verify(winner).await;
    assert_eq!(after.pull(winner, "").await.payer, Some(winner.id));
    assert_eq!(after.pull(loser, "").await.standing, Standing::Former);
}

async fn a_leaver_is_served_no_records_and_a_closed_space_keeps_none(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (ada, bo) = (Member::join(&server, "ada").await, Member::join(&server, "bo").await);
    let mut space = Space::found(&server, &ada).await;
    space.admit(&ada, &bo, Role::Admin).await;
    space.write(&bo, 3).await;

    let leave = bo.keys.ask_to_leave(&space.roster).unwrap();
    space.ask(&ada, &leave).await.refused(400, "bad_request");
    space.ask(&bo, &leave).await.is(204);
    let pull = space.pull(&bo, "").await;
    assert!(pull.standing == Standing::Leaving && pull.log.is_none() && pull.sealed_key.is_none());
    space.try_write(&bo, 1).await.refused(409, "conflict");
    let too = space.ask(&ada, &ada.keys.ask_to_leave(&space.roster).unwrap()).await;
    assert!(too.refused(409, "conflict").contains("needs an admin"));
    assert_eq!(space.pull(&ada, "").await.requests, std::slice::from_ref(&leave));
    space.change(&ada, |draft| draft.grant(&leave)).await;
    assert_eq!(space.pull(&ada, "").await.requests, []);

    let (open, (closing, ())) = (space.clone(), space.plan_change(&ada, Amendment::close));
    let closing = space.land(&ada, closing).await;
    space.send(&ada, &closing).await.is(200);
    open.try_write(&ada, 1).await.refused(409, "conflict");
    let pull = space.pull(&ada, "").await;
    assert!(Roster::replay(space.roster.space(), &pull.entries).unwrap().is_closed());
    assert_eq!((ada.spaces().await.len(), ada.records_used().await), (0, json!(0)));
    eventually("the records are gone", async || {
        server.storage.sql("SELECT count(*) FROM records") == "0"
    })
    .await;
    server.storage.command(&["check"]).await.unwrap();
}

async fn a_long_pull_brings_the_roster_with_its_last_page(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = Member::join(&server, "ada").await;
    let mut space = Space::found(&server, &ada).await;
    for _ in 0..2 {
        let mut planned = space.plan(&ada, 0);
        planned.body["commit"]["records"] = (0..10).map(|_| record(256 * 1024)).collect();
        space.land(&ada, planned).await;
    }
    let first = space.pull(&ada, "since=0").await;
    assert!(first.entries.is_empty() && first.sealed_key.is_none());
    let page = first.log.unwrap();
    let last = space.pull(&ada, &format!("since=0&cursor={}", page.cursor.unwrap())).await;
    assert!(last.entries.len() == 1 && last.sealed_key.is_some());
    let rest = last.log.unwrap();
    assert_eq!((page.records.len() + rest.records.len(), rest.commit_ids.len()), (20, 3));
}
