//! Quotas, limits, and what the operator sees and does.

use rimfrost_shared::limits::ACCOUNT_SPACES;

use super::*;

on_both!(
    a_space_counts_against_its_admin_and_leaves_them_room,
    the_cost_is_handed_on_and_the_space_stays,
    a_roster_that_names_someone_costs_them_nothing,
    an_account_is_in_a_hundred_spaces_at_most,
);

async fn a_space_counts_against_its_admin_and_leaves_them_room(backend: Backend) {
    let server = Instance::start(backend, &["--max-account-records=20"]).await;
    let (mut ada, bo) = (Member::join(&server, "ada").await, Member::join(&server, "bo").await);
    let (mut space, mut other) =
        (Space::found(&server, &ada).await, Space::found(&server, &ada).await);
    space.admit(&ada, &bo, Role::Writer).await;
    ada.user.push(json!({"records": [record(0)]})).await;
    other.write(&ada, 2).await;
    space.write(&bo, 15).await;
    assert!(space.try_write(&bo, 1).await.refused(413, "account_full").contains("20 records"));
    assert_eq!((ada.records_used().await, bo.records_used().await), (json!(18), json!(0)));

    ada.user.push(json!({"records": [record(0), record(0)]})).await;
    ada.try_push(json!({"records": [record(0)]})).await.refused(413, "account_full");
    space.change(&ada, |draft| draft.remove(bo.id)).await;

    let users = server.storage.command(&["users"]).await.unwrap();
    let row: Vec<_> = users.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!((row[0], row[3]), ("ada@example.org", "20"));
    let spaces = server.storage.command(&["users", "spaces"]).await.unwrap();
    let row: Vec<_> = spaces.lines().nth(1).unwrap().split_whitespace().collect();
    let id = data_encoding::HEXLOWER.encode(&space.roster.space().0);
    assert_eq!(row, [&id, "1", "15", "4080", "ada@example.org"]);
}

async fn the_cost_is_handed_on_and_the_space_stays(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = Member::join(&server, "ada").await;
    let (bo, cy) = (Member::join(&server, "bo").await, Member::join(&server, "cy").await);
    let mut space = Space::found(&server, &ada).await;
    space.admit(&ada, &bo, Role::Admin).await;
    space.admit(&ada, &cy, Role::Writer).await;
    space.write(&cy, 2).await;
    let users = async |action: &str, name: &str| {
        let email = format!("{name}@example.org");
        server.storage.command(&["users", action, &email]).await.unwrap();
        server.storage.command(&["check"]).await.unwrap();
    };

    users("disable", "ada").await;
    assert_eq!((space.pull(&cy, "").await.payer, bo.records_used().await), (Some(bo.id), json!(2)));
    bo.call("/api/account/delete", json!({})).await.is(204);
    assert_eq!((space.pull(&cy, "").await.payer, space.verify(&cy).await), (None, 2));
    assert!(space.try_write(&cy, 1).await.refused(413, "account_full").contains("no admin"));

    // An account's id is its maker's choice.
    let mut heir = signup("heir");
    heir["account_id"] = json!(bo.id);
    let heir = server.bearing(&server.post("/api/auth/signup", &heir).await.is(201)["token"]);
    heir.get(&space.path("sync")).await.refused(404, "not_found");

    users("enable", "ada").await;
    space.write(&cy, 1).await;
    users("delete", "ada").await;
    assert_eq!(space.verify(&cy).await, 3);
    users("delete", "cy").await;
    eventually("nothing is left", async || {
        let count = |table| server.storage.sql(&format!("SELECT count(*) FROM {table}"));
        ["spaces", "seats", "roster_entries", "records"].map(count) == ["0"; 4]
    })
    .await;
}

async fn a_roster_that_names_someone_costs_them_nothing(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (ada, bo) = (Member::join(&server, "ada").await, Member::join(&server, "bo").await);
    let mut space = Space::found(&server, &ada).await;
    space.write(&ada, 2).await;
    space
        .change(&ada, |draft| {
            let link = draft.invite(Role::Admin)?;
            draft.grant(&link.ask_to_join(draft.roster(), &bo.keys, "bo", 0)?)?;
            draft.set_role(ada.id, Role::Writer)
        })
        .await;
    assert_eq!((bo.spaces().await.len(), bo.records_used().await), (0, json!(0)));
    space.try_write(&ada, 1).await.refused(413, "account_full");
}

async fn an_account_is_in_a_hundred_spaces_at_most(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (ada, bo) = (Member::join(&server, "ada").await, Member::join(&server, "bo").await);
    let mut last = Space::found(&server, &ada).await;
    for _ in 1..ACCOUNT_SPACES {
        last = Space::found(&server, &ada).await;
    }
    let Planned { body, after } = Space::plan_founding(&server, &ada);
    assert!(after.send(&ada, &body).await.refused(413, "too_large").contains("100 spaces"));
    let mut his = Space::found(&server, &bo).await;
    let link = his.change(&bo, |draft| draft.invite(Role::Reader)).await;
    his.ask(&ada, &his.request(&link, &ada)).await.refused(413, "too_large");

    last.change(&ada, Amendment::close).await;
    after.send(&ada, &body).await.is(200);
    assert_eq!(ada.spaces().await.len(), ACCOUNT_SPACES);
}
